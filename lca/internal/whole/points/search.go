package points

import (
	"cmp"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// pair is two points that may need a link.
type pair struct {
	length float64
	a, b   vertex
}

// compare is greedy's order: by length, and then by the numbers that the points have outside.
func (t *tree) compare(p, q *pair) int {
	if p.length != q.length {
		return cmp.Compare(p.length, q.length)
	}
	pa, pb, qa, qb := t.spots[p.a].number, t.spots[p.b].number, t.spots[q.a].number, t.spots[q.b].number
	return int(cmp.Or(min(pa, pb)-min(qa, qb), max(pa, pb)-max(qa, qb)))
}

// link is one as a point has it. One of the present round has its place among the proposals, counted from 1.
type link struct {
	length   float64
	to       vertex
	proposal int32
}

// searcher is one worker's.
type searcher struct {
	*pass
	kernel.Labels
	*work.Counter
	// parents has the point before each that is reached, as its complement once that has had its turn.
	parents []vertex
	near    []vertex
	scratch directions
	// tight has the pairs that have had little to spare.
	tight []graph.Link
	_     [64]byte // keeps the workers off each other's cache lines
}

func (p *pass) newSearcher() *searcher {
	// Small buffers of two workers would share cache lines.
	const room = 256
	s := &searcher{pass: p, Labels: kernel.NewLabels(len(p.spots)), Counter: p.meter.NewCounter(), parents: make([]vertex, len(p.spots))}
	s.Reached, s.Queue, s.near = slices.Grow(s.Reached, room), slices.Grow(s.Queue, room), slices.Grow(s.near, room)
	return s
}

func (s *searcher) start(v vertex) {
	s.Clear()
	s.Push(v, 0)
	s.parents[v] = v
}

// next returns the point whose turn it is, or graph.None.
func (s *searcher) next() vertex {
	for len(s.Queue) > 0 {
		if _, v := s.Queue.Pop(); s.parents[v] >= 0 {
			s.parents[v] = ^s.parents[v]
			s.Add(kernel.VertexSteps + len(s.links[v]))
			return v
		}
	}
	return graph.None
}

func (s *searcher) reach(v, from vertex, distance, key float64) {
	s.Set(v, distance)
	s.Queue.Push(key, v)
	s.parents[v] = from
}

// isThere reports whether a link is made before a pair's turn. With hope, so is one that has only been proposed.
func (s *searcher) isThere(l *link, p *pair, hope bool) bool {
	if l.proposal == 0 {
		return true
	} else if l.length > p.length {
		return false
	}
	other := &s.proposals[l.proposal-1]
	return (other.verdict == keep || hope && other.verdict == undecided) && s.compare(&other.pair, p) < 0
}

// tightSteps is what a search takes if a pair has little to spare.
const tightSteps = 40

// noteTight remembers a pair. At a stretch near 1 most pairs are tight, and so none is worth that.
func (s *searcher) noteTight(p *pair) {
	if s.stretch > 1.02 {
		s.tight = append(s.tight, graph.Link{p.a, p.b})
	}
}

// A goal says at what a search for a detour may stop.
type goal int

const (
	// anyBridge is one that covers the far end.
	anyBridge goal = iota
	// anyHope is also one through links that may yet be made.
	anyHope
	// wholePath gives up when the searcher's allowance ends.
	wholePath
)

// detour returns the point at which a search has met its goal, or graph.None.
func (s *searcher) detour(p *pair, g goal) vertex { return s.path(p, s.stretch*p.length, p, g) }

// path is an A* search between the points of one pair, along the links that come before another.
func (s *searcher) path(p *pair, limit float64, turn *pair, g goal) vertex {
	target := &s.spots[p.b].at
	s.start(p.a)
	for v := s.next(); v != graph.None && (g != wholePath || s.Left() > 0); v = s.next() {
		if v == p.b || g == anyHope && s.unsettled.Has(v) {
			return v
		}
		for i := range s.links[v] {
			l := &s.links[v][i]
			sum := s.Distances[v] + l.length
			if sum >= s.Distances[l.to] || !s.isThere(l, turn, g == anyHope) {
				continue
			}
			rest := s.space.Distance(&s.spots[l.to].at, target)
			if sum+rest > limit {
				continue
			}
			if s.reach(l.to, v, sum, sum+rest); g != wholePath && (l.to == p.b || sum+s.stretch*rest <= limit*(1-rounding)) {
				return l.to
			}
		}
	}
	return graph.None
}
