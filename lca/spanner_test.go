package lca

import (
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
	"github.com/sqlspanner/sqlspanner/oracle"
)

func everyConstruction(seed int64) (all []Params) {
	for _, p := range []Params{
		{Method: Local, Stretch: 2}, {Method: Local, Stretch: 3}, {Method: Local, Stretch: 5}, {Method: Local, Stretch: 5, R: 4},
		{Method: Local, Stretch: 99}, {Method: Paper, Stretch: 3}, {Method: Paper, Stretch: 5}, {Method: Paper, Stretch: 5, R: 4},
		{Method: Local, K: 2}, {Method: Paper, K: 3}, {Method: Greedy, Stretch: 3}, {Method: Greedy, Stretch: 99},
		{Method: Local, Stretch: 1.5, Weighted: true}, {Method: Local, Stretch: 5, Weighted: true}, {Method: Greedy, Stretch: 2.5, Weighted: true},
		{Method: Layered, Stretch: 2}, {Method: Layered, Stretch: 3}, {Method: Layered, Stretch: 5}, {Method: Layered, Stretch: 99},
		{Method: Layered, Stretch: 1.1, Weighted: true}, {Method: Layered, Stretch: 3, Weighted: true},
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
				g := map[bool]*oracle.Graph{false: plain, true: weighted}[p.Weighted]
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

var addGolden = flag.Bool("add-golden", false, "append the missing lines to testdata/golden.txt")

// Users store spanners by their seed. A line of the golden file, once released, must never change.
func TestGolden(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	communities := testgraphs.Communities(12000, 1)
	var named oracle.Builder
	for i, u := range communities.Src {
		named.Add([]oracle.ID{oracle.TextID(fmt.Sprint("vertex ", u)), oracle.BlobID(fmt.Sprint(communities.Dst[i]))}, nil)
	}
	texts, _ := named.Build(context.Background(), 1, 1<<40)
	band := testgraphs.Sample(3000, 1, func(u, v int) float64 { return 0.7 * float64(oneIf(u-v <= 8)) })
	arcs := testgraphs.Random(400, 0.1, 1).Orient(1)
	// These reach the limits of the layered rule: the window, the degrees of takeovers and last steps, and the largest balls.
	wide := testgraphs.LeafyClique(12, 16378)
	hubs := testgraphs.Sample(2600, 1, func(u, v int) float64 { return 0.012 + float64(oneIf(v < 24))*float64(v+4)/30 })
	groups := testgraphs.Band(330, 330).Weigh(func(u, v int64) float64 { return float64(1+u*v%7) + 9*float64(oneIf(u/110 != v/110)) })
	graphs := map[string][2]*oracle.Graph{
		"communities": {communities.Graph(), ruletest.Weigh(communities, 0)},
		"random":      {testgraphs.Random(400, 0.1, 1).Graph(), ruletest.Weigh(testgraphs.Random(400, 0.1, 1), 2)},
		"zeros":       {nil, ruletest.Weigh(testgraphs.Random(400, 0.1, 1), 1)},
		"band":        {nil, ruletest.Weigh(band, 0)},
		"dense":       {testgraphs.Random(560, 0.95, 1).Graph()},
		"texts":       {texts},
		"heavy":       {ruletest.HeavyGraph()},
		"arcs":        {communities.Orient(1).Graph(), ruletest.Weigh(communities.Orient(1), 0)},
		"tied arcs":   {arcs.Graph(), ruletest.Weigh(arcs, 2)},
		"crowded":     {ruletest.CrowdedGraph()},
		"wide":        {wide.Graph(), ruletest.Weigh(wide, 0)},
		"hubs":        {hubs.Graph(), ruletest.Weigh(hubs, 2)},
		"groups":      {nil, groups.Graph()},
	}
	const path = "testdata/golden.txt"
	stored, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"communities", "random", "dense", "texts", "heavy", "crowded", "zeros", "band", "arcs", "tied arcs", "wide", "hubs", "groups"} {
		constructions := everyConstruction(42)
		if name == "crowded" {
			// These values of n put the thresholds for heavy and for super vertices among its degrees.
			constructions = []Params{{Stretch: 3}, {Stretch: 3, N: 7e4}, {Stretch: 3, N: 2e5}, {Stretch: 5, N: 3e4}, {Stretch: 5, N: 3e7}, {Stretch: 5, N: 1e7, R: 4}}
			for i := range constructions {
				constructions[i].Method, constructions[i].Seed = Local, 42
			}
		}
		if strings.HasSuffix(name, "arcs") {
			constructions = []Params{{Stretch: 3}, {Stretch: 99}, {Stretch: 1, Weighted: true}, {Stretch: 2.5, Weighted: true}}
			for i := range constructions {
				constructions[i].Method, constructions[i].Directed = Greedy, true
				constructions = append(constructions, constructions[i])
				constructions[len(constructions)-1].Method, constructions[len(constructions)-1].Seed = Layered, 42
			}
		}
		if name == "wide" || name == "hubs" || name == "groups" {
			constructions = slices.DeleteFunc(constructions, func(p Params) bool { return p.Method != Layered || p.Stretch == 99 })
		}
		for _, p := range constructions {
			g := graphs[name][oneIf(p.Weighted)]
			if g == nil || g.Size() > 1e5 && (p.Method != Local && p.Method != Layered || p.K > 0) {
				continue
			}
			h, digest := whole(t, g, p, 2), sha256.New()
			for _, e := range ruletest.EdgesOf(g) {
				if h[e] {
					fmt.Fprintln(digest, g.ID(e.From), g.ID(e.To))
				}
			}
			key := fmt.Sprintf("%s %s stretch=%v k=%d r=%d weighted=%v:", name, p.Method, p.Stretch, p.K, p.R, p.Weighted)
			if p.N > 0 {
				key = fmt.Sprintf("%s n=%d:", strings.TrimSuffix(key, ":"), p.N)
			}
			line := fmt.Sprintf("%s %d %.8x\n", key, h.Size(g), digest.Sum(nil))
			if *addGolden && !strings.Contains(string(stored), key) {
				stored = append(stored, line...)
				if err := os.WriteFile(path, stored, 0o644); err != nil {
					t.Fatal(err)
				}
			}
			if !strings.Contains(string(stored), line) {
				t.Errorf("not in %s: %s", path, line)
			}
		}
	}
}

func TestWholeStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	g := ruletest.Weigh(testgraphs.Random(50, 0.5, 1), 0)
	arcs, all := testgraphs.Random(50, 0.5, 1).Orient(1).Graph(), everyConstruction(1)
	for _, m := range methods {
		all = append(all, Params{Method: m.name, Stretch: 3, Directed: m.arcs})
	}
	for _, p := range all {
		if _, err := Whole(ctx, map[bool]*oracle.Graph{false: g, true: arcs}[p.Directed], p, 2); !errors.Is(err, context.Canceled) {
			t.Errorf("%+v: got %v", p, err)
		}
	}
}

