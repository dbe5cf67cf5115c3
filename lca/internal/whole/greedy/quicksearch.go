package greedy

import "github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"

// quickSearch asks whether an edge has a detour, by growing a ball around each end until their radii add up to the
// limit. It departs from Dijkstra's search in two ways. A ball grows by a ring at a time, in any order within it, so that
// there is no heap and the cache misses overlap. And it follows only the links whose midpoints it can come to
// hold, since the other ball follows the rest. (A spoke's midpoint counts as lying at its far end from the hub.)
//
// A ring may hold most of the graph, as beside a hub or where lengths are tiny. So a ball breaks off in the
// middle of one once it has done far more work there than the other has before it.
type quickSearch struct {
	lists [2]*linkLists
	balls [2]lengthBall
	seen  labels

	bounds
	window  window
	weight  float32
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
	// done counts the visits that have been made of the ring beyond the radius, and spent their work.
	done, spent int
	// passed says that the edge itself has been passed over. Its ends may have others between them.
	passed bool
}

const (
	// leastTurn is the work that a ball may do in a ring whatever the other does.
	leastTurn = 128
	// longestRun is the most links that a visit follows.
	longestRun = 64
)

// ring holds the vertices whose links are to be followed once the ball reaches it.
type ring struct {
	visits []visit
	cost   int
}

type visit struct {
	label  int32
	next   int32 // the first link of the tail that is yet to be followed, or -1 for the head
	list   vertex
	length float64
}

func (s *quickSearch) decide(e edge, b bounds, w window) verdict {
	if s.work = 0; b.possible < 0 {
		return unsure
	}
	s.window, s.weight = w, float32(e.weight)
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
		ball.done, ball.spent, ball.passed = 0, 0, false
		ball.rings[0].add(visit{at, -1, end, 0}, 1)
		prefetch.Value(&s.lists[way].all[end])
	}
	near, far := &s.balls[forwards], &s.balls[backwards]
	found := false
	for !found && near.radius+far.radius < rings {
		ahead, behind := near.cost(), far.cost()
		// Both balls may end in the middle of a ring, as just short of a hub.
		if min(ahead, behind) > longestRun && near.radius+far.radius >= rings-1 && s.exactRadius(forwards)+s.exactRadius(backwards) > rings/s.perRing {
			break
		}
		if ahead <= behind {
			found = s.grow(forwards, behind)
		} else {
			found = s.grow(backwards, ahead)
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

// exactRadius returns a distance within which a ball holds the midpoint of every link.
func (s *quickSearch) exactRadius(way int) float64 {
	ball := &s.balls[way]
	radius := float64(ball.radius+1) / s.perRing
	for _, at := range ball.rings[ball.radius].visits[ball.done:] {
		if at.next >= 0 {
			at.length += float64(s.lists[way].all[at.list].tail[at.next].weight) * s.lists[way].share(at.list)
		}
		radius = min(radius, at.length)
	}
	return radius
}

// cost estimates the next ring, in visits.
func (b *lengthBall) cost() int { return max(b.rings[b.radius].cost, b.spent/4) }

// grow adds a ring to a ball, unless that costs far more than the other's would. It reports whether the search has ended.
func (s *quickSearch) grow(way, otherCost int) bool {
	ball, lists := &s.balls[way], s.lists[way].all
	r, room := &ball.rings[ball.radius], rings-s.balls[1-way].radius
	ball.radius++
	// The ball can never outgrow reach. A long list is followed only as far as it has grown, and then put off.
	reach, now := float64(room)/s.perRing, float64(ball.radius)/s.perRing
	before := ball.work - ball.spent
	most := ball.work + leastTurn + min(8*otherCost, 2*ball.work)
	for i, fetched, old := ball.done, ball.done, len(r.visits); i < len(r.visits); i++ {
		if ball.work > most {
			ball.radius, ball.done, ball.spent = ball.radius-1, i, ball.work-before
			return false
		}
		for ; fetched < min(i+8, old); fetched++ {
			next := r.visits[fetched]
			if list := &lists[next.list]; next.next < 0 {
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
		if l.length[way] < at.length || !s.window.has(l.vertex) {
			continue
		}
		if at.next < 0 && at.list == l.vertex && s.lists[way].hasSpokes(l.vertex) {
			r.add(visit{at.label, -1, s.lists[way].n + l.vertex, at.length}, 1)
			prefetch.Value(&lists[s.lists[way].n+l.vertex])
		}
		list, share := &lists[at.list], s.lists[way].share(at.list)
		links, bound := list.head[:], reach
		if at.next >= 0 {
			if links = list.tail[at.next:]; len(links) > 8 {
				links, bound = links[:min(len(links), longestRun)], now
			}
		}
		heaviest := 2 * (bound - at.length)
		if share == 0 {
			heaviest = s.possible*(1+roundingError) - at.length
		} else if share == 1 {
			heaviest /= 2
		}
		followed, found := s.follow(way, at, links, heaviest, room)
		if found {
			return true
		}
		// The rest of the list waits for the ring that may hold the midpoint of its first link.
		var weight float32
		earliest := ball.radius
		switch {
		case at.next < 0 && followed == len(links) && len(list.tail) > 0:
			at.next, weight, earliest = 0, links[followed-1].weight, ball.radius-1
		case followed < len(links) && (at.next < 0 || share == 0):
			continue
		case followed < len(links):
			at.next, weight = at.next+int32(followed), links[followed].weight
		case at.next >= 0 && int(at.next)+followed < len(list.tail):
			at.next, weight, earliest = at.next+int32(followed), links[followed-1].weight, ball.radius-1
		default:
			continue
		}
		if later := max((at.length+float64(weight)*share)*s.perRing, float64(earliest)); later < float64(room) {
			ball.rings[int(later)].add(at, 1+(len(list.tail)-int(at.next))/8)
			if int(later) < ball.radius {
				prefetch.Value(&list.tail[at.next])
			}
		}
	}
	ball.done, ball.spent = 0, 0
	return false
}

// follow labels the far ends of those links that weigh at most so much.
func (s *quickSearch) follow(way int, from visit, links []link, heaviest float64, room int) (followed int, found bool) {
	way &= 1
	ball, hub := &s.balls[way], s.seen.all[from.label].hub[way]
	for ; followed < len(links) && float64(links[followed].weight) <= heaviest; followed++ {
		to, length := links[followed].to, from.length+float64(links[followed].weight)
		best := min(hub, to)
		if to < 0 {
			to, best = ^to, none
		}
		at := s.seen.find(to)
		l := &s.seen.all[at]
		// The two ends have the first two labels, and an edge on trial is no detour for itself.
		if length >= l.length[way] {
			continue
		} else if from.label+at == 1 && links[followed].to < 0 && links[followed].weight == s.weight && !ball.passed {
			ball.passed = true
			continue
		}
		l.length[way], l.hub[way] = length, best
		if total := length + l.length[1-way]; total <= s.sure {
			s.hub = min(best, l.hub[1-way])
			ball.work += followed
			return followed, true
		} else if total <= s.possible {
			s.nearTie = true
		}
		if ring := length * s.perRing; ring < float64(room) {
			ball.rings[max(int(ring), ball.radius-1)].add(visit{at, -1, to, length}, 1)
			if int(ring) < ball.radius {
				prefetch.Value(&s.lists[way].all[to])
			}
		}
	}
	ball.work += 1 + followed
	return followed, false
}
