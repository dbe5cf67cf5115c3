package metric

import "github.com/sqlspanner/sqlspanner/internal/helpers/parallel"

// cancellation counts the work of tight loops, and lets them notice an interrupt. It serves one goroutine.
type cancellation struct {
	look        func() error
	steps, next int
}

// poll counts steps of work. Every so many, it panics with a parallel.Abort if look fails.
func (stop *cancellation) poll(steps int) {
	if stop.steps += steps + 1; stop.steps > stop.next {
		stop.lookNow()
	}
}

func (stop *cancellation) lookNow() {
	stop.next = stop.steps + 1<<16
	parallel.AbortOn(stop.look())
}
