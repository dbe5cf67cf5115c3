package points

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/queue"
)

// region is the round's pairs between two groups of remote points, which it goes through in their order.
// Their detours are long, but much alike. So the distances from one point on a detour, a hub, show those of many pairs at once.
type region struct {
	sides [2]*tree
	// isOne says that both are of the same points.
	isOne bool
	// waiting has pairs of the sides' nodes by their least length, and, as complements, pairs of their spots by their length.
	waiting queue.Min[[2]int32]
	// tied has pairs of spots that are of one length, the first in order last.
	tied [][2]int32
	hubs []hub
	// spent is the steps of the searches since the last hub, and price the number at which another is due.
	spent, price int
	// next is the first pair that has had no detour.
	next pair
}

// hub has for each side at least the distance to each point, and the greatest of those in each node.
type hub struct{ toSpots, toNodes [2][]float64 }

// mostHubs is how many a region holds.
const mostHubs = 16

// popSteps is what a pair of nodes costs.
const popSteps = 8

// advance finds the next pair, and reports whether there is one.
func (r *region) advance(s *searcher) bool {
	for len(r.tied) > 0 || r.takeNext(s) {
		spots := r.tied[len(r.tied)-1]
		if r.tied, r.next = r.tied[:len(r.tied)-1], r.pairOf(s, spots); r.shows(s, spots, r.next.length) {
			continue
		} else if r.tryHub(s, spots, &r.next); !r.shows(s, spots, r.next.length) && !r.serves(s, &r.next) {
			return true
		}
	}
	return false
}

func (r *region) pairOf(s *searcher, spots [2]int32) pair {
	a, b := r.sides[0].spots[spots[0]].number, r.sides[1].spots[spots[1]].number
	return pair{s.distance(a, b), a, b}
}

// shows reports whether a hub has a detour for two spots.
func (r *region) shows(s *searcher, spots [2]int32, length float64) bool {
	return slices.ContainsFunc(r.hubs, func(h hub) bool { return h.toSpots[0][spots[0]]+h.toSpots[1][spots[1]] <= s.stretch*length })
}

// takeNext ties the shortest pairs that no hub shows, and reports whether there are any.
func (r *region) takeNext(s *searcher) bool {
	for length := infinity; len(r.waiting) > 0 && r.waiting[0].Key <= length; {
		key, both := r.waiting.Pop()
		if s.Add(popSteps); both[0] >= 0 {
			r.spent += popSteps
			first := [2]int32{int32(r.sides[0].nodes[both[0]].from), int32(r.sides[1].nodes[both[1]].from)}
			r.tryHub(s, first, &pair{length: key * (1 - rounding)})
			r.unfold(s, int(both[0]), int(both[1]), key)
		} else if spots := [2]int32{^both[0], ^both[1]}; !r.shows(s, spots, key) {
			r.tied, length = append(r.tied, spots), key
		}
	}
	slices.SortFunc(r.tied, func(x, y [2]int32) int {
		p, q := r.pairOf(s, x), r.pairOf(s, y)
		return s.compare(&q, &p)
	})
	return len(r.tied) > 0
}

// unfold puts the parts of a pair of nodes in its place, unless a hub shows all its pairs, which have at least some length.
func (r *region) unfold(s *searcher, i, j int, least float64) {
	if slices.ContainsFunc(r.hubs, func(h hub) bool { return h.toNodes[0][i]+h.toNodes[1][j] <= s.stretch*max(least, s.from) }) {
		return
	}
	left, right := r.sides[0], r.sides[1]
	wait := func(i, j int) {
		a, b := &left.nodes[i].box, &right.nodes[j].box
		if least := nearest(s.space, a, b); least < s.to && furthest(s.space, a, b) >= s.from {
			r.waiting.Push(least, [2]int32{int32(i), int32(j)})
		}
	}
	switch a, b := &left.nodes[i], &right.nodes[j]; {
	case !left.isLeaf(i) && (right.isLeaf(j) || a.diameter() >= b.diameter()):
		wait(2*i, j)
		wait(2*i+1, j)
	case !right.isLeaf(j):
		wait(i, 2*j)
		wait(i, 2*j+1)
	default:
		r.spent += 4 * popSteps
		for x := int32(a.from); x < int32(a.to); x++ {
			for y := int32(b.from); y < int32(b.to); y++ {
				p := r.pairOf(s, [2]int32{x, y})
				if s.from <= p.length && p.length < s.to && (!r.isOne || p.a < p.b) && !r.shows(s, [2]int32{x, y}, p.length) && s.isOpen(p.a, p.b) && s.isOpen(p.b, p.a) {
					r.waiting.Push(p.length, [2]int32{^x, ^y})
				}
			}
		}
	}
}

