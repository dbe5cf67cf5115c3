package kernel

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// Order is one of a graph's vertices.
type Order struct {
	// Vertices has the graph's vertex at each position, and Position is its inverse.
	Vertices, Position []graph.Vertex
}

// HubsFirst is the order by falling degree, then ID. Arcs count at both their ends. Greedy's released edges depend on it.
func HubsFirst(g *graph.Graph) Order {
	return ByDegree(g.Order(), func(v vertex) int { return g.Degree(v) + g.Transpose().Degree(v) })
}

// ByDegree is HubsFirst for so many vertices, given their degrees.
func ByDegree(n int, degree func(graph.Vertex) int) Order {
	most := 0
	for v := range vertex(n) {
		most = max(most, degree(v))
	}
	o := Order{SortByKey(n, most+1, func(v vertex) int { return most - degree(v) }).Items, make([]vertex, n)}
	for at, v := range o.Vertices {
		o.Position[v] = vertex(at)
	}
	return o
}

// ByClusters is an order in which small balls of the graph follow each other, so that a search reads few pages of memory.
func ByClusters(m *work.Meter, g *graph.Graph) Order {
	const clusterSize = 256
	o := Order{make([]vertex, 0, g.Order()), slices.Repeat([]vertex{graph.None}, g.Order())}
	place := func(v vertex) { o.Position[v], o.Vertices = vertex(len(o.Vertices)), append(o.Vertices, v) }
	// seeds has the vertices for which a cluster has had no room.
	var seeds []vertex
	for first := range vertex(g.Order()) {
		for seeds = append(seeds, first); len(seeds) > 0; seeds = seeds[1:] {
			start := len(o.Vertices)
			if o.Position[seeds[0]] < 0 {
				place(seeds[0])
			}
			for at := start; at < len(o.Vertices); at++ {
				m.Poll(at)
				for _, side := range [2]*graph.Graph{g, g.Transpose()} {
					for _, v := range side.List(o.Vertices[at]) {
						if o.Position[v] < 0 && len(o.Vertices)-start < clusterSize {
							place(v)
						} else if o.Position[v] == graph.None {
							o.Position[v], seeds = graph.None-1, append(seeds, v)
						}
					}
				}
			}
		}
	}
	return o
}

// ByLength returns the numbers of so many edges by rising length, and then by number. The lengths are nil if all are equal.
func ByLength(m *work.Meter, edges int, lengths []float64) []Edge {
	if lengths == nil {
		return SortByKey(edges, 1, func(Edge) int { return 0 }).Items
	}
	// The bits of a float that is not negative rise with it.
	least, most := uint64(math.MaxUint64), uint64(0)
	for _, length := range lengths {
		if length > 0 {
			least, most = min(least, math.Float64bits(length)), max(most, math.Float64bits(length))
		}
	}
	least = min(least, most)
	digit := min(bits.Len(uint(edges>>4)), 14)
	shift := max(bits.Len64(most-least)-digit, 0)
	buckets := SortByKey(edges, 1<<digit, func(e Edge) int {
		m.Poll(int(e))
		return int((max(math.Float64bits(lengths[e]), least) - least) >> shift)
	})
	m.For(1<<digit, func(_, bucket int) {
		slices.SortFunc(buckets.Of(vertex(bucket)), func(a, b Edge) int { return cmp.Or(cmp.Compare(lengths[a], lengths[b]), int(a-b)) })
	})
	return buckets.Items
}
