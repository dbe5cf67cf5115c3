// Package reach thins a directed graph so that whatever was reachable stays so, and no arc can be spared.
//
// Between strongly connected components there is one best answer, the transitive reduction (reduce.go), in which the shortest
// of several arcs between two components stays. That takes at worst n × m / 256 steps for m arcs, and mostly far less: a long arc is
// found to have a detour along a longest path, and searches from both ends decide the rest of a sparse DAG (meet.go).
// Within a component the best is as hard to find as a Hamiltonian cycle. cycles.go swaps trees of paths for cheaper ones, and
// then drops arcs until none can be spared.
package reach

import (
	"cmp"
	"math"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/strong"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

type vertex = graph.Vertex

// Thin returns the arcs to keep, tail first. Effort multiplies the rounds of the search within components.
func Thin(m *work.Meter, g *graph.Graph, weighted bool, effort int) [][2]vertex {
	if !weighted {
		return ThinBy(m, g, nil, effort)
	}
	return ThinBy(m, g, func(v vertex, i int) float64 { return math.Abs(g.Weights(v, i, i+1)[0]) }, effort)
}

// ThinBy is Thin with other lengths than the graph's: that of a vertex's ith arc, or nil if all are equal.
func ThinBy(m *work.Meter, g *graph.Graph, lengths func(v graph.Vertex, i int) float64, effort int) [][2]vertex {
	c := condense(m, g, lengths)
	acyclic := float64(len(c.depth)) / float64(g.Order()+1)
	return append(c.dag(m).reduce(m.Stage(acyclic), false, math.MaxInt), c.within(m.Stage(1), effort)...)
}

// Needed returns arcs that are the only path between their ends: as many of those on no cycle as it finds in about so many steps.
func Needed(m *work.Meter, g *graph.Graph, steps int) [][2]vertex {
	return condense(m, g, nil).dag(m).reduce(m, true, steps)
}

// components are a graph's strongly connected ones. Every arc between two leads to a higher number.
type components struct {
	g       *graph.Graph
	lengths func(v vertex, i int) float64
	of      []vertex
	// members has each component's vertices, in the graph's order.
	members kernel.Lists[vertex]
	// depth is the longest chain of components that leads to each, and height the longest that leads on from it.
	depth, height []int32
}

func condense(m *work.Meter, g *graph.Graph, lengths func(v vertex, i int) float64) *components {
	of, sinksFirst := strong.Components(m, g.Order(), strong.ArcsOf(g))
	count := 0
	if len(of) > 0 {
		count = int(slices.Max(of)) + 1
	}
	depth, height := make([]int32, count), make([]int32, count)
	for i, v := range sinksFirst {
		m.Poll(i)
		prefetchLists(g, sinksFirst, i, 1)
		for _, w := range g.List(v) {
			if of[w] != of[v] {
				height[of[v]] = max(height[of[v]], height[of[w]]+1)
			}
		}
	}
	for i, v := range slices.Backward(sinksFirst) {
		m.Poll(i)
		prefetchLists(g, sinksFirst, i, -1)
		for _, w := range g.List(v) {
			if of[w] != of[v] {
				depth[of[w]] = max(depth[of[w]], depth[of[v]]+1)
			}
		}
	}
	// Their difference rises along every arc, and tells better than either how far along a component lies.
	inOrder := kernel.SortByKey(count, 2*count, func(c vertex) int { return count + int(depth[c]-height[c]) }).Items
	c, number := &components{g: g, lengths: lengths, of: of, depth: make([]int32, count), height: make([]int32, count)}, sinksFirst
	for i, old := range inOrder {
		number[old], c.depth[i], c.height[i] = vertex(i), depth[old], height[old]
	}
	for v := range of {
		of[v] = number[of[v]]
	}
	c.members = kernel.SortByKey(len(of), count, func(v vertex) int { return int(of[v]) })
	return c
}

// length returns that of a vertex's ith arc.
func (c *components) length(v vertex, i int) float64 {
	if c.lengths == nil {
		return 1
	}
	return c.lengths(v, i)
}

// within returns the arcs to keep inside the components.
func (c *components) within(m *work.Meter, effort int) [][2]vertex {
	var cyclic []vertex
	place, size := make([]vertex, len(c.of)), 0
	for component := range vertex(len(c.depth)) {
		if members := c.members.Of(component); len(members) > 1 {
			cyclic = append(cyclic, component)
			for i, v := range members {
				place[v], size = vertex(i), size+c.g.Degree(v)
			}
		}
	}
	slices.SortFunc(cyclic, func(a, b vertex) int { return cmp.Compare(len(c.members.Of(b)), len(c.members.Of(a))) })
	kept := make([][][2]vertex, m.Workers)
	m.For(len(cyclic), func(worker, i int) {
		members, degrees := c.members.Of(cyclic[i]), 0
		for _, v := range members {
			degrees += c.g.Degree(v)
		}
		// The largest component speaks for all.
		part := component{meter: m.Stage(float64(max(1-i, 0))), order: len(members), arcs: make([]arc, 0, degrees)}
		for _, v := range members {
			for j, w := range c.g.List(v) {
				if c.of[w] == c.of[v] {
					part.arcs = append(part.arcs, arc{[2]vertex{place[v], place[w]}, c.length(v, j)})
				}
			}
		}
		for _, a := range part.thin(effort * roundsFor(size)) {
			kept[worker] = append(kept[worker], [2]vertex{members[a.ends[0]], members[a.ends[1]]})
		}
	})
	return slices.Concat(kept...)
}

// roundsFor returns the rounds of search that one unit of effort buys, where so many arcs leave vertices on cycles.
func roundsFor(arcs int) int { return min(1+int(4000/math.Sqrt(float64(arcs))), 200) }

// prefetchLists starts to load the lists of the vertices that a loop, which is at one and goes by some step, will soon come to.
func prefetchLists(g *graph.Graph, vertices []vertex, at, step int) {
	const run = 16
	if first := min(at+step*run, at+2*step*run); at%run == 0 && first >= 0 && first+run <= len(vertices) {
		for _, v := range vertices[first : first+run] {
			prefetch.Value(unsafe.SliceData(g.List(v)))
		}
	}
}