// serves reports whether a pair has a detour.
func (r *region) serves(s *searcher, p *pair) bool {
	before := s.Steps
	found := s.detour(p, anyBridge) != graph.None
	if r.spent += s.Steps - before; len(r.hubs) > 0 || s.Steps-before > tightSteps {
		s.noteTight(p)
	}
	return found
}

// tryHub makes one on a path between two spots, if the work since the last has cost as much as it may. No pair to come is before the given one.
func (r *region) tryHub(s *searcher, spots [2]int32, frontier *pair) {
	if r.spent < r.price {
		return
	}
	p, before := r.pairOf(s, spots), s.Steps
	if s.Allow(4 * r.spent); p.a != p.b && s.path(&p, 2*s.stretch*p.length, frontier, wholePath) != graph.None {
		r.addHub(s, s.waist(&p), frontier)
		r.price = max((s.Steps-before)/2, 512+4*(len(r.sides[0].spots)+len(r.sides[1].spots)))
	} else {
		r.price = max(r.price, (s.Steps-before)/2)
	}
	r.spent = 0
	s.Allow(math.MaxInt)
}

// waist returns a point on the path that has just been found, through which many like it may lead:
// the end of a link that is much of the way, or else the middle.
func (s *searcher) waist(p *pair) (chosen vertex) {
	parent := func(v vertex) vertex { return max(s.parents[v], ^s.parents[v]) }
	middle, longest, chosen := p.b, s.Distances[p.b]/8, graph.None
	for v := p.b; v != p.a; v = parent(v) {
		if s.Distances[v] >= s.Distances[p.b]/2 {
			middle = v
		}
		if length := s.Distances[v] - s.Distances[parent(v)]; length > longest {
			chosen, longest = v, length
		}
	}
	if chosen == graph.None {
		return middle
	}
	return chosen
}

// addHub searches from a point towards both sides, along the links that come before a pair.
func (r *region) addHub(s *searcher, centre vertex, p *pair) {
	boxes, before := [2]*box{&r.sides[0].nodes[1].box, &r.sides[1].nodes[1].box}, s.Steps
	gap := func(side int, v vertex) float64 {
		return math.Sqrt(boxes[side].squareTo(&s.spots[v].at, &s.spots[v].at))
	}
	least, limit := [2]float64{gap(0, centre), gap(1, centre)}, s.stretch*min(s.to, furthest(s.space, boxes[0], boxes[1]))
	left := [2][]spot{r.sides[0].spots, r.sides[1].spots}
	s.start(centre)
	for v := s.next(); v != graph.None && len(left[0])+len(left[1]) > 0 && s.Steps-before < 8*r.spent; v = s.next() {
		for i := range s.links[v] {
			l := &s.links[v][i]
			if sum := s.Distances[v] + l.length; sum < s.Distances[l.to] && s.isThere(l, p, false) {
				if key := sum + min(gap(0, l.to)+least[1], gap(1, l.to)+least[0]); key <= limit {
					s.reach(l.to, v, sum, key)
				}
			}
		}
		for side := range left {
			for len(left[side]) > 0 && s.Distances[left[side][0].number] < infinity && s.parents[left[side][0].number] < 0 {
				left[side] = left[side][1:]
			}
		}
	}
	var h hub
	for side, t := range r.sides {
		h.toSpots[side], h.toNodes[side] = make([]float64, len(t.spots)), make([]float64, len(t.nodes))
		for i, at := range t.spots {
			h.toSpots[side][i] = s.Distances[at.number]
			s.noteBridge(at.number, centre)
		}
		for i, to := len(t.nodes)-1, h.toNodes[side]; i > 0; i-- {
			if t.isLeaf(i) {
				to[i] = slices.Max(h.toSpots[side][t.nodes[i].from:t.nodes[i].to])
			} else {
				to[i] = max(to[2*i], to[2*i+1])
			}
		}
	}
	r.hubs = slices.Insert(r.hubs[:min(len(r.hubs), mostHubs-1)], 0, h)
}

// noteBridge has the last search's path from a hub to a point close that one's directions for the later rounds.
func (s *searcher) noteBridge(v, centre vertex) {
	open := s.openAt(v)
	s.scratch = append(s.scratch[:0], open...)
	view := s.viewFrom(&s.spots[v].at)
	view.close(s.scratch, &s.spots[centre].at, s.Distances[v]/s.stretch, s.to)
	for i, word := range s.scratch {
		if word != open[i] {
			atomic.OrUint64(&s.closing[int(v)*s.words+i], ^word)
		}
	}
}
