package lca

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/internal/verify"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
)

type ends = [2]graph.Vertex

func withFaults(g *graph.Graph, method methods.Method, stretch float64, faults int, ofVertices bool) methods.Params {
	p := methods.Params{Method: method, Stretch: stretch, Weighted: g.Weighted(), Directed: g.Directed(), EdgeFaults: faults}
	if !g.Weighted() {
		p.Stretch = math.Ceil(stretch)
	}
	if ofVertices {
		p.EdgeFaults, p.VertexFaults = 0, faults
	}
	return p
}

func keptBy(t *testing.T, g *graph.Graph, p methods.Params, workers int) []ends {
	t.Helper()
	kept, err := methods.Whole(context.Background(), g, p, workers)
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(testgraphs.EdgesOf(g), func(e ends) bool { return !kept.Has(e[0], e[1]) })
}

func graphOf(g *graph.Graph, edges []ends) *graph.Graph {
	b := graph.Builder{Directed: g.Directed()}
	for _, e := range edges {
		b.Add([]graph.ID{g.ID(e[0]), g.ID(e[1])}, nil)
	}
	built, _ := b.Build(context.Background(), 1, 1<<40)
	return built
}

func lengthOf(g *graph.Graph, edges []ends) (sum float64) {
	for _, e := range edges {
		length, _ := g.Edge(e[0], e[1])
		sum += length
	}
	return sum
}

// requirePromise tries every set of failures on some pairs, or on all if those are nil.
func requirePromise(t *testing.T, g *graph.Graph, p methods.Params, kept, pairs []ends) {
	t.Helper()
	all := testgraphs.EdgesOf(g)
	for outage := range testgraphs.Outages(g, p.Faults(), p.VertexFaults) {
		for u := range graph.Vertex(g.Order()) {
			if pairs != nil && !slices.ContainsFunc(pairs, func(pair ends) bool { return pair[0] == u }) {
				continue
			}
			after := outage.Distances(g, kept, u)
			for v, before := range outage.Distances(g, all, u) {
				if before.IsInf() || pairs != nil && !slices.Contains(pairs, ends{u, graph.Vertex(v)}) {
					continue
				} else if after[v].IsInf() || !math.IsInf(p.Stretch, 1) && after[v].Cmp(testgraphs.Exact(0).Mul(before, testgraphs.Exact(p.Stretch))) > 0 {
					t.Fatalf("after %v, the distance from %d to %d is %v, and in the graph %v", outage, u, v, after[v], before)
				}
			}
		}
	}
}

func eachSeed(t *testing.T, seeds int, test func(t *testing.T, seed int)) {
	t.Parallel()
	for seed := range seeds {
		if !testing.Short() || seed%11 == 0 {
			t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, seed) })
		}
	}
}

var faultStretches = []float64{1, 1.5, 2, 3, 10, 1e300, math.Inf(1)}

func TestEverySetOfFailuresLeavesTheStretch(t *testing.T) {
	eachSeed(t, 140, func(t *testing.T, seed int) {
		faults := []int{1, 1, 2, 1, 1, 2, 1, 1, 2, 1, 3}[seed%11]
		g := testgraphs.Brittle([]int{0, 12, 8, 6}[faults], []float64{0, 0.5, 0.8, 1}[faults], seed)
		p := withFaults(g, methods.Best, faultStretches[seed%len(faultStretches)], faults, seed/4%2 == 1)
		var keep []ends
		if all := testgraphs.EdgesOf(g); seed%13 < 4 {
			keep = slices.DeleteFunc(all, func(e ends) bool { return (int(e[0]+2*e[1])+seed)%4 > 0 })
			p.Keep = graphOf(g, keep)
		}
		kept := keptBy(t, g, p, 2)
		requirePromise(t, g, p, kept, nil)
		if slices.ContainsFunc(keep, func(e ends) bool { return !slices.Contains(kept, e) }) {
			t.Error("an edge of keep is missing")
		}
		if p.Method = methods.Greedy; p.Validate() == nil && lengthOf(g, kept) > lengthOf(g, keptBy(t, g, p, 1))*(1+1e-12) {
			t.Error("longer than greedy's")
		}
	})
}

