package check

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// cancellation lets tight loops notice the end of a context. It serves one goroutine.
type cancellation struct {
	ctx  context.Context
	left int
}

// poll counts steps of work. Every so many, it panics with a parallel.Abort if the context has ended.
func (stop *cancellation) poll(steps int) {
	if stop.left -= steps + 1; stop.left < 0 {
		stop.look()
	}
}

func (stop *cancellation) look() {
	stop.left = 1 << 14
	if err := stop.ctx.Err(); err != nil {
		panic(parallel.Abort{Err: err})
	}
}
