package methods

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// PointsJob asks for a spanner of all the pairs of some points. Of the Params, Keep plays no part.
type PointsJob struct {
	graph.Points
	Params
	// Given are the links that must stay.
	Given   []graph.Link
	Workers int
	// Room is the memory that it may take.
	Room int64
}

// leastStretch is that below which nearly every pair needs a link, and rounding decides for those that do not.
const leastStretch = 1 + 1e-6

// TakesAllPairs reports whether it makes the table of those.
func (p Params) TakesAllPairs() bool { return p.Faults() > 0 || p.Stretch < leastStretch }

// What a job takes for each point, for each that each worker sees, and for each link.
const pointBytes, workerBytes, linkBytes = 320, 24, 96

// TilePoints is how many a worker of Best's has in hand, and tileBytes what it takes for each.
const TilePoints, tileBytes = 8192, 5000

// PointsBytes returns about the least that a PointsJob takes with so many points.
func (p Params) PointsBytes(points, workers int) int64 {
	n := int64(points)
	if !p.TakesAllPairs() {
		bytes := n * (pointBytes + int64(workers)*workerBytes + linkBytes)
		if p.Method == Best && !math.IsInf(p.Stretch, 1) {
			bytes += tileBytes * min(n, int64(workers)*TilePoints)
		}
		return bytes
	}
	p.Weighted = true
	pairs, cost := n*(n-1)/2, p.Cost()
	return graph.Footprint(0, points, true) + n*(cost.Building.Vertex+int64(workers)*cost.Worker.Vertex) + min(pairs, 1<<48)*(graph.Footprint(1, 0, true)+cost.Building.Edge)
}

// MostLinks returns how many fit in the Room.
func (j PointsJob) MostLinks() int {
	return len(j.At) + int(min((j.Room-j.PointsBytes(len(j.At), j.Workers))/linkBytes, 1<<30))
}

// ValidateForPoints is Validate for a PointsJob.
func (p Params) ValidateForPoints() error {
	if p.Weighted = true; p.Method != Greedy && p.Method != Best {
		return fmt.Errorf("points have method=best and method=greedy alone, got method=%s; name one of those, or leave the method out", p.Method)
	} else if p.Directed || p.HasPairs() || p.K > 0 {
		return errors.New("points have no Directed, Pairs or K, since their links lead both ways and serve all pairs")
	}
	return p.Validate()
}

// Links runs a job. It fails with graph.ErrBudget if that would take more than its Room, or if ctx ends.
func Links(ctx context.Context, job PointsJob) ([]graph.Link, error) {
	if err := job.ValidateForPoints(); err != nil {
		return nil, err
	} else if job.PointsBytes(len(job.At), job.Workers) > job.Room {
		return nil, graph.ErrBudget
	}
	return registered.Points(ctx, job)
}
