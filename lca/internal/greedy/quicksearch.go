package greedy

import "github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"

// quickSearch asks whether an edge has a detour, by growing a ball around each end until their radii add up to the
// limit. It departs from Dijkstra's search in two ways. A ball grows by a ring at a time, in any order within it, so that
// there is no heap and the cache misses overlap. And it follows only the links whose midpoints it can come to
// hold, since the other ball follows the rest.
type quickSearch struct {
	lists [2]linkLists
	balls [2]lengthBall
	seen  labels

	bounds
	perRing float64
	nearTie bool
	// hub is the earliest vertex of the detour that was found, or none if that has a link on trial or the search gave up.
	hub  vertex
	work int
	_    [64]byte // keeps the workers off each other's cache lines
}

const rings = 16

type lengthBall struct {
	radius int // in rings
	rings  [rings]ring
	work   int
}

// ring holds the vertices whose links are to be followed once the ball reaches it.
type ring struct {
	visits []visit
	cost   int
}

type visit struct {
	label  int32
	next   int32 // the first link of the tail that is yet to be followed, or -1 for the head
	length float64
}

func (s *quickSearch) decide(e edge, b bounds) verdict {
	if b.possible < 0 {
		return unsure
	}
	s.bounds, s.nearTie, s.perRing = b, false, rings/max(b.possible*(1+roundingError), 1e-40)
	s.seen.clear()
	for way, end := range [2]vertex{e.from, e.to} {
		ball := &s.balls[way]
		for i := range ball.rings {
			r := &ball.rings[i]
			r.visits, r.cost = r.visits[:0], 0
		}
		at := s.seen.find(end)
		s.seen.all[at].length[way], s.seen.all[at].hub[way], ball.radius, ball.work = 0, end, 0, 0
		ball.rings[0].add(visit{at, -1, 0}, 1)
		prefetch.Value(&s.lists[way][end])
	}
	near, far := &s.balls[forwards], &s.balls[backwards]
	found := false
	for !found && near.radius+far.radius < rings {
		if near.rings[near.radius].cost <= far.rings[far.radius].cost {
			found = s.grow(forwards)
		} else {
			found = s.grow(backwards)
		}
	}
	switch s.work = 8 + near.work + far.work; {
	case found && s.hub != none:
		return drop
	case found || s.nearTie:
		return unsure
	}
	return keep
}

func (r *ring) add(next visit, cost int) { r.visits, r.cost = append(r.visits, next), r.cost+cost }

// grow adds a ring to a ball, and reports whether that has ended the search.
func (s *quickSearch) grow(way int) bool {
	ball, lists := &s.balls[way], s.lists[way]
	r, room := &ball.rings[ball.radius], rings-s.balls[1-way].radius
	ball.radius++
	// The ball can never outgrow reach. A long list is followed only as far as it has grown, and then put off.
	reach, now := float64(room)/s.perRing, float64(ball.radius)/s.perRing
	for i, fetched, old := 0, 0, len(r.visits); i < len(r.visits); i++ {
		for ; fetched < min(i+8, old); fetched++ {
			next := r.visits[fetched]
			if list := &lists[s.seen.all[next.label].vertex]; next.next < 0 {
				prefetch.Value(list)
			} else {
				prefetch.Value(&list.tail[next.next])
			}
		}
		if i > 4*len(s.seen.all)+64 {
			// Within one ring, an unlucky order can improve the same labels over and over.
			s.hub = none
			return true
		}
		at := r.visits[i]
		l := &s.seen.all[at.label]
		if l.length[way] < at.length {
			continue
		}
		list := &lists[l.vertex]
		links, bound := list.head[:], reach
		if at.next >= 0 {
			if links = list.tail[at.next:]; len(links) > 8 {
				bound = now
			}
		}
		followed, found := s.follow(way, at, links, bound, room)
		if found {
			return true
		}
		// The rest of the list waits for the ring that may hold the midpoint of its first link.
		var weight float32
		earliest := ball.radius
		switch {
		case at.next < 0 && followed == len(links) && len(list.tail) > 0:
			at.next, weight, earliest = 0, links[followed-1].weight, ball.radius-1
		case at.next >= 0 && followed < len(links):
			at.next, weight = at.next+int32(followed), links[followed].weight
		default:
			continue
		}
		if later := max((at.length+float64(weight)/2)*s.perRing, float64(earliest)); later < float64(room) {
			ball.rings[int(later)].add(at, 1+(len(list.tail)-int(at.next))/8)
			if int(later) < ball.radius {
				prefetch.Value(&list.tail[at.next])
			}
		}
	}
	return false
}

// follow labels the far ends of those links whose midpoints are within bound.
func (s *quickSearch) follow(way int, from visit, links []link, bound float64, room int) (followed int, found bool) {
	way &= 1
	ball, hub, heaviest := &s.balls[way], s.seen.all[from.label].hub[way], 2*(bound-from.length)
	for ; followed < len(links) && float64(links[followed].weight) <= heaviest; followed++ {
		to, length := links[followed].to, from.length+float64(links[followed].weight)
		best := min(hub, to)
		if to < 0 {
			to, best = ^to, none
		}
		at := s.seen.find(to)
		l := &s.seen.all[at]
		// The two ends have the first two labels, and an edge on trial is no detour for itself.
		if length >= l.length[way] || from.label+at == 1 && links[followed].to < 0 {
			continue
		}
		l.length[way], l.hub[way] = length, best
		if total := length + l.length[1-way]; total <= s.sure {
			s.hub = min(best, l.hub[1-way])
			return followed, true
		} else if total <= s.possible {
			s.nearTie = true
		}
		if ring := length * s.perRing; ring < float64(room) {
			ball.rings[max(int(ring), ball.radius-1)].add(visit{at, -1, length}, 1)
			if int(ring) < ball.radius {
				prefetch.Value(&s.lists[way][to])
			}
		}
	}
	ball.work += 1 + followed
	return followed, false
}
