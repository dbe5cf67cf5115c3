// Package background builds a whole spanner on other goroutines, so that the host's thread stays free.
package background

import (
	"context"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
)

// Build is the stages of building one spanner. Each is nil until it is started, and waits for the one before it.
type Build struct {
	Survey *parallel.Job[*lca.Survey]
	Whole  *parallel.Job[*oracle.EdgeSet]
	Lists  *parallel.Job[*oracle.Graph]

	workers int // those of the survey, which the whole spanner is then built with
}

// StartWhole starts the whole spanner, and the survey unless there is one for so many workers.
func (b *Build) StartWhole(g *oracle.Graph, p lca.Params, workers int) {
	if b.Survey == nil || b.workers != workers {
		b.Survey = parallel.Start(func(ctx context.Context) (*lca.Survey, error) { return lca.NewSurvey(ctx, g, p, workers) })
		b.workers = workers
	}
	b.Whole = after(b.Survey, (*lca.Survey).Whole)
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

// Finished returns the stages that have succeeded. They hold their results and no more, and Cancel does nothing to them.
func (b Build) Finished() Build {
	b.Survey, b.Whole, b.Lists = succeeded(b.Survey), succeeded(b.Whole), succeeded(b.Lists)
	return b
}

// succeeded returns the job if it has its result, and otherwise nil.
func succeeded[T any](job *parallel.Job[T]) *parallel.Job[T] {
	if job != nil && job.Done(0) {
		if _, err := job.Result(); err == nil {
			return job
		}
	}
	return nil
}

// Surveyed returns the survey if it is ready, and otherwise nil.
func (b Build) Surveyed() (survey *lca.Survey) {
	if job := succeeded(b.Survey); job != nil {
		survey, _ = job.Result()
	}
	return survey
}

// Bytes returns what the stages hold, or are expected to once they have finished.
func (b Build) Bytes(estimates budget.Budget, p lca.Params) (bytes int64) {
	if job := succeeded(b.Whole); job != nil {
		kept, _ := job.Result()
		bytes = estimates.Built(p, kept)
	} else if b.Survey != nil {
		bytes = estimates.Whole(p)
	}
	if b.Lists != nil {
		bytes += estimates.Lists()
	}
	return bytes
}

// Stages returns how many stages have been started.
func (b Build) Stages() (count int) {
	for _, started := range []bool{b.Survey != nil, b.Whole != nil, b.Lists != nil} {
		if started {
			count++
		}
	}
	return count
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
