package methods

import (
	"cmp"
	"context"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Survey is the part of the work on a whole spanner that is about vertices, such as finding their hubs.
// Any number of goroutines may use it.
type Survey interface {
	// Spanner is New with a head start, or nil unless the method is local. g is the surveyed graph, or a Counter on it.
	Spanner(g graph.Oracle) Spanner
	// Whole decides every edge. It fails if ctx ends.
	Whole(ctx context.Context) (*graph.EdgeSet, error)
}

// NewSurvey surveys g for the spanner that p picks, with at most workers goroutines. It fails if p is invalid or ctx ends.
func NewSurvey(ctx context.Context, g *graph.Graph, p Params, workers int) (Survey, error) {
	if err := cmp.Or(p.Validate(), p.fits(g)); err != nil {
		return nil, err
	}
	if local := p.Method.entry().Local; local != nil {
		return local.Survey(ctx, g, p, workers)
	}
	return unsurveyed{g, p, workers}, nil
}

// unsurveyed is the Survey of a method that is not local, and has no such part.
type unsurveyed struct {
	g       *graph.Graph
	params  Params
	workers int
}

func (unsurveyed) Spanner(graph.Oracle) Spanner { return nil }

func (s unsurveyed) Whole(ctx context.Context) (*graph.EdgeSet, error) {
	return s.params.Method.entry().Whole(ctx, s.g, s.params, s.workers)
}

// Whole returns the spanner of g that p picks: NewSurvey, then Survey.Whole.
func Whole(ctx context.Context, g *graph.Graph, p Params, workers int) (*graph.EdgeSet, error) {
	survey, err := NewSurvey(ctx, g, p, workers)
	if err != nil {
		return nil, err
	}
	return survey.Whole(ctx)
}

// Detours finds paths in a spanner that has been built whole. It serves one goroutine.
type Detours interface {
	// Path returns a simple path of kept edges within the stretch of the edge (u, v), or nil if there is no such edge.
	Path(u, v graph.Vertex) []graph.Vertex
}

// NewDetours returns a finder of paths in spanner, which Whole has built from g and p.
func NewDetours(g, spanner *graph.Graph, p Params) Detours { return registered.Detours(g, spanner, p) }

// Scores has the importance of each edge of a graph. It never changes, so any number of goroutines may use it.
type Scores interface {
	// Of returns the score of the edge or arc (u, v), or NaN and false if there is none. Either may be graph.None.
	Of(u, v graph.Vertex) (score float64, isEdge bool)
}

// Importance scores the edges of g, with at most workers goroutines. It fails if ctx ends.
func Importance(ctx context.Context, g *graph.Graph, workers int) (Scores, error) {
	return registered.Importance(ctx, g, workers)
}
