package greedy

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

func paramsOf(g *graph.Graph, stretch float64) methods.Params {
	return methods.Params{Stretch: stretch, Weighted: g.Weighted(), Directed: g.Directed()}
}

// shape is testgraphs.Shape, with more kinds of lengths: those of a few values, whose sums tie.
func shape(family, lengths string, directed bool, m, seed int) *graph.Graph {
	e, r := testgraphs.Shape(family, lengths, directed, m, seed), testgraphs.Rand(seed)
	if draw := tyingLengths[lengths]; draw != nil {
		e = e.Weigh(func(_, _ int64) float64 { return draw(r) })
	}
	return e.Graph()
}

var tyingLengths = map[string]func(*rand.Rand) float64{
	"whole":    func(r *rand.Rand) float64 { return float64(1 + r.IntN(6)) },
	"tenths":   func(r *rand.Rand) float64 { return float64(1+r.IntN(6)) / 10 },
	"inverses": func(r *rand.Rand) float64 { return 1 / float64(1+r.IntN(6)) },
	"0 or 0.1": func(r *rand.Rand) float64 { return float64(r.IntN(2)) / 10 },
}

func TestShortcutsChangeNoEdgeOfAnyShape(t *testing.T) {
	t.Parallel()
	kinds := slices.Concat([]string{"none"}, slices.Sorted(maps.Keys(testgraphs.Lengths)), slices.Sorted(maps.Keys(tyingLengths)))
	stretches, seed := []float64{1, 2, 3, 5, 10, 100, 1000}, 0
	for _, family := range slices.Sorted(maps.Keys(testgraphs.Families)) {
		for _, lengths := range kinds {
			for _, directed := range []bool{false, true} {
				if seed++; !testing.Short() || seed%11 == 0 {
					stretch := stretches[seed%len(stretches)]
					t.Run(fmt.Sprint(family, ",", lengths, ",", directed, ",", stretch), func(t *testing.T) {
						requirePlainEdges(t, shape(family, lengths, directed, 2400, seed), stretch)
					})
				}
			}
		}
	}
}

// The stretches reach from far less than the way round to more.
func TestShortcutsChangeNoArcOfRings(t *testing.T) {
	t.Parallel()
	kinds := maps.Clone(tyingLengths)
	maps.Copy(kinds, testgraphs.Lengths)
	for i, kind := range slices.Sorted(maps.Keys(kinds)) {
		for seed, stretch := range []float64{3, 30, 100, 215, 260, 1000} {
			if r := testgraphs.Rand(i); !testing.Short() || seed == i {
				g := testgraphs.Rings(640, seed+i).Weigh(func(_, _ int64) float64 { return kinds[kind](r) }).Graph()
				t.Run(fmt.Sprint(kind, ",", stretch), func(t *testing.T) { requirePlainEdges(t, g, stretch) })
			}
		}
	}
}

func workPerEdge(ctx context.Context, g *graph.Graph, stretch float64) int {
	_, steps := decideAll(work.New(ctx, 1), hubsFirst(g), paramsOf(g, stretch))
	return steps / g.Size()
}

// Without the shortcuts, each of these takes thousands of steps for an edge.
func TestWorkFollowsTheNumberOfEdges(t *testing.T) {
	t.Parallel()
	const most = 100
	for _, c := range []struct {
		family, lengths string
		directed        bool
		stretch         float64
	}{
		{"wheel", "none", false, 3},
		{"wheel", "uniform", false, 1.5},
		{"wheel", "heavy-tailed", true, 3},
		{"two-hubs", "uniform", false, 1.5},
		{"two-hubs", "whole", false, 1},
		{"two-hubs", "tenths", false, 1.5},
		{"hubs", "zero", true, 3},
		{"star", "uniform", true, 1.5},
		{"bipartite", "uniform", true, 1.5},
		{"random", "zero", false, 3},
		{"random", "zero", true, 3},
		{"random", "none", false, 100},
		{"random", "uniform", true, 1000},
		{"grid", "heavy-tailed", false, 3},
		{"layers", "none", true, 1000},
		{"layers", "zero", true, 3},
		{"ring", "none", true, 1000},
		{"ring", "zero", true, 3},
	} {
		if work := workPerEdge(context.Background(), shape(c.family, c.lengths, c.directed, 60_000, 1), c.stretch); work > most {
			t.Errorf("%+v: %d steps for an edge", c, work)
		}
	}
}

// Some searches must go all the way round, which takes as many steps as there are arcs.
func TestFewSearchesGoRoundARing(t *testing.T) {
	t.Parallel()
	for _, lengths := range []string{"zero", "heavy-tailed"} {
		if work := workPerEdge(context.Background(), shape("ring", lengths, true, 60_000, 1), 1000); work > 300 {
			t.Errorf("%s lengths: %d steps for an edge", lengths, work)
		}
	}
}

func TestShortcutsThatHaveNoRoomAreLeftOut(t *testing.T) {
	tight := memory.WithSpare(context.Background(), 0)
	for _, g := range []*graph.Graph{shape("layers", "none", true, 6000, 1), shape("layers", "uniform", true, 6000, 1), shape("random", "none", false, 6000, 1)} {
		kept, err := Whole(tight, g, paramsOf(g, 100), 2)
		if err != nil {
			t.Fatal(err)
		}
		ruletest.RequireEqual(t, ruletest.Collect(g, kept), withoutShortcuts(g, 100))
		if with, without := workPerEdge(context.Background(), g, 100), workPerEdge(tight, g, 100); without < 2*with {
			t.Errorf("got %d steps with room, and %d without", with, without)
		}
	}
}
