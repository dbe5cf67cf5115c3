package hub

import (
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// rounds is the rule without weights, one round at a time.
type rounds struct {
	*local
	keepAll bool
}

// NewRounds is the body of methods.NewRounds.
func NewRounds(g graph.Oracle, p methods.Params, earlier methods.Earlier) methods.Rounds {
	l := newLocal(g, p, released)
	l.Use(earlier.Ranks)
	l.places, l.leaders = unsafe.Slice((*place)(unsafe.Pointer(unsafe.SliceData(earlier.Places))), len(earlier.Places)), earlier.Led
	return &rounds{l, p.Stretch == 1}
}

func (r *rounds) Window() int { return r.window }

func (r *rounds) Heavy(v vertex) bool { return r.paper.IsHeavy(r.g.Degree(v)) }

func (r *rounds) Place(v vertex) [3]uint32 {
	p := r.findPlace(v)
	return [3]uint32{p.rank, p.standing, p.link}
}

func (r *rounds) Lead(v vertex) []vertex {
	if !r.place(v).leader() {
		return nil
	}
	r.settle(&r.ofLeader, v, none)
	return r.ofLeader.kept
}

// AppendKept reads no list ahead, unlike that of the rule.Batch.
func (r *rounds) AppendKept(kept []vertex, v vertex) []vertex {
	if r.keepAll {
		return append(kept, rule.AllNeighbors(r.g, v)...)
	}
	return r.appendKept(kept, v)
}
