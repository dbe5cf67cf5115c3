// Package background builds a whole spanner on other goroutines, so that the host's thread stays free.
package background

import (
	"context"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Build is the stages of building one spanner. Each is nil until it is started, and waits for the one before it.
type Build struct {
	Survey *parallel.Job[*lca.Survey]
	Whole  *parallel.Job[*oracle.EdgeSet]
	Lists  *parallel.Job[*oracle.Graph]
}

// Start starts the survey and the whole spanner.
func Start(g *oracle.Graph, p lca.Params, workers int) Build {
	survey := parallel.Start(func(ctx context.Context) (*lca.Survey, error) { return lca.NewSurvey(ctx, g, p, workers) })
	return Build{Survey: survey, Whole: after(survey, (*lca.Survey).Whole)}
}

// StartLists starts the last stage of a build that has started.
func (b *Build) StartLists(workers int) {
	b.Lists = after(b.Whole, func(kept *oracle.EdgeSet, ctx context.Context) (*oracle.Graph, error) {
		return kept.Graph(ctx, workers)
	})
}

func after[A, B any](first *parallel.Job[A], next func(A, context.Context) (B, error)) *parallel.Job[B] {
	return parallel.Start(func(ctx context.Context) (result B, err error) {
		input, err := first.Result()
		if err != nil {
			return result, err
		}
		return next(input, ctx)
	})
}

// Done waits a moment, and reports whether every stage that was started has ended.
func (b Build) Done(moment time.Duration) bool {
	if b.Lists != nil {
		return b.Lists.Done(moment)
	}
	return b.Whole.Done(moment)
}

// Surveyed returns the survey if it is ready, and otherwise nil.
func (b Build) Surveyed() *lca.Survey {
	if b.Survey != nil && b.Survey.Done(0) {
		if survey, err := b.Survey.Result(); err == nil {
			return survey
		}
	}
	return nil
}

// Cancel asks every stage to stop.
func (b Build) Cancel() {
	if b.Whole != nil {
		b.Survey.Cancel()
		b.Whole.Cancel()
	}
	if b.Lists != nil {
		b.Lists.Cancel()
	}
}
