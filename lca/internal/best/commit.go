package best

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
)

// commit makes a move, if the earlier ones of its batch have left it possible. A detour that they have cut, and
// any dependent that they have added, is searched for again.
func (t *team) commit(m *move) bool {
	s := &t.slots[m.slot]
	if s.list.pinned {
		return false
	}
	var added, fresh [mostGroups]slotID
	var versions [mostGroups]int32
	intact := s.grown != t.batch
	for _, path := range m.detours.each {
		intact = intact && t.isIntact(path)
	}
	for i, id := range m.added {
		versions[i], fresh[i] = t.edges[id].state, noSlot
		if added[i] = t.keep(id); versions[i] >= 0 {
			fresh[i] = added[i]
		}
	}
	repairer := &t.movers[0]
	first := len(repairer.detours)
	if !intact && !t.repair(m, repairer) {
		for i, id := range m.added {
			// Its old detour still holds.
			if fresh[i] != noSlot {
				t.drop(t.edges[id].slot(), versions[i])
				t.freed = append(t.freed, fresh[i])
			}
		}
		return false
	}
	t.drop(m.slot, 0)
	t.freed = append(t.freed, m.slot)
	for _, list := range [2]detours{m.detours, repairer.detours[first:]} {
		for id, path := range list.each {
			if e := &t.edges[id]; !e.isKept() && (intact || t.isIntact(path)) {
				t.version = (t.version + 1) & math.MaxInt32
				e.state = t.version
				for _, at := range path {
					if at < 0 {
						at = added[^at]
					}
					t.depend(at, t.pool.entry(id, e.state), true)
					t.slots[at].grown = t.batch
				}
				t.work += 8 * len(path)
			}
		}
	}
	return true
}

func (t *team) isIntact(path []slotID) bool {
	return !slices.ContainsFunc(path, func(at slotID) bool { return at >= 0 && t.slots[at].edge == noEdge })
}

// repair finds the detours that a move lacks, once its new edges are kept.
func (t *team) repair(m *move, repairer *mover) (ok bool) {
	parallel.AbortOn(t.ctx.Err())
	t.served = t.served[:0]
	serve := func(id edgeID) bool {
		t.served = append(t.served, id)
		t.isServed.Add(int32(id))
		return true
	}
	defer func() {
		for _, id := range t.served {
			t.isServed.Remove(int32(id))
		}
	}()
	for id, path := range m.detours.each {
		if t.isIntact(path) {
			serve(id)
		}
	}
	repairer.Begin(m.slot, t.moveSteps)
	ends, entries := t.edges[m.edge].ends, t.pool.block(t.slots[m.slot].list)
	needs := func(id edgeID) bool {
		return !t.isServed.Has(int32(id)) && !(repairer.findDetour(id, ends, 1) && serve(id))
	}
	t.work += 4 * len(entries)
	return !needs(m.edge) && !slices.ContainsFunc(entries, func(entry uint32) bool {
		id, live := t.live(entry)
		return live && needs(id)
	})
}

// prefetchSlots starts to load what commit reads of some detours.
func (t *team) prefetchSlots(d detours) {
	prefetch.Elements(t.slots, d[:min(len(d), 64)])
}
