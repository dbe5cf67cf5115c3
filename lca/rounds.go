package lca

import (
	"github.com/sqlspanner/sqlspanner/lca/internal/hub"
	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Rounds runs the method Local without weights over a graph that no one process holds. Each process has the lists
// of some vertices, and the degrees and keys of all, which are numbered in ID order. It calls Rank, Place, Lead and
// AppendKept on its own vertices, a round each, and hands the results to all others. It serves one goroutine.
type Rounds struct {
	g       oracle.Oracle
	keepAll bool
	rounds  hub.Rounds
}

// Earlier is what the earlier rounds have found, for all vertices. What is yet to be found is nil.
type Earlier struct {
	Ranks  []uint32
	Places [][3]uint32
	// Led returns what Lead did.
	Led func(v oracle.Vertex) []oracle.Vertex
}

// InRounds reports whether NewRounds takes p.
func (p Params) InRounds() bool { return p.Method == Local && !p.Weighted && !p.Directed && p.K == 0 }

// NewRounds returns the rounds for parameters that are valid and InRounds.
func NewRounds(g oracle.Oracle, p Params, earlier Earlier) *Rounds {
	return &Rounds{g, p.Stretch == 1, hub.NewRounds(g, p.forRule(), earlier.Ranks, earlier.Places, earlier.Led)}
}

// Rank reads no list.
func (r *Rounds) Rank(v oracle.Vertex) uint32 { return r.rounds.FindRank(v) }

// Place reads v's list. If that is longer than Window, it also reads so much of the lists of
// two neighbours at most. Which ones does not depend on what is in them.
func (r *Rounds) Place(v oracle.Vertex) [3]uint32 { return r.rounds.Place(v) }

// Window returns the length of list up to which Place reads no other vertex's list.
func (r *Rounds) Window() int { return r.rounds.Window() }

// Lead reads v's list. Its result lasts until the next call.
func (r *Rounds) Lead(v oracle.Vertex) []oracle.Vertex { return r.rounds.Lead(v) }

// AppendKept appends the far ends of kept edges at v. Every kept edge comes from one end or both. It reads v's list.
// If v is Heavy, it also reads those of other such vertices, and whole lists of which only the Heavy vertices matter.
func (r *Rounds) AppendKept(kept []oracle.Vertex, v oracle.Vertex) []oracle.Vertex {
	if r.keepAll {
		return append(kept, rule.AllNeighbors(r.g, v)...)
	}
	return r.rounds.AppendKept(kept, v)
}

// Heavy reports whether v's degree is so high that AppendKept reads other lists for it too. It reads no list itself.
func (r *Rounds) Heavy(v oracle.Vertex) bool { return r.rounds.Heavy(v) }
