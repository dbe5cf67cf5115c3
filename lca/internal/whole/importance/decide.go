package importance

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
)

// decide goes through some edges as greedy does, and keeps each that finds no detour. One whose search gives up waits for
// a later step. It stops, and reports false, once it has used up an allowance, or a quarter of that has brought it hardly any way.
func (n *nest) decide(ids []edge, q query, allowance int) (whole bool) {
	const leastBatch, mostBatch, longestPause = 16, 2048, 16
	if n.Lengths != nil {
		n.sortByLength(ids)
	}
	// The larger a batch, the more of its edges get in each other's way. Where even a few do, one worker goes on alone for a while.
	left, size, alone, pause := ids, leastBatch, 0, 1
	for start, stage := n.searching.Spent(), n.step.Stage(1); len(left) > 0; {
		stage.Reached(len(ids)-len(left), len(ids))
		if spent := n.searching.Spent() - start; spent > allowance || spent > allowance/4 && len(ids)-len(left) < len(ids)/64 {
			break
		}
		if n.Lengths == nil {
			// An owner's edges share one search, which follows what it keeps.
			for size = min(256, len(left)); size < len(left) && n.shareSearch(left[size], left[size-1]); {
				size++
			}
		}
		batch := left[:min(size, len(left))]
		if left = left[len(batch):]; n.Lengths == nil || alone > 0 {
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
	if n.Flush(); n.Directed {
		n.prune(ids[:len(ids)-len(left)], q)
	}
	for _, id := range ids {
		n.fresh.Remove(id)
	}
	return len(left) == 0
}

func (n *nest) decideInOrder(ids []edge, q query) {
	w := &n.team[0]
	n.each(w, ids, q, func(id edge, left int) {
		if !n.lower(w, id, q, left) && !w.Exhausted() {
			_, way := n.Owner(id)
			n.keep(id)
			n.AddSoon(id)
			w.Extend(kernel.Link{To: n.Ends[id][1-way], Edge: id})
		}
	})
}

func (n *nest) keep(id edge) {
	n.settled.Add(id)
	n.fresh.Add(id)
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
func (n *nest) try(batch []edge, q query) (others []edge) {
	verdicts := make([]verdict, len(batch))
	for i, id := range batch {
		if n.IsRemovable(id) {
			n.AddSoon(id)
			verdicts[i] = unsure
		}
	}
	isOnTrial := func(id edge) bool { return !n.settled.Has(id) }
	n.meter.ForBriefly(n.meter.Workers, len(batch), func(worker, i int) {
		if verdicts[i] == notTried {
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
	})
	for i, id := range batch {
		if verdicts[i] == needed {
			n.keep(id)
		} else if verdicts[i] != notTried {
			n.Remove(id)
		}
		if verdicts[i] <= unsure {
			others = append(others, id)
		}
	}
	return others
}

// prune drops those of a step's new arcs that help no other, and have a detour through later ones.
func (n *nest) prune(ids []edge, q query) {
	w := &n.team[0]
	n.each(w, ids, q, func(id edge, _ int) {
		if n.fresh.Has(id) && n.marks[id].helps == 0 && n.IsRemovable(id) {
			if w.Begin(id, q.steps); n.lower(w, id, q, 0) {
				n.settled.Remove(id)
				n.Remove(id)
			}
		}
	})
}
