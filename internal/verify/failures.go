package verify

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/internal/verify/metric"
)

// Harm is what a failure does to a trip: an edge or a pair. Its Length is a pair's distance in what is left of the graph.
type Harm struct {
	metric.Failure
	Violation
}

// Stretch is infinite if there is no path.
func (h *Harm) Stretch() float64 {
	switch {
	case h == nil || h.Distance == h.Length:
		return 1
	case math.IsNaN(h.Distance):
		return math.Inf(1)
	}
	return h.Distance / h.Length
}

func (h *Harm) cutsOff() bool { return h != nil && math.IsNaN(h.Distance) }

// Exceeds reports whether it is worse than another, beyond rounding. Nil is no harm.
func (h *Harm) Exceeds(other *Harm) bool {
	return h.Stretch()/(1+tolerance) > other.Stretch() || h.cutsOff() && !other.cutsOff()
}

// outage measures each trip under the failure that is worst for it. Most trips are only shown to stay within the stretch, and within the worst so far.
type outage struct {
	*Request
	demands
	faults    metric.Faults
	landmarks landmarks
	kept, all *metric.Fallible // the latter for pairs alone
}

// outcome is that of some trips.
type outcome struct {
	worst      *Harm
	violations int
	list       []Violation
	// generous is the work on edges that landmarks could have spared.
	generous int
}

func (r *Request) measureFailures(ctx context.Context, asked demands, kept metric.Ways, workers int) (total outcome, err error) {
	defer parallel.Recover(&err)
	if r.Graph.Order()+r.Graph.Size() > math.MaxInt32 {
		return total, errors.New("with faults, the graph may have at most two billion edges and vertices; pass a part of it")
	}
	o := outage{Request: r, demands: asked, kept: metric.NewFallible(kept, ctx.Err)}
	o.faults = metric.Faults{Count: max(r.EdgeFaults, r.VertexFaults), OfVertices: r.VertexFaults > 0}
	if r.Pairs != nil {
		all := commonEdges(ctx, r.Graph, r.Graph, false)
		parallel.AbortOn(ctx.Err())
		o.all = metric.NewFallible(all, ctx.Err)
	}
	// The tasks go in waves, and know the worst of the earlier waves alone. So which of equal failures is named does not depend on the workers.
	tasks, team := o.tasks(), make([]*tester, max(workers, 1))
	team[0] = o.newTester(ctx)
	for done := 0; done < len(tasks) && err == nil; {
		wave := make([]outcome, min(max(done/2, 2), len(tasks)-done))
		err = parallel.For(ctx, workers, len(wave), func(worker, i int) {
			if progress.Note(ctx, done+i, len(tasks)); team[worker] == nil {
				team[worker] = o.newTester(ctx)
			}
			wave[i] = team[worker].run(tasks[done+i], total.worst)
		})
		generous := 0
		for _, own := range wave {
			generous += own.generous
			if total.violations, total.list = total.violations+own.violations, append(total.list, own.list...); own.worst.Exceeds(total.worst) {
				total.worst = own.worst
			}
		}
		if done += len(wave); err == nil && done < len(tasks) && generous > o.demands.Order() {
			o.landmarks.extend(&o, team[0].inKept, generous/2)
		}
	}
	if err == nil && total.worst != nil && r.Pairs == nil {
		team[0].narrow(total.worst)
	}
	return total, err
}

func (o *outage) degree(v graph.Vertex) int {
	return o.demands.Degree(v) + o.demands.Transpose().Degree(v)
}

// sides has the trips as their first ends list them, and for arcs also as their last do.
func (o *outage) sides() []*graph.Graph {
	if o.Directed() {
		return []*graph.Graph{o.demands.Graph, o.demands.Transpose()}
	}
	return []*graph.Graph{o.demands.Graph}
}

// tasks are ranges of vertices.
func (o *outage) tasks() (ranges [][2]graph.Vertex) {
	size := 1 << 12
	if o.Pairs != nil {
		size = 1 << 6
	}
	from, ends := graph.Vertex(0), 0
	for v := range graph.Vertex(o.demands.Order()) {
		if ends += o.degree(v); ends >= size || int(v)+1 == o.demands.Order() {
			ranges, from, ends = append(ranges, [2]graph.Vertex{from, v + 1}), v+1, 0
		}
	}
	return ranges
}

// tester is one worker's.
type tester struct {
	*outage
	inKept, inGraph *metric.Tester
	outcome
	targets []int
	// anchors are those of the present root, if it has many edges.
	anchors    metric.Anchors
	hasAnchors bool
}

func (o *outage) newTester(ctx context.Context) *tester {
	t := &tester{outage: o, inKept: o.kept.NewTester(ctx.Err)}
	if o.all != nil {
		t.inGraph = o.all.NewTester(ctx.Err)
	}
	return t
}

// manyEdges is how many a root needs for its nearer targets to lie on the way to the further ones.
const manyEdges = 32

