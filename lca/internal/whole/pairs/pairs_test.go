package pairs

import (
	"cmp"
	"context"
	"errors"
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

// searches builds one lane's network for pairs that get no room for their distances, and returns its work in searches of the whole graph.
func searches(t *testing.T, g *graph.Graph, p methods.Params, lane int) (job *problem, count float64) {
	job = newProblem(work.New(t.Context(), 2), g, p)
	job.mostBounds = 0
	measuring := job.measure(true)
	l, kept := job.newLane(lane%job.lanes()), job.arcs.NoEdges()
	l.build()
	for _, e := range l.loose {
		kept.Add(e)
	}
	lengthIfServed(t, g, p, l.Export(job.meter, kept))
	return job, float64(measuring+l.Steps) / float64(kernel.VertexSteps*g.Order()+2*g.Size())
}

func TestManyPlacesOnAMapTakeFewSearches(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	const places = 300
	for directed, most := range map[bool]float64{false: 1, true: 2} {
		g := testgraphs.Shape("streets", "uniform", directed, 40_000, 1).Graph()
		if job, count := searches(t, g, paramsOf(g, among(g, places, 1, 1), 1.3, 1), 0); !job.isEstimated || count > most*places {
			t.Errorf("directed %v: %.0f searches of the whole graph", directed, count)
		}
	}
}

func TestEstimatesHoldWithTiesZerosAndPairsWithoutPaths(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	estimated := 0
	for i, family := range []string{"grid", "streets", "nearest-2", "ring", "path", "layers", "components", "random"} {
		for j, lengths := range []string{"none", "zero", "heavy-tailed"} {
			g := testgraphs.Shape(family, lengths, (i+j)%2 == 1, 2000, i).Graph()
			if job, _ := searches(t, g, paramsOf(g, among(g, 140, 1, j), 1.5+float64(j), 1), 0); job.isEstimated {
				estimated++
			}
		}
	}
	if estimated < 8 {
		t.Errorf("only %d cases have gone by estimates", estimated)
	}
}

// fromDepots pairs each of some random vertices with all.
func fromDepots(g *graph.Graph, depots int) *graph.Graph {
	b := graph.Builder{Directed: g.Directed()}
	for _, depot := range testgraphs.Rand(depots).Perm(g.Order())[:depots] {
		for v := range vertex(g.Order()) {
			b.Add([]graph.ID{g.ID(vertex(depot)), g.ID(v)}, nil)
		}
	}
	pairs, _ := b.Build(context.Background(), 1, 1<<40)
	return pairs
}

func TestADepotAmongEstimatedPlacesIsServed(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	for seed := range 8 {
		lengths := []string{"uniform", "none"}[seed/2%2]
		g := testgraphs.Shape("streets", lengths, seed%2 == 1, 4000, seed).Graph()
		b := graph.Builder{Directed: g.Directed()}
		for _, pairs := range []*graph.Graph{among(g, 140, 1, seed), fromDepots(g, 1)} {
			for u, v := range pairs.Arcs(0, 2*pairs.Size()) {
				b.Add([]graph.ID{pairs.ID(u), pairs.ID(v)}, nil)
			}
		}
		both, _ := b.Build(t.Context(), 1, 1<<40)
		p := paramsOf(g, both, 1.4, 1)
		job := newProblem(work.New(t.Context(), 2), g, p)
		job.mostBounds = 0
		lengthIfServed(t, g, p, job.arcs.Export(job.meter, job.solve(1)))
		if !job.isEstimated {
			t.Errorf("seed %d: the places have not gone by estimates", seed)
		}
	}
}

func TestADepotTakesAFewSearches(t *testing.T) {
	t.Parallel()
	kinds, stretches, turn := []string{"none", "uniform", "zero", "heavy-tailed"}, []float64{1.3, 1.01, 3, infinity, 1.1}, 0
	for _, family := range slices.Sorted(maps.Keys(testgraphs.Families)) {
		for _, directed := range []bool{false, true} {
			if turn++; testing.Short() && turn%8 > 0 {
				continue
			}
			g, depots := testgraphs.Shape(family, kinds[turn/2%len(kinds)], directed, 10_000, turn).Graph(), 1+turn%3
			p := paramsOf(g, fromDepots(g, depots), stretches[turn%len(stretches)], 1)
			if !g.Weighted() && p.Stretch == 1.01 {
				p.Stretch = 1
			}
			if _, count := searches(t, g, p, turn/2); count > 20*float64(depots) {
				t.Errorf("%s, turn %d: %.0f searches of the whole graph", family, turn, count)
			}
		}
	}
}

func TestJunctionsFollowTheNetwork(t *testing.T) {
	for seed := range 40 {
		g, r := testgraphs.Shape("streets", "none", seed%2 == 1, 150, seed).Graph(), testgraphs.Rand(seed)
		job := newProblem(work.New(t.Context(), 1), g, paramsOf(g, among(g, 4, 1, seed), 2, 1))
		l := job.newLane(0)
		l.reset(job.arcs.NoEdges())
		for range 60 {
			for range 1 + r.IntN(8) {
				if e := edge(r.IntN(len(l.Ends))); !l.Kept.Has(e) {
					l.add(e)
				} else if r.IntN(2) == 0 {
					l.remove(e)
				}
			}
			from, way := vertex(r.IntN(g.Order())), r.IntN(l.Ways())
			hops := map[vertex]float64{from: 0}
			for open := []vertex{from}; len(open) > 0; open = open[1:] {
				for _, link := range l.Along[way].Links[open[0]] {
					if _, seen := hops[link.To]; !seen {
						hops[link.To], open = hops[open[0]]+1, append(open, link.To)
					}
				}
			}
			distances := l.junctions.spread(way, infinity, from)
			for v, isPlace := range l.isPlace {
				if want, reached := hops[vertex(v)]; isPlace && distances[l.junctions.of[v]] != map[bool]float64{true: want, false: infinity}[reached] {
					t.Fatalf("seed %d: from %d to %d it is %v, want %v", seed, from, v, distances[l.junctions.of[v]], want)
				}
			}
		}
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
