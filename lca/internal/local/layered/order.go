package layered

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rank"
)

// An end is a vertex with one of its lists. Side 0 has the edges, or the arcs that leave it; side 1 has those that enter.
type end struct {
	v    vertex
	side int32
}

// An edge is seen from one end.
type edge struct {
	to     vertex
	index  int32 // in that end's list, if that is known
	weight float64
}

// ordering puts the edges of each end in order, and gives each edge its round and its owner.
// It serves one goroutine.
type ordering struct {
	plan
	rank.Ranking
	params methods.Params
	sides  [2]graph.Oracle
	across int32 // 1 if an edge's two ends are on different sides

	keys     []uint64
	sorted   []edge
	vertices []vertex
	ranks    []uint32
}

// indexBits is how many bits of a sort key tell which edge it is.
const indexBits = 14

func newOrdering(g graph.Oracle, p methods.Params, constants plan) *ordering {
	o := &ordering{plan: constants, Ranking: rank.New(g, p.Seed), params: p, sides: [2]graph.Oracle{g}}
	if p.Directed {
		o.sides[1], o.across = g.(graph.Directed).Reverse(), 1
	}
	return o
}

// far returns the other end of e's edge to v.
func (o *ordering) far(e end, v vertex) end { return end{v, e.side ^ o.across} }

func (o *ordering) degree(e end) int { return o.sides[e.side].Degree(e.v) }

// inWindow returns the neighbours in e's window and their weights, which are nil if there are none.
func (o *ordering) inWindow(e end) (neighbors []vertex, weights []float64) {
	g := o.sides[e.side]
	if o.params.Weighted {
		weights = g.Weights(e.v, 0, o.window)
	}
	return g.Neighbors(e.v, 0, o.window), weights
}

// beyondWindow reports whether e's neighbour v comes after its window.
func (o *ordering) beyondWindow(e end, v vertex) bool {
	last := o.sides[e.side].Neighbors(e.v, o.window-1, o.window)
	return len(last) > 0 && o.sides[0].Compare(v, last[0]) > 0
}

func edgeAt(neighbors []vertex, weights []float64, i int) edge {
	if weights == nil {
		return edge{neighbors[i], int32(i), 1}
	}
	return edge{neighbors[i], int32(i), weights[i]}
}

// inOrder returns the edges of e's window in order, in the buffer if they fit.
func (o *ordering) inOrder(buffer []edge, e end) []edge {
	neighbors, weights := o.inWindow(e)
	edges := slices.Grow(buffer[:0], len(neighbors))
	for i := range neighbors {
		edges = append(edges, edgeAt(neighbors, weights, i))
	}
	o.sort(edges)
	return edges
}

// shortlist is the start of inOrder.
func (o *ordering) shortlist(buffer []edge, e end) []edge {
	edges := o.inOrder(buffer, e)
	return edges[:min(len(edges), o.shortlisted())]
}

// sort puts edges of one window by rising weight, then by falling rank of the far end. They come in ID order.
// With weights, it asks for a rank only to settle a tie.
func (o *ordering) sort(edges []edge) {
	if len(edges) < 2 {
		return
	}
	const indexMask = 1<<indexBits - 1
	keys := o.keys[:0]
	if o.params.Weighted {
		for i, e := range edges {
			keys = append(keys, math.Float64bits(e.weight)<<1&^indexMask|uint64(indexMask-i))
		}
	} else {
		o.vertices = o.vertices[:0]
		for _, e := range edges {
			o.vertices = append(o.vertices, e.to)
		}
		o.ranks = o.AppendRanks(o.ranks[:0], o.vertices)
		for i, rank := range o.ranks {
			keys = append(keys, uint64(^rank)<<indexBits|uint64(indexMask-i))
		}
	}
	slices.Sort(keys)
	o.keys, o.sorted = keys, append(o.sorted[:0], edges...)
	for i, key := range keys {
		edges[i] = o.sorted[indexMask-key&indexMask]
	}
	if !o.params.Weighted {
		return
	}
	for from, to := 0, 1; from < len(keys); from, to = to, to+1 {
		for to < len(keys) && keys[to]>>indexBits == keys[from]>>indexBits {
			to++
		}
		if to-from > 1 {
			slices.SortFunc(edges[from:to], o.compare)
		}
	}
}

// roughKey never falls from one edge to the next in order.
func (o *ordering) roughKey(x edge) uint32 {
	if o.params.Weighted {
		return linkOf(x).code
	}
	return ^o.Rank(x.to)
}

func (o *ordering) compare(a, b edge) int {
	if a.weight != b.weight {
		return cmp.Compare(a.weight, b.weight)
	}
	return cmp.Or(cmp.Compare(o.Rank(b.to), o.Rank(a.to)), cmp.Compare(b.index, a.index))
}

// place returns the round of e's edge to v, which is in those layers at its two ends, and whether e owns it.
// The round of an edge in the last layer is yet to be brought forward if its owner leads.
func (o *ordering) place(e end, v vertex, layer, farLayer int) (round int, owned bool) {
	round = min(layer, farLayer)
	if round == 1 && o.takeovers {
		if far := o.far(e, v); o.takesOver(e, far) || o.takesOver(far, e) {
			return round, o.Outranks(e.v, v)
		}
	}
	if layer != farLayer {
		return round, layer < farLayer
	}
	return round, o.Outranks(v, e.v)
}

// takesOver reports whether e owns its edge to far if that is in layer 1: it has the higher rank, but not by much.
func (o *ordering) takesOver(e, far end) bool {
	return o.mayTakeOver(e) && o.Outranks(e.v, far.v) && o.Degree(far.v) >= o.leastTakeover && o.Degree(e.v) <= 3*o.Degree(far.v)
}

func (o *ordering) mayTakeOver(e end) bool {
	return o.takeovers && o.leastTakeover <= o.Degree(e.v) && o.Degree(e.v) <= o.mostTakeover
}

// leads reports whether e, which has that shortlist, decides its edges of the last layer a round early.
func (o *ordering) leads(e end, shortlist []edge) bool {
	if !o.leaders || o.degree(e) > o.window {
		return false
	}
	return !slices.ContainsFunc(shortlist[:min(len(shortlist), o.outranked)], func(x edge) bool { return o.Outranks(x.to, e.v) })
}
