package best

import (
	"context"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/lca/internal/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
)

// slotID is an index of spanner.slots.
type slotID = search.Slot

const noSlot = search.NoSlot

// slot has what is known of a kept edge.
type slot struct {
	edge edgeID // noEdge if the slot is free
	// blocker is the dependent that the last try to drop the edge could not serve, or noEdge.
	blocker edgeID
	list    dependents
	// grown is the latest batch that has added to the list.
	grown uint8
}

func (s *slot) isMovable() bool { return s.edge != noEdge && !s.list.pinned }

// spanner is the kept edges, and for each of them the dropped ones whose detours pass it.
type spanner struct {
	*network
	tactics
	kept  bitset.Set
	along [2]*search.Adjacency // by way
	slots []slot
	free  []slotID
	pool  pool
	// shortcuts says whether findShortcut is worth trying.
	shortcuts bool
	// work counts the steps that are not a search's.
	work int
}

func newSpanner(ctx context.Context, n *network, kept bitset.Set, workers int) (*spanner, error) {
	count := kept.Count()
	s := &spanner{network: n, tactics: n.tactics(), kept: slices.Clone(kept), slots: make([]slot, 0, count+count/64+8)}
	for id := range kept.Each {
		n.edges[id].state = ^int32(len(s.slots))
		s.slots = append(s.slots, slot{edge: edgeID(id), blocker: noEdge})
	}
	for way := range n.ways() {
		if err := s.link(ctx, way, workers); err != nil {
			return nil, err
		}
	}
	s.along[backwards] = s.along[n.against(forwards)]
	return s, nil
}

// link makes the adjacency of a way. Each list has room for one more link.
func (s *spanner) link(ctx context.Context, way, workers int) error {
	each := func(visit func(from vertex, l search.Link)) {
		for i := 0; i < len(s.slots) && (i%4096 > 0 || ctx.Err() == nil); i++ {
			ends := s.edges[s.slots[i].edge].ends
			if visit(ends[way], search.Link{To: ends[1-way], Slot: slotID(i)}); !s.directed {
				visit(ends[1], search.Link{To: ends[0], Slot: slotID(i)})
			}
		}
	}
	order := len(s.vertices)
	degrees := make([]int32, order)
	each(func(from vertex, _ search.Link) { degrees[from]++ })
	a := search.NewAdjacency(degrees, s.weights != nil)
	s.along[way] = a
	each(func(from vertex, l search.Link) { a.Links[from] = append(a.Links[from], l) })
	weightOf := func(l search.Link) float64 { return s.weights[s.slots[l.Slot].edge] }
	return parallel.Range(ctx, workers, order, 256, func(_, from, to int) {
		for v := from; v < to; v++ {
			a.Sort(vertex(v), weightOf)
		}
	})
}

// keep adds an edge, unless it is kept, and returns its slot.
func (s *spanner) keep(id edgeID) slotID {
	e, at := &s.edges[id], slotID(len(s.slots))
	if e.isKept() {
		return e.slot()
	}
	if last := len(s.free) - 1; last >= 0 {
		at, s.free = s.free[last], s.free[:last]
	} else {
		s.slots = append(s.slots, slot{})
	}
	e.state, s.slots[at] = ^int32(at), slot{edge: id, blocker: noEdge}
	s.kept.Add(int32(id))
	s.atEachEnd(id, func(a *search.Adjacency, from, to vertex, i int) {
		a.Insert(from, i, search.Link{To: to, Slot: at}, s.weight(id))
	})
	return at
}

// drop takes an edge out, and gives it a version. The caller adds its slot to free, once nothing refers to that.
func (s *spanner) drop(at slotID, version int32) {
	id := s.slots[at].edge
	s.pool.release(&s.slots[at].list)
	s.edges[id].state, s.slots[at].edge = version, noEdge
	s.kept.Remove(int32(id))
	s.atEachEnd(id, func(a *search.Adjacency, from, _ vertex, i int) { a.Delete(from, i) })
}

func (s *spanner) atEachEnd(id edgeID, change func(a *search.Adjacency, from, to vertex, place int)) {
	ends := s.edges[id].ends
	for way, a := range s.along {
		place := a.Place(ends[way], ends[1-way], s.weight(id))
		s.work += 32 + (len(a.Links[ends[way]])-place)/4
		change(a, ends[way], ends[1-way], place)
	}
}

// degree counts a vertex's kept edges. Without arcs, each counts twice.
func (s *spanner) degree(v vertex) int {
	return len(s.along[forwards].Links[v]) + len(s.along[backwards].Links[v])
}
