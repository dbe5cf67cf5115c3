package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Crew is For for loops so short that waking a thread would take much of their time.
// Its helpers stay awake for a moment after each. It serves one goroutine, which must Dismiss it.
type Crew struct {
	loop atomic.Pointer[loop]
	// wakers wake the helpers, which are started when they are first needed.
	wakers []chan struct{}
}

type loop struct {
	work           func(worker, task int)
	workers, tasks int
	next, done     atomic.Int64
	failure        atomic.Pointer[error]
}

// spinTime is how long a goroutine waits without sleeping.
const spinTime = 300 * time.Microsecond

// For calls work(worker, task) for every task below tasks, on at most workers goroutines.
// Calls with the same worker never overlap. It stops early at a panic.
func (c *Crew) For(workers, tasks int, work func(worker, task int)) error {
	l := &loop{work: work, workers: min(workers, tasks), tasks: tasks}
	c.loop.Store(l)
	for helper := 1; helper < l.workers; helper++ {
		if helper > len(c.wakers) {
			c.wakers = append(c.wakers, make(chan struct{}, 1))
			go c.help(helper, c.wakers[helper-1])
		}
		select {
		case c.wakers[helper-1] <- struct{}{}:
		default:
		}
	}
	// A helper that is slow to wake finds no task left, and nobody waits for it.
	for l.run(0); !spinUntil(func() bool { return l.done.Load() == int64(tasks) }); {
		time.Sleep(spinTime)
	}
	if err := l.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Dismiss lets the helpers end.
func (c *Crew) Dismiss() {
	for _, waker := range c.wakers {
		close(waker)
	}
	c.wakers = nil
}

func (c *Crew) help(worker int, waker chan struct{}) {
	for range waker {
		if l := c.loop.Load(); worker < l.workers {
			l.run(worker)
			spinUntil(func() bool { return c.loop.Load() != l && len(waker) > 0 })
		}
	}
}

func (l *loop) run(worker int) {
	attempt := func(task int) (err error) {
		defer Recover(&err)
		l.work(worker, task)
		return nil
	}
	for task := int(l.next.Add(1)) - 1; task < l.tasks; task = int(l.next.Add(1)) - 1 {
		if l.failure.Load() == nil {
			if err := attempt(task); err != nil {
				l.fail(err)
			}
		}
		l.done.Add(1)
	}
}

func (l *loop) fail(err error) { l.failure.CompareAndSwap(nil, &err) }

// spinUntil reports whether something comes about within the spinTime.
func spinUntil(happened func() bool) bool {
	for start := time.Now(); time.Since(start) < spinTime; runtime.Gosched() {
		for range 2000 {
			if happened() {
				return true
			}
		}
	}
	return false
}
