// Package check measures a claimed spanner by plain shortest paths. It shares no code with the
// constructions, so that a fault in one cannot hide in the other.
//
// Every edge gets its exact distance. The kept edges are split into a forest of the trees that hang off them,
// in which a path needs no search, and the core that remains. A plan gives each edge to the tree at one of its
// ends, and one search from that tree's root, met by a small one from each far end, serves all its edges.
package check

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Report is spanner_check's result. An edge's stretch is the distance between its endpoints along
// kept edges, over its weight. The maximum and the mean are nil if some edge has no finite stretch.
type Report struct {
	OK           bool     `json:"ok"`
	Vertices     int      `json:"vertices"`
	Edges        int      `json:"edges"`
	Kept         int      `json:"kept"`
	MaxStretch   *float64 `json:"max_stretch"`
	MeanStretch  *float64 `json:"mean_stretch"`
	Violations   int      `json:"violations"`
	ForeignEdges int      `json:"foreign_edges"`
	// Directed says whether paths had to follow arcs.
	Directed bool `json:"directed"`
	// These are for the caller to fill in.
	Measure       string `json:"measure,omitempty"`
	IgnoredColumn string `json:"ignored_column,omitempty"`
}

// tolerance forgives the rounding in a sum of weights.
const tolerance = 1e-12

// largeUnit is one in which no sum of doubles overflows. Dividing by it is exact, but for the very smallest.
const largeUnit = 0x1p64

type tally struct {
	max        float64
	sum        float64 // in largeUnit
	violations int
}

// round is one measuring of the edges whose weights are in [from, to), against kept lengths in a unit.
type round struct{ from, to, unit, limit float64 }

// roundsFor returns one round, unless the length of a path could overflow. Then the tiny edges go first, while tiny
// lengths are exact; if their distance overflows, so does their stretch. The others cannot tell such lengths from 0.
func roundsFor(kept networks, limit float64) []round {
	if !slices.ContainsFunc(kept[forward].links, func(l link) bool { return l.length > math.MaxFloat64/largeUnit }) {
		return []round{{0, math.Inf(1), 1, limit}}
	}
	const tiny = 0x1p-900
	return []round{{0, tiny, 1, limit}, {tiny, math.Inf(1), largeUnit, limit}}
}

// Spanner measures every edge of g against the edges of kept that g has too. With
// ownWeights, a kept edge is as long as kept says, but no shorter than in g. Both graphs are directed, or neither.
func Spanner(ctx context.Context, g, kept *oracle.Graph, ownWeights bool, stretch float64, workers int) (report Report, err error) {
	report = Report{Vertices: g.Order(), Edges: g.Size(), Kept: kept.Size(), ForeignEdges: kept.Size(), Directed: g.Directed()}
	if g.Directed() != kept.Directed() {
		return report, errors.New("one of the two graphs is directed, and the other is not")
	}
	defer parallel.Recover(&err)
	stop := &cancellation{ctx: ctx}
	common := commonEdges(stop, g, kept, ownWeights)
	// An edge has two links, in one network or in two.
	report.ForeignEdges -= len(common) * len(common[forward].links) / 2
	var total tally
	for _, r := range roundsFor(common, stretch) {
		common.scale(r.unit)
		forest := newForest(stop, common)
		core, err := newCore(stop, common, forest, workers)
		if err == nil {
			err = newPlan(stop, g, forest, core).measure(stop, r, workers, &total)
		}
		if err != nil {
			return report, err
		}
	}

	mean := total.sum / float64(g.Size()) * largeUnit
	if g.Size() == 0 {
		total.max, mean = 1, 1
	}
	if !math.IsInf(mean, 0) {
		report.MaxStretch, report.MeanStretch = &total.max, &mean
	}
	report.Violations = total.violations
	report.OK = report.Violations == 0 && report.ForeignEdges == 0
	return report, err
}

// HasInverseWeights reports whether every edge that two weighted graphs share has in one the inverse of its weight in the other.
func HasInverseWeights(g, kept *oracle.Graph) bool {
	for from, to := range kept.Arcs(0, 2*kept.Size()) {
		if u, v := g.Find(kept.ID(from)), g.Find(kept.ID(to)); u != oracle.None && v != oracle.None {
			own, _ := kept.Edge(from, to)
			if length, ok := g.Edge(u, v); ok && math.Abs(own*length-1) > tolerance {
				return false
			}
		}
	}
	return true
}

func (t *tally) add(distance, weight float64, r *round) {
	if weight < r.from || weight >= r.to {
		return
	}
	stretch := 1.0
	if weight /= r.unit; distance != weight {
		stretch = distance / weight
	}
	t.max, t.sum = max(t.max, stretch), t.sum+stretch/largeUnit
	if stretch/(1+tolerance) > r.limit {
		t.violations++
	}
}
