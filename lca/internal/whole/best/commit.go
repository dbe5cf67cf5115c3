package best

import (
	"math"
	"slices"
)

// commit makes a move, if the earlier ones of its batch have left it possible. A detour that they have cut, and
// any dependent that they have added, is searched for again.
func (t *team) commit(m *move) bool {
	if t.slotOf(m.edge).list.pinned {
		return false
	}
	var before [mostGroups]int32
	for i, e := range m.added {
		if before[i] = t.states[e]; !t.Kept.Has(e) {
			t.keep(e)
		}
	}
	intact := t.slotOf(m.edge).grown != t.batch && (t.Faults == 0 || len(m.added) == 0)
	for _, path := range m.detours.each {
		intact = intact && t.isIntact(path)
	}
	repairer := &t.movers[0]
	first := len(repairer.detours)
	if !intact && !t.repair(m, repairer) {
		for i, e := range m.added {
			// Its old detour still holds.
			if before[i] >= 0 {
				t.drop(e, before[i])
			}
		}
		return false
	}
	t.drop(m.edge, 0)
	for _, list := range [2]detours{m.detours, repairer.detours[first:]} {
		for e, path := range list.each {
			if !t.Kept.Has(e) && (intact || t.isIntact(path)) {
				t.replaceDetour(e, path)
			}
		}
	}
	return true
}

func (t *team) replaceDetour(e edge, path []edge) {
	t.version = (t.version + 1) & math.MaxInt32
	t.states[e] = t.version
	for _, on := range path {
		at := t.slotOf(on)
		t.depend(at, t.pool.entry(e, t.version), true)
		at.grown = t.batch
	}
	t.upkeep.Add(8 * len(path))
}

func (t *team) isIntact(path []edge) bool {
	return !slices.ContainsFunc(path, func(e edge) bool { return !t.Kept.Has(e) })
}

// repair finds the detours that a move lacks, once its new edges are kept.
func (t *team) repair(m *move, repairer *mover) (ok bool) {
	t.isServed.ClearAround(t.served)
	t.served = t.served[:0]
	serve := func(e edge) bool {
		t.served = append(t.served, e)
		t.isServed.Add(e)
		return true
	}
	for e, path := range m.detours.each {
		if t.isIntact(path) {
			serve(e)
		}
	}
	repairer.begin(m.edge, t.moveSteps)
	ends, entries := t.Ends[m.edge], t.pool.block(t.slotOf(m.edge).list)
	needs := func(e edge) bool { return !t.isServed.Has(e) && !(repairer.findDetour(e, ends, 1) && serve(e)) }
	t.upkeep.Add(4 * len(entries))
	return !needs(m.edge) && !slices.ContainsFunc(entries, func(entry uint32) bool {
		e, live := t.live(entry)
		return live && needs(e)
	})
}
