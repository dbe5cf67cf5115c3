package best

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// slotID is an index of spanner.slots.
type slotID int32

const noSlot slotID = -1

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

// link is a kept edge as seen from one end.
type link struct {
	to   vertex
	slot slotID
}

// adjacency has each vertex's links along one way, by rising weight and then hubs first.
type adjacency struct {
	links   [][]link
	weights [][]float64 // nil if all are 1
}

// spanner is the kept edges, and for each of them the dropped ones whose detours pass it.
type spanner struct {
	*network
	tactics
	kept  bitset
	along [2]*adjacency // by way
	slots []slot
	free  []slotID
	pool  pool
	// shortcuts says whether findShortcut is worth trying.
	shortcuts bool
	// work counts the steps that are not a search's.
	work int
}

func newSpanner(ctx context.Context, n *network, kept bitset, workers int) (*spanner, error) {
	count := kept.count()
	s := &spanner{network: n, tactics: n.tactics(), kept: slices.Clone(kept), slots: make([]slot, 0, count+count/64+8)}
	for id := range kept.each {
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
	each := func(visit func(from vertex, l link)) {
		for i := 0; i < len(s.slots) && (i%4096 > 0 || ctx.Err() == nil); i++ {
			ends := s.edges[s.slots[i].edge].ends
			if visit(ends[way], link{ends[1-way], slotID(i)}); !s.directed {
				visit(ends[1], link{ends[0], slotID(i)})
			}
		}
	}
	order := len(s.vertices)
	degrees, total := make([]int32, order), 0
	each(func(from vertex, _ link) { degrees[from]++; total++ })
	a := &adjacency{links: carve[link](degrees, total)}
	if s.along[way] = a; s.weights != nil {
		a.weights = carve[float64](degrees, total)
	}
	each(func(from vertex, l link) { a.links[from] = append(a.links[from], l) })
	weightOf := func(l link) float64 { return s.weights[s.slots[l.slot].edge] }
	return parallel.Range(ctx, workers, order, 256, func(_, from, to int) {
		for v := from; v < to; v++ {
			if s.weights == nil {
				slices.SortFunc(a.links[v], func(x, y link) int { return int(x.to - y.to) })
				continue
			}
			slices.SortFunc(a.links[v], func(x, y link) int { return cmp.Or(cmp.Compare(weightOf(x), weightOf(y)), int(x.to-y.to)) })
			for _, l := range a.links[v] {
				a.weights[v] = append(a.weights[v], weightOf(l))
			}
		}
	})
}

// carve returns empty lists in one array, each with room for one more than its size.
func carve[T any](sizes []int32, total int) [][]T {
	lists, room := make([][]T, len(sizes)), make([]T, total+len(sizes))
	for v, size := range sizes {
		lists[v], room = room[:0:size+1], room[size+1:]
	}
	return lists
}

// place returns where a link is in a vertex's list, or belongs.
func (a *adjacency) place(from, to vertex, weight float64) int {
	links := a.links[from]
	if a.weights == nil {
		return firstFrom(links, to)
	}
	weights := a.weights[from]
	return sort.Search(len(links), func(i int) bool { return weights[i] > weight || weights[i] == weight && links[i].to >= to })
}

// firstFrom returns the index of the first link that leads to v or a later vertex, in a list without weights.
func firstFrom(links []link, v vertex) int {
	low, high := 0, len(links)
	for low < high {
		if middle := (low + high) >> 1; links[middle].to < v {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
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
	s.kept.add(int32(id))
	s.atEachEnd(id, func(a *adjacency, from, to vertex, i int) {
		if a.links[from] = slices.Insert(a.links[from], i, link{to, at}); a.weights != nil {
			a.weights[from] = slices.Insert(a.weights[from], i, s.weights[id])
		}
	})
	return at
}

// drop takes an edge out, and gives it a version. The caller adds its slot to free, once nothing refers to that.
func (s *spanner) drop(at slotID, version int32) {
	id := s.slots[at].edge
	s.pool.release(&s.slots[at].list)
	s.edges[id].state, s.slots[at].edge = version, noEdge
	s.kept.remove(int32(id))
	s.atEachEnd(id, func(a *adjacency, from, _ vertex, i int) {
		if a.links[from] = slices.Delete(a.links[from], i, i+1); a.weights != nil {
			a.weights[from] = slices.Delete(a.weights[from], i, i+1)
		}
	})
}

func (s *spanner) atEachEnd(id edgeID, change func(a *adjacency, from, to vertex, place int)) {
	ends := s.edges[id].ends
	for way, a := range s.along {
		place := a.place(ends[way], ends[1-way], s.weight(id))
		s.work += 32 + (len(a.links[ends[way]])-place)/4
		change(a, ends[way], ends[1-way], place)
	}
}

// degree counts a vertex's kept edges. Without arcs, each counts twice.
func (s *spanner) degree(v vertex) int {
	return len(s.along[forwards].links[v]) + len(s.along[backwards].links[v])
}
