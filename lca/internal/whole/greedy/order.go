package greedy

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/strong"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// order is a graph with its hubs first.
type order struct {
	g *graph.Graph
	kernel.Order
}

func hubsFirst(g *graph.Graph) order { return order{g, kernel.HubsFirst(g)} }

// outline is what a build needs of a graph, or of a part of one, besides a list of its edges.
type outline struct {
	n, size  int
	directed bool
	// degree counts the edges, or the arcs at both their ends.
	degree func(v vertex) int
	// appendLater appends, in order, the vertices after u that an edge leads to from u, or backwards.
	appendLater func(later []vertex, u vertex, way int) []vertex
	// links returns at least some arcs, with their lengths or as hops. It is nil if there is no room for them.
	links func(arcs iter.Seq[edge], byHops bool) strong.Links
}

func (o order) outline() outline {
	degree := func(v vertex) int {
		if v = o.Vertices[v]; o.g.Directed() {
			return o.g.Degree(v) + o.g.Transpose().Degree(v)
		}
		return o.g.Degree(v)
	}
	return outline{len(o.Vertices), o.g.Size(), o.g.Directed(), degree, o.appendLater, o.links}
}

// hubs returns how many of the first vertices have so many edges that a search cannot afford to read them.
func (g outline) hubs() (count int) {
	for count < g.n && float64(g.degree(vertex(count))) > 4*math.Sqrt(float64(g.size)) {
		count++
	}
	return count
}

func (o order) links(_ iter.Seq[edge], byHops bool) strong.Links {
	graphs := [2]*graph.Graph{o.g, o.g.Transpose()}
	return func(way int, u vertex, i int) (vertex, float64) {
		g, v := graphs[way], o.Vertices[u]
		switch list := g.List(v); {
		case i == len(list):
			return none, 0
		case byHops:
			return o.Position[list[i]], 1
		default:
			return o.Position[list[i]], g.Weights(v, i, i+1)[0]
		}
	}
}

func (o order) appendLater(later []vertex, u vertex, way int) []vertex {
	g := o.g
	if way == backwards {
		g = g.Transpose()
	}
	first, list := len(later), g.List(o.Vertices[u])
	later, count := append(later, list...), first
	for _, v := range list {
		if later[count] = o.Position[v]; later[count] > u {
			count++
		}
	}
	slices.Sort(later[first:count])
	return later[:count]
}

// eachEdge gives the edges of an undirected graph in their order without lengths.
func (o order) eachEdge(yield func(edge) bool) {
	var later []vertex
	for u := range vertex(len(o.Vertices)) {
		later = o.appendLater(later[:0], u, forwards)
		for _, v := range later {
			if !yield(edge{u, v, 1}) {
				return
			}
		}
	}
}

// key is an edge's place in the order: by weight, then by the earlier end, the later end, and the tail.
// The bits of a float that is not negative rise with it.
func (e *edge) key(word int) uint64 {
	switch {
	case word == 0:
		return math.Float64bits(e.weight)
	case e.from < e.to:
		return uint64(e.from)<<33 | uint64(e.to)<<1
	}
	return uint64(e.to)<<33 | uint64(e.from)<<1 | 1
}

// edges returns all edges, in their order.
func (o order) edges(m *work.Meter) []edge {
	const run = 256
	g, n, workers := o.g, len(o.Vertices), m.Workers
	each := func(part int, visit func(u, v vertex, weight float64)) {
		for from := part * run; from < n; from += workers * run {
			m.Check()
			for u := vertex(from); int(u) < min(from+run, n); u++ {
				list, weights := g.List(u), g.Weights(u, 0, math.MaxInt)
				for i := len(list) - 1; i >= 0 && (list[i] > u || g.Directed()); i-- {
					if weights == nil {
						visit(u, list[i], 1)
					} else {
						visit(u, list[i], math.Abs(weights[i]))
					}
				}
			}
		}
	}

	// The first pass of the sort takes the edges straight from the graph, and so needs no second copy of them.
	lightest, heaviest := uint64(math.MaxUint64), uint64(0)
	for u := 0; u < n; u += n/4096 + 1 {
		for _, weight := range g.Weights(vertex(u), 0, 64) {
			if weight > 0 {
				lightest, heaviest = min(lightest, math.Float64bits(weight)), max(heaviest, math.Float64bits(weight))
			}
		}
	}
	lightest = min(lightest, heaviest)
	digit := min(bits.Len(uint(g.Size())), maxDigit)
	shift := max(bits.Len64(heaviest-lightest)-digit, 0) & 63
	bucket := func(weight float64) uint64 {
		return (min(max(math.Float64bits(weight), lightest), heaviest) - lightest) >> shift
	}
	cursors := make([][]int, workers)
	m.For(workers, func(_, part int) {
		cursors[part] = make([]int, 1<<digit)
		each(part, func(_, _ vertex, weight float64) { cursors[part][bucket(weight)]++ })
	})
	starts := make([]int, 1<<digit+1)
	for b := range 1 << digit {
		starts[b+1] = starts[b]
		for part := range cursors {
			cursors[part][b], starts[b+1] = starts[b+1], starts[b+1]+cursors[part][b]
		}
	}
	edges := make([]edge, g.Size())
	m.For(workers, func(_, part int) {
		each(part, func(u, v vertex, weight float64) {
			if u, v = o.Position[u], o.Position[v]; !g.Directed() {
				u, v = min(u, v), max(u, v)
			}
			at := &cursors[part][bucket(weight)]
			edges[*at] = edge{u, v, weight}
			*at++
		})
	})
	scratch := make([][]edge, workers)
	m.For(1<<digit, func(worker, b int) {
		scratch[worker] = slices.Grow(scratch[worker], starts[b+1]-starts[b])
		sortByKey(m, edges[starts[b]:starts[b+1]], scratch[worker], 0)
	})
	return edges
}
