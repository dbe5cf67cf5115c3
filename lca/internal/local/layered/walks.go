package layered

import "slices"

// A ball is expensive to grow by probes, since each of its links may need a query of its own. But in the first
// rounds of a graph without weights, a ball has all that is within its radius. Two balls then meet if and only if
// two walks along shortlists meet, and only the edges of such walks have to be looked into.

// A walk starts at one end of an edge, and goes along shortlists.
type walk struct {
	last     edge
	previous *walk
}

// ballsMeet reports whether the two balls of an edge meet in some round up to last.
func (q *query) ballsMeet(owner end, x edge, last int) bool {
	far := q.far(owner, x.to)
	for round := 1; round <= last; round++ {
		met, known := false, false
		if q.whole == nil && q.cutsNoBall(round, q.ballSize(min(q.degree(owner), q.degree(far))), q.params) {
			met, known = q.walksMeet([2]end{owner, far}, round)
		}
		if met || !known && q.meetingIn(round, owner, x) != nil {
			return true
		}
	}
	return false
}

// walksMeet tries short walks first, which read fewer lists. It gives up at a vertex with links beyond its shortlist.
func (q *query) walksMeet(ends [2]end, round int) (met, known bool) {
	stretch := int(q.params.Stretch)
	walks := [2][][]*walk{{{{last: edge{to: ends[0].v}}}}, {{{last: edge{to: ends[1].v}}}}} // by end and length
	for length := 1; length < stretch; length++ {
		for i, e := range ends {
			if slices.ContainsFunc(walks[i][length-1], func(w *walk) bool { return len(q.wideIn(round, end{w.last.to, e.side})) > 0 }) {
				return false, false
			}
			longer := q.lengthen(walks[i][length-1], e.side, round)
			walks[i] = append(walks[i], longer)
			for _, others := range walks[1-i][:min(len(walks[1-i]), stretch-length+1)] {
				for _, a := range longer {
					for _, b := range others {
						if a.last.to == b.last.to && q.isOfLinks(a, e.side) && q.isOfLinks(b, ends[1-i].side) {
							return true, true
						}
					}
				}
			}
		}
	}
	return false, true
}

func (q *query) lengthen(walks []*walk, side int32, round int) (longer []*walk) {
	for _, w := range walks {
		shortlist := q.site(end{w.last.to, side}).shortlist
		for _, x := range shortlist[:min(len(shortlist), q.start(round))] {
			longer = append(longer, &walk{x, w})
		}
	}
	return longer
}

func (q *query) isOfLinks(w *walk, side int32) bool {
	return w.previous == nil || q.isOfLinks(w.previous, side) && q.isKept(q.fromOwner(end{w.previous.last.to, side}, w.last))
}
