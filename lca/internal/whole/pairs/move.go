package pairs

import "slices"

// A move takes a part of the network out, and mends the pairs that it has served. If that takes too much, nothing changes.
type move struct {
	// cut has the edges that were picked, and removed also the dead ends that they have left.
	cut, removed []edge
	// rim has the vertices at which edges were removed.
	rim []vertex
	// opened has the pairs that may have relied on them, and before what was known of each.
	opened []int32
	before []float64
	spare  []edge
}

// takeOut removes an edge, and then all dead ends, so usually a chain between two junctions or places.
func (l *lane) takeOut(id edge) {
	l.cut = append(l.cut, id)
	drop := func(id edge) {
		l.remove(id)
		l.removed, l.rim = append(l.removed, id), append(l.rim, l.Ends[id][:]...)
	}
	i := len(l.rim)
	for drop(id); i < len(l.rim); i++ {
		for v := l.rim[i]; !l.isPlace[v] && l.deadEnd(v) != noEdge; {
			drop(l.deadEnd(v))
		}
	}
}

// widen takes out one more chain at the rim, or all that meet at one vertex there.
func (l *lane) widen(all bool) {
	l.rim = slices.DeleteFunc(l.rim, func(v vertex) bool {
		l.spare = l.appendLoose(l.spare[:0], v)
		return len(l.spare) == 0
	})
	if len(l.rim) == 0 {
		return
	}
	edges := l.appendLoose(l.spare[:0], l.rim[l.random.IntN(len(l.rim))])
	if !all || len(edges) > mostAtJunction {
		edges = edges[l.random.IntN(len(edges)):][:1]
	}
	for _, id := range edges {
		if l.Kept.Has(id) {
			l.takeOut(id)
		}
	}
}

const mostAtJunction = 8

func (l *lane) lengthOf(edges []edge) (length float64) {
	for _, id := range edges {
		length += l.Length(id)
	}
	return length
}

// openPairs opens those whose known path is long enough to have passed a cut edge. It searches the network as it was.
func (l *lane) openPairs() {
	for _, id := range l.removed {
		l.add(id)
	}
	var tails []vertex
	var distances [2][]float64
	for _, id := range l.cut {
		tails = append(tails, l.Ends[id][0])
	}
	for way := range l.Ways() {
		distances[way] = l.junctions.spread(way, infinity, tails...)
	}
	for _, id := range l.removed {
		l.remove(id)
	}
	generously, of := 1+4*l.margin, l.junctions.of
	for at := range l.pairs {
		p := &l.pairs[at]
		r := &l.roots[p.root]
		if distances[l.Against(r.way)][of[r.vertex]]+distances[r.way][of[p.far]] <= l.known[at]*generously {
			l.opened, l.before, l.known[at] = append(l.opened, int32(at)), append(l.before, l.known[at]), open
		}
	}
	l.Steps, l.version = l.Steps+len(l.pairs)/2, l.version+1
}

// try makes a move that starts at an edge, and widens so many times. The new edges may be longer than the old by some slack,
// and a slack of minus infinity allows none. It reports whether the network has changed.
func (l *lane) try(id edge, widenings int, prices pricing, slack float64) bool {
	l.takeOutAround(id, widenings)
	l.openPairs()
	if l.mendOpened(prices, l.lengthOf(l.removed)+slack) {
		return true
	}
	l.undo()
	for i, at := range l.opened {
		l.known[at] = l.before[i]
	}
	return false
}

// takeOutAround begins a move.
func (l *lane) takeOutAround(id edge, widenings int) {
	l.cut, l.removed, l.rim, l.opened, l.before, l.added = l.cut[:0], l.removed[:0], l.rim[:0], l.opened[:0], l.before[:0], l.added[:0]
	l.takeOut(id)
	for range widenings {
		l.widen(l.random.IntN(2) == 0)
	}
}

// undo gives the network the edges that it had before the move.
func (l *lane) undo() {
	for _, id := range l.added {
		l.remove(id)
	}
	for _, id := range l.removed {
		l.add(id)
	}
}

// mendOpened reports false if the new edges would be longer than a budget, or are just the old ones.
func (l *lane) mendOpened(prices pricing, budget float64) bool {
	for _, at := range l.opened {
		if l.isServed(at) {
			continue
		} else if budget < 0 {
			return false
		} else if l.isServedAfterAll(at) {
			continue
		}
		found, ok := l.mend(&l.pairs[at], prices, budget)
		if !ok || !slices.ContainsFunc(l.removed, func(id edge) bool { return !l.Kept.Has(id) }) {
			return false
		}
		l.known[at], budget = found.length, budget-found.added
	}
	return true
}
