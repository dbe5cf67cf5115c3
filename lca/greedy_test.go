package lca

import (
	"cmp"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testgraphs"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// plainGreedy searches afresh for every edge.
func plainGreedy(g *oracle.Graph, stretch float64) edgeSet {
	before := func(u, v vertex) int { return cmp.Or(g.Degree(v)-g.Degree(u), int(u-v)) }
	edges := edgesOf(g)
	for i, e := range edges {
		if before(e.to, e.from) < 0 {
			edges[i] = edge{e.to, e.from}
		}
	}
	slices.SortFunc(edges, func(a, b edge) int {
		return cmp.Or(exactWeight(g, a.from, a.to).Cmp(exactWeight(g, b.from, b.to)), before(a.from, b.from), before(a.to, b.to))
	})
	h := edgeSet{}
	for _, e := range edges {
		lists := h.lists(g.Order())
		if g.Weighted() {
			if distance := lengths(g, lists, e.from)[e.to]; distance != nil && distance.Cmp(limit(g, e, stretch)) <= 0 {
				continue
			}
		} else if distance := hops(lists, e.from)[e.to]; distance >= 0 && float64(distance) <= stretch {
			continue
		}
		h.add(e.from, e.to)
	}
	return h
}

func TestGreedyByHops(t *testing.T) {
	t.Parallel()
	eachCase(t, 7, func(t *testing.T, edges testgraphs.Edges, seed int) {
		g, p := edges.Graph(), Params{Method: Greedy, Stretch: []float64{2, 3, 4, 5, 7, 30, 1e18}[seed]}
		requireEqual(t, checkDetours(t, g, p), plainGreedy(g, p.Stretch))
	})
}

func TestGreedyByWeightIsThePlainOne(t *testing.T) {
	for seed := range 12 {
		g := weigh(testgraphs.Random(24, 0.4, seed), seed%4)
		p := Params{Method: Greedy, Stretch: weightedStretches[seed%5], Weighted: true}
		requireEqual(t, whole(t, g, p, 1), plainGreedy(g, p.Stretch))
	}
}
