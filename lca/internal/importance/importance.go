// Package importance gives each edge a score, so that for every t ≥ 1 the edges above t form a t-spanner.
//
// Vertices that are no distance apart become one (zeros.go), and the edges that no stretch needs are set aside
// (backbone.go). The rest are scored by a spanner that grows as its stretch falls (nest.go), in as many steps
// as an allowance of counted work pays for (schedule.go).
package importance

import (
	"context"
	"errors"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/lca/internal/best"
	"github.com/sqlspanner/sqlspanner/lca/internal/greedy"
	"github.com/sqlspanner/sqlspanner/lca/internal/reach"
	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

type vertex = oracle.Vertex

var infinity = math.Inf(1)

// scorer holds what the stages share. Its methods panic with a parallel.Abort if ctx ends.
type scorer struct {
	ctx     context.Context
	workers int
	// size is the number of edges in the user's graph, and work what the steps have taken.
	size, work int
	// paces are those without lengths and with them.
	paces [2]pace
}

// Whole scores every edge, by its length if the graph has lengths. The number of workers plays no part. It fails if ctx ends.
func Whole(ctx context.Context, g *oracle.Graph, workers int) (_ *Scores, err error) {
	defer parallel.Recover(&err)
	if g.Size() > math.MaxInt32/2 {
		return nil, errors.New("the graph has more than a billion edges; score a part of it")
	}
	return newScorer(ctx, g, workers).whole(g), nil
}

func newScorer(ctx context.Context, g *oracle.Graph, workers int) *scorer {
	return &scorer{ctx: ctx, workers: max(workers, 1), size: g.Size(), paces: [2]pace{withoutLengths, withLengths}}
}

func (s *scorer) whole(g *oracle.Graph) *Scores {
	switch least, most := lengthsOf(g); {
	case least == most && least > 0:
		return s.nest(g, false)
	case least == 0:
		return s.withZeros(g)
	}
	return s.byLength(g)
}

// byLength scores a graph in which every edge of length 0 is needed, and lies on no cycle of such edges.
func (s *scorer) byLength(g *oracle.Graph) *Scores {
	if g.Size() == 0 {
		return newScores(g)
	}
	backbone := s.backbone(g)
	makeRoom(g)
	needed := s.nest(backbone, true)
	if backbone == g {
		return needed
	}
	makeRoom(g)
	spare := spareScores(g)
	// The backbone has every vertex, under the same number.
	return s.tabulate(g, func(u, v vertex, weight float64, place int) float64 {
		if score, ok := needed.Of(u, v); ok {
			return score
		}
		return spare(weight, place)
	})
}

// spareScores returns the rule for the edges that no stretch needs: below 1, and the shorter the higher.
func spareScores(g *oracle.Graph) func(weight float64, place int) float64 {
	_, longest := lengthsOf(g)
	longest = max(longest, math.SmallestNonzeroFloat64)
	return func(weight float64, place int) float64 {
		return 1 / (1 + weight/longest + float64(float64(place+1)*0x1p-48))
	}
}

// spanning returns few edges that leave reachable whatever was.
func (s *scorer) spanning(g *oracle.Graph, weighted bool) *oracle.EdgeSet {
	var kept *oracle.EdgeSet
	var err error
	stage := progress.Share(s.ctx, 0.05)
	if g.Directed() && !weighted {
		// The fewest arcs would form long cycles, which are of no use at a low stretch. Arcs at hubs are.
		_, position := greedy.HubsFirst(g)
		nearHubs := func(v vertex, i int) float64 { return float64(1 + min(position[v], position[g.List(v)[i]])) }
		kept, err = rule.SubsetOf(s.ctx, g, reach.ThinBy(stage, g, nearHubs, 0, s.workers), s.workers)
	} else {
		kept, err = best.Whole(stage, g, rule.Params{Stretch: infinity, Weighted: weighted, Directed: g.Directed()}, s.workers)
	}
	parallel.AbortOn(err)
	return kept
}

// makeRoom lets a stage reuse the memory of the one before.
func makeRoom(g *oracle.Graph) { memory.MakeRoom(64 * int64(g.Size())) }