func TestEveryFailureLeavesPairsAndPlacesTheStretch(t *testing.T) {
	eachSeed(t, 140, func(t *testing.T, seed int) {
		g, r := testgraphs.Brittle(18, 0.22, seed), testgraphs.Rand(seed)
		p := withFaults(g, methods.Best, []float64{1, 1.25, 2, 1 + 0x1p-50, math.Inf(1), 4, math.Inf(1)}[seed%7], 1, seed/4%2 == 1)
		var pairs []ends
		places, chosen := graph.Builder{Directed: g.Directed()}, r.Perm(g.Order())[:6]
		for _, u := range chosen {
			places.Add([]graph.ID{g.ID(graph.Vertex(u)), graph.Anchor}, nil)
			for _, v := range chosen {
				if u != v && (seed%11 < 6 || r.IntN(3) == 0) {
					pairs = append(pairs, ends{graph.Vertex(u), graph.Vertex(v)})
				}
			}
		}
		if seed%11 < 6 {
			p.Places, _ = places.Build(context.Background(), 1, 1<<40)
		} else {
			p.Pairs = graphOf(g, pairs)
		}
		if seed%13 < 3 {
			p.Keep = graphOf(g, testgraphs.EdgesOf(g)[:5])
		}
		kept := keptBy(t, g, p, 2)
		if requirePromise(t, g, p, kept, pairs); !slices.Equal(kept, keptBy(t, g, p, 1)) {
			t.Error("the workers have changed the result")
		}
	})
}

// inGreedysOrder has the edges by rising length, and then by their earlier ends, ways and later ends, with the hubs first.
func inGreedysOrder(g *graph.Graph) []ends {
	position, edges := kernel.HubsFirst(g).Position, testgraphs.EdgesOf(g)
	key := func(e ends) []float64 {
		length, _ := g.Edge(e[0], e[1])
		u, v := position[e[0]], position[e[1]]
		return []float64{length, float64(min(u, v)), float64(oneIf(g.Directed() && u > v)), float64(max(u, v))}
	}
	slices.SortFunc(edges, func(a, b ends) int { return slices.Compare(key(a), key(b)) })
	return edges
}

func sorted(edges []ends) []ends {
	slices.SortFunc(edges, func(a, b ends) int { return int(cmp.Or(a[0]-b[0], a[1]-b[1])) })
	return edges
}

