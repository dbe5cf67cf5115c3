package importance

import (
	"context"
	"errors"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/best"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/greedy"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/reach"
)

type vertex = graph.Vertex

var infinity = math.Inf(1)

// scorer holds what the stages share.
type scorer struct {
	meter *work.Meter
	// size is the number of edges in the user's graph, and spent what the searches have taken.
	size, spent int
	// plans are those without lengths and with them.
	plans [2]plan
}

// Whole scores every edge, by its length if the graph has lengths. The number of workers plays no part. It fails if ctx ends.
func Whole(ctx context.Context, g *graph.Graph, workers int) (methods.Scores, error) {
	if g.Size() > kernel.MostEdges {
		return nil, errors.New("the graph has more than a billion edges; score a part of it")
	}
	return work.Run(ctx, workers, func(m *work.Meter) methods.Scores { return newScorer(m, g).whole(g) })
}

func newScorer(m *work.Meter, g *graph.Graph) *scorer {
	return &scorer{meter: m, size: g.Size(), plans: [2]plan{withoutLengths, withLengths}}
}

func (s *scorer) whole(g *graph.Graph) *Scores {
	switch lengths := kernel.RangeOf(g, true); {
	case !lengths.Matters():
		return s.nest(g, false)
	case lengths.Least == 0:
		return s.withZeros(g)
	}
	return s.byLength(g)
}

// byLength scores a graph in which every edge of length 0 is needed, and lies on no cycle of such edges.
func (s *scorer) byLength(g *graph.Graph) *Scores {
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

// backbone returns the graph without the edges that have a detour of at most their own length, or g itself if none has.
// A spanner of the backbone is one of the graph, with the same stretch.
func (s *scorer) backbone(g *graph.Graph) *graph.Graph {
	needed := greedy.Backbone(s.meter.Stage(0.15), g)
	backbone := s.derive(g, func(u, v vertex, _ float64) (_, _ vertex, _ bool) { return u, v, needed.Has(u, v) })
	if backbone.Size() == g.Size() {
		return g
	}
	return backbone
}

// spareScores returns the rule for the edges that no stretch needs: below 1, and the shorter the higher.
func spareScores(g *graph.Graph) func(weight float64, place int) float64 {
	longest := max(kernel.RangeOf(g, true).Most, math.SmallestNonzeroFloat64)
	return func(weight float64, place int) float64 {
		return 1 / (1 + weight/longest + float64(float64(place+1)*0x1p-48))
	}
}

// spanning returns few edges that leave reachable whatever was.
func (s *scorer) spanning(g *graph.Graph, weighted bool) *graph.EdgeSet {
	stage := s.meter.Stage(0.05)
	if !g.Directed() || weighted {
		return best.Build(stage, g, methods.Params{Stretch: infinity, Weighted: weighted, Directed: g.Directed(), Effort: methods.NoEffort})
	}
	// The fewest arcs would form long cycles, which are of no use at a low stretch. Arcs at hubs are.
	position := kernel.HubsFirst(g).Position
	nearHubs := func(v vertex, i int) float64 { return float64(1 + min(position[v], position[g.List(v)[i]])) }
	return kernel.SubsetOf(s.meter, g, reach.ThinBy(stage, g, nearHubs, 0))
}

// makeRoom lets a stage reuse the memory of the one before.
func makeRoom(g *graph.Graph) { memory.MakeRoom(64 * int64(g.Size())) }
