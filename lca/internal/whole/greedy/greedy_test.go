package greedy

import (
	"cmp"
	"context"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

// plainGreedy searches afresh for every edge.
func plainGreedy(g *graph.Graph, stretch float64) ruletest.Edges {
	degree := func(v vertex) int { return g.Degree(v) + g.Transpose().Degree(v) }
	before := func(u, v vertex) int { return cmp.Or(degree(v)-degree(u), int(u-v)) }
	edges := ruletest.EdgesOf(g)
	slices.SortFunc(edges, func(a, b rule.Edge) int {
		x, y := slices.SortedFunc(slices.Values([]vertex{a.From, a.To}), before), slices.SortedFunc(slices.Values([]vertex{b.From, b.To}), before)
		return cmp.Or(ruletest.ExactWeight(g, a.From, a.To).Cmp(ruletest.ExactWeight(g, b.From, b.To)),
			slices.CompareFunc(x, y, before), before(a.From, b.From))
	})
	h := ruletest.Edges{}
	for _, e := range edges {
		lists := h.Lists(g.Order())
		if g.Weighted() {
			if distance := ruletest.Lengths(g, lists, e.From)[e.To]; distance != nil && distance.Cmp(ruletest.Limit(g, e, stretch)) <= 0 {
				continue
			}
		} else if distance := ruletest.Hops(lists, e.From)[e.To]; distance >= 0 && float64(distance) <= stretch {
			continue
		}
		h.AddOf(g, e)
	}
	return h
}

func TestGreedyByHops(t *testing.T) {
	t.Parallel()
	ruletest.EachCase(t, 7, func(t *testing.T, edges testgraphs.Edges, seed int) {
		g, p := edges.Graph(), methods.Params{Stretch: []float64{2, 3, 4, 5, 7, 30, 1e18}[seed]}
		ruletest.RequireEqual(t, checkDetours(t, g, p), plainGreedy(g, p.Stretch))
	})
}

func TestGreedyByWeightIsThePlainOne(t *testing.T) {
	for seed := range 12 {
		g := ruletest.Weigh(testgraphs.Random(24, 0.4, seed), seed%4)
		p := methods.Params{Stretch: ruletest.WeightedStretches[seed%5], Weighted: true}
		ruletest.RequireEqual(t, checkDetours(t, g, p), plainGreedy(g, p.Stretch))
	}
}

func TestGreedyByWeight(t *testing.T) {
	t.Parallel()
	ruletest.EachCase(t, 7, func(t *testing.T, edges testgraphs.Edges, seed int) {
		g, p := ruletest.Weigh(edges, seed), methods.Params{Stretch: ruletest.WeightedStretches[seed], Weighted: true}
		if h := checkDetours(t, g, p); seed < 2 {
			ruletest.CheckWeightedStretch(t, g, h, p.Stretch)
		}
	})
}

func TestGreedyOnArcsIsThePlainOne(t *testing.T) {
	t.Parallel()
	ruletest.EachCase(t, 4, func(t *testing.T, edges testgraphs.Edges, seed int) {
		g, p := edges.Orient(seed).Graph(), methods.Params{Stretch: []float64{1, 2, 3, 1e18}[seed], Directed: true}
		ruletest.RequireEqual(t, checkDetours(t, g, p), plainGreedy(g, p.Stretch))
	})
	for seed := range 42 {
		g := ruletest.Weigh(testgraphs.Random(20, 0.5, seed).Orient(seed), seed)
		p := methods.Params{Stretch: ruletest.WeightedStretches[seed%7], Weighted: true, Directed: true}
		ruletest.RequireEqual(t, checkDetours(t, g, p), plainGreedy(g, p.Stretch))
	}
}

func checkDetours(t *testing.T, g *graph.Graph, p methods.Params) ruletest.Edges {
	kept, _ := Whole(context.Background(), g, p, 2)
	lists, _ := kept.Graph(context.Background(), 2)
	h, finder := ruletest.Collect(g, kept), NewDetours(g, lists, p).(*detours)
	for i, e := range ruletest.EdgesOf(g) {
		if h[e] {
			continue
		}
		ruletest.CheckPath(t, g, h, e, p.Stretch, finder.Path(e.From, e.To))
		if weight, _ := g.Edge(e.From, e.To); i%64 == 0 {
			ruletest.CheckPath(t, g, h, e, p.Stretch, finder.search.findExactly(e.From, e.To, p.Stretch, weight, anywhere))
		}
	}
	return h
}
