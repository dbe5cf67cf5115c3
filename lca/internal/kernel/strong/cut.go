package strong

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/queue"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// Links gives the far end and the length of a vertex's ith arc, or graph.None if it has no more.
// Way 0 has the arcs that leave the vertex, and way 1 those that enter it.
type Links func(way int, v vertex, i int) (vertex, float64)

// Arcs returns those that leave each vertex.
func (links Links) Arcs() Arcs {
	return func(v vertex, i int) vertex {
		w, _ := links(0, v, i)
		return w
	}
}

// Cut gives levels to a graph whose large components are rings, such as a timetable that starts again at midnight.
// It is a cross-section of each ring. A path either keeps to the levels, or passes a vertex of the cut.
type Cut struct {
	// Of has each vertex's level, without the arcs that leave the cut.
	Of []Level
	// vertices are the cut's, and distances has those from the nearest of them to each vertex, and back.
	vertices  []vertex
	distances [2][]float64
}

// What making a Cut and its Bottlenecks takes at most, in bytes.
const (
	CutBytesPerVertex = BytesPerVertex + 40
	CutBytesPerEdge   = 16
)

// shortestRing is the least number of arcs around a ring that is worth a cut.
const shortestRing = 64

// MayHaveRings reports whether the components are large enough for a Cut.
func (l *Levels) MayHaveRings() bool { return l.crowding >= shortestRing*float64(len(l.Of)) }

// Cut returns nil unless the components are large, and a cut leaves far smaller ones.
func (l *Levels) Cut(m *work.Meter, links Links) *Cut {
	n, arcs := len(l.Of), links.Arcs()
	if !l.MayHaveRings() {
		return nil
	}
	vertices := l.crossSections(m, arcs)
	if len(vertices) == 0 {
		return nil
	}
	inCut := make([]bool, n)
	for _, v := range vertices {
		inCut[v] = true
	}
	opened := NewLevels(m, n, func(v vertex, i int) vertex {
		if inCut[v] {
			return graph.None
		}
		return arcs(v, i)
	})
	if opened.crowding > l.crowding/16 {
		return nil
	}
	return &Cut{opened.Of, vertices, bothWays(m, n, links, vertices, func(a, b float64) float64 { return a + b })}
}

// crossSections searches each component breadth first. If that takes many layers, it lists the smallest of the middle ones.
func (l *Levels) crossSections(m *work.Meter, arcs Arcs) (cut []vertex) {
	seen := make([]bool, len(l.Of))
	var found []vertex
	var starts []int
	for first := range vertex(len(seen)) {
		if seen[first] || !l.cyclic[first] {
			continue
		}
		seen[first], found, starts = true, append(found[:0], first), append(starts[:0], 0, 1)
		for at := 0; at < len(found); at++ {
			m.Poll(at + 1)
			if at == starts[len(starts)-1] {
				starts = append(starts, len(found))
			}
			for i, w := 1, arcs(found[at], 0); w != graph.None; i, w = i+1, arcs(found[at], i) {
				if !seen[w] && l.component[w] == l.component[first] {
					seen[w], found = true, append(found, w)
				}
			}
		}
		if layers := len(starts) - 1; layers >= shortestRing {
			least := found
			for i := layers / 4; i < layers*3/4; i++ {
				if layer := found[starts[i]:starts[i+1]]; len(layer) < len(least) {
					least = layer
				}
			}
			cut = append(cut, least...)
		}
	}
	return cut
}

func bothWays(m *work.Meter, n int, links Links, sources []vertex, add func(a, b float64) float64) [2][]float64 {
	return [2][]float64{distances(m, n, links, 0, sources, add), distances(m, n, links, 1, sources, add)}
}

// distances is Dijkstra's search along a way, from the nearest of some sources.
func distances(m *work.Meter, n int, links Links, way int, sources []vertex, add func(a, b float64) float64) []float64 {
	distance := slices.Repeat([]float64{math.Inf(1)}, n)
	var nearest queue.Min[vertex]
	for _, v := range sources {
		distance[v] = 0
		nearest.Push(0, v)
	}
	for steps := 0; len(nearest) > 0; steps++ {
		m.Poll(steps)
		d, v := nearest.Pop()
		for i := 0; d == distance[v]; i++ {
			w, length := links(way, v, i)
			if w == graph.None {
				break
			} else if sum := add(d, length); sum < distance[w] {
				distance[w] = sum
				nearest.Push(sum, w)
			}
		}
	}
	return distance
}

// Excludes reports whether every path from u through the cut to v is longer than limit, or overflows, however it is added up.
func (c *Cut) Excludes(u, v vertex, limit float64) bool {
	// That covers the rounding of a sum of 2³² lengths, in both.
	const rounding = 0x1p-19
	through := c.distances[1][u] + c.distances[0][v]
	return math.IsInf(through, 1) || through*(1-rounding) > limit
}

// Bottlenecks has the length of the longest arc that a path must take from a Cut to each vertex, and from each vertex to it.
type Bottlenecks [2][]float64

// Bottlenecks takes the links that the Cut was made from.
func (c *Cut) Bottlenecks(m *work.Meter, links Links) Bottlenecks {
	return bothWays(m, len(c.Of), links, c.vertices, func(a, b float64) float64 { return max(a, b) })
}

// Through returns a length that some arc has at least, on every path from u through the cut to v.
func (b Bottlenecks) Through(u, v vertex) float64 { return max(b[1][u], b[0][v]) }
