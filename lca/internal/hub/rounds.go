package hub

import (
	"unsafe"

	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Rounds is the rule without weights, one round at a time. lca.Rounds says what each reads.
type Rounds struct {
	*local
}

// NewRounds returns the rounds, given what earlier ones have found for all vertices.
func NewRounds(g oracle.Oracle, p rule.Params, ranks []uint32, places [][3]uint32, leaders func(oracle.Vertex) []oracle.Vertex) Rounds {
	l := newLocal(g, p, released)
	l.Use(ranks)
	l.places, l.leaders = unsafe.Slice((*place)(unsafe.Pointer(unsafe.SliceData(places))), len(places)), leaders
	return Rounds{l}
}

// Window is how many of a scout's neighbours are read.
func (r Rounds) Window() int { return r.window }

// Heavy reports whether other vertices' passes may read v's whole list.
func (r Rounds) Heavy(v oracle.Vertex) bool { return r.paper.IsHeavy(r.g.Degree(v)) }

// Place returns v's place.
func (r Rounds) Place(v oracle.Vertex) [3]uint32 {
	p := r.findPlace(v)
	return [3]uint32{p.rank, p.standing, p.link}
}

// Lead returns the edges that v keeps as a leader, until the next call. It returns none if v is no leader.
func (r Rounds) Lead(v oracle.Vertex) []oracle.Vertex {
	if !r.place(v).leader() {
		return nil
	}
	r.settle(&r.ofLeader, v, none)
	return r.ofLeader.kept
}

// AppendKept is that of a rule.Batch, but reads no list ahead.
func (r Rounds) AppendKept(kept []oracle.Vertex, v oracle.Vertex) []oracle.Vertex {
	return r.appendKept(kept, v)
}
