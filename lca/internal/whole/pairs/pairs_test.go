package pairs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/internal/verify"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

// among returns some of the pairs of so many random vertices, each with a chance.
func among(g *graph.Graph, places int, chance float64, seed int) *graph.Graph {
	r, b := testgraphs.Rand(seed), graph.Builder{Directed: g.Directed()}
	chosen := r.Perm(g.Order())[:min(places, g.Order())]
	for _, u := range chosen {
		for _, v := range chosen {
			if r.Float64() < chance {
				b.Add([]graph.ID{g.ID(vertex(u)), g.ID(vertex(v))}, nil)
			}
		}
	}
	pairs, _ := b.Build(context.Background(), 1, 1<<40)
	return pairs
}

func paramsOf(g, pairs *graph.Graph, stretch float64, effort int) methods.Params {
	return methods.Params{Stretch: stretch, Weighted: g.Weighted(), Directed: g.Directed(), Effort: cmp.Or(effort, methods.NoEffort), Pairs: pairs}
}

func run(ctx context.Context, g *graph.Graph, p methods.Params, workers int) (*graph.EdgeSet, error) {
	return work.Run(ctx, workers, func(m *work.Meter) *graph.EdgeSet { return Build(m, g, p) })
}

func whole(t *testing.T, g *graph.Graph, p methods.Params, workers int) *graph.EdgeSet {
	t.Helper()
	kept, err := run(context.Background(), g, p, workers)
	if err != nil {
		t.Fatal(err)
	}
	return kept
}

func TestEveryPairIsWithinTheStretchInExactArithmetic(t *testing.T) {
	t.Parallel()
	stretches := []float64{1, 1.25, 1.5, 2, 1 + 0x1p-50, 1e300, infinity}
	for seed := range 70 {
		if testing.Short() && seed%9 > 0 {
			continue
		}
		edges := testgraphs.Random(30, 0.12, seed)
		if seed%2 == 1 {
			edges = edges.Orient(seed)
		}
		g, stretch := edges.Graph(), stretches[seed%len(stretches)]
		if kind := seed / 2 % 5; kind < 4 {
			g = ruletest.Weigh(edges, kind)
		}
		pairs, all := among(g, 8, 0.4, seed), ruletest.Edges{}
		for _, e := range ruletest.EdgesOf(g) {
			all.AddOf(g, e)
		}
		kept := ruletest.Collect(g, whole(t, g, paramsOf(g, pairs, stretch, 1), 2))
		for _, e := range ruletest.EdgesOf(pairs) {
			u, v := g.Find(pairs.ID(e.From)), g.Find(pairs.ID(e.To))
			before, after := ruletest.Lengths(g, all.Lists(g.Order()), u)[v], ruletest.Lengths(g, kept.Lists(g.Order()), u)[v]
			if before != nil && (after == nil || stretch < infinity && after.Cmp(new(big.Rat).Mul(before, exact.Rational(stretch))) > 0) {
				t.Errorf("seed %d: the distance of %v has grown from %v to %v", seed, e, before, after)
			}
		}
	}
}

func lengthIfServed(t *testing.T, g *graph.Graph, p methods.Params, kept *graph.EdgeSet) float64 {
	t.Helper()
	lists, _ := kept.Graph(context.Background(), 1)
	report, _, err := verify.Request{Graph: g, Kept: lists, Pairs: p.Pairs, Stretch: p.Stretch}.Run(context.Background(), 2)
	if err != nil || !report.OK {
		t.Fatalf("%+v, %v", report, err)
	}
	return *report.KeptLength
}

func TestShapesGetOneNetworkFromAnyNumberOfWorkers(t *testing.T) {
	t.Parallel()
	kinds, stretches := []string{"none", "uniform", "zero", "equal", "heavy-tailed"}, []float64{1.3, 3, infinity, 1}
	for i, family := range slices.Sorted(maps.Keys(testgraphs.Families)) {
		if testing.Short() && i%10 != 1 {
			continue
		}
		t.Run(family, func(t *testing.T) {
			g := testgraphs.Shape(family, kinds[i%len(kinds)], i%3 == 1, 1500, i).Graph()
			p := paramsOf(g, among(g, 20, 0.5, i), stretches[i%len(stretches)], 1)
			kept := whole(t, g, p, 4)
			ruletest.RequireEqual(t, ruletest.Collect(g, kept), ruletest.Collect(g, whole(t, g, p, 1)))
			length := lengthIfServed(t, g, p, kept)
			if p.Effort = methods.NoEffort; length > lengthIfServed(t, g, p, whole(t, g, p, 2))*(1+1e-12) {
				t.Error("effort has made the network longer")
			}
		})
	}
}

// There is no room for the distances from so many places.
func TestManyPlacesTakeFewSearchesEach(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	for _, directed := range []bool{false, true} {
		t.Run(fmt.Sprint(directed), func(t *testing.T) {
			g := testgraphs.Shape("streets", "uniform", directed, 20_000, 1).Graph()
			p := paramsOf(g, among(g, 100, 1, 1), 1.3, 1)
			job := newProblem(work.New(t.Context(), 2), g, p)
			job.mostBounds = 0
			measuring, l := job.measure(), job.newLane(0)
			kept := l.NoEdges()
			for _, e := range l.search(job.allowance(measuring), 0).edges {
				kept.Add(e)
			}
			lengthIfServed(t, g, p, l.Export(job.meter, kept))
			if search := kernel.VertexSteps*g.Order() + 2*g.Size(); measuring+l.Steps > 8*100*search {
				t.Errorf("%d searches of the whole graph", (measuring+l.Steps)/search)
			}
		})
	}
}

func TestFailures(t *testing.T) {
	g := testgraphs.Grid(10).Graph()
	if _, err := run(context.Background(), g, paramsOf(g, testgraphs.Grid(11).Graph(), 2, 1), 2); err == nil {
		t.Error("a vertex that the graph lacks has been accepted")
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := run(ctx, g, paramsOf(g, g, 2, 1), 2); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
