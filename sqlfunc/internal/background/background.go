// Package background builds a whole spanner on other goroutines, so that the host's thread stays free.
package background

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/paths"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/groups"
)

// Stage says how far a spanner is built.
type Stage int

// The stages: a set of edges, neighbour lists, and those with lengths and room for searches.
// The scores and a table of groups have only the first.
const (
	Whole Stage = iota
	Lists
	Network
)

// HasLists reports whether a stage includes Lists.
func (s Stage) HasLists() bool { return s == Lists || s == Network }

// AllEdges stands for the graph itself, which has no stage but a Network.
var AllEdges = budget.Product{Params: methods.Params{Stretch: 1}}

// Begun counts the stages that the process has started, by their Stage. Tests hold it against the spanners that a statement needs.
var Begun [Network + 1]atomic.Int64

// Build is the stages of building one spanner. Each is nil until it is started, and waits for the one before it.
type Build struct {
	Survey  *parallel.Job[methods.Survey]
	Whole   *parallel.Job[*graph.EdgeSet]
	Lists   *parallel.Job[*graph.Graph]
	Network *parallel.Job[*paths.Network]
	Scores  *parallel.Job[methods.Scores]
	Groups  *parallel.Job[*groups.Answers]

	workers      int // those of the survey, which the whole spanner is then built with
	networkBytes int64
}

// Has reports whether a stage has been started.
func (b Build) Has(stage Stage) bool {
	return [...]bool{Whole: b.Whole != nil || b.Scores != nil || b.Groups != nil, Lists: b.Lists != nil, Network: b.Network != nil}[stage]
}

// Start starts a stage, and those before it that have not been. Workers decide the edges, and threads do the rest.
// Other spanners hold so many bytes of the budget, which leaves less for whatever only makes this one faster.
func (b *Build) Start(room budget.Budget, others int64, p budget.Product, stage Stage, workers, threads int, watcher progress.Watcher) {
	g, subset := room.Graph, p != AllEdges
	if g.Grouped() {
		Begun[Whole].Add(1)
		spare := room.Spare(p, workers) - others
		b.Groups = start(room.Whole(p), progress.Task(watcher, "groups", func(ctx context.Context) (*groups.Answers, error) {
			return groups.Solve(ctx, g, p, spare, workers)
		}))
		return
	}
	if p.Scores {
		Begun[Whole].Add(1)
		spare := room.Spare(p, workers) - others
		b.Scores = start(room.Working(p, workers), progress.Task(watcher, "importance", func(ctx context.Context) (methods.Scores, error) {
			return methods.Importance(memory.WithSpare(ctx, spare), g, workers)
		}))
		return
	}
	if subset && b.Whole == nil {
		if b.Survey == nil || b.workers != workers {
			b.Survey = start(room.Working(p, workers), progress.Task(watcher, string(p.Method)+", vertices", func(ctx context.Context) (methods.Survey, error) {
				return methods.NewSurvey(ctx, g, p.Params, workers)
			}))
			b.workers = workers
		}
		Begun[Whole].Add(1)
		spare := room.Spare(p, workers) - others
		b.Whole = after(b.Survey, room.Working(p, workers), func(survey methods.Survey, ctx context.Context) (*graph.EdgeSet, error) {
			ctx, end := progress.Begin(ctx, watcher, string(p.Method))
			defer end()
			return survey.Whole(memory.WithSpare(ctx, spare))
		})
	}
	if subset && stage.HasLists() && b.Lists == nil {
		Begun[Lists].Add(1)
		b.Lists = after(b.Whole, room.BuildingLists(), func(kept *graph.EdgeSet, ctx context.Context) (*graph.Graph, error) {
			return kept.Graph(ctx, threads)
		})
	}
	if stage == Network {
		Begun[Network].Add(1)
		plan := paths.PlanFor(g, threads, room.ForSearches(p, subset)/2-others)
		network := func(kept *graph.Graph, ctx context.Context) (*paths.Network, error) {
			return paths.New(ctx, g, kept, plan, threads)
		}
		if b.networkBytes = room.Network(subset) + plan.Bytes; subset {
			b.Network = after(b.Lists, b.networkBytes, network)
		} else {
			b.Network = start(b.networkBytes, func(ctx context.Context) (*paths.Network, error) { return network(g, ctx) })
		}
	}
}

// start starts work that takes so many bytes.
func start[T any](bytes int64, work func(context.Context) (T, error)) *parallel.Job[T] {
	return parallel.Start(budget.Reserving(bytes, work))
}

// after is start for work that needs the result of another.
func after[A, B any](first *parallel.Job[A], bytes int64, next func(A, context.Context) (B, error)) *parallel.Job[B] {
	return parallel.Start(func(ctx context.Context) (result B, err error) {
		input, err := first.Result()
		if err != nil {
			return result, err
		}
		return budget.Reserving(bytes, func(ctx context.Context) (B, error) { return next(input, ctx) })(ctx)
	})
}

// Done waits a moment, and reports whether every stage that was started has ended.
func (b Build) Done(moment time.Duration) bool {
	if b.Groups != nil {
		return b.Groups.Done(moment)
	}
	if b.Scores != nil {
		return b.Scores.Done(moment)
	}
	if b.Network != nil {
		return b.Network.Done(moment)
	}
	if b.Lists != nil {
		return b.Lists.Done(moment)
	}
	return b.Whole.Done(moment)
}

// Finished returns the stages that have succeeded. They hold their results and no more, and Cancel does nothing to them.
func (b Build) Finished() Build {
	b.Survey, b.Whole, b.Lists, b.Network = succeeded(b.Survey), succeeded(b.Whole), succeeded(b.Lists), succeeded(b.Network)
	b.Scores, b.Groups = succeeded(b.Scores), succeeded(b.Groups)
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
func (b Build) Surveyed() (survey methods.Survey) {
	if job := succeeded(b.Survey); job != nil {
		survey, _ = job.Result()
	}
	return survey
}

// Bytes returns what the stages hold, or are expected to once they have finished.
func (b Build) Bytes(estimates budget.Budget, p budget.Product) (bytes int64) {
	if job := succeeded(b.Whole); job != nil {
		kept, _ := job.Result()
		bytes = estimates.Built(p, kept)
	} else if b.Survey != nil || b.Scores != nil || b.Groups != nil {
		bytes = estimates.Whole(p)
	}
	// The Params by which they are remembered hold on to these.
	for _, g := range []*graph.Graph{p.Keep, p.Pairs, p.Places} {
		if g != nil && (b.Survey != nil || b.Groups != nil) {
			bytes += g.Bytes()
		}
	}
	if b.Lists != nil {
		bytes += estimates.Lists()
	}
	if b.Network != nil {
		bytes += b.networkBytes
	}
	return bytes
}

// Stages returns how many stages have been started.
func (b Build) Stages() (count int) {
	for _, started := range []bool{b.Survey != nil, b.Whole != nil, b.Lists != nil, b.Network != nil, b.Scores != nil, b.Groups != nil} {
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
	if b.Network != nil {
		b.Network.Cancel()
	}
	if b.Scores != nil {
		b.Scores.Cancel()
	}
	if b.Groups != nil {
		b.Groups.Cancel()
	}
}
