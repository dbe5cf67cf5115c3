package strong

import (
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

func cutOf(t *testing.T, g *graph.Graph) *Cut {
	links := Links(func(way int, v vertex, i int) (vertex, float64) {
		if g := []*graph.Graph{g, g.Transpose()}[way]; i < g.Degree(v) {
			return g.List(v)[i], 1
		}
		return graph.None, 0
	})
	return NewLevels(work.New(t.Context(), 1), g.Order(), links.Arcs()).Cut(work.New(t.Context(), 1), links)
}

// hops is a breadth-first search along those arcs that pass a test.
func hops(g *graph.Graph, source vertex, takes func(u, v vertex) bool) []float64 {
	distance := slices.Repeat([]float64{math.Inf(1)}, g.Order())
	distance[source] = 0
	for pending := []vertex{source}; len(pending) > 0; pending = pending[1:] {
		for _, v := range g.List(pending[0]) {
			if math.IsInf(distance[v], 1) && takes(pending[0], v) {
				distance[v], pending = distance[pending[0]]+1, append(pending, v)
			}
		}
	}
	return distance
}

func TestAPathKeepsToTheLevelsOrPassesTheCut(t *testing.T) {
	for seed := range 12 {
		g := testgraphs.Rings(440, seed).Graph()
		cut := cutOf(t, g)
		if cut == nil {
			t.Fatalf("seed %d: got the cut %v", seed, cut)
		}
		for u := range vertex(g.Order()) {
			rising := hops(g, u, func(u, v vertex) bool { return cut.Of[u].Before(cut.Of[v]) })
			for v, want := range hops(g, u, func(_, _ vertex) bool { return true }) {
				if rising[v] > want && cut.Excludes(u, vertex(v), want) {
					t.Fatalf("seed %d: the path of %v arcs from %d to %d is ruled out", seed, want, u, v)
				}
			}
		}
	}
}

func TestOtherShapesGetNoCut(t *testing.T) {
	for _, family := range []string{"streets", "layers", "random"} {
		if cutOf(t, testgraphs.Shape(family, "no", true, 30_000, 1).Graph()) != nil {
			t.Errorf("%s has one", family)
		}
	}
}
