package methods

import "github.com/sqlspanner/sqlspanner/internal/graph"

// Rounds runs the method Local without weights over a graph that no one process holds. Each process has the lists
// of some vertices, and the degrees and keys of all, which are numbered in ID order. It calls FindRank, Place, Lead and
// AppendKept on its own vertices, a round each, and hands the results to all others. It serves one goroutine.
type Rounds interface {
	// FindRank reads no list.
	FindRank(v graph.Vertex) uint32
	// Place reads v's list. If that is longer than Window, it also reads so much of the lists of
	// two neighbours at most. Which ones does not depend on what is in them.
	Place(v graph.Vertex) [3]uint32
	// Window returns the length of list up to which Place reads no other vertex's list.
	Window() int
	// Lead reads v's list, and returns the edges that v keeps as a leader, if it is one. Its result lasts until the next call.
	Lead(v graph.Vertex) []graph.Vertex
	// AppendKept appends the far ends of kept edges at v. Every kept edge comes from one end or both. It reads v's list.
	// If v is Heavy, it also reads those of other such vertices, and whole lists of which only the Heavy vertices matter.
	AppendKept(kept []graph.Vertex, v graph.Vertex) []graph.Vertex
	// Heavy reports whether v's degree is so high that AppendKept reads other lists for it too. It reads no list itself.
	Heavy(v graph.Vertex) bool
}

// Earlier is what the earlier rounds have found, for all vertices. What is yet to be found is nil.
type Earlier struct {
	Ranks  []uint32
	Places [][3]uint32
	// Led returns what Lead did.
	Led func(v graph.Vertex) []graph.Vertex
}

// InRounds reports whether NewRounds takes p.
func (p Params) InRounds() bool { return p.Method == Local && !p.Weighted && !p.Directed && p.K == 0 }

// NewRounds returns the rounds for parameters that are valid and InRounds.
func NewRounds(g graph.Oracle, p Params, earlier Earlier) Rounds {
	return registered.Rounds(g, p, earlier)
}
