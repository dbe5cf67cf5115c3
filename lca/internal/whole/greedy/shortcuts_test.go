package greedy

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

// withoutShortcuts runs the plain rule alone.
func withoutShortcuts(g *graph.Graph, stretch float64) ruletest.Edges {
	o := hubsFirst(g)
	var edges []edge
	for u, v := range g.Arcs(0, math.MaxInt) {
		if weight, _ := g.Edge(u, v); o.Position[u] < o.Position[v] || g.Directed() {
			edges = append(edges, edge{o.Position[u], o.Position[v], weight})
		}
	}
	slices.SortFunc(edges, func(a, b edge) int {
		return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(min(a.from, a.to), min(b.from, b.to)),
			cmp.Compare(max(a.from, a.to), max(b.from, b.to)), cmp.Compare(a.from, b.from))
	})
	p, kept := newPlain(g.Order(), stretch, g.Directed()), ruletest.Edges{}
	for _, e := range edges {
		p.decide(e)
	}
	for _, e := range p.kept {
		kept.AddOf(g, rule.Edge{From: o.Vertices[e.from], To: o.Vertices[e.to]})
	}
	return kept
}

func requirePlainEdges(t *testing.T, g *graph.Graph, stretch float64) {
	t.Helper()
	want := withoutShortcuts(g, stretch)
	for _, workers := range []int{1, 3} {
		kept, err := Whole(context.Background(), g, paramsOf(g, stretch), workers)
		if err != nil {
			t.Fatal(err)
		}
		ruletest.RequireEqual(t, ruletest.Collect(g, kept), want)
	}
	ruletest.RequireEqual(t, inBatches(t, g, stretch), want)
}

// eachLargeGraph gives graphs that are large enough for landmarks and for batches, with edges and with arcs.
func eachLargeGraph(t *testing.T, cases int, test func(t *testing.T, edges testgraphs.Edges, seed int)) {
	t.Parallel()
	for name, edges := range map[string]testgraphs.Edges{
		"communities": testgraphs.Communities(8000, 1),
		"sparse":      testgraphs.Regular(1200, 5, 1, false),
		"nearest":     testgraphs.Nearest(5000, 1),
		"grid":        testgraphs.Grid(30),
		"dense":       testgraphs.Random(100, 0.7, 1),
	} {
		edges.Weights = nil
		for seed := range cases {
			if !testing.Short() || seed%5 == 2 {
				t.Run(fmt.Sprint(name, seed), func(t *testing.T) { test(t, edges, seed) })
				t.Run(fmt.Sprint(name, seed, "arcs"), func(t *testing.T) { test(t, edges.Orient(seed), seed) })
			}
		}
	}
}

func TestShortcutsByLengthChangeNoEdge(t *testing.T) {
	eachLargeGraph(t, 11, func(t *testing.T, edges testgraphs.Edges, seed int) {
		// The extreme weights need exact arithmetic for every edge, and are left to the small graphs.
		if seed%6 != 5 {
			requirePlainEdges(t, ruletest.Weigh(edges, seed), []float64{1.5, 3, 2, 1, 40}[seed%5])
		}
	})
}

func TestShortcutsByHopsChangeNoEdge(t *testing.T) {
	stretches := []float64{1, 2, 3, 4, 5, 8, 15, 300}
	eachLargeGraph(t, len(stretches), func(t *testing.T, edges testgraphs.Edges, seed int) {
		requirePlainEdges(t, edges.Graph(), stretches[seed])
	})
}

func TestABallBeyondItsLargestRadius(t *testing.T) {
	var ring testgraphs.Edges
	for v := range 700 {
		ring.Add(v, (v+1)%700)
	}
	for _, stretch := range []float64{600, 698, 699} {
		requirePlainEdges(t, ring.Graph(), stretch)
	}
}

func TestWholeStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	for _, g := range []*graph.Graph{testgraphs.Grid(20).Graph(), testgraphs.Line(40).Graph()} {
		if _, err := Whole(ctx, g, methods.Params{Stretch: 3, Weighted: g.Weighted()}, 2); err != context.Canceled {
			t.Errorf("got %v", err)
		}
	}
}
