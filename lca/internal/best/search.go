package best

import (
	"math"

	"github.com/sqlspanner/sqlspanner/lca/internal/exact"
)

// search finds paths of kept edges from a root to many targets. It grows a ball around the root, which serves them all,
// and a smaller one around each target. It finds any path that there is, unless its meter runs out.
type search interface {
	// from starts anew, along a way.
	from(root vertex, way int)
	// to returns the length of a path to the target within the goal, or -1. About so many targets are yet to come.
	to(target vertex, g goal, left int) float64
	// appendPath appends the edges of the path that has just been found, in any order.
	appendPath(path []slotID) []slotID
}

// goal says which paths will do.
type goal struct {
	limit float64
	// shortest asks for the shortest of them.
	shortest bool
	// detourOf, unless it is noEdge, has exact arithmetic confirm that a path is short enough for that edge.
	detourOf edgeID
}

// goalOf returns the goal of an edge's detour.
func (n *network) goalOf(id edgeID) goal {
	if n.weights == nil {
		return goal{limit: n.stretch, detourOf: id}
	}
	return goal{limit: float64(n.stretch*n.weights[id]) * (1 + exact.Slack), detourOf: id}
}

func within(limit float64) goal { return goal{limit: limit, detourOf: noEdge} }

func shortestWithin(limit float64) goal { return goal{limit: limit, shortest: true, detourOf: noEdge} }

// searches are one worker's. The latest few keep their balls, since the same roots come up again and again.
type searches struct {
	*spanner
	// without is a kept edge that no path may take, or noSlot.
	without slotID
	// steps is the meter: about the number of links read. A search gives up beyond mostSteps.
	steps, mostSteps int
	recent           [3]rooted // the latest first
	lengths          []float64
}

type rooted struct {
	search
	root vertex
	way  int
}

func (s *searches) init(h *spanner) {
	s.spanner = h
	if h.weights == nil {
		far := newHopBall(len(h.vertices), false)
		for i := range s.recent {
			s.recent[i].search = &hopSearch{searches: s, near: *newHopBall(len(h.vertices), true), far: far}
		}
		return
	}
	far := newLengthBall(len(h.vertices))
	for i := range s.recent {
		s.recent[i].search = &lengthSearch{searches: s, near: newLengthBall(len(h.vertices)), far: far}
	}
}

// begin forgets the balls, and allows so many more steps. What follows then does not depend on what the worker has done before.
func (s *searches) begin(without slotID, steps int) {
	s.without, s.mostSteps = without, s.steps+steps
	for i := range s.recent {
		s.recent[i].root = -1
	}
}

func (s *searches) exhausted() bool { return s.steps > s.mostSteps }

// from returns a search from a root.
func (s *searches) from(root vertex, way int) search {
	way, i := min(way, s.ways()-1), 0
	for i < len(s.recent)-1 && (s.recent[i].root != root || s.recent[i].way != way) {
		i++
	}
	found := s.recent[i]
	if found.root != root || found.way != way {
		found.root, found.way = root, way
		found.from(root, way)
	}
	for ; i > 0; i-- {
		s.recent[i] = s.recent[i-1]
	}
	s.recent[0] = found
	return found.search
}

// fits reports whether a path of about some length is a detour for an edge, with one more edge of some weight.
func (s *searches) fits(path []slotID, extra, length float64, id edgeID) bool {
	if s.weights == nil || length <= float64(s.stretch*s.weights[id])*(1-exact.Slack) && len(path) < 1<<20 {
		return length <= s.stretch*s.weight(id)
	}
	s.lengths = append(s.lengths[:0], extra)
	for _, at := range path {
		s.lengths = append(s.lengths, s.weights[s.slots[at].edge])
	}
	s.steps += 200 * len(path)
	return exact.Fits(s.lengths, nil, s.stretch, s.weights[id])
}

var infinity = math.Inf(1)
