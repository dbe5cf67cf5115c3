// Package progress lets long work say how far it is, and anyone in the process ask.
//
// A task is a scale from 0 to 1, and travels in a context. Work that has stages gives each a Share of what is
// left, and the innermost loops Note how far they are. Nothing here changes a result, or blocks the work.
package progress

import (
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"
)

// A Watcher tells one caller's tasks from those of others. The zero value is for SQL.
type Watcher int64

// Report is the state of a task.
type Report struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
	// Done estimates the share of the work that is done. It never falls, and may stay 0 if the whole is not known.
	Done float64 `json:"done"`
	// Rows counts what a task has read, if it reads a table.
	Rows int64 `json:"rows"`
}

type task struct {
	id      int64
	name    string
	watcher Watcher
	// done has the bits of a float64, which sort as it does.
	done atomic.Uint64
	rows atomic.Int64
}

func (t *task) position() float64 { return math.Float64frombits(t.done.Load()) }

var running struct {
	sync.Mutex
	tasks []*task
	begun int64
}

// span is the part of a task's scale that some work fills.
type span struct {
	task     *task
	from, to float64
}

type spanKey struct{}

// Begin starts a task. It is reported until end is called.
func Begin(ctx context.Context, watcher Watcher, name string) (_ context.Context, end func()) {
	running.Lock()
	defer running.Unlock()
	running.begun++
	t := &task{id: running.begun, name: name, watcher: watcher}
	running.tasks = append(running.tasks, t)
	return context.WithValue(ctx, spanKey{}, &span{t, 0, 1}), func() {
		running.Lock()
		defer running.Unlock()
		running.tasks = slices.DeleteFunc(running.tasks, func(other *task) bool { return other == t })
	}
}

// Task makes a task of some work, for parallel.Start.
func Task[T any](watcher Watcher, name string, work func(context.Context) (T, error)) func(context.Context) (T, error) {
	return func(ctx context.Context) (T, error) {
		ctx, end := Begin(ctx, watcher, name)
		defer end()
		return work(ctx)
	}
}

// Running returns a watcher's tasks, the oldest first.
func Running(watcher Watcher) []Report {
	running.Lock()
	defer running.Unlock()
	reports := []Report{}
	for _, t := range running.tasks {
		if t.watcher == watcher {
			reports = append(reports, Report{t.id, t.name, t.position(), t.rows.Load()})
		}
	}
	return reports
}

// Share returns the context for a stage that starts now, and takes about that share of what is left of ctx's work.
func Share(ctx context.Context, share float64) context.Context {
	s, ok := ctx.Value(spanKey{}).(*span)
	if !ok {
		return ctx
	}
	from := min(max(s.task.position(), s.from), s.to)
	return context.WithValue(ctx, spanKey{}, &span{s.task, from, from + share*(s.to-from)})
}

// Silent returns the context for work that its caller reports on.
func Silent(ctx context.Context) context.Context { return context.WithValue(ctx, spanKey{}, nil) }

// Note says that so much of all of ctx's work is done. Of several goroutines, the one that is furthest counts.
func Note(ctx context.Context, done, all int) {
	s, ok := ctx.Value(spanKey{}).(*span)
	if !ok || done <= 0 || all <= 0 {
		return
	}
	now := math.Float64bits(min(s.from+(s.to-s.from)*float64(done)/float64(all), s.to))
	for old := s.task.done.Load(); old < now && !s.task.done.CompareAndSwap(old, now); {
		old = s.task.done.Load()
	}
}

// NoteRows says that ctx's task has read so many more rows.
func NoteRows(ctx context.Context, rows int) {
	if s, ok := ctx.Value(spanKey{}).(*span); ok {
		s.task.rows.Add(int64(rows))
	}
}
