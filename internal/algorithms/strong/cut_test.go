package strong

import (
	"math"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/oracle"
)

func cutOf(t *testing.T, g *oracle.Graph, mostGroups int) *Cut {
	links := Links(func(way int, v vertex, i int) (vertex, float64) {
		if g := []*oracle.Graph{g, g.Transpose()}[way]; i < g.Degree(v) {
			return g.List(v)[i], 1
		}
		return oracle.None, 0
	})
	return NewLevels(t.Context(), g.Order(), links.Arcs()).Cut(t.Context(), links, mostGroups)
}

// hops is a breadth-first search along those arcs that pass a test.
func hops(g *oracle.Graph, source vertex, takes func(u, v vertex) bool) []float64 {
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
		cut := cutOf(t, g, 1+seed/6*15)
		if cut == nil || seed >= 6 && !cut.Exact {
			t.Fatalf("seed %d: got the cut %v", seed, cut)
		}
		for u := range vertex(g.Order()) {
			rising := hops(g, u, func(u, v vertex) bool { return cut.Of[u].Before(cut.Of[v]) })
			for v, want := range hops(g, u, func(_, _ vertex) bool { return true }) {
				if got := min(rising[v], cut.Through(u, vertex(v))); got > want || cut.Exact && got != want {
					t.Fatalf("seed %d: from %d to %d is %v, want %v", seed, u, v, got, want)
				}
			}
		}
	}
}

func TestOtherShapesGetNoCut(t *testing.T) {
	for _, family := range []string{"streets", "layers", "random"} {
		if cutOf(t, testgraphs.Shape(family, "no", true, 30_000, 1).Graph(), 1) != nil {
			t.Errorf("%s has one", family)
		}
	}
}
