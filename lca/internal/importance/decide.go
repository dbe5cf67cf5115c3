package importance

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
)

// decide goes through some edges as greedy does, and keeps each that finds no detour. One whose search gives up waits for
// a later step. It stops, and reports false, once it has used up an allowance, or a quarter of that has brought it hardly any way.
func (n *nest) decide(ids []edgeID, q query, allowance int) (whole bool) {
	const leastBatch, mostBatch, longestPause = 16, 2048, 16
	if n.weights != nil {
		n.sortByWeight(ids)
	}
	// The larger a batch, the more of its edges get in each other's way. Where even a few do, one worker goes on alone for a while.
	left, size, alone, pause := ids, leastBatch, 0, 1
	for start, stage := n.spent(), progress.Share(n.step, 1); len(left) > 0; {
		progress.Note(stage, len(ids)-len(left), len(ids))
		if spent := n.spent() - start; spent > allowance || spent > allowance/4 && len(ids)-len(left) < len(ids)/64 {
			break
		}
		if n.weights == nil {
			// An owner's edges share one search, which follows what it keeps.
			for size = min(256, len(left)); size < len(left) && n.edges[left[size]].sharesSearch(&n.edges[left[size-1]]); {
				size++
			}
		}
		batch := left[:min(size, len(left))]
		if left = left[len(batch):]; n.weights == nil || alone > 0 {
			n.decideInOrder(batch, q)
			alone--
			continue
		}
		unsure := n.try(batch, q)
		switch n.decideInOrder(unsure, q); {
		case len(unsure) <= size/8:
			size, pause = min(2*size, mostBatch), 1
		case len(unsure) <= size/4:
		case size > leastBatch:
			size /= 2
		case len(unsure) > size/2:
			alone, pause = pause, min(2*pause, longestPause)
		}
	}
	if n.flush(); n.directed {
		n.prune(ids[:len(ids)-len(left)], q)
	}
	for _, id := range ids {
		n.fresh.Remove(int32(id))
	}
	return len(left) == 0
}

func (n *nest) decideInOrder(ids []edgeID, q query) {
	w := &n.team[0]
	n.each(w, ids, q, func(id edgeID, left int) {
		if !n.lower(w, id, q, left) && !w.Exhausted() {
			_, way := n.edges[id].owner()
			n.keep(id)
			n.add(id)
			w.Extend(search.Link{To: n.edges[id].ends[1-way], Slot: id})
		}
	})
}

func (n *nest) keep(id edgeID) {
	n.kept.Add(int32(id))
	n.fresh.Add(int32(id))
}

type verdict uint8

const (
	notTried verdict = iota
	unsure
	needed
	served
)

// try searches for the edges of a batch on all workers, each with the others in the lists on trial. An edge that has no detour
// even then is kept, and one whose detour passes none on trial is served. It returns the others.
func (n *nest) try(batch []edgeID, q query) (others []edgeID) {
	verdicts := make([]verdict, len(batch))
	for i, id := range batch {
		if n.isRemovable(id) {
			n.add(id)
			verdicts[i] = unsure
		}
	}
	isOnTrial := func(id edgeID) bool { return !n.kept.Has(int32(id)) }
	parallel.AbortOn(n.crew.For(n.workers, len(batch), func(worker, i int) {
		if parallel.AbortOn(n.ctx.Err()); verdicts[i] == notTried {
			return
		}
		w := &n.team[worker]
		w.Begin(batch[i], q.steps)
		if length, s := n.find(w, batch[i], q, 0); length >= 0 {
			if w.path = s.AppendPath(w.path[:0]); !slices.ContainsFunc(w.path, isOnTrial) {
				n.rely(w, batch[i], length)
				verdicts[i] = served
			}
		} else if !w.Exhausted() {
			verdicts[i] = needed
		}
	}))
	for i, id := range batch {
		if verdicts[i] == needed {
			n.keep(id)
		} else if verdicts[i] != notTried {
			n.remove(id)
		}
		if verdicts[i] <= unsure {
			others = append(others, id)
		}
	}
	return others
}

// prune drops those of a step's new arcs that help no other, and have a detour through later ones.
func (n *nest) prune(ids []edgeID, q query) {
	w := &n.team[0]
	n.each(w, ids, q, func(id edgeID, _ int) {
		if n.fresh.Has(int32(id)) && n.edges[id].helps == 0 && n.isRemovable(id) {
			if w.Begin(id, q.steps); n.lower(w, id, q, 0) {
				n.kept.Remove(int32(id))
				n.remove(id)
			}
		}
	})
}
