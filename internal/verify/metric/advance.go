package metric

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
)

const (
	// shortestRun is the least number of links worth a turn in the queue.
	shortestRun = 8
	// runCost is the work of such a turn, in links.
	runCost = 4
)

// unbounded is the rest for the source's side, on which any link may serve a later target.
var unbounded = math.Inf(-1)

// advance reads the next run of links on one side. Runs have atLeast so many links, and double along a list.
// It leaves out what cannot come below the bound, given that the other side has covered a radius of rest.
func (s *search) advance(side *side, atLeast int, rest float64) {
	v, from := side.queue.pop()
	if from == 0 {
		if side.opened[v] || v == s.core.terminal {
			return
		}
		side.opened[v] = true
	}
	links, labels, near, bound := side.of(v), s.distance, side.column&1, s.bound
	distance, end := labels[v][near], len(links)
	if !side.queue.inOrder {
		end = from + min(max(from, atLeast), end-from)
	}
	i, margin, levels := from, s.core.margin, s.levels
	for ; i < len(links); i++ {
		l := &links[i]
		middle := distance + half(l.length)
		if middle+rest >= bound {
			break
		}
		if i == end {
			side.queue.push(middle, v, i)
			break
		}
		d, label := distance+l.length, &labels[l.to]
		if d >= label[near] {
			if d < label[near]+margin && l.to != side.center {
				side.note(v, l.to, i, d)
			}
			continue
		}
		if sum := d + label[1-near]; sum < bound {
			bound = s.meet(l.to, sum)
		} else if d+rest >= bound || levels != nil && !s.band.has(levels[l.to]) {
			continue
		}
		if label[near] > math.MaxFloat64 {
			side.reached = append(side.reached, l.to)
		}
		if label[near] = d; side.latest != nil {
			side.note(v, l.to, i, d)
		}
		if key := d + float64(math.Float32frombits(l.onward)); key <= math.MaxFloat64 && key+rest < bound {
			side.queue.push(key, l.to, 0)
		}
	}
	side.prefetch()
	side.work += i - from + runCost
	s.cancellation.poll(i - from + runCost)
}

// meet takes account of a path through v, and returns the bound.
func (s *search) meet(v vertex, length float64) float64 {
	if s.core.sums == FromTheSource {
		s.meetings = append(s.meetings, v)
	}
	s.improve(length)
	return s.bound
}

func (s *search) improve(length float64) {
	if length < s.best {
		if s.best, s.bound = length, length; s.core.sums == FromTheSource {
			s.bound += s.core.rounding * (length + s.climb)
		}
	}
}

// prefetch starts to load the runs that are likely to come next.
func (side *side) prefetch() {
	var places [3]int32
	waiting := side.queue.entries[side.queue.head:]
	count := min(len(places), len(waiting))
	for i, e := range waiting[:count] {
		places[i] = int32(side.first[e.vertex]) + e.next
	}
	prefetch.Elements(side.links, places[:count])
}
