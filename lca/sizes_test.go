package lca

import (
	"math"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

// The percentages of edges that the plain hub rule and the hub-first greedy spanner keep, at stretch 3 and 5.
var realSizes = map[string][2][2]float64{
	"facebook": {{5.2, 4.7}, {4.9, 4.6}}, "email": {{18.4, 11.0}, {6.8, 6.3}}, "blogcatalog": {{4.7, 4.0}, {3.1, 3.1}},
	"wormnet": {{6.1, 3.7}, {4.0, 3.1}}, "flights": {{30.5, 22.0}, {18.4, 18.1}}, "marvel": {{3.5, 3.4}, {3.3, 3.3}},
	"p_hat700": {{0.8, 0.6}, {0.6, 0.6}},
}

func percent(t *testing.T, g *graph.Graph, p methods.Params) float64 {
	return 100 * float64(whole(t, g, p, 2).Size(g)) / float64(g.Size())
}

func TestSizesOnRealGraphs(t *testing.T) {
	ruletest.SkipIfShort(t)
	for i, stretch := range []float64{3, 5} {
		logSum := 0.0
		for name, sizes := range realSizes {
			g, hubRule, greedy := testgraphs.Real(t, name, false), sizes[i][0], sizes[i][1]
			for seed := range int64(3) {
				got := percent(t, g, methods.Params{Method: methods.Local, Stretch: stretch, Seed: seed})
				if logSum += math.Log(got/greedy) / 3; got > 1.1*hubRule {
					t.Errorf("%s at stretch %v: local keeps %.2f%%", name, stretch, got)
				}
			}
			if got := percent(t, g, methods.Params{Method: methods.Greedy, Stretch: stretch}); got > greedy+0.1 {
				t.Errorf("%s at stretch %v: greedy keeps %.2f%%", name, stretch, got)
			}
		}
		if mean := math.Exp(logSum / float64(len(realSizes))); mean > []float64{1.25, 1.05}[i] {
			t.Errorf("at stretch %v, local keeps %.3f times as many edges as greedy", stretch, mean)
		}
	}
}

func TestSizesWithoutHubs(t *testing.T) {
	ruletest.SkipIfShort(t)
	for seed := range 5 {
		g := testgraphs.Random(2000, 0.05, seed).Graph()
		for stretch, most := range map[float64]float64{3: 40, 5: 7} {
			if got := percent(t, g, methods.Params{Method: methods.Local, Stretch: stretch, Seed: int64(seed)}); got > most {
				t.Errorf("at stretch %v, local keeps %.2f%%", stretch, got)
			}
		}
	}
}

func TestLargerRKeepsFewerEdgesOfADenseGraph(t *testing.T) {
	ruletest.SkipIfShort(t)
	g := testgraphs.Random(900, 0.25, 1).Graph()
	size := func(r int) int {
		return whole(t, g, methods.Params{Method: methods.Paper, Stretch: 5, R: r}, 2).Size(g)
	}
	if three, six := size(3), size(6); six >= three {
		t.Errorf("r=6 keeps %d edges, and r=3 keeps %d", six, three)
	}
}

func TestK2DropsEdgesOfALargeGraph(t *testing.T) {
	ruletest.SkipIfShort(t)
	g := testgraphs.Grid(317).Graph()
	for _, method := range []methods.Method{methods.Local, methods.Paper} {
		if kept := whole(t, g, methods.Params{Method: method, K: 4}, 2).Size(g); kept > g.Size()*95/100 {
			t.Errorf("%s keeps %d of %d edges", method, kept, g.Size())
		}
	}
}
