package greedy

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// pointSets draw a point. Most have many triples on a line, whose lengths tie exactly, or but for rounding.
var pointSets = map[string]func(r *rand.Rand) (x, y float64){
	"plane":          func(r *rand.Rand) (x, y float64) { return r.Float64(), r.Float64() },
	"line":           func(r *rand.Rand) (x, y float64) { return r.Float64(), 0 },
	"rounded line":   func(r *rand.Rand) (x, y float64) { return 1000 * r.NormFloat64(), 0 },
	"tenths":         func(r *rand.Rand) (x, y float64) { return float64(r.IntN(400)) / 10, 0 },
	"lattice":        func(r *rand.Rand) (x, y float64) { return float64(r.IntN(30)), float64(r.IntN(30)) },
	"crowded":        func(r *rand.Rand) (x, y float64) { return float64(r.IntN(7)), float64(r.IntN(7)) },
	"crowded tenths": func(r *rand.Rand) (x, y float64) { return float64(r.IntN(12)) / 10, float64(r.IntN(4)) / 10 },
}

// matrix returns all pairs of some points, but for a share. The seed picks the metric, and whether they are arcs.
func matrix(set string, n int, missing float64, seed int) *graph.Graph {
	r, e := testgraphs.Rand(seed), testgraphs.Edges{Directed: seed%4 == 3}
	xs, ys := make([]float64, n), make([]float64, n)
	for u := range n {
		xs[u], ys[u] = pointSets[set](r)
		for v := range u {
			if r.Float64() >= missing {
				e.Add(u, v)
			}
			if e.Directed && r.Float64() >= missing {
				e.Add(v, u)
			}
		}
	}
	return e.Weigh(func(u, v int64) float64 {
		dx, dy := math.Abs(xs[u]-xs[v]), math.Abs(ys[u]-ys[v])
		return []float64{math.Hypot(dx, dy), dx + dy, math.Ceil(8 * math.Hypot(dx, dy))}[seed%3]
	}).Graph()
}

func TestSourcesChangeNoEdge(t *testing.T) {
	t.Parallel()
	taken, all := 0, 0
	for _, set := range slices.Sorted(maps.Keys(pointSets)) {
		for seed := range 24 {
			if all++; testing.Short() && all%7 > 0 {
				continue
			}
			g := matrix(set, 40+seed, float64(seed/12)/5, seed)
			if (&sources{g: g}).decide(work.New(t.Context(), 1), true) {
				taken++
			}
			t.Run(fmt.Sprint(set, seed), func(t *testing.T) { requirePlainEdges(t, g, 1) })
		}
	}
	if !testing.Short() && taken < all*2/3 {
		t.Errorf("only %d of %d have gone by sources", taken, all)
	}
}

// A search for each edge takes several thousand steps.
func TestAMatrixAtStretchOneTakesOneSearchForEachVertex(t *testing.T) {
	const n = 200
	for set, most := range map[string]int{"plane": 3 * n, "line": 20} {
		if work := workPerEdge(t.Context(), matrix(set, n, 0, 0), 1); work > most {
			t.Errorf("%s: %d steps for an edge", set, work)
		}
	}
}
