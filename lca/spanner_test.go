package lca

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

func everyConstruction(seed int64) (all []methods.Params) {
	for _, p := range []methods.Params{
		{Method: methods.Local, Stretch: 2}, {Method: methods.Local, Stretch: 3}, {Method: methods.Local, Stretch: 5}, {Method: methods.Local, Stretch: 5, R: 4},
		{Method: methods.Local, Stretch: 99}, {Method: methods.Paper, Stretch: 3}, {Method: methods.Paper, Stretch: 5}, {Method: methods.Paper, Stretch: 5, R: 4},
		{Method: methods.Local, K: 2}, {Method: methods.Paper, K: 3}, {Method: methods.Greedy, Stretch: 3}, {Method: methods.Greedy, Stretch: 99},
		{Method: methods.Local, Stretch: 1.5, Weighted: true}, {Method: methods.Local, Stretch: 5, Weighted: true}, {Method: methods.Greedy, Stretch: 2.5, Weighted: true},
		{Method: methods.Layered, Stretch: 2}, {Method: methods.Layered, Stretch: 3}, {Method: methods.Layered, Stretch: 5}, {Method: methods.Layered, Stretch: 99},
		{Method: methods.Layered, Stretch: 1.1, Weighted: true}, {Method: methods.Layered, Stretch: 3, Weighted: true},
	} {
		p.Seed = seed
		all = append(all, p)
	}
	return all
}

// Theorem 1.3 rests on two distributions that few probes cannot tell apart. In one, the edge (0, 1) is a bridge.
func TestLowerBoundGraphs(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	dropped := 0
	for seed := range 12 {
		for _, split := range []bool{true, false} {
			edges := testgraphs.Regular(102, 5+2*(seed%8), seed, split)
			plain, weighted := edges.Graph(), ruletest.Weigh(edges, seed)
			for _, p := range everyConstruction(int64(seed)) {
				g := map[bool]*graph.Graph{false: plain, true: weighted}[p.Weighted]
				h := whole(t, g, p, 1)
				if ruletest.MaxStretch(t, g, h); split && !h.Has(0, 1) {
					t.Fatalf("%+v drops the bridge", p)
				}
				dropped += oneIf(!h.Has(0, 1))
			}
		}
	}
	if dropped == 0 {
		t.Error("the edge was never dropped where it is no bridge")
	}
}

func TestWholeStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	g := ruletest.Weigh(testgraphs.Random(50, 0.5, 1), 0)
	arcs, all := testgraphs.Random(50, 0.5, 1).Orient(1).Graph(), everyConstruction(1)
	for _, m := range table {
		all = append(all, methods.Params{Method: m.Name, Stretch: 3, Directed: m.Arcs})
	}
	for _, p := range all {
		if _, err := methods.Whole(ctx, map[bool]*graph.Graph{false: g, true: arcs}[p.Directed], p, 2); !errors.Is(err, context.Canceled) {
			t.Errorf("%+v: got %v", p, err)
		}
	}
}

func TestArcsAndEdgesAreNotMistakenForEachOther(t *testing.T) {
	edges := testgraphs.Random(20, 0.5, 1)
	for _, m := range table {
		for g, directed := range map[*graph.Graph]bool{edges.Graph(): true, edges.Orient(1).Graph(): false} {
			p := methods.Params{Method: m.Name, Stretch: 3, Directed: directed}
			if _, err := methods.New(&graph.Counter{Oracle: g}, p); err == nil {
				t.Errorf("New accepts %+v", p)
			}
			if _, err := methods.Whole(context.Background(), g, p, 1); err == nil {
				t.Errorf("Whole accepts %+v", p)
			}
		}
	}
}

func TestPairsThatAreNoEdges(t *testing.T) {
	spanner, _ := methods.New(testgraphs.Grid(3).Graph(), methods.Params{Method: methods.Local, Stretch: 3})
	for _, e := range []rule.Edge{{To: 0}, {To: 8}, {To: graph.None}} {
		if got := spanner.Decide(e.From, e.To); got.Kept || got.Rule != methods.NotAnEdge || spanner.Path(e.From, e.To) != nil {
			t.Errorf("%v: got %+v", e, got)
		}
	}
}

func TestStretchOneKeepsEverything(t *testing.T) {
	g := testgraphs.Random(30, 0.5, 1).Graph()
	for _, method := range []methods.Method{methods.Local, methods.Layered, methods.Greedy, methods.Best} {
		if kept := whole(t, g, methods.Params{Method: method, Stretch: 1}, 2).Size(g); kept != g.Size() {
			t.Errorf("%s keeps %d of %d edges", method, kept, g.Size())
		}
	}
}

func TestAnyNKeepsTheStretch(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	g := ruletest.Uneven(1)
	for _, n := range []int{1, 2, 1 << 31, 1 << 53, math.MaxInt} {
		for _, p := range append(everyConstruction(1), methods.Params{Method: methods.Paper, K: 1}) {
			if p.N = n; !p.Weighted {
				if most := ruletest.MaxStretch(t, g, whole(t, g, p, 1)); p.K == 0 && float64(most) > p.Stretch {
					t.Errorf("%+v: stretch %d", p, most)
				}
			}
		}
	}
}

func whole(t testing.TB, g *graph.Graph, p methods.Params, workers int) ruletest.Edges {
	t.Helper()
	kept, err := methods.Whole(context.Background(), g, p, workers)
	if err != nil {
		t.Fatal(err)
	}
	return ruletest.Collect(g, kept)
}

func oneIf(condition bool) int { return map[bool]int{true: 1}[condition] }
