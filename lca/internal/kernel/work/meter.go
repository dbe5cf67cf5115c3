// Package work meters a build. Its allowances, its reports of progress and its interrupt all come from one Meter.
//
// An interrupt or a failure unwinds to Run, so the builders pass no errors up.
package work

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
)

// Meter is that of one stage of a build. Any number of goroutines may use it, unless a method says otherwise.
type Meter struct {
	// Workers is how many goroutines the build may use.
	Workers int

	ctx  context.Context
	crew *parallel.Crew

	mu       sync.Mutex
	counters []*Counter
	// expected is the work at which the stage will be over, or 0, and reported what the counters have told of that.
	expected int
	reported atomic.Int64
}

// Run runs a build on at most so many goroutines. It fails if ctx ends, or the build calls Fail.
func Run[T any](ctx context.Context, workers int, build func(*Meter) T) (result T, err error) {
	m := New(ctx, workers)
	defer m.crew.Dismiss()
	defer parallel.Recover(&err)
	m.Check()
	return build(m), nil
}

// New returns the meter of a whole build.
func New(ctx context.Context, workers int) *Meter {
	return &Meter{Workers: max(workers, 1), ctx: ctx, crew: &parallel.Crew{}}
}

// Fail ends the build, if there is an error.
func Fail(err error) { parallel.AbortOn(err) }

// Must returns the result of a call, unless its error ends the build.
func Must[T any](result T, err error) T {
	Fail(err)
	return result
}

// Context is for the calls that take one.
func (m *Meter) Context() context.Context { return m.ctx }

// Stage returns the meter of a stage that starts now, and takes about that share of the time that is left of m's.
func (m *Meter) Stage(share float64) *Meter {
	return &Meter{Workers: m.Workers, ctx: progress.Share(m.ctx, share), crew: m.crew}
}

// Check ends the build if it has been interrupted.
func (m *Meter) Check() { Fail(m.ctx.Err()) }

// Poll is Check for a loop of short turns, which it is given the number of.
func (m *Meter) Poll(turn int) {
	if turn%4096 == 0 {
		m.Check()
	}
}

// Reached is Check, and reports that so much of all of the stage is done.
func (m *Meter) Reached(done, all int) {
	progress.Note(m.ctx, done, all)
	m.Check()
}

// Expect has the counters report the progress of the rest of the stage, which takes at most so many steps. None may be running.
func (m *Meter) Expect(steps int) {
	m.ctx, m.expected = progress.Share(m.ctx, 1), steps
	m.reported.Store(0)
}

// Spent returns the steps of all the stage's counters, none of which may be running. It does not depend on how they have shared the work.
func (m *Meter) Spent() (steps int) {
	for _, c := range m.counters {
		steps += c.Steps
	}
	return steps
}

// TakeSpare reports whether the budget has so many bytes left for something that only makes the build faster, and takes them.
func (m *Meter) TakeSpare(bytes int64) bool { return memory.TakeSpare(m.ctx, bytes) }

// For calls do for every task below tasks, on the workers. Calls with the same worker never overlap.
func (m *Meter) For(tasks int, do func(worker, task int)) {
	Fail(parallel.For(m.ctx, m.Workers, tasks, do))
}

// Each is For for tasks that are builds of their own, each with a meter. It reports how many of them have begun.
func (m *Meter) Each(tasks int, build func(m *Meter, task int)) {
	if tasks == 1 {
		build(m, 0)
		return
	}
	m.For(tasks, func(_, task int) {
		m.Reached(task, tasks)
		Must(Run(progress.Silent(m.ctx), m.Workers/tasks, func(own *Meter) (none any) {
			build(own, task)
			return nil
		}))
	})
}

// Range is For over the numbers below n, in runs of at most size.
func (m *Meter) Range(n, size int, do func(worker, from, to int)) {
	Fail(parallel.Range(m.ctx, m.Workers, n, size, do))
}

// ForBriefly is For on at most so many workers, for loops so short that waking a thread would take much of their time.
// Only the goroutine that has begun the build may call it.
func (m *Meter) ForBriefly(workers, tasks int, do func(worker, task int)) {
	Fail(m.crew.For(workers, tasks, func(worker, task int) {
		m.Check()
		do(worker, task)
	}))
}
