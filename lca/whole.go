package lca

import (
	"context"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// A surveyor is a construction that has a faster way to decide every edge than one by one.
type surveyor interface {
	construction
	// survey works out, for all vertices at once, what would otherwise be remembered one at a time.
	survey(ctx context.Context, workers int) error
	// fork returns a copy for another goroutine that shares the survey.
	fork(g oracle.Oracle) surveyor
	// appendKept appends the far ends of kept edges at u. Every kept edge comes from one endpoint or both.
	appendKept(kept []vertex, u vertex) []vertex
}

// oneByOne is the surveyor of any other construction.
type oneByOne struct {
	construction
	g      oracle.Oracle
	params Params
}

func (oneByOne) survey(context.Context, int) error { return nil }

func (o oneByOne) fork(g oracle.Oracle) surveyor {
	return oneByOne{construct(g, o.params), g, o.params}
}

func (o oneByOne) appendKept(kept []vertex, u vertex) []vertex {
	for _, v := range allNeighbors(o.g, u) {
		if v > u && o.decide(u, v).Kept {
			kept = append(kept, v)
		}
	}
	return kept
}

// maxLoners bounds the workers of a construction without a survey, each of which remembers vertices for itself.
const maxLoners = 4

// Survey is the part of the work on a whole spanner that is about vertices, such as finding their hubs.
// Any number of goroutines may use it.
type Survey struct {
	g       *oracle.Graph
	params  Params
	workers int
	rules   surveyor
}

// NewSurvey surveys g for the spanner that p picks, with at most workers goroutines. It fails if p is invalid or ctx ends.
func NewSurvey(ctx context.Context, g *oracle.Graph, p Params, workers int) (*Survey, error) {
	s := &Survey{g: g, params: p, workers: max(workers, 1), rules: oneByOne{params: p}}
	if err := p.Validate(); err != nil || p.Method == Greedy || g.Size() == 0 {
		return s, err
	}
	if rules, ok := construct(g, p).(surveyor); ok {
		s.rules = rules
	} else {
		s.workers = min(s.workers, maxLoners)
	}
	return s, s.rules.survey(ctx, s.workers)
}

// Spanner is New for a method that is not Greedy, with a head start. g is the surveyed graph, or a Counter on it.
func (s *Survey) Spanner(g oracle.Oracle) *Spanner {
	return &Spanner{g: g, params: s.params, rules: s.rules.fork(g)}
}

// Whole decides every edge. It fails if ctx ends.
func (s *Survey) Whole(ctx context.Context) (*oracle.EdgeSet, error) {
	if s.params.Method == Greedy {
		return greedy(ctx, s.g, s.params)
	}
	forks := make([]surveyor, s.workers)
	return s.g.Subset(ctx, s.workers, func(worker int, kept []vertex, u vertex) []vertex {
		if forks[worker] == nil {
			forks[worker] = s.rules.fork(&oracle.Counter{Oracle: s.g, Interrupted: ctx.Err})
		}
		return forks[worker].appendKept(kept, u)
	})
}

// Whole returns the spanner of g that p picks: NewSurvey, then Survey.Whole.
func Whole(ctx context.Context, g *oracle.Graph, p Params, workers int) (*oracle.EdgeSet, error) {
	survey, err := NewSurvey(ctx, g, p, workers)
	if err != nil {
		return nil, err
	}
	return survey.Whole(ctx)
}
