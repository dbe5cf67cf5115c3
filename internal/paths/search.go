package paths

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

type vertex = graph.Vertex

// lists gives a vertex's neighbours, and the lengths of the edges to them or nil. Both last until the next call.
type lists func(v vertex) ([]vertex, []float64)

// The two ways to follow an edge.
const (
	forwards = iota
	backwards
)

// slack covers the rounding in a sum of up to 2³¹ lengths, whatever their order.
const slack = 1 + 1e-6

// search is Dijkstra's search from both ends. The ball around an end is kept for as long as that end stays the same.
type search struct {
	lists    [2]lists
	weighted bool
	// shortest is a length that no edge is below.
	shortest float64
	compare  func(u, v vertex) int
	// interrupted is asked after every perLook of work.
	interrupted func() error
	perLook     int

	balls [2]ball
	// corridor carries the forward ball's sums on to the target, through the vertices that may lie on a shortest path.
	corridor ball
	// best is the least sum of a vertex's two labels, and meetings has the vertices that have come near to it.
	best     float64
	meetings []vertex
	// lead is how much more work has gone into the forward ball than the backward one, since both were new.
	lead int
	// work counts the edges that have been followed.
	work, nextLook int
}

// ball holds the labels of a search from one vertex.
type ball struct {
	center  vertex
	labels  []float64 // NaN if the vertex has not been reached
	reached []vertex
	queue   heap
}

func (b *ball) makeRoom(n int) {
	if more := n - len(b.labels); more > 0 {
		b.labels = slices.Grow(b.labels, more)
		for range more {
			b.labels = append(b.labels, math.NaN())
		}
	}
}

func (b *ball) clear() {
	for _, v := range b.reached {
		b.labels[v] = math.NaN()
	}
	b.reached, b.queue = b.reached[:0], b.queue[:0]
}

func (b *ball) isAround(v vertex) bool { return len(b.reached) > 0 && b.center == v }

func (b *ball) start(v vertex) {
	b.clear()
	b.center = v
	b.set(v, 0, 0)
}

// set gives v a better label, and queues it under a key.
func (b *ball) set(v vertex, label, key float64) {
	b.reach(v, label)
	b.queue.push(key, v)
}

func (b *ball) reach(v vertex, label float64) {
	if math.IsNaN(b.labels[v]) {
		b.reached = append(b.reached, v)
	}
	b.labels[v] = label
}

// knows reports whether v's label, or its lack of one, is final.
func (b *ball) knows(v vertex) bool { return len(b.queue) == 0 || b.labels[v] <= b.queue.least() }

func (s *search) makeRoom(n int) {
	s.balls[forwards].makeRoom(n)
	s.balls[backwards].makeRoom(n)
	s.corridor.makeRoom(n)
}

func (s *search) forget() {
	s.balls[forwards].clear()
	s.balls[backwards].clear()
}

// follow returns v's list, and counts it as work. It panics with a parallel.Abort if the search is to stop.
func (s *search) follow(way int, v vertex) ([]vertex, []float64) {
	neighbors, lengths := s.lists[way](v)
	if s.work += 8 + len(neighbors); s.work > s.nextLook {
		s.nextLook = s.work + s.perLook
		if err := s.interrupted(); err != nil {
			s.forget()
			panic(parallel.Abort{Err: err})
		}
	}
	return neighbors, lengths
}

func lengthAt(lengths []float64, i int) float64 {
	if lengths == nil {
		return 1
	}
	return lengths[i]
}

// start aims the search at a new pair.
func (s *search) start(u, v vertex) {
	source, target := &s.balls[forwards], &s.balls[backwards]
	s.meetings = s.meetings[:0]
	switch {
	case source.isAround(u):
		target.start(v)
		s.best, s.meetings = source.labels[v], append(s.meetings, v)
		return
	case target.isAround(v):
		s.lead = min(s.lead, 0)
	default:
		target.start(v)
		s.lead = 0
	}
	source.start(u)
	s.best, s.meetings = target.labels[u], append(s.meetings, u)
}

// meet grows the balls until every path that may be shortest has a vertex in both, or they have met for certain if
// any such path will do. It reports whether that took at most so much work.
func (s *search) meet(anyPath bool, most int) bool {
	source, target := &s.balls[forwards], &s.balls[backwards]
	for start := s.work; len(source.queue) > 0 && len(target.queue) > 0; {
		// A path with no vertex in both balls has an edge between their rims.
		if unseen := source.queue.least() + s.shortest + target.queue.least(); unseen > s.best*slack || anyPath && unseen >= s.best {
			break
		}
		before := s.work
		if before-start > most {
			return false
		} else if s.lead <= 0 {
			s.grow(forwards)
			s.lead += s.work - before
		} else {
			s.grow(backwards)
			s.lead -= s.work - before
		}
	}
	return true
}

// grow follows the edges of the nearest vertex on a ball's rim.
func (s *search) grow(way int) {
	near, far := &s.balls[way], &s.balls[1-way]
	label, at := near.queue.pop()
	if label > near.labels[at] {
		return
	}
	neighbors, lengths := s.follow(way, at)
	labels := near.labels
	for i, v := range neighbors {
		if further := label + lengthAt(lengths, i); !(further >= labels[v]) {
			near.set(v, further, further)
			if sum := further + far.labels[v]; !math.IsNaN(sum) && !(sum > s.best*slack) {
				if s.meetings = append(s.meetings, v); !(sum >= s.best) {
					s.best = sum
				}
			}
		}
	}
}

// finish returns the distance to the target once the balls have met, or NaN. It leaves the
// labels of all the vertices on shortest paths in the forward ball or the corridor.
func (s *search) finish() float64 {
	source, target, bound := &s.balls[forwards], &s.balls[backwards], s.best*slack
	s.corridor.clear()
	improve := func(v vertex, label float64) {
		if label+target.labels[v] <= bound && !(label >= s.corridor.labels[v]) && !(label > source.labels[v]) {
			s.corridor.set(v, label, label)
		}
	}
	for _, v := range s.meetings {
		improve(v, source.labels[v])
	}
	for len(s.corridor.queue) > 0 {
		label, at := s.corridor.queue.pop()
		if label == s.corridor.labels[at] && at != target.center {
			neighbors, lengths := s.follow(forwards, at)
			for i, v := range neighbors {
				improve(v, label+lengthAt(lengths, i))
			}
		}
	}
	return s.label(target.center)
}

// label returns the least known sum from the source to v, or NaN.
func (s *search) label(v vertex) float64 {
	if label := s.corridor.labels[v]; !math.IsNaN(label) {
		return label
	}
	return s.balls[forwards].labels[v]
}