func TestArcsAndEdgesAreNotMistakenForEachOther(t *testing.T) {
	edges := testgraphs.Random(20, 0.5, 1)
	for _, method := range Methods() {
		for g, directed := range map[*oracle.Graph]bool{edges.Graph(): true, edges.Orient(1).Graph(): false} {
			p := Params{Method: method, Stretch: 3, Directed: directed}
			if _, err := New(&oracle.Counter{Oracle: g}, p); err == nil {
				t.Errorf("New accepts %+v", p)
			}
			if _, err := Whole(context.Background(), g, p, 1); err == nil {
				t.Errorf("Whole accepts %+v", p)
			}
		}
	}
}

func TestPairsThatAreNoEdges(t *testing.T) {
	spanner, _ := New(testgraphs.Grid(3).Graph(), Params{Method: Local, Stretch: 3})
	for _, e := range []rule.Edge{{To: 0}, {To: 8}, {To: oracle.None}} {
		if got := spanner.Decide(e.From, e.To); got.Kept || got.Rule != NotAnEdge || spanner.Path(e.From, e.To) != nil {
			t.Errorf("%v: got %+v", e, got)
		}
	}
}

func TestStretchOneKeepsEverything(t *testing.T) {
	g := testgraphs.Random(30, 0.5, 1).Graph()
	for _, method := range []Method{Local, Layered, Greedy} {
		if kept := whole(t, g, Params{Method: method, Stretch: 1}, 2).Size(g); kept != g.Size() {
			t.Errorf("%s keeps %d of %d edges", method, kept, g.Size())
		}
	}
}

func TestAnyNKeepsTheStretch(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	g := ruletest.Uneven(1)
	for _, n := range []int{1, 2, 1 << 31, 1 << 53, math.MaxInt} {
		for _, p := range append(everyConstruction(1), Params{Method: Paper, K: 1}) {
			if p.N = n; !p.Weighted {
				if most := ruletest.MaxStretch(t, g, whole(t, g, p, 1)); p.K == 0 && float64(most) > p.Stretch {
					t.Errorf("%+v: stretch %d", p, most)
				}
			}
		}
	}
}

func whole(t testing.TB, g *oracle.Graph, p Params, workers int) ruletest.Edges {
	t.Helper()
	kept, err := Whole(context.Background(), g, p, workers)
	if err != nil {
		t.Fatal(err)
	}
	return ruletest.Collect(g, kept)
}

func oneIf(condition bool) int { return map[bool]int{true: 1}[condition] }
