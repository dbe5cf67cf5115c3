// Package memory knows how much memory the process may use, and when to give some back.
package memory

import (
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"time"
)

// Allowance is how far working memory may exceed a budget, so that a small budget means a small cache or share, and not failure.
const Allowance = 48 << 20

// large is the size from which freeing memory is worth a garbage collection of its own.
const large = 8 << 20

var freeing atomic.Bool

// Freed is called when so many bytes have been dropped for good. An idle library collects no
// garbage, so this hands them back to the system, in the background.
func Freed(bytes int64) {
	if bytes >= large && freeing.CompareAndSwap(false, true) {
		time.AfterFunc(100*time.Millisecond, func() {
			freeing.Store(false)
			debug.FreeOSMemory()
		})
	}
}

// Recycle is called when so many bytes have been dropped and more will soon be needed. It makes them
// available for that, in the background, so that the peak does not depend on when the collector next runs.
func Recycle(bytes int64) {
	if bytes >= large {
		go runtime.GC()
	}
}

// MaxBudget is the most that a graph may take. A budget that the machine cannot meet would end in the kill that budgets are there to prevent.
func MaxBudget() int64 { return Total() / 4 * 3 }

// MakeRoom is called before large pieces of memory are taken, which can seldom reuse that of garbage.
// If so many bytes are at stake, it waits until the garbage has gone back to the system.
func MakeRoom(bytes int64) {
	if bytes >= 8*large {
		debug.FreeOSMemory()
	}
}
