package check

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// pace lets tight loops notice the end of a context. It serves one goroutine.
type pace struct {
	ctx  context.Context
	left int
}

// spend counts steps of work. Every so many, it panics with a parallel.Abort if the context has ended.
func (p *pace) spend(steps int) {
	if p.left -= steps + 1; p.left < 0 {
		p.look()
	}
}

func (p *pace) look() {
	p.left = 1 << 14
	if err := p.ctx.Err(); err != nil {
		panic(parallel.Abort{Err: err})
	}
}
