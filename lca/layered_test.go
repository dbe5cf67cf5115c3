package lca

import (
	"context"
	"math"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

func sizeOf(t *testing.T, g *graph.Graph, method methods.Method, stretch float64, seed int64) float64 {
	t.Helper()
	p := methods.Params{Method: method, Stretch: stretch, Seed: seed, Weighted: g.Weighted(), Directed: g.Directed()}
	kept, err := methods.Whole(context.Background(), g, p, 2)
	if err != nil {
		t.Fatal(err)
	}
	lists, err := kept.Graph(context.Background(), 2)
	if err != nil {
		t.Fatal(err)
	}
	return float64(lists.Size())
}

func TestLayeredIsNearGreedy(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	for _, c := range []struct {
		name      string
		edges     testgraphs.Edges
		stretches []float64
		most      float64
	}{
		{"communities", testgraphs.Communities(50000, 2), []float64{3, 5}, 1.3},
		{"random", testgraphs.Random(1500, 0.05, 2), []float64{3, 5}, 1.4},
		{"arcs", testgraphs.Communities(30000, 2).Orient(2), []float64{3, 5}, 1.4},
		{"nearest", testgraphs.Nearest(30000, 2), []float64{1.1, 1.5, 3}, 1.2},
		{"leafy clique", testgraphs.LeafyClique(200, 128), []float64{2, 3, 5}, 1.1},
		{"groups", testgraphs.Groups(300, 50), []float64{3}, 1.5},
		{"line", testgraphs.Line(200), []float64{1, 3}, 1},
	} {
		g := c.edges.Graph()
		for _, stretch := range c.stretches {
			if ratio := sizeOf(t, g, methods.Layered, stretch, 1) / sizeOf(t, g, methods.Greedy, stretch, 0); ratio > c.most {
				t.Errorf("%s at stretch %v: %.2f times greedy's edges", c.name, stretch, ratio)
			}
		}
	}
}

func TestLayeredIsNearGreedyOnRealGraphs(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	for i, stretch := range []float64{3, 5} {
		logSum := 0.0
		for name, sizes := range realSizes {
			g := testgraphs.Real(t, name, false)
			ratio := 100 * sizeOf(t, g, methods.Layered, stretch, 1) / float64(g.Size()) / sizes[i][1]
			if logSum += math.Log(ratio); ratio > 1.5 {
				t.Errorf("%s at stretch %v: %.2f times greedy's edges", name, stretch, ratio)
			}
		}
		if mean := math.Exp(logSum / float64(len(realSizes))); mean > 1.2 {
			t.Errorf("at stretch %v: %.3f times greedy's edges", stretch, mean)
		}
	}
}

func TestNumberingMattersToLayeredNoMoreThanTheSeed(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	const tries = 9
	for n, edges := range map[int]testgraphs.Edges{
		1000: testgraphs.Band(1000, 150), 3000: testgraphs.Band(3000, 20), 200: testgraphs.Groups(200, 100), 7740: testgraphs.LeafyClique(60, 128),
	} {
		g := edges.Graph()
		var inOrder, renumbered float64
		for i := range tries {
			inOrder += sizeOf(t, g, methods.Layered, 3, int64(i))
			renumbered += sizeOf(t, edges.Renumber(n, i).Graph(), methods.Layered, 3, 0)
		}
		if ratio := inOrder / renumbered; ratio > 1.2 || ratio < 1/1.2 {
			t.Errorf("%d vertices: %.0f edges on average in order, and %.0f renumbered", n, inOrder/tries, renumbered/tries)
		}
	}
}
