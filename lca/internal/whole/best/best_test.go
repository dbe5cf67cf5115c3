package best

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/internal/verify"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/greedy"
)

type builder func(context.Context, *graph.Graph, methods.Params, int) (*graph.EdgeSet, error)

func paramsOf(g *graph.Graph, stretch float64, effort int) methods.Params {
	return methods.Params{Stretch: stretch, Weighted: g.Weighted(), Directed: g.Directed(), Effort: cmp.Or(effort, methods.NoEffort)}
}

func (build builder) set(t *testing.T, g *graph.Graph, p methods.Params, workers int) *graph.EdgeSet {
	t.Helper()
	kept, err := build(context.Background(), g, p, workers)
	if err != nil {
		t.Fatal(err)
	}
	return kept
}

func (build builder) edges(t *testing.T, g *graph.Graph, p methods.Params, workers int) ruletest.Edges {
	return ruletest.Collect(g, build.set(t, g, p, workers))
}

func lengthOf(g *graph.Graph, h ruletest.Edges) *big.Rat {
	sum := new(big.Rat)
	for _, e := range ruletest.EdgesOf(g) {
		if h[e] {
			sum.Add(sum, ruletest.ExactWeight(g, e.From, e.To))
		}
	}
	return sum
}

// eachGraph runs a test on a sample of small graphs: as edges and as arcs, and with lengths that tie, are zero or are extreme.
func eachGraph(t *testing.T, test func(t *testing.T, g *graph.Graph, stretch float64)) {
	t.Parallel()
	for seed := range 28 {
		zoo := testgraphs.Zoo(seed)
		for i, name := range slices.Sorted(maps.Keys(zoo)) {
			if (i+seed)%5 > 0 || testing.Short() && seed%9 > 0 {
				continue
			}
			edges := zoo[name]
			if seed%2 == 1 {
				edges = edges.Orient(seed)
			}
			g, stretch := edges.Graph(), float64(2+seed/2%3)
			if seed < 24 {
				g, stretch = ruletest.Weigh(edges, seed/2), ruletest.WeightedStretches[(i+seed)%len(ruletest.WeightedStretches)]
			}
			t.Run(fmt.Sprint(name, seed), func(t *testing.T) { test(t, g, stretch) })
		}
	}
}

func TestStretchAndLengthInExactArithmetic(t *testing.T) {
	eachGraph(t, func(t *testing.T, g *graph.Graph, stretch float64) {
		p := paramsOf(g, stretch, 1)
		h := builder(Whole).edges(t, g, p, 3)
		ruletest.CheckWeightedStretch(t, g, h, stretch)
		if lengthOf(g, h).Cmp(lengthOf(g, builder(greedy.Whole).edges(t, g, p, 1))) > 0 {
			t.Error("longer than greedy's")
		}
	})
}

func TestNoEffortLeavesNoArcToSpare(t *testing.T) {
	for seed, stretch := range []float64{2, 3, 5, 1000} {
		g := testgraphs.Random(40, 0.25, seed).Orient(seed).Graph()
		h := builder(Whole).edges(t, g, paramsOf(g, stretch, 0), 2)
		if float64(ruletest.MaxStretch(t, g, h)) > stretch {
			t.Fatal("too long a detour")
		}
		start := builder(greedy.Whole).edges(t, g, paramsOf(g, stretch, 0), 1)
		for _, e := range ruletest.EdgesOf(g) {
			if !h[e] {
				continue
			}
			delete(h, e)
			lists := h.Lists(g.Order())
			if !start[e] || !slices.ContainsFunc(ruletest.EdgesOf(g), func(e rule.Edge) bool {
				hops := ruletest.Hops(lists, e.From)[e.To]
				return hops < 0 || float64(hops) > stretch
			}) {
				t.Fatalf("at stretch %v, %v is new or can be spared", stretch, e)
			}
			h[e] = true
		}
	}
}

// These are large enough for batches of many moves, which get in each other's way.
func TestShapesGetOneSpannerFromAnyNumberOfWorkers(t *testing.T) {
	t.Parallel()
	kinds, stretches := []string{"none", "uniform", "zero", "none", "heavy-tailed"}, []float64{3, 2, 5}
	for i, family := range slices.Sorted(maps.Keys(testgraphs.Families)) {
		if testing.Short() && i%10 != 3 {
			continue
		}
		t.Run(family, func(t *testing.T) {
			g := testgraphs.Shape(family, kinds[i%len(kinds)], i%2 == 1, 2500, i).Graph()
			p := paramsOf(g, stretches[i%len(stretches)], 1)
			kept := builder(Whole).set(t, g, p, 4)
			ruletest.RequireEqual(t, ruletest.Collect(g, kept), builder(Whole).edges(t, g, p, 1))
			requireSpanner(t, g, kept, p.Stretch)
		})
	}
}

