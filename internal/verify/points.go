package verify

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/internal/verify/metric"
)

// Link joins two points, and is at least as long as their distance.
type Link = metric.Link

// PointsRequest asks for all the pairs of some points to be measured along some links, each against its distance.
type PointsRequest struct {
	graph.Points
	Links                    []Link
	Stretch                  float64
	EdgeFaults, VertexFaults int
	List                     bool
	// Room is the memory for the list, or with faults for the table of all pairs.
	Room int64
}

const (
	// fewPoints is the number up to which every pair is measured, which the mean needs.
	fewPoints = 500
	// manyPoints is the number above which the greatest stretch may be that of a pair near the greatest.
	manyPoints = 5000
	// mostMeasured bounds the pairs that are measured to count the violations: all those of each point that has any.
	mostMeasured = 20_000 * 20_000
)

// Run gives an edge to each pair. Unless it has measured them all, the report has no Length and no MeanStretch.
func (r PointsRequest) Run(ctx context.Context, workers int) (report Report, list []Violation, err error) {
	n, one := len(r.At), 1.0
	if n > 1 && r.EdgeFaults+r.VertexFaults > 0 {
		return r.withFaults(ctx, workers)
	}
	report = Report{OK: true, Vertices: n, Edges: n * (n - 1) / 2, Kept: len(r.Links), Length: new(float64), KeptLength: new(float64), MaxStretch: &one, MeanStretch: &one}
	for _, l := range r.Links {
		*report.KeptLength += l.Length
	}
	if n < 2 {
		return report, nil, nil
	}
	c := census{PointsRequest: &r, atlas: metric.NewAtlas(r.Points, r.Links), turns: make([]int32, n)}
	claim, proof := metric.Claim{Beyond: r.isBeyond, Stretch: r.Stretch, MostSuspects: max(mostMeasured/n, 1)}, metric.Proof{}
	if n > manyPoints {
		claim.Leeway = 0.02
	}
	switch {
	case n <= fewPoints:
		for v := range graph.Vertex(n) {
			proof.Suspects = append(proof.Suspects, v)
		}
	case n > manyPoints && math.IsInf(r.Stretch, 1):
		// One search shows whether all are connected. The greatest stretch of a tree would take far longer.
		proof = metric.Proof{Most: r.Stretch, Suspects: []graph.Vertex{0}}
	default:
		if proof, err = c.atlas.Prove(progress.Share(ctx, 0.9), claim, workers); err != nil {
			return report, nil, err
		}
	}
	isWhole, err := c.take(progress.Share(ctx, 1), proof.Suspects, claim.MostSuspects, workers)
	switch {
	case err != nil:
		return report, nil, err
	case !isWhole && r.List:
		return report, nil, fmt.Errorf("the violations are too many to list, since over %d of the %d points have some; "+
			"allow a greater stretch, or mend them all by spanner_points with the option keep", claim.MostSuspects, n)
	case !isWhole:
		report.AllViolations = &isWhole
	}
	report.Violations, report.OK, report.MaxStretch = c.violations, c.violations == 0, ifFinite(max(proof.Most, c.most))
	if report.Length, report.MeanStretch = nil, nil; n <= fewPoints {
		report.Length, report.MeanStretch = &c.lengths, ifFinite(c.stretches/float64(report.Edges))
	}
	slices.SortFunc(c.list, func(a, b Violation) int { return int(cmp.Or(a.From-b.From, a.To-b.To)) })
	return report, c.list, nil
}

func (r *PointsRequest) isBeyond(distance, length float64) bool {
	return math.IsInf(distance, 1) || distance/(1+tolerance) > r.Stretch*length
}

// census measures all the pairs of some points, and then of those with which they have a violation.
type census struct {
	*PointsRequest
	atlas *metric.Atlas
	// turns has for each vertex its place among those, counted from 1.
	turns []int32
	count
}

type count struct {
	most, lengths, stretches float64
	violations               int
	list                     []Violation
	partners                 []graph.Vertex
}

// take reports false, and stops after the first few, once it has more than so many points to go through.
func (c *census) take(ctx context.Context, points []graph.Vertex, most, workers int) (isWhole bool, err error) {
	const violationBytes, wave = 64, 8
	team, queue := make([]*metric.Walker, workers), []graph.Vertex(nil)
	enlist := func(points []graph.Vertex) {
		for _, v := range points {
			if c.turns[v] == 0 {
				queue = append(queue, v)
				c.turns[v] = int32(len(queue))
			}
		}
	}
	enlist(points)
	for done := 0; done < len(queue) && (done == 0 || len(queue) <= most); {
		each := make([]count, min(wave+min(done, 8*wave), len(queue)-done))
		err := parallel.For(ctx, workers, len(each), func(worker, i int) {
			if progress.Note(ctx, done+i, len(queue)); team[worker] == nil {
				team[worker] = c.atlas.NewWalker(ctx.Err)
			}
			each[i] = c.from(team[worker], queue[done+i])
		})
		for _, own := range each {
			c.most, c.lengths, c.stretches = max(c.most, own.most), c.lengths+own.lengths, c.stretches+own.stretches
			c.violations, c.list = c.violations+own.violations, append(c.list, own.list...)
			enlist(own.partners)
		}
		if done += len(each); err != nil {
			return false, err
		} else if violationBytes*int64(len(c.list)) > c.Room {
			return false, graph.ErrBudget
		}
	}
	return len(queue) <= most, nil
}

// from measures the pairs of a vertex with those that have not had their turn.
func (c *census) from(w *metric.Walker, u graph.Vertex) (own count) {
	w.Flood(u)
	for at, distance := range w.Distances {
		v := graph.Vertex(at)
		if turn := c.turns[v]; turn > 0 && turn <= c.turns[u] {
			continue
		}
		length, stretch := w.Length(u, v), 1.0
		if distance != length {
			stretch = distance / length
		}
		if own.most, own.lengths, own.stretches = max(own.most, stretch), own.lengths+length, own.stretches+stretch; !c.isBeyond(distance, length) {
			continue
		}
		if own.violations++; c.turns[v] == 0 {
			own.partners = append(own.partners, v)
		}
		if math.IsInf(distance, 1) {
			distance = math.NaN()
		}
		if c.List {
			own.list = append(own.list, Violation{min(w.Outer[u], w.Outer[v]), max(w.Outer[u], w.Outer[v]), length, distance})
		}
	}
	return own
}

// withFaults measures the table of all pairs.
func (r *PointsRequest) withFaults(ctx context.Context, workers int) (Report, []Violation, error) {
	const pairBytes = 80
	if n := int64(len(r.At)); n*(n-1)/2 > r.Room/pairBytes {
		return Report{}, nil, graph.ErrBudget
	}
	links := graph.Builder{Weighted: true}
	for _, l := range r.Links {
		links.AddInts([]int64{int64(l.Ends[0])}, []int64{int64(l.Ends[1])}, []float64{l.Length})
	}
	kept, err := links.Build(ctx, workers, math.MaxInt64)
	if err != nil {
		return Report{}, nil, err
	}
	all, err := r.AllPairs(ctx, workers)
	if err != nil {
		return Report{}, nil, err
	}
	return Request{Graph: all, Kept: kept, OwnWeights: true, Stretch: r.Stretch, EdgeFaults: r.EdgeFaults, VertexFaults: r.VertexFaults, List: r.List}.Run(ctx, workers)
}
