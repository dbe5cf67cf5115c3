package best

import (
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// slotID is an index of spanner.slots. The slots are few beside the edges, and so stay in the cache.
type slotID int32

// slot has what is known of a kept edge.
type slot struct {
	edge edge // noEdge if the slot is free
	// blocker is the dependent that the last try to drop the edge could not serve, or noEdge.
	blocker edge
	list    dependents
	// grown is the latest batch that has added to the list.
	grown uint8
}

func (s *slot) isMovable() bool { return s.edge != noEdge && !s.list.pinned }

// spanner is the kept edges, and for each of them the dropped ones whose detours pass it.
type spanner struct {
	*kernel.Subgraph
	demand
	tactics
	// states has the complement of each kept edge's slot, and the version of each dropped one's detour.
	states      []int32
	slots       []slot
	free, freed []slotID
	pool        pool
	// shortcuts says whether findShortcut is worth trying.
	shortcuts bool
	// upkeep counts the steps that are not a search's.
	upkeep work.Counter
}

func newSpanner(m *work.Meter, g *kernel.Graph, d demand, kept kernel.Edges) *spanner {
	count := kept.Count()
	s := &spanner{
		Subgraph: kernel.NewSubgraph(m, g, kept), demand: d, tactics: tacticsFor(g),
		states: make([]int32, len(g.Ends)), slots: make([]slot, 0, count+count/64+8), pool: newPool(len(g.Ends), d.Faults+1),
	}
	m.Attach(&s.upkeep)
	for e := range kept.Each {
		s.states[e] = ^int32(len(s.slots))
		s.slots = append(s.slots, slot{edge: e, blocker: noEdge})
	}
	return s
}

// slotOf returns that of a kept edge, until the next is kept.
func (s *spanner) slotOf(e edge) *slot { return &s.slots[^s.states[e]] }

// keep adds an edge that is not kept.
func (s *spanner) keep(e edge) {
	at := slotID(len(s.slots))
	if last := len(s.free) - 1; last >= 0 {
		at, s.free = s.free[last], s.free[:last]
	} else {
		s.slots = append(s.slots, slot{})
	}
	s.states[e], s.slots[at] = ^int32(at), slot{edge: e, blocker: noEdge}
	s.upkeep.Add(s.Add(e))
}

// drop takes an edge out, and gives it a version.
func (s *spanner) drop(e edge, version int32) {
	at := s.slotOf(e)
	s.pool.release(&at.list)
	s.freed = append(s.freed, slotID(^s.states[e]))
	s.states[e], at.edge = version, noEdge
	s.upkeep.Add(s.Remove(e))
}
