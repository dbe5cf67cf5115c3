package lca

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

var (
	addGolden    = flag.Bool("add-golden", false, "append the missing lines to testdata/golden.txt")
	goldenGraphs = flag.String("golden-graphs", "", "write the golden graphs to this folder, for the tests on other platforms")
)

// Users store spanners by their seed. A line of the golden file, once released, must never change.
func TestGolden(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	communities := testgraphs.Communities(12000, 1)
	var named graph.Builder
	for i, u := range communities.Src {
		named.Add([]graph.ID{graph.TextID(fmt.Sprint("vertex ", u)), graph.BlobID(fmt.Sprint(communities.Dst[i]))}, nil)
	}
	texts, _ := named.Build(context.Background(), 1, 1<<40)
	band := testgraphs.Sample(3000, 1, func(u, v int) float64 { return 0.7 * float64(oneIf(u-v <= 8)) })
	arcs := testgraphs.Random(400, 0.1, 1).Orient(1)
	// These reach the limits of the layered rule: the window, the degrees of takeovers and last steps, and the largest balls.
	wide := testgraphs.LeafyClique(12, 16378)
	hubs := testgraphs.Sample(2600, 1, func(u, v int) float64 { return 0.012 + float64(oneIf(v < 24))*float64(v+4)/30 })
	groups := testgraphs.Band(330, 330).Weigh(func(u, v int64) float64 { return float64(1+u*v%7) + 9*float64(oneIf(u/110 != v/110)) })
	graphs := map[string][2]*graph.Graph{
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
	if *goldenGraphs != "" {
		writeGraphs(t, graphs)
		return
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
			constructions = []methods.Params{{Stretch: 3}, {Stretch: 3, N: 7e4}, {Stretch: 3, N: 2e5}, {Stretch: 5, N: 3e4}, {Stretch: 5, N: 3e7}, {Stretch: 5, N: 1e7, R: 4}}
			for i := range constructions {
				constructions[i].Method, constructions[i].Seed = methods.Local, 42
			}
		}
		if strings.HasSuffix(name, "arcs") {
			constructions = []methods.Params{{Stretch: 3}, {Stretch: 99}, {Stretch: 1, Weighted: true}, {Stretch: 2.5, Weighted: true}}
			for i := range constructions {
				constructions[i].Method, constructions[i].Directed = methods.Greedy, true
				constructions = append(constructions, constructions[i])
				constructions[len(constructions)-1].Method, constructions[len(constructions)-1].Seed = methods.Layered, 42
			}
		}
		if name == "wide" || name == "hubs" || name == "groups" {
			constructions = slices.DeleteFunc(constructions, func(p methods.Params) bool { return p.Method != methods.Layered || p.Stretch == 99 })
		}
		if slices.Contains([]string{"communities", "zeros", "tied arcs", "groups"}, name) {
			for _, p := range []methods.Params{{Stretch: 3, EdgeFaults: 1}, {Stretch: 5, VertexFaults: 2}, {Stretch: 1.5, Weighted: true, VertexFaults: 1}, {Stretch: 3, Weighted: true, EdgeFaults: 3}} {
				p.Method, p.Directed = methods.Greedy, strings.HasSuffix(name, "arcs")
				constructions = append(constructions, p)
			}
		}
		for _, p := range constructions {
			g := graphs[name][oneIf(p.Weighted)]
			if g == nil || g.Size() > 1e5 && (p.Method != methods.Local && p.Method != methods.Layered || p.K > 0) {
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
			if p.Faults() > 0 {
				key = fmt.Sprintf("%s edge_faults=%d vertex_faults=%d:", strings.TrimSuffix(key, ":"), p.EdgeFaults, p.VertexFaults)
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

// writeGraphs writes a line for each edge, in the order of the digests: the two IDs as they are hashed, and the length.
func writeGraphs(t *testing.T, graphs map[string][2]*graph.Graph) {
	for name, both := range graphs {
		for _, g := range both {
			if g == nil {
				continue
			}
			var text []byte
			for _, e := range ruletest.EdgesOf(g) {
				length, _ := g.Edge(e.From, e.To)
				text = fmt.Appendf(text, "%v,%v,%v\n", g.ID(e.From), g.ID(e.To), length)
			}
			if err := os.WriteFile(filepath.Join(*goldenGraphs, fmt.Sprintf("%s %v.csv", name, g.Weighted())), text, 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
}
