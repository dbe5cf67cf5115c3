// Package parallel runs work on other goroutines without letting a panic reach the host.
package parallel

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

// Abort is a panic value that carries an ordinary error out of deeply nested code.
type Abort struct{ Err error }

// AbortOn panics with an Abort if there is an error.
func AbortOn(err error) {
	if err != nil {
		panic(Abort{Err: err})
	}
}

// Recover, when deferred, turns a panic into an error in *err.
func Recover(err *error) {
	switch cause := recover().(type) {
	case nil:
	case Abort:
		*err = cause.Err
	default:
		*err = fmt.Errorf("internal error, please report it: %v", cause)
	}
}

// For calls work(worker, task) for every task below tasks, on at most workers goroutines.
// Calls with the same worker never overlap. It stops early at a panic or when ctx ends,
// but never skips a task that comes before one that it runs.
func For(ctx context.Context, workers, tasks int, work func(worker, task int)) error {
	if min(workers, tasks) <= 1 {
		return inTurn(ctx, tasks, work)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var next atomic.Int64
	run := func(worker int) {
		var err error
		defer func() {
			if err != nil {
				cancel(err)
			}
		}()
		defer Recover(&err)
		for ctx.Err() == nil {
			task := int(next.Add(1)) - 1
			if task >= tasks {
				return
			}
			work(worker, task)
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < min(workers, tasks); worker++ {
		group.Add(1)
		go func() {
			defer group.Done()
			run(worker)
		}()
	}
	run(0)
	group.Wait()
	return context.Cause(ctx)
}

// inTurn is For on the caller's own goroutine, which spares thousands of tiny graphs a context each.
func inTurn(ctx context.Context, tasks int, work func(worker, task int)) (err error) {
	defer Recover(&err)
	for task := 0; task < tasks && ctx.Err() == nil; task++ {
		work(0, task)
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return nil
}

// Range is For over the numbers below n, handed out in runs of at most size.
func Range(ctx context.Context, workers, n, size int, work func(worker, from, to int)) error {
	return For(ctx, workers, (n+size-1)/size, func(worker, task int) {
		work(worker, task*size, min(n, (task+1)*size))
	})
}

// Job is a computation in the background, so that the host's thread stays free to notice an interrupt.
type Job[T any] struct {
	done   chan struct{}
	cancel context.CancelFunc
	result T
	err    error
}

// Start runs work on a new goroutine.
func Start[T any](work func(context.Context) (T, error)) *Job[T] {
	ctx, cancel := context.WithCancel(context.Background())
	job := &Job[T]{done: make(chan struct{}), cancel: cancel}
	go func() {
		defer cancel()
		defer close(job.done)
		defer Recover(&job.err)
		job.result, job.err = work(ctx)
	}()
	return job
}

// Done waits at most patience and reports whether the job has ended.
func (j *Job[T]) Done(patience time.Duration) bool {
	select {
	case <-j.done:
		return true
	default:
	}
	if patience <= 0 {
		return false
	}
	timer := time.NewTimer(patience)
	defer timer.Stop()
	select {
	case <-j.done:
		return true
	case <-timer.C:
		return false
	}
}

// Result waits for the job's end.
func (j *Job[T]) Result() (T, error) {
	<-j.done
	return j.result, j.err
}

// Await waits for the job's end, and cancels it as soon as interrupted returns an error.
func (j *Job[T]) Await(interrupted func() error) (result T, err error) {
	for !j.Done(20 * time.Millisecond) {
		if err := interrupted(); err != nil {
			j.cancel()
			return result, err
		}
	}
	return j.Result()
}

// Cancel asks the job to stop, without waiting.
func (j *Job[T]) Cancel() { j.cancel() }
