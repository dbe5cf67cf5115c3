// Package verify measures a claimed spanner by plain shortest paths. It shares no search or bound with the constructions,
// so that a fault in one cannot hide in the other. Every edge gets its exact distance, from the package metric.
package verify

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/internal/verify/metric"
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
	// Length and KeptLength are the totals, or nil if they overflow. Foreign edges do not count.
	Length     *float64 `json:"length"`
	KeptLength *float64 `json:"kept_length"`
	// Pairs counts those that have a path in the graph, if pairs are measured in place of edges.
	Pairs *int `json:"pairs,omitempty"`
	// Worst is the failure that stretches a trip the most, if faults are allowed and any trip can be longer than it is in the graph.
	Worst *Harm `json:"-"`
	// AllViolations is false, and otherwise absent, if points have more than can be counted. Violations and MaxStretch are then those of some.
	AllViolations *bool `json:"all_violations,omitempty"`
	// Directed says whether paths had to follow arcs.
	Directed bool `json:"directed"`
	// These are for the caller to fill in.
	Measure       string `json:"measure,omitempty"`
	IgnoredColumn string `json:"ignored_column,omitempty"`
}

// Request says what to measure. All its graphs are directed, or none.
type Request struct {
	Graph, Kept *graph.Graph
	// OwnWeights makes a kept edge as long as Kept says, but no shorter than in the graph.
	OwnWeights bool
	// Pairs, unless it is nil, has as its edges the pairs of IDs to measure, each against its distance in the graph.
	Pairs   *graph.Graph
	Stretch float64
	// With either of these, a trip is measured after the failure of at most so many that is worst for it, but for the mean. Pairs allow one.
	EdgeFaults, VertexFaults int
	// List asks for the violations themselves.
	List bool
}

// Violation is an edge or a pair whose stretch is above the limit. An edge has its lower vertex first.
type Violation struct {
	From, To graph.Vertex
	// Distance is NaN if there is no path of kept edges.
	Length, Distance float64
}

// tolerance forgives the rounding in a sum of weights.
const tolerance = 1e-12

// largeUnit is one in which no sum of doubles overflows. Dividing by it is exact, but for the very smallest.
const largeUnit = 0x1p64

type tally struct {
	max                  float64
	sum                  float64 // in largeUnit
	measured, violations int
	list                 []Violation
	_                    [8]byte // keeps the workers off each other's cache lines
}

// round is one measuring of the edges whose weights are in [from, to), against kept lengths in a unit.
type round struct {
	*Request
	demands
	from, to, unit float64
}

// roundsFor returns one round, unless the length of a path could overflow. Then the tiny edges go first, while tiny
// lengths are exact; if their distance overflows, so does their stretch. The others cannot tell such lengths from 0.
func (r *Request) roundsFor(d demands, kept metric.Ways) []round {
	if !mayOverflow(kept) {
		return []round{{r, d, 0, math.Inf(1), 1}}
	}
	const tiny = 0x1p-900
	return []round{{r, d, 0, tiny, 1}, {r, d, tiny, math.Inf(1), largeUnit}}
}

// Spanner measures every edge of g against the edges of kept that g has too.
func Spanner(ctx context.Context, g, kept *graph.Graph, ownWeights bool, stretch float64, workers int) (Report, error) {
	report, _, err := Request{Graph: g, Kept: kept, OwnWeights: ownWeights, Stretch: stretch}.Run(ctx, workers)
	return report, err
}