func TestGreedyKeepsAnEdgeJustIfSomeFailuresCutItsDetours(t *testing.T) {
	eachSeed(t, 120, func(t *testing.T, seed int) {
		faults := []int{1, 2, 1, 2, 1, 2, 1, 1, 2, 1, 3}[seed%11]
		g := testgraphs.Brittle([]int{0, 14, 9, 7}[faults], []float64{0, 0.5, 0.8, 1}[faults], seed)
		p := withFaults(g, methods.Greedy, faultStretches[seed%5], faults, seed/4%2 == 1)
		var want []ends
		for _, e := range inGreedysOrder(g) {
			length, _ := g.Edge(e[0], e[1])
			limit := testgraphs.Exact(0).Mul(testgraphs.Exact(length), testgraphs.Exact(p.Stretch))
			for outage := range testgraphs.Outages(g, p.EdgeFaults, p.VertexFaults) {
				if outage.Spares(e) && outage.Distances(g, want, e[0])[e[1]].Cmp(limit) > 0 {
					want = append(want, e)
					break
				}
			}
		}
		if got := keptBy(t, g, p, 2); !slices.Equal(got, sorted(want)) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

// plainRule is greedy's with faults and no shortcut, for lengths whose sums are exact.
type plainRule struct {
	g     *graph.Graph
	p     methods.Params
	lists [][]graph.Vertex
}

func (r *plainRule) isCut(e ends, outage testgraphs.Outage, faults int) bool {
	length, _ := r.g.Edge(e[0], e[1])
	distances, parents := slices.Repeat([]float64{math.Inf(1)}, len(r.lists)), make([]graph.Vertex, len(r.lists))
	link := func(u, v graph.Vertex) ends {
		if r.g.Directed() {
			return ends{u, v}
		}
		return ends{min(u, v), max(u, v)}
	}
	distances[e[0]] = 0
	for open := []graph.Vertex{e[0]}; len(open) > 0; open = open[1:] {
		for _, v := range r.lists[open[0]] {
			step, _ := r.g.Edge(open[0], v)
			if sum := distances[open[0]] + step; sum < min(distances[v], distances[e[1]]) && sum <= r.p.Stretch*length && outage.Spares(link(open[0], v)) {
				distances[v], parents[v], open = sum, open[0], append(open, v)
			}
		}
	}
	for v := e[1]; faults > 0 && distances[v] < math.Inf(1) && v != e[0]; v = parents[v] {
		more := testgraphs.Outage{Edges: append(slices.Clip(outage.Edges), link(parents[v], v))}
		if r.p.VertexFaults > 0 {
			more = testgraphs.Outage{Vertices: append(slices.Clip(outage.Vertices), v)}
		}
		if more.Spares(e) && r.isCut(e, more, faults-1) {
			return true
		}
	}
	return math.IsInf(distances[e[1]], 1)
}

// eachShape has graphs that are large enough for landmarks, shared balls, long detours, sifting and batches of moves.
func eachShape(t *testing.T, rows int, test func(t *testing.T, g *graph.Graph, seed int)) {
	families := slices.DeleteFunc(slices.Sorted(maps.Keys(testgraphs.Families)), func(name string) bool { return name == "communities" })
	eachSeed(t, 3*len(families), func(t *testing.T, seed int) {
		r := testgraphs.Rand(seed)
		edges := testgraphs.Shape(families[seed/3], "none", r.IntN(3) == 0, rows, seed)
		if kind := []func() int{nil, func() int { return r.IntN(2) * r.IntN(100) }, func() int { return 1 << r.IntN(24) }}[seed%3]; kind != nil {
			edges = edges.Weigh(func(_, _ int64) float64 { return float64(kind()) })
		}
		test(t, edges.Graph(), seed)
	})
}

func TestGreedysShortcutsChangeNoEdge(t *testing.T) {
	eachShape(t, 600, func(t *testing.T, g *graph.Graph, seed int) {
		p := withFaults(g, methods.Greedy, []float64{1.5, 3, 8, 100}[seed%4], 1+oneIf(seed%5 < 2), seed%7 < 3)
		if p.Faults() > 1 {
			// The plain rule would try every two parts of very long detours.
			p.Stretch = min(p.Stretch, 12)
		}
		rule, want := plainRule{g, p, make([][]graph.Vertex, g.Order())}, []ends{}
		for _, e := range inGreedysOrder(g) {
			if rule.isCut(e, testgraphs.Outage{}, p.Faults()) {
				if want, rule.lists[e[0]] = append(want, e), append(rule.lists[e[0]], e[1]); !g.Directed() {
					rule.lists[e[1]] = append(rule.lists[e[1]], e[0])
				}
			}
		}
		if got := keptBy(t, g, p, 3); !slices.Equal(got, sorted(want)) {
			t.Errorf("got %d edges, want %d", len(got), len(want))
		}
	})
}

func TestShapesWithstandFaultsWithAnyNumberOfWorkers(t *testing.T) {
	eachShape(t, 700, func(t *testing.T, g *graph.Graph, seed int) {
		p := withFaults(g, methods.Best, []float64{1.5, math.Inf(1), 3, math.Inf(1)}[seed%4], []int{1, 2, 1, 1, 1, 1, 2, 1, 1, 1, 3}[seed%11], seed%7 < 3)
		kept := keptBy(t, g, p, 3)
		request := verify.Request{Graph: g, Kept: graphOf(g, kept), Stretch: p.Stretch, EdgeFaults: p.EdgeFaults, VertexFaults: p.VertexFaults}
		if report, _, err := request.Run(context.Background(), 2); err != nil || !report.OK {
			t.Fatalf("%+v, %v", report.Worst, err)
		} else if seed%5 == 0 && !slices.Equal(kept, keptBy(t, g, p, 1)) {
			t.Error("the workers have changed the result")
		}
	})
}

// The paths are so long that their bottlenecks are found in one pass.
func TestPairsAlongAStringOfLoopsWithstandAFault(t *testing.T) {
	eachSeed(t, 12, func(t *testing.T, seed int) {
		g := testgraphs.Loops(150, seed).Graph()
		p, last := withFaults(g, methods.Best, []float64{1.02, 2, math.Inf(1)}[seed%3], 1, seed/6 == 1), g.Find(graph.IntID(150))
		pairs := []ends{{g.Find(graph.IntID(0)), last}, {g.Find(graph.IntID(0)), g.Find(graph.IntID(100))}}
		p.Pairs = graphOf(g, pairs)
		requirePromise(t, g, p, keptBy(t, g, p, 2), pairs)
	})
}
