package layered

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper/papertest"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

// settings returns the released constants, or for most seeds ones so small that a small graph meets every limit.
func settings(p methods.Params, seed int) (plan, paper.HeavyLimits) {
	constants := planFor(p)
	if seed%4 == 3 {
		return constants, paper.HeavyLimits{Light: constants.window}
	}
	constants.layers = [][]int{{1, 2, 4}, {1, 3, 4, 6}, {1, 2, 3}}[seed%3]
	constants.window, constants.wideLinks, constants.scanned = 14+5*(seed%4), 2, 8
	constants.leastBall, constants.doubledBall, constants.mostBall = 3, min(constants.doubledBall, 8), 10
	constants.outranked, constants.sight = 2, 5
	constants.leastTakeover, constants.mostTakeover = 4, constants.window
	thresholds := papertest.Small(seed)
	thresholds.Low = constants.window + seed%3
	return constants, paper.HeavyLimits{Light: constants.window, Fixed: &thresholds}
}

func makerFor(p methods.Params, seed int) rule.Maker {
	constants, limits := settings(p, seed)
	return func(g graph.Oracle) rule.Decider { return newLayered(g, p, constants, limits) }
}

func TestWithoutWeights(t *testing.T) {
	t.Parallel()
	seen := ruletest.Outcomes{}
	ruletest.EachCase(t, 5, func(t *testing.T, edges testgraphs.Edges, seed int) {
		for _, g := range []*graph.Graph{edges.Graph(), edges.Orient(seed).Graph()} {
			for _, stretch := range []float64{[]float64{3, 2, 4}[seed%3], []float64{5, 1e9}[seed/4]} {
				p := methods.Params{Stretch: stretch, Seed: int64(seed), Directed: g.Directed()}
				h := checkAgainstGlobal(t, g, p, seed, seen)
				if most := ruletest.MaxStretch(t, g, h); float64(most) > stretch {
					t.Fatalf("an edge has stretch %d", most)
				}
			}
		}
	})
	seen.Require(t, "first+", "balls-", "owner+", "owner-", "center+", "stretch_2+")
}

func checkAgainstGlobal(t *testing.T, g *graph.Graph, p methods.Params, seed int, seen ruletest.Outcomes) ruletest.Edges {
	t.Helper()
	h := ruletest.CheckLocal(t, g, p, makerFor(p, seed), seen)
	constants, limits := settings(p, seed)
	ruletest.RequireEqual(t, h, globalSpanner(g, p, constants, limits))
	return h
}

func TestWithWeightsThatAddExactly(t *testing.T) {
	t.Parallel()
	seen := ruletest.Outcomes{}
	ruletest.EachCase(t, 4, func(t *testing.T, edges testgraphs.Edges, seed int) {
		r := testgraphs.Rand(seed)
		weight := func(_, _ int64) float64 { return float64(r.IntN([]int{4, 200, 12, 40}[seed])) / 4 }
		for _, g := range []*graph.Graph{edges.Weigh(weight).Graph(), edges.Orient(seed).Weigh(weight).Graph()} {
			p := methods.Params{Stretch: []float64{3, 1.25, 1, 1.5}[seed], Seed: int64(seed), Weighted: true, Directed: g.Directed()}
			checkAgainstGlobal(t, g, p, seed, seen)
		}
	})
	seen.Require(t, "first+", "balls-", "owner+", "owner-")
}

func TestWithAwkwardWeights(t *testing.T) {
	t.Parallel()
	ruletest.EachCase(t, 7, func(t *testing.T, edges testgraphs.Edges, seed int) {
		if seed%2 == len(edges.Src)%2 {
			edges = edges.Orient(seed)
		}
		g := ruletest.Weigh(edges, seed)
		p := methods.Params{Stretch: ruletest.WeightedStretches[seed], Seed: int64(seed), Weighted: true, Directed: g.Directed()}
		ruletest.CheckWeightedStretch(t, g, ruletest.CheckLocal(t, g, p, makerFor(p, seed), ruletest.Outcomes{}), p.Stretch)
	})
}

// Small graphs fill neither the released shortlists and balls, nor the limits on takeovers.
func TestReleasedConstantsOnLargerGraphs(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	r := testgraphs.Rand(1)
	for _, edges := range []testgraphs.Edges{testgraphs.Communities(6000, 1), testgraphs.Random(400, 0.09, 1), testgraphs.Band(200, 70)} {
		weighted := edges.Weigh(func(u, v int64) float64 { return float64(1+r.IntN(20)) + math.Abs(float64(u/50-v/50))*40 }).Graph()
		for _, p := range []methods.Params{{Stretch: 3}, {Stretch: 5}, {Stretch: 1.5, Weighted: true}} {
			g := edges.Graph()
			if p.Weighted {
				g = weighted
			}
			h := ruletest.Whole(t, g, func(g graph.Oracle) rule.Decider { return New(g, p) }, 2)
			ruletest.RequireEqual(t, h, globalSpanner(g, p, planFor(p), paper.HeavyLimits{Light: planFor(p).window}))
			warm := New(g, p)
			for _, e := range ruletest.EdgesOf(g) {
				if warm.Decide(e.From, e.To).Kept != h[e] {
					t.Fatalf("%v: the local answer differs", e)
				}
			}
		}
	}
}

func TestPathsAreTheSameAfterPrecomputing(t *testing.T) {
	t.Parallel()
	ruletest.EachCase(t, 4, func(t *testing.T, edges testgraphs.Edges, seed int) {
		if seed == 1 {
			edges = edges.Orient(seed)
		}
		for _, g := range []*graph.Graph{edges.Graph(), ruletest.Weigh(edges, seed)} {
			p := methods.Params{Stretch: []float64{3, 5}[seed/2], Seed: int64(seed), Weighted: g.Weighted(), Directed: g.Directed()}
			precomputed, err := rule.Precompute(context.Background(), g, makerFor(p, seed), 2)
			if err != nil {
				t.Fatal(err)
			}
			ahead, alone := precomputed.Spanner(g), makerFor(p, seed)(g)
			for _, e := range ruletest.EdgesOf(g) {
				a, b := ahead.Decide(e.From, e.To), alone.Decide(e.From, e.To)
				if a.Rule != b.Rule || !slices.Equal(ahead.Path(e.From, e.To), b.Path(e.From, e.To)) {
					t.Fatalf("%v: the rules are %s and %s, or the paths differ", e, a.Rule, b.Rule)
				}
			}
		}
	})
}

// Two hubs share all their other neighbours, and each of those has one more of its own kind.
func TestProbesDoNotGrowWithTheDegreeOfAHub(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	for _, p := range []methods.Params{{Stretch: 3}, {Stretch: 5}, {Stretch: 1.5, Weighted: true}, {Stretch: 3, Directed: true}} {
		const n = 400_000
		edges := testgraphs.Edges{Directed: p.Directed}
		edges.Add(n, n+1)
		for v := range n {
			edges.Add(n, v)
			edges.Add(v, n+1)
			edges.Add(v, v^1)
		}
		if r := testgraphs.Rand(1); p.Weighted {
			edges = edges.Weigh(func(_, _ int64) float64 { return 1 + r.Float64() })
		}
		g := edges.Graph()
		for _, e := range []rule.Edge{{From: n, To: 7}, {From: n - 9, To: n + 1}, {From: n - 2, To: n - 1}} {
			counter := &graph.Counter{Oracle: g}
			New(counter, p).Decide(e.From, e.To)
			if probes := counter.Probes.Total(); probes > 12*planFor(p).window {
				t.Errorf("%+v: %v took %d probes", p, e, probes)
			}
		}
	}
}