func requireSpanner(t *testing.T, g *graph.Graph, kept *graph.EdgeSet, stretch float64) {
	t.Helper()
	lists, err := kept.Graph(context.Background(), 1)
	if err != nil {
		t.Fatal(err)
	}
	if report, err := verify.Spanner(context.Background(), g, lists, false, stretch, 1); err != nil || !report.OK {
		t.Fatalf("got %+v and %v", report, err)
	}
}

// bound is the most that something may come to on a shape.
type bound struct {
	family, lengths string
	directed        bool
	stretch, most   float64
}

func TestSizesAgainstGreedy(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	for _, c := range []bound{
		{"nearest-16", "none", false, 2, 0.9},
		{"clique", "none", true, 2, 0.8},
		{"citations", "none", true, 3, 0.85},
		{"nearest-16", "uniform", true, 3, 0.98},
	} {
		g := testgraphs.Shape(c.family, c.lengths, c.directed, 8000, 1).Graph()
		p := paramsOf(g, c.stretch, 1)
		ours, theirs := lengthOf(g, builder(Whole).edges(t, g, p, 2)), lengthOf(g, builder(greedy.Whole).edges(t, g, p, 2))
		if ratio, _ := ours.Quo(ours, theirs).Float64(); ratio > c.most {
			t.Errorf("%+v: %.3f times greedy's length", c, ratio)
		}
	}
}

func TestWorkKeepsToItsAllowance(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	for _, c := range []bound{
		{"wheel", "uniform", false, 3, 1.5},
		{"two-hubs", "zero", true, 3, 1.5},
		{"layers", "uniform", true, 1000, 1.5},
		{"random", "none", true, 100, 1.5},
		{"path", "none", false, 3, 0.01},
		{"bipartite", "none", true, 3, 0.05},
	} {
		g := testgraphs.Shape(c.family, c.lengths, c.directed, 20_000, 1).Graph()
		p := paramsOf(g, c.stretch, 1)
		_, steps := improve(work.New(t.Context(), 2), g, builder(greedy.Whole).set(t, g, p, 2), g.Weighted(), p)
		if share := float64(steps) / float64(map[bool]tactics{false: withoutLengths, true: withLengths}[g.Weighted()].allowance(g.Size(), 0)); share > c.most {
			t.Errorf("%+v: %.2f times the allowance", c, share)
		}
	}
}

func TestListsThatFindNoRoomOnlyPinTheirEdges(t *testing.T) {
	m, g := work.New(t.Context(), 2), testgraphs.Shape("communities", "none", false, 30_000, 1).Graph()
	n, d := number(m, g, false, 3)
	start := n.Import(m, greedy.Build(m, g, paramsOf(g, 3, 1)))
	before, plan := start.Count(), newSchedule(m, n, d, start)
	plan.pool.mostPages, plan.unit = 1, plan.unit/8
	if plan.run(1); plan.shortest.Count() >= before || plan.pool.mostClass == pageClass {
		t.Fatalf("%d edges became %d, and the longest lists have class %d", before, plan.shortest.Count(), plan.pool.mostClass)
	}
	requireSpanner(t, g, n.Export(m, plan.shortest), 3)
}

func TestAnInfiniteStretchGivesAMinimumSpanningForest(t *testing.T) {
	eachGraph(t, func(t *testing.T, g *graph.Graph, _ float64) {
		h := builder(Whole).edges(t, g, paramsOf(g, math.Inf(1), 1), 2)
		if ruletest.MaxStretch(t, g, h); g.Directed() {
			return
		}
		// An edge belongs only if the shorter ones, with the other kept ones of its length, leave its ends apart.
		all := ruletest.EdgesOf(g)
		for e := range h {
			others := ruletest.Edges{}
			length, _ := g.Edge(e.From, e.To)
			for _, other := range all {
				if weight, _ := g.Edge(other.From, other.To); e.From < e.To && other != e && (weight < length || weight == length && h[other]) {
					others.AddOf(g, other)
				}
			}
			if ruletest.Hops(others.Lists(g.Order()), e.From)[e.To] >= 0 {
				t.Fatalf("%v is kept", e)
			}
		}
	})
}