// Run measures against the kept edges that the graph has too. The violations are in the order of their IDs.
func (r Request) Run(ctx context.Context, workers int) (report Report, list []Violation, err error) {
	g, kept := r.Graph, r.Kept
	report = Report{Vertices: g.Order(), Edges: g.Size(), Kept: kept.Size(), ForeignEdges: kept.Size(), Directed: g.Directed()}
	if g.Directed() != kept.Directed() || r.Pairs != nil && g.Directed() != r.Pairs.Directed() {
		return report, nil, errors.New("one of the graphs is directed, and another is not")
	}
	var total tally
	asked := demands{Graph: g}
	if r.Pairs != nil {
		if asked, err = ofPairs(progress.Share(ctx, 0.7), g, r.Pairs, workers); err != nil {
			return report, nil, err
		}
		report.Pairs = &total.measured
	}
	common := commonEdges(ctx, g, kept, r.OwnWeights)
	if err = ctx.Err(); err != nil {
		return report, nil, err
	}
	report.ForeignEdges -= common.Edges()
	report.Length, report.KeptLength = ifFinite(lengthOf(g)), ifFinite(common.Length())
	rounds, hasFaults := r.roundsFor(asked, common), r.EdgeFaults+r.VertexFaults > 0
	plain := ctx
	if hasFaults && len(rounds) > 1 {
		return report, nil, errTooLong
	} else if hasFaults {
		plain = progress.Share(ctx, 0.2)
	}
	for i, round := range rounds {
		common.Scale(round.unit)
		if err = round.measure(progress.Share(plain, 1/float64(len(rounds)-i)), common, workers, &total); err != nil {
			return report, nil, err
		}
	}

	mean := total.sum / float64(total.measured) * largeUnit
	if total.measured == 0 {
		total.max, mean = 1, 1
	}
	if hasFaults {
		found, err := r.measureFailures(progress.Share(ctx, 1), asked, common, workers)
		if err != nil {
			return report, nil, err
		}
		report.Worst, total.max, total.violations, total.list = found.worst, max(total.max, found.worst.Stretch()), found.violations, found.list
	}
	if !math.IsInf(mean, 0) && !math.IsInf(total.max, 0) {
		report.MaxStretch, report.MeanStretch = &total.max, &mean
	}
	report.Violations = total.violations
	report.OK = report.Violations == 0 && report.ForeignEdges == 0
	slices.SortFunc(total.list, func(a, b Violation) int { return int(cmp.Or(a.From-b.From, a.To-b.To)) })
	return report, total.list, nil
}

func ifFinite(x float64) *float64 {
	if math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// lengthOf adds up the edges in the order in which metric.Ways does, so that keeping all gives the same total.
func lengthOf(g *graph.Graph) (sum float64) {
	for u := range graph.Vertex(g.Order()) {
		weights := weightsOf(g, u)
		for i, v := range g.List(u) {
			if v > u || g.Directed() {
				sum += weights.at(i)
			}
		}
	}
	return sum
}

// measure adds the stretch of each of the round's edges to the total.
func (r round) measure(ctx context.Context, kept metric.Ways, workers int, total *tally) error {
	plan, err := metric.PlanFor(ctx, kept, r.demands.Graph, workers)
	if err != nil {
		return err
	}
	// A tally for each task, added up in order, keeps the mean the same for any number of workers.
	tallies := make([]tally, plan.Tasks())
	_, err = plan.Measure(ctx, workers, func(task int, e metric.Edge) { tallies[task].add(e, &r) })
	for _, t := range tallies {
		total.max, total.sum, total.list = max(total.max, t.max), total.sum+t.sum, append(total.list, t.list...)
		total.measured, total.violations = total.measured+t.measured, total.violations+t.violations
	}
	return err
}

// HasInverseWeights reports whether every edge that two weighted graphs share has in one the inverse of its weight in the other.
func HasInverseWeights(g, kept *graph.Graph) bool {
	for from, to := range kept.Arcs(0, 2*kept.Size()) {
		if u, v := g.Find(kept.ID(from)), g.Find(kept.ID(to)); u != graph.None && v != graph.None {
			own, _ := kept.Edge(from, to)
			if length, ok := g.Edge(u, v); ok && math.Abs(own*length-1) > tolerance {
				return false
			}
		}
	}
	return true
}

func (t *tally) add(e metric.Edge, r *round) {
	weight, noPath, violates := r.length(e), math.IsInf(e.Distance, 1), false
	if math.IsInf(weight, 1) {
		return
	}
	if r.from <= weight && weight < r.to {
		stretch := 1.0
		if e.Distance != weight/r.unit {
			stretch = e.Distance / (weight / r.unit)
		}
		t.max, t.sum, t.measured = max(t.max, stretch), t.sum+stretch/largeUnit, t.measured+1
		violates = !noPath && stretch/(1+tolerance) > r.Stretch
	}
	// Only in the last round does no path's length overflow. So that one judges the edges to which the first has given no distance.
	distance := e.Distance * r.unit
	if math.IsInf(r.to, 1) && (noPath || weight < r.from && math.IsInf(distance, 1) && !math.IsInf(r.Stretch, 1)) {
		violates = true
	}
	if !violates {
		return
	}
	if t.violations++; r.List {
		if noPath {
			distance = math.NaN()
		}
		if e.From > e.To && !r.Directed() {
			e.From, e.To = e.To, e.From
		}
		t.list = append(t.list, Violation{e.From, e.To, weight, distance})
	}
}
