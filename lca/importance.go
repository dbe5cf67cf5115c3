package lca

import (
	"context"

	"github.com/sqlspanner/sqlspanner/lca/internal/importance"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Scores has the importance of each edge of a graph. It never changes, so any number of goroutines may use it.
type Scores struct{ scores *importance.Scores }

// Importance scores the edges of g, with at most workers goroutines, so that for every t ≥ 1 the edges above t form a t-spanner.
// It goes by the graph's lengths and arcs, if it has those. It fails if ctx ends.
//
// The score is infinite for the edges that keep the graph connected, and at most 1 for those that no stretch needs.
// Without lengths, its whole part is a stretch and its fraction breaks ties. A later release may give other scores.
func Importance(ctx context.Context, g *oracle.Graph, workers int) (*Scores, error) {
	scores, err := importance.Whole(ctx, g, workers)
	if err != nil {
		return nil, err
	}
	return &Scores{scores}, nil
}

// Of returns the score of the edge or arc (u, v), or NaN and false if there is none. Either may be oracle.None.
func (s *Scores) Of(u, v oracle.Vertex) (score float64, isEdge bool) { return s.scores.Of(u, v) }

// ImportanceCost estimates what Importance takes, on a graph with or without lengths and arcs.
func ImportanceCost(weighted, directed bool) Cost {
	cost := Cost{Building: Bytes{Vertex: 96, Edge: 64}, Worker: Bytes{Vertex: 40}, Built: Bytes{Vertex: 4, Edge: 8}}
	if weighted {
		cost.Building, cost.Worker = Bytes{Vertex: 192, Edge: 144}, Bytes{Vertex: 96}
	}
	if directed {
		cost.Building.Vertex, cost.Building.Edge = 256, cost.Building.Edge+32
	}
	return cost
}
