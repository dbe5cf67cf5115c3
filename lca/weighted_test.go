package lca

import (
	"context"
	"math"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testgraphs"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// weigh gives weights of a kind that depends on the seed: with ties, zeros, rounding or extremes.
func weigh(edges testgraphs.Edges, seed int) *oracle.Graph {
	r := testgraphs.Rand(seed)
	kinds := []func() float64{
		r.Float64,
		func() float64 { return float64(r.IntN(4)) },
		func() float64 { return float64(1+r.IntN(6)) / 10 },
		func() float64 { return 0.1 },
		func() float64 { return math.Exp(20 * r.NormFloat64()) },
		func() float64 { return []float64{0, 5e-324, 1e-323, 1, 1e308, 1.7e308}[r.IntN(6)] },
	}
	return edges.Weigh(func(_, _ int64) float64 { return kinds[seed%len(kinds)]() }).Graph()
}

var weightedStretches = []float64{3, 1.5, 1, 5, 2.1, 1e300, 3}

func checkWeightedStretch(t *testing.T, g *oracle.Graph, h edgeSet, stretch float64) {
	t.Helper()
	lists := h.lists(g.Order())
	for u := range vertex(g.Order()) {
		distance := lengths(g, lists, u)
		for _, v := range g.List(u) {
			if distance[v] == nil || distance[v].Cmp(limit(g, edge{u, v}, stretch)) > 0 {
				t.Fatalf("%v and %v are %v apart", u, v, distance[v])
			}
		}
	}
}

func TestWeighted(t *testing.T) {
	t.Parallel()
	seen := outcomes{}
	eachCase(t, 12, func(t *testing.T, edges testgraphs.Edges, seed int) {
		g, p := weigh(edges, seed), Params{Method: Local, Stretch: weightedStretches[seed%7], Seed: int64(seed), Weighted: true}
		if seed >= 6 {
			p.force = forced(seed)
		}
		// Every path is checked in exact arithmetic, so Dijkstra on some of the graphs is enough.
		if h := checkLocal(t, g, p, seen); seed < 3 {
			checkWeightedStretch(t, g, h, p.Stretch)
		}
	})
	seen.require(t, "hub+", "owner+", "owner-")
}

func TestGreedyByWeight(t *testing.T) {
	t.Parallel()
	eachCase(t, 7, func(t *testing.T, edges testgraphs.Edges, seed int) {
		g, p := weigh(edges, seed), Params{Method: Greedy, Stretch: weightedStretches[seed], Weighted: true}
		if h := checkDetours(t, g, p); seed < 2 {
			checkWeightedStretch(t, g, h, p.Stretch)
		}
	})
}

func checkDetours(t *testing.T, g *oracle.Graph, p Params) edgeSet {
	kept, _ := Whole(context.Background(), g, p, 2)
	lists, _ := kept.Graph(context.Background(), 2)
	h, detours := whole(t, g, p, 2), NewDetours(g, lists, p)
	for i, e := range edgesOf(g) {
		if h[e] {
			continue
		}
		checkPath(t, g, h, e, p.Stretch, detours.Path(e.from, e.to))
		if weight, _ := g.Edge(e.from, e.to); i%64 == 0 {
			checkPath(t, g, h, e, p.Stretch, detours.search.findExactly(e.from, e.to, p.Stretch, weight))
		}
	}
	return h
}

func TestFitsIsExact(t *testing.T) {
	for _, test := range []struct {
		kept, lighter   []float64
		stretch, weight float64
		want            bool
	}{
		{[]float64{0.1, 0.1, 0.1}, nil, 3, 0.1, true},
		{[]float64{0.1, 0.2}, nil, 1, 0.3, false},
		{[]float64{1, 1e-20}, nil, 1, 1, false},
		{[]float64{1.5}, []float64{1}, 1.5, 2, true},
		{[]float64{1.7e308, 1.7e308}, nil, 2, 1.7e308, true},
		{[]float64{1.7e308, 1.7e308, 1}, nil, 2, 1.7e308, false},
		{[]float64{1e-323}, nil, 1.5, 5e-324, false},
		{[]float64{0, 0}, nil, 1, 0, true},
	} {
		if got := fits(test.kept, test.lighter, test.stretch, test.weight); got != test.want {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}
