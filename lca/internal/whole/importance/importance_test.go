package importance

import (
	"context"
	"errors"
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
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/greedy"
)

func scoresOf(t *testing.T, g *graph.Graph, workers int) *Scores {
	t.Helper()
	scores, err := Whole(context.Background(), g, workers)
	if err != nil {
		t.Fatal(err)
	}
	return scores.(*Scores)
}

// starved scores a graph with so little work that steps are cut short and searches give up, as on a very large one.
func starved(g *graph.Graph, steps int) *Scores {
	s := newScorer(work.New(context.Background(), 2), g)
	for i := range s.plans {
		p := &s.plans[i]
		p.least, p.perEdge, p.perNear, p.most = 0, steps, 0, steps/4
	}
	return s.whole(g)
}

func (s *Scores) above(threshold float64) ruletest.Edges {
	h := ruletest.Edges{}
	for _, e := range ruletest.EdgesOf(s.g) {
		if score, _ := s.Of(e.From, e.To); score > threshold {
			h.AddOf(s.g, e)
		}
	}
	return h
}

func (s *Scores) setAbove(threshold float64) *graph.EdgeSet {
	kept, _ := s.g.Subset(context.Background(), 1, func(_ int, list []vertex, u vertex) []vertex {
		eachFrom(s.g, u, func(v vertex, _ float64) {
			if score, _ := s.Of(u, v); score > threshold {
				list = append(list, v)
			}
		})
		return list
	})
	return kept
}

// thresholds returns 1, and each finite score above that.
func (s *Scores) thresholds() []float64 {
	all := slices.DeleteFunc(slices.Clone(s.values), func(score float64) bool { return score <= 1 || score == infinity })
	return slices.Compact(append([]float64{1}, slices.Sorted(slices.Values(all))...))
}

// eachSmallGraph gives edges and arcs, without lengths and with those that tie, are zero or are extreme.
func eachSmallGraph(t *testing.T, test func(t *testing.T, g *graph.Graph, seed int)) {
	t.Parallel()
	for seed := range 64 {
		if testing.Short() && seed%7 > 0 {
			continue
		}
		edges := testgraphs.Random(14, []float64{0.2, 0.4, 0.9}[seed%5%3], seed)
		if seed%2 == 1 {
			edges = edges.Orient(seed)
		}
		g := edges.Graph()
		if seed < 48 {
			g = ruletest.Weigh(edges, seed/2)
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, g, seed) })
	}
}

// Between two scores the edges stay the same and the limit grows, so these thresholds cover all.
func TestEveryThresholdGivesASpannerInExactArithmetic(t *testing.T) {
	eachSmallGraph(t, func(t *testing.T, g *graph.Graph, seed int) {
		for _, scores := range []*Scores{scoresOf(t, g, 3), starved(g, 40<<(seed%7))} {
			for _, threshold := range scores.thresholds() {
				ruletest.CheckWeightedStretch(t, g, scores.above(threshold), threshold)
			}
		}
	})
}

// hasDetour reports whether an edge has one along some others, of at most a length or, if that is nil, of any.
func hasDetour(g *graph.Graph, h ruletest.Edges, e rule.Edge, most *big.Rat) bool {
	others := ruletest.Edges{}
	for _, other := range ruletest.EdgesOf(g) {
		if other != e && h.Has(other.From, other.To) {
			others.AddOf(g, other)
		}
	}
	distance := ruletest.Lengths(g, others.Lists(g.Order()), e.From)[e.To]
	return distance != nil && (most == nil || distance.Cmp(most) <= 0)
}

func TestNoEdgeAboveOneOrOfInfiniteScoreCanBeSpared(t *testing.T) {
	eachSmallGraph(t, func(t *testing.T, g *graph.Graph, _ int) {
		scores := scoresOf(t, g, 2)
		needed, connecting := scores.above(1), scores.above(math.MaxFloat64)
		// An arc of length 0 needs a detour of length 0 at any stretch, and a ratio of extreme lengths can overflow.
		least, most := kernel.RangeOf(g, true).Least, kernel.RangeOf(g, true).Most
		tame := !g.Directed() || most < 1e30*least
		for _, e := range ruletest.EdgesOf(g) {
			if tame && needed[e] && hasDetour(g, needed, e, ruletest.ExactWeight(g, e.From, e.To)) {
				t.Errorf("no stretch needs %v", e)
			}
			if tame && connecting[e] && hasDetour(g, connecting, e, nil) {
				t.Errorf("%v does not keep the graph connected", e)
			}
		}
	})
}

func requireSpanner(t *testing.T, scores *Scores, threshold float64) {
	t.Helper()
	ctx := context.Background()
	lists, _ := scores.setAbove(threshold).Graph(ctx, 1)
	if report, err := verify.Spanner(ctx, scores.g, lists, false, threshold, 2); err != nil || !report.OK {
		t.Fatalf("above %v: %+v, %v", threshold, report, err)
	}
}

