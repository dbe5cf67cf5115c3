// Package strong finds the strongly connected components of a directed graph, and their levels.
package strong

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

type vertex = graph.Vertex

// Arcs gives the head of a vertex's ith arc, or graph.None if it has no more.
type Arcs func(v vertex, i int) vertex

// ArcsOf returns those of a graph.
func ArcsOf(g *graph.Graph) Arcs {
	return func(v vertex, i int) vertex {
		if list := g.List(v); i < len(list) {
			return list[i]
		}
		return graph.None
	}
}

// Components is Tarjan's algorithm, in linear time and without recursion. It numbers the components so that every arc
// between two leads to a lower number, and also lists the vertices by that number.
func Components(m *work.Meter, n int, arcs Arcs) (component, vertices []vertex) {
	type frame struct{ v, next, place int32 }
	// low is the earliest place in open, counted from 1, that a vertex is known to reach.
	low := make([]int32, n)
	component, vertices = slices.Repeat([]vertex{graph.None}, n), make([]vertex, 0, n)
	var path []frame
	var open []vertex
	enter := func(v vertex) {
		open = append(open, v)
		low[v], path = int32(len(open)), append(path, frame{int32(v), 0, int32(len(open))})
	}
	count, steps := vertex(0), 0
	for first := range vertex(n) {
		if low[first] == 0 {
			enter(first)
		}
		for len(path) > 0 {
			m.Poll(steps)
			steps++
			f := &path[len(path)-1]
			switch w := arcs(vertex(f.v), int(f.next)); {
			case w != graph.None && low[w] == 0:
				enter(w)
			case w != graph.None:
				if f.next++; component[w] == graph.None {
					low[f.v] = min(low[f.v], low[w])
				}
			default:
				if path = path[:len(path)-1]; low[f.v] == f.place {
					for _, v := range open[f.place-1:] {
						component[v], vertices = count, append(vertices, v)
					}
					open, count = open[:f.place-1], count+1
				}
			}
		}
	}
	return component, vertices
}

// Level places a vertex along the arcs. Its two numbers are the longest chain of components that leads to its own, and
// minus the longest that leads on from there. Both rise with every arc that leaves a component.
type Level [2]int32

// Before reports whether a path may lead from a vertex at l to one at other.
func (l Level) Before(other Level) bool { return l[0] <= other[0] && l[1] <= other[1] }

// Max returns the earliest level that both are Before.
func (l Level) Max(other Level) Level { return Level{max(l[0], other[0]), max(l[1], other[1])} }

// Min returns the latest level that is Before both.
func (l Level) Min(other Level) Level { return Level{min(l[0], other[0]), min(l[1], other[1])} }

// Levels has the level of each vertex, and whether it lies on a cycle.
type Levels struct {
	Of        []Level
	component []vertex
	cyclic    []bool
	// crowding adds up, for all vertices, the size of their components.
	crowding float64
	// Layered says that no component has half of the vertices, so that levels rule out much of a search.
	Layered bool
}

// BytesPerVertex is the most that NewLevels takes.
const BytesPerVertex = 40

// NewLevels takes linear time.
func NewLevels(m *work.Meter, n int, arcs Arcs) *Levels {
	component, vertices := Components(m, n, arcs)
	levels, sizes := make([]Level, n), make([]int32, n)
	eachArcOut := func(i int, visit func(from, to *Level)) {
		m.Poll(i)
		v := vertices[i]
		for j, w := 1, arcs(v, 0); w != graph.None; j, w = j+1, arcs(v, j) {
			if component[w] != component[v] {
				visit(&levels[component[v]], &levels[component[w]])
			}
		}
	}
	for i, v := range vertices {
		sizes[component[v]]++
		eachArcOut(i, func(from, to *Level) { from[1] = min(from[1], to[1]-1) })
	}
	for i := range slices.Backward(vertices) {
		eachArcOut(i, func(from, to *Level) { to[0] = max(to[0], from[0]+1) })
	}
	l := &Levels{Of: make([]Level, n), component: component, cyclic: make([]bool, n), Layered: true}
	for v, c := range component {
		l.Of[v], l.cyclic[v], l.Layered = levels[c], sizes[c] > 1, l.Layered && int(sizes[c]) <= n/2
		l.crowding += float64(sizes[c])
	}
	return l
}

// OnlyPath reports whether the levels show the arc from u to v to be the only path between them.
func (l *Levels) OnlyPath(u, v vertex) bool {
	from, to := l.Of[u], l.Of[v]
	return (to[0]-from[0] == 1 || to[1]-from[1] == 1) && !l.cyclic[u] && !l.cyclic[v]
}
