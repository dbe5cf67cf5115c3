// Package check measures a claimed spanner by plain shortest paths. It shares no code with the
// constructions, so that a fault in one cannot hide in the other.
// Every edge gets its exact distance, from the package metric.
package check

import (
	"context"
	"errors"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/algorithms/metric"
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
	_          [40]byte // keeps the workers off each other's cache lines
}

// round is one measuring of the edges whose weights are in [from, to), against kept lengths in a unit.
type round struct{ from, to, unit, limit float64 }

// roundsFor returns one round, unless the length of a path could overflow. Then the tiny edges go first, while tiny
// lengths are exact; if their distance overflows, so does their stretch. The others cannot tell such lengths from 0.
func roundsFor(kept metric.Ways, limit float64) []round {
	if !kept.Has(func(length float64) bool { return length > math.MaxFloat64/largeUnit }) {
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
	common := commonEdges(ctx, g, kept, ownWeights)
	if err = ctx.Err(); err != nil {
		return report, err
	}
	report.ForeignEdges -= common.Edges()
	var total tally
	for _, r := range roundsFor(common, stretch) {
		common.Scale(r.unit)
		if err = r.measure(ctx, g, common, workers, &total); err != nil {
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

// measure adds the stretch of each of the round's edges to the total.
func (r round) measure(ctx context.Context, g *oracle.Graph, kept metric.Ways, workers int, total *tally) error {
	index, err := metric.New(ctx, kept, metric.InAnyOrder, workers)
	if err != nil {
		return err
	}
	plan, err := index.Plan(ctx, g)
	if err != nil {
		return err
	}
	// A tally for each task, added up in order, keeps the mean the same for any number of workers.
	tallies := make([]tally, plan.Tasks())
	_, err = plan.Measure(ctx, workers, func(task int, e metric.Edge) { tallies[task].add(e.Distance, e.Weight, &r) })
	for _, t := range tallies {
		total.max, total.sum, total.violations = max(total.max, t.max), total.sum+t.sum, total.violations+t.violations
	}
	return err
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
	// An infinite limit asks only for a path. In the last round, no path's length overflows.
	if math.IsInf(r.limit, 1) && math.IsInf(r.to, 1) && math.IsInf(distance, 1) {
		t.violations++
	}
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