// These are large enough for batches, whose edges get in each other's way.
func TestShapesGetOneScoreFromAnyNumberOfWorkers(t *testing.T) {
	t.Parallel()
	kinds := []string{"none", "uniform", "zero", "equal", "heavy-tailed"}
	for i, family := range slices.Sorted(maps.Keys(testgraphs.Families)) {
		for j, directed := range []bool{false, true} {
			if testing.Short() && i%10 != 6 {
				continue
			}
			t.Run(fmt.Sprint(family, directed), func(t *testing.T) {
				g := testgraphs.Shape(family, kinds[(i+2*j)%len(kinds)], directed, 2500, i).Graph()
				scores, r := scoresOf(t, g, 4), testgraphs.Rand(i)
				if !slices.Equal(scores.values, scoresOf(t, g, 1).values) {
					t.Error("the workers change the scores")
				}
				for _, scores := range []*Scores{scores, starved(g, 400)} {
					all := scores.thresholds()
					for _, threshold := range []float64{1, 1 + 4*r.Float64(), all[len(all)-1], all[r.IntN(len(all))], all[r.IntN(len(all))]} {
						requireSpanner(t, scores, threshold)
					}
				}
			})
		}
	}
}

// Links wait for their place in lists as long as these hubs have.
func TestHubs(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	for _, directed := range []bool{false, true} {
		scores := scoresOf(t, testgraphs.Shape("wheel", "uniform", directed, 80_000, 1).Graph(), 2)
		for _, threshold := range []float64{1, 1.2, 2} {
			requireSpanner(t, scores, threshold)
		}
	}
}

// lattice returns all pairs of the points of a square lattice. Many lie on a line, where only exact arithmetic tells a detour from none.
func lattice(side int) *graph.Graph {
	return testgraphs.Band(side*side, side*side).Weigh(func(u, v int64) float64 {
		x, y := int(u)%side-int(v)%side, int(u)/side-int(v)/side
		return math.Sqrt(float64(x*x + y*y))
	}).Graph()
}

func TestTheBackboneOfPointsHasNoEdgeToSpare(t *testing.T) {
	t.Parallel()
	g := lattice(7)
	h := ruletest.Collect(g, greedy.Backbone(work.New(context.Background(), 2), g))
	ruletest.CheckWeightedStretch(t, g, h, 1)
	for i, e := range ruletest.EdgesOf(g) {
		if h[e] && i%8 == 0 && hasDetour(g, h, e, ruletest.ExactWeight(g, e.From, e.To)) {
			t.Errorf("no stretch needs %v", e)
		}
	}
}

func TestFewEdgesMoreThanGreedyAndNoTies(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	for name, g := range map[string]*graph.Graph{
		"points":      testgraphs.Nearest(8000, 1).Graph(),
		"communities": testgraphs.Shape("communities", "none", false, 20_000, 1).Graph(),
		"lengths":     testgraphs.Shape("communities", "uniform", false, 8000, 1).Graph(),
		"arcs":        testgraphs.Shape("nearest-2", "uniform", true, 8000, 1).Graph(),
		"zeros":       testgraphs.Shape("streets", "zero", true, 8000, 1).Graph(),
	} {
		scores := scoresOf(t, g, 2)
		for _, threshold := range []float64{1.07, 1.4, 2.2, 3.3, 4.6} {
			p := methods.Params{Stretch: threshold, Weighted: g.Weighted(), Directed: g.Directed()}
			theirs, _ := greedy.Whole(context.Background(), g, p, 2)
			if ours, most := scores.above(threshold).Size(g), ruletest.Collect(g, theirs).Size(g)*13/10; ours > most {
				t.Errorf("%s above %v: %d edges, want at most %d", name, threshold, ours, most)
			}
		}
		finite := slices.DeleteFunc(slices.Sorted(slices.Values(scores.values)), func(score float64) bool { return score == infinity })
		if all := len(finite); len(slices.Compact(finite)) < all*99/100 {
			t.Errorf("%s: %d different scores among %d", name, len(slices.Compact(finite)), all)
		}
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	for _, lengths := range []string{"none", "uniform", "zero"} {
		if _, err := Whole(ctx, testgraphs.Shape("random", lengths, false, 2000, 1).Graph(), 2); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

func TestWorkFollowsTheNumberOfEdges(t *testing.T) {
	ruletest.SkipIfShort(t)
	t.Parallel()
	for _, c := range []struct {
		family, lengths string
		directed        bool
		most            int
	}{
		{"random", "none", true, 2500},
		{"wheel", "uniform", false, 1000},
		{"two-hubs", "uniform", false, 1000},
		{"path-chords", "uniform", true, 6000},
		{"grid", "zero", false, 1000},
		{"layers", "none", false, 2500},
	} {
		g := testgraphs.Shape(c.family, c.lengths, c.directed, 60_000, 1).Graph()
		s := newScorer(work.New(context.Background(), 1), g)
		if s.whole(g); s.spent > c.most*g.Size() {
			t.Errorf("%+v: %d steps for an edge", c, s.spent/g.Size())
		}
	}
}
