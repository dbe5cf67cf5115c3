// Package lca holds the spanner constructions of Parter, Rubinfeld, Vakilian and Yodpinyanee,
// "Local Computation Algorithms for Spanners" (ITCS 2019), sparser local ones, and two that need the whole
// graph: the greedy spanner, and the best that a search finds.
//
// A Spanner decides one edge at a time through an oracle's probes. Whole decides all the edges of a
// graph in memory, with the same result.
package lca

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Spanner answers queries about one spanner of an oracle's graph, locally. It serves one goroutine.
type Spanner struct{ inner methods.Spanner }

// Decision is the answer for one pair of vertices. Its Rule, which spanner_explain shows too, says that the edge is as follows.
// The names from low to no_center are terms of the paper.
//
//   - hub: kept, as an edge to a hub.
//   - hub_path: dropped, for a path of hub edges.
//   - first: kept, as the first edge of one of its ends (layered).
//   - balls: dropped, since the balls of its ends meet (layered).
//   - owner: kept or dropped by its owner's pass.
//   - low: kept, for an endpoint of low degree (paper).
//   - center, representative: kept, as the edge to a centre or a representative.
//   - high, super, crowded: kept if it is the first into some cluster, in the scan of H_high, H_super or H_rep.
//   - bucket: kept if it is the first between two buckets.
//   - no_center: kept, because a centre or representative that would give a detour is missing.
//   - stretch_1, stretch_2: kept, since so small a stretch leaves no rule.
//   - greedy, best: decided by that method, on the whole graph.
//   - not_an_edge: not in the graph.
type Decision struct {
	Kept bool
	// Rule names what decided.
	Rule string
}

// New returns the spanner that p picks. The method must be local: only Whole can build Greedy's and Best's.
func New(g oracle.Oracle, p Params) (*Spanner, error) {
	inner, err := methods.New(adapt(g), p.inner())
	if err != nil {
		return nil, err
	}
	return &Spanner{inner}, nil
}

// Decide tells whether (u, v) is in the spanner: in a directed graph, the arc from u to v.
func (s *Spanner) Decide(u, v oracle.Vertex) Decision {
	return Decision(s.inner.Decide(graph.Vertex(u), graph.Vertex(v)))
}

// Path returns a simple path of kept edges from u to v within the stretch: the edge itself if it is
// kept. It returns nil if (u, v) is no edge, and for the dropped edges of the O(k²)-spanner.
func (s *Spanner) Path(u, v oracle.Vertex) []oracle.Vertex {
	return graph.Recast[oracle.Vertex](s.inner.Path(graph.Vertex(u), graph.Vertex(v)))
}

// Whole returns the spanner of g that p picks, with at most workers goroutines. It fails if p is invalid or ctx ends.
func Whole(ctx context.Context, g *oracle.Graph, p Params, workers int) (*oracle.EdgeSet, error) {
	kept, err := methods.Whole(ctx, (*graph.Graph)(g), p.inner(), workers)
	return (*oracle.EdgeSet)(kept), err
}

// Scores has the importance of each edge of a graph. It never changes, so any number of goroutines may use it.
type Scores struct{ inner methods.Scores }

// Importance scores the edges of g, with at most workers goroutines, so that for every t ≥ 1 the edges above t form a t-spanner.
// It goes by the graph's lengths and arcs, if it has those. It fails if ctx ends.
//
// The score is infinite for the edges that keep the graph connected, and at most 1 for those that no stretch needs.
// Without lengths, its whole part is a stretch and its fraction breaks ties. A later release may give other scores.
func Importance(ctx context.Context, g *oracle.Graph, workers int) (*Scores, error) {
	inner, err := methods.Importance(ctx, (*graph.Graph)(g), workers)
	if err != nil {
		return nil, err
	}
	return &Scores{inner}, nil
}

// Of returns the score of the edge or arc (u, v), or NaN and false if there is none. Either may be oracle.None.
func (s *Scores) Of(u, v oracle.Vertex) (score float64, isEdge bool) {
	return s.inner.Of(graph.Vertex(u), graph.Vertex(v))
}