// run measures the trips of some vertices. Each belongs to the end that has more of them.
func (t *tester) run(task [2]graph.Vertex, worst *Harm) outcome {
	t.outcome = outcome{worst: worst}
	t.inKept.Forget()
	for u := task[0]; u < task[1]; u++ {
		for way, side := range t.sides() {
			t.targets = t.targets[:0]
			for i, v := range side.List(u) {
				if cmp.Or(t.degree(u)-t.degree(v), int(v-u)) > 0 {
					t.targets = append(t.targets, i)
				}
			}
			if weights := weightsOf(side, u); t.Pairs == nil {
				if t.hasAnchors = weights != nil && len(t.targets) >= manyEdges; t.hasAnchors {
					t.anchors.Reset(t.kept, u, way == 1)
					slices.SortFunc(t.targets, func(i, j int) int { return cmp.Or(cmp.Compare(weights[i], weights[j]), i-j) })
				}
			}
			for count, i := range t.targets {
				v := side.List(u)[i]
				e := metric.Edge{From: u, To: v, Weight: weightsOf(side, u).at(i)}
				if way == 1 || !t.Directed() && v < u {
					e.From, e.To = v, u
				}
				t.inKept.Trip(u, v, way == 1, len(t.targets)-count)
				if trip := (Violation{From: e.From, To: e.To, Length: t.length(e)}); t.Pairs == nil {
					t.measureEdge(trip)
				} else if !math.IsInf(trip.Length, 1) {
					t.inGraph.Trip(u, v, way == 1, 1)
					t.measurePair(trip)
				}
			}
		}
	}
	return t.outcome
}

// limitOf returns the longest distance that is within a stretch of a length.
func limitOf(stretch, length float64) float64 {
	if math.IsInf(stretch, 1) {
		return stretch
	}
	return stretch * (1 + tolerance) * length
}

// threshold returns the stretch within which a trip is neither a violation nor the worst so far.
func (t *tester) threshold() float64 { return min(t.Stretch, t.worst.Stretch()) }

func (t *tester) harm(trip Violation, f metric.Failure) *Harm {
	if trip.Distance = t.inKept.Distance(f); math.IsInf(trip.Distance, 1) {
		trip.Distance = math.NaN()
	}
	return &Harm{f, trip}
}

func (t *tester) measureEdge(trip Violation) {
	limit, before := limitOf(t.threshold(), trip.Length), t.inKept.Work()
	if t.landmarks.cover(trip, limit) || t.hasAnchors && t.inKept.Join(&t.anchors, limit, t.faults, 128) {
		return
	}
	isGenerous := limit > t.landmarks.typical()
	var worst *Harm
	for !worst.cutsOff() {
		f, found := t.inKept.Cut(limit, t.faults)
		if !found && t.hasAnchors {
			t.inKept.Add(&t.anchors, t.faults)
		}
		if !found {
			break
		}
		worst = t.harm(trip, f)
		// The next limit is above the last, whatever has been rounded.
		limit = max(worst.Distance, limit) * (1 + tolerance)
		if t.violates(worst) && !t.List {
			limit = max(limit, limitOf(t.worst.Stretch(), trip.Length))
			if t.worst.cutsOff() {
				break
			}
		}
	}
	if t.note(worst); isGenerous {
		t.generous += t.inKept.Work() - before
	}
}

// measurePair needs a pair's distance in the graph only after those failures that leave it no path within the threshold of the one before.
func (t *tester) measurePair(trip Violation) {
	limit := limitOf(t.threshold(), trip.Length)
	var worst *Harm
	// A failure that parts the pair in the graph does it no harm. Once those have cost as much as a pass over the graph, one finds them all.
	wasted := 0
	visit := func(f metric.Failure) (harmless metric.Failure) {
		after, before := trip, t.inGraph.Work()
		if after.Length = t.inGraph.Distance(f); !math.IsInf(after.Length, 1) {
			if h := t.harm(after, f); h.Exceeds(worst) {
				worst = h
			}
		} else if wasted += t.inGraph.Work() - before; wasted > t.Request.Graph.Size() {
			wasted, harmless = 0, t.inGraph.Bottlenecks()
		}
		return harmless
	}
	if !t.inKept.EachCut(limit, t.VertexFaults > 0, visit) {
		if worst = t.harm(trip, metric.Failure{}); !worst.cutsOff() {
			t.inKept.EachCut(worst.Distance*(1+tolerance), t.VertexFaults > 0, visit)
		}
	}
	t.note(worst)
}

func (t *tester) violates(h *Harm) bool { return h.cutsOff() || h.Stretch()/(1+tolerance) > t.Stretch }

func (t *tester) note(h *Harm) {
	if h.Exceeds(t.worst) {
		t.worst = h
	}
	if !t.violates(h) {
		return
	}
	if t.violations++; t.List {
		t.list = append(t.list, h.Violation)
	}
}

// narrow leaves out of an edge's failure whatever does the same harm without.
func (t *tester) narrow(h *Harm) {
	t.inKept.Trip(h.From, h.To, false, 1)
	for i := len(h.Edges) + len(h.Vertices) - 1; i >= 0; i-- {
		less := metric.Failure{Edges: without(h.Edges, i), Vertices: without(h.Vertices, i)}
		if !h.Exceeds(t.harm(h.Violation, less)) {
			h.Failure = less
		}
	}
}

func without[T any](list []T, i int) []T {
	if i >= len(list) {
		return list
	}
	return slices.Concat(list[:i], list[i+1:])
}
