package layered

import (
	"math"
	"slices"
)

// A step is a vertex at some distance: the far end of a link, or a member of a ball. It has
// only the leading bits of the distance, so that a table of balls fits in memory.
type step struct {
	to   vertex
	code uint32
}

// parentBits is how many bits of a member's code give the member before it on its path.
const (
	parentBits = 7
	parentMask = 1<<parentBits - 1
)

// A link is a kept edge that balls may follow.
type link step

func linkOf(e edge) link { return link{e.to, uint32(math.Float64bits(e.weight) >> 31)} }

func (l link) weight() float64 { return math.Float64frombits(uint64(l.code) << 31) }

// A member belongs to a ball.
type member step

func (m member) distance() float64 { return math.Float64frombits(uint64(m.code&^parentMask) << 31) }

func (m member) parent() int { return int(m.code & parentMask) }

// A ball is its centre and the vertices nearest to it by links, nearest first.
type ball []member

// A view tells what earlier rounds have decided.
type view interface {
	// links returns the kept edges that balls follow from e in a round, in order. They are valid until the next call.
	links(e end, round int) []link
	ball(e end, round int) ball
	// expect is a hint that the links of these vertices will be asked for.
	expect(vertices []vertex, side int32)
}

// A search grows balls by Dijkstra's algorithm. Its queue is a sorted array that is no longer than the
// ball, and behind the members that are settled. Among equals, the one that got its distance first is nearer.
type search struct {
	vertices  [1 << parentBits]vertex
	distances [1 << parentBits]float64
	parents   [1 << parentBits]uint8
	count     int
	// seen has a bit for each vertex that has been in the queue, which it shares with others.
	seen [16]uint64
}

// grow appends e's ball for a round.
func (s *search) grow(b ball, o *ordering, earlier view, e end, round int) ball {
	size, shortest, radius := o.ballSize(o.degree(e)), 0.0, math.MaxFloat64
	if !o.params.Weighted {
		shortest, radius = 1, o.params.Stretch-1
	}
	s.count, s.seen = 0, [len(s.seen)]uint64{}
	s.offer(e.v, 0, 0, size)
	beyond := math.Nextafter(radius, math.Inf(1)) // what is so far away cannot get in
	const lookahead = 8
	for i, expected := 0, 1; i < s.count && s.distances[i]+shortest < beyond; i++ {
		// Only the front of the queue is likely to be settled.
		if ahead := min(i+lookahead, s.count); expected < ahead && (i+2 >= expected) {
			earlier.expect(s.vertices[expected:ahead], e.side)
			expected = ahead
		}
		from := s.distances[i]
		for _, l := range earlier.links(end{s.vertices[i], e.side}, round) {
			distance := from + l.weight()
			if distance >= beyond {
				break
			}
			if s.offer(l.to, distance, i, size); s.count == size {
				beyond = s.distances[size-1]
			}
		}
	}
	for i, v := range s.vertices[:s.count] {
		b = append(b, member{v, uint32(math.Float64bits(s.distances[i])>>31)&^parentMask | uint32(s.parents[i])})
	}
	return b
}

// offer queues v unless it is as near already. If the queue is full, its last vertex makes room.
func (s *search) offer(v vertex, distance float64, parent, size int) {
	bit := uint32(v) * 0x9e3779b1 >> 22
	at := -1
	if s.seen[bit/64]&(1<<(bit%64)) != 0 {
		if at = slices.Index(s.vertices[:s.count], v); at >= 0 && s.distances[at] <= distance {
			return
		}
	}
	if at < 0 {
		s.seen[bit/64] |= 1 << (bit % 64)
		s.count = min(s.count+1, size)
		at = s.count - 1
	}
	for ; at > 0 && s.distances[(at-1)&parentMask] > distance; at-- {
		to, from := at&parentMask, (at-1)&parentMask
		s.vertices[to], s.distances[to], s.parents[to] = s.vertices[from], s.distances[from], s.parents[from]
	}
	s.vertices[at], s.distances[at], s.parents[at] = v, distance, uint8(parent)
}
