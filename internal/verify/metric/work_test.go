package metric

import (
	"math"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

// The distances themselves are tested through the packages verify and paths.

func waysOf(g *graph.Graph) (ways Ways) {
	graphs := []*graph.Graph{g}
	if g.Directed() {
		graphs = append(graphs, g.Transpose())
	}
	for _, g := range graphs {
		lists := NewLists(g.Order(), 0)
		for u := range vertex(g.Order()) {
			for i, length := range g.Weights(u, 0, math.MaxInt) {
				lists.Add(g.List(u)[i], length)
			}
			lists.End(u)
		}
		ways = append(ways, lists)
	}
	return ways
}

func TestMeasuringAllEdgesTakesLittleWorkForEach(t *testing.T) {
	for _, c := range []struct {
		family, lengths string
		directed        bool
		most            int
	}{
		{"random", "heavy-tailed", false, 300},
		{"grid", "heavy-tailed", false, 40},
		{"wheel", "heavy-tailed", false, 15},
		{"two-hubs", "uniform", false, 25},
		{"path-chords", "zero", false, 25},
		{"random", "zero", true, 15},
		{"layers", "uniform", true, 25},
		{"ring", "zero", true, 25},
		{"ring", "heavy-tailed", true, 25},
	} {
		g := testgraphs.Shape(c.family, c.lengths, c.directed, 30_000, 1).Graph()
		x, err := New(t.Context(), waysOf(g), InAnyOrder, 1)
		if err != nil {
			t.Fatal(err)
		}
		plan, err := x.Plan(t.Context(), g)
		if err != nil {
			t.Fatal(err)
		}
		edges := 0
		if work, err := plan.Measure(t.Context(), 1, func(int, Edge) { edges++ }); err != nil || edges != g.Size() || work > c.most*edges {
			t.Errorf("%+v: %d steps for each of %d edges, %v", c, work/g.Size(), edges, err)
		}
	}
}
