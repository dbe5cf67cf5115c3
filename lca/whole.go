package lca

import (
	"cmp"
	"context"

	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Survey is the part of the work on a whole spanner that is about vertices, such as finding their hubs.
// Any number of goroutines may use it.
type Survey struct {
	g       *oracle.Graph
	params  Params
	workers int
	local   *rule.Precomputed // nil if the method is not local
}

// NewSurvey surveys g for the spanner that p picks, with at most workers goroutines. It fails if p is invalid or ctx ends.
func NewSurvey(ctx context.Context, g *oracle.Graph, p Params, workers int) (s *Survey, err error) {
	s = &Survey{g: g, params: p, workers: workers}
	if err = cmp.Or(p.Validate(), p.fits(g)); err == nil && p.Method.IsLocal() {
		s.local, err = rule.Precompute(ctx, g, p.decider, workers)
	}
	return s, err
}

// Spanner is New for a local method, with a head start. g is the surveyed graph, or a Counter on it.
func (s *Survey) Spanner(g oracle.Oracle) *Spanner {
	return &Spanner{g: g, params: s.params, rules: s.local.Decider(g)}
}

// Whole decides every edge. It fails if ctx ends.
func (s *Survey) Whole(ctx context.Context) (*oracle.EdgeSet, error) {
	if s.local == nil {
		return s.params.Method.find().global(ctx, s.g, s.params.forRule(), s.workers)
	}
	return s.local.Whole(ctx)
}

// Whole returns the spanner of g that p picks: NewSurvey, then Survey.Whole.
func Whole(ctx context.Context, g *oracle.Graph, p Params, workers int) (*oracle.EdgeSet, error) {
	survey, err := NewSurvey(ctx, g, p, workers)
	if err != nil {
		return nil, err
	}
	return survey.Whole(ctx)
}
