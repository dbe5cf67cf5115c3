package greedy

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// hopSearch is a breadth-first search from both ends of an edge. The ball around the near end serves all
// the edges of a turn, and is mended when one is kept. Each ball's last layer, which is most of it, is never listed:
// the near one is only marked, and the far one only looked up among the marks.
type hopSearch struct {
	meter   *work.Meter
	stretch int
	// sifts says that an edge without a detour may yet be dropped, and so is no part of a detour for the next.
	sifts bool
	// ahead are the lists that lead from the near end, and behind those that lead from the far one.
	ahead, behind *hopLists
	u, meeting    vertex
	window        window
	near          nearBall
	far           farBall
	own           []vertex // the far ends that were kept while the near ball had radius 0

	// read collects the vertices, from watched on, whose lists have shown that an edge has no detour.
	read    []vertex
	watched vertex
	work    int
	miss    miss
}

// miss sums up a turn's expensive searches.
type miss struct {
	// wasted is the work of all, and work that of those which found a detour.
	wasted, work int
	// hub is on the last of those detours, or near it.
	hub vertex
}

// cheapSearch is the work up to which a search is not worth a shortcut.
const cheapSearch = 200

// nearBall has exact distances up to its radius, and marks up to one more.
type nearBall struct {
	distance []uint8 // plus one; 0 outside
	marks    bitset.Set[vertex]
	inside   []vertex
	rim      []vertex // those at the radius, and perhaps some that have since come nearer
	spare    []vertex
	radius   int
	cost     int // of growing by one
	marked   int
}

const maxNearRadius = 250

type farBall struct {
	seen   bitset.Set[vertex]
	inside []vertex
}

// appendKept appends those of u's later neighbours to which it keeps an edge. It changes no list.
// Unless sure is empty, it marks those that are known to have no detour.
func (s *hopSearch) appendKept(kept []vertex, u vertex, later []vertex, sure []bool, w window, ahead, behind *hopLists) []vertex {
	s.work += 8 + 4*len(later)
	if s.stretch < 2 || len(later) == 0 || len(sure) > 0 && !slices.Contains(sure, false) {
		return append(kept, later...)
	}
	if n := len(ahead.heads); s.near.distance == nil {
		s.near.distance, s.near.marks, s.far.seen = make([]uint8, n), bitset.New[vertex](n), bitset.New[vertex](n)
	}
	s.u, s.window, s.ahead, s.behind = u, w, ahead, behind
	behind.prefetch(later[:min(len(later), 16)])
	s.startNear()
	first := len(kept)
	for i, v := range later {
		if i%8 == 0 && i+16 < len(later) {
			behind.prefetch(later[i+16 : min(i+24, len(later))])
		}
		before, searched := s.work, len(sure) == 0 || !sure[i]
		found := searched && s.within(v, len(later)-i)
		if !found {
			if kept = append(kept, v); searched {
				s.noteRead(s.far.inside)
			}
			if i+1 < len(later) && !s.sifts {
				s.mendNear(v)
			}
		}
		if work := s.work - before - cheapSearch; work > 0 {
			s.noteMiss(work, found)
		}
		if i%16 == 15 {
			s.meter.Check()
		}
	}
	if len(kept) > first {
		s.noteRead(s.near.inside)
	}
	s.clearNear()
	return kept
}

func (s *hopSearch) noteMiss(work int, found bool) {
	if s.miss.wasted += work; !found {
		return
	}
	// The far ball's earliest vertex is the likelier hub, but arcs need not lead to it from the near end.
	if s.miss.work, s.miss.hub = s.miss.work+work, s.meeting; s.ahead == s.behind || s.u%2 == 0 {
		s.miss.hub = min(s.meeting, slices.Min(s.far.inside))
	}
}

func (s *hopSearch) noteRead(vertices []vertex) {
	if int(s.watched) < len(s.near.distance) {
		for _, v := range vertices {
			if v >= s.watched {
				s.read = append(s.read, v)
			}
		}
	}
}

// within reports whether v is within the stretch of the near end, which has so many edges left to decide.
func (s *hopSearch) within(v vertex, left int) bool {
	near, far := &s.near, &s.far
	far.seen.ClearAround(far.inside)
	far.inside = append(far.inside[:0], v)
	far.seen.Add(v)
	for radius, from := 0, 0; from < len(far.inside); radius++ {
		rim := far.inside[from:]
		if near.radius+radius+2 < s.stretch {
			cost := 0
			for _, w := range rim {
				cost += s.behind.degree(w)
			}
			for len(near.rim) > 0 && near.cost <= cost*left && near.radius < maxNearRadius && near.radius+radius+2 < s.stretch {
				s.growNear(256 + 16*cost*left)
			}
		}
		if s.meeting = v; near.marks.Has(v) {
			return true
		}
		if near.radius+radius+2 == s.stretch {
			return s.touches(rim)
		}
		if len(near.rim) == 0 {
			return false
		}
		from = len(far.inside)
		for _, w := range rim {
			list := s.behind.of(w)
			if len(list) > longList && s.fewMarks(list) && s.findMarked(list) {
				return true
			}
			s.work += len(list)
			for _, x := range list {
				if near.marks.Has(x) {
					s.meeting = x
					return true
				} else if !far.seen.Has(x) && s.window.has(x) {
					far.seen.Add(x)
					far.inside = append(far.inside, x)
				}
			}
		}
		s.behind.prefetch(far.inside[from:min(from+32, len(far.inside))])
	}
	return false
}

// touches reports whether a neighbour of the far ball's rim is marked.
func (s *hopSearch) touches(rim []vertex) bool {
	marks := s.near.marks
	for i, w := range rim {
		if i%8 == 0 && i+32 < len(rim) {
			s.behind.prefetch(rim[i+32 : min(i+40, len(rim))])
		}
		list := s.behind.of(w)
		if len(list) > longList && s.fewMarks(list) {
			if s.findMarked(list) {
				return true
			}
			continue
		}
		for j, x := range list {
			if marks.Has(x) {
				s.work, s.meeting = s.work+j, x
				return true
			}
		}
		s.work += 4 + len(list)
	}
	return false
}

// A list that is longer than this may be worth a binary search.
const longList = 256

// fewMarks reports whether it is quicker to look for the marked vertices in a list than to read that.
func (s *hopSearch) fewMarks(list []vertex) bool { return 32*s.near.marked < len(list) }

// findMarked reports whether a sorted list has a marked vertex.
func (s *hopSearch) findMarked(list []vertex) bool {
	among := func(candidates []vertex) bool {
		for _, x := range candidates {
			// Only the start of a rim's list may be marked.
			if !s.near.marks.Has(x) {
				break
			}
			s.work, s.meeting = s.work+16, x
			if _, found := slices.BinarySearch(list, x); found {
				return true
			}
		}
		return false
	}
	return among(s.near.inside) || among(s.own) || slices.ContainsFunc(s.near.rim, func(w vertex) bool { return among(s.ahead.of(w)) })
}

func (s *hopSearch) startNear() {
	b := &s.near
	b.inside, b.rim, b.radius, b.cost, b.marked = append(b.inside[:0], s.u), append(b.rim[:0], s.u), 0, 0, 0
	b.distance[s.u] = 1
	b.marks.Add(s.u)
	s.markAround(b.rim)
}

// markAround marks the neighbours of vertices that have joined the rim.
func (s *hopSearch) markAround(rim []vertex) {
	b, cost := &s.near, 0
	// If the far ball is the far end alone, just its neighbours are looked up, and they have all had their turns.
	last := vertex(len(b.distance))
	if b.radius+2 == s.stretch {
		last = s.u
	}
	s.ahead.prefetch(rim[:min(len(rim), 16)])
	for i, w := range rim {
		if i%8 == 0 && i+16 < len(rim) {
			s.ahead.prefetch(rim[i+16 : min(i+24, len(rim))])
		}
		cost += markUpTo(b.marks, s.ahead.of(w), last)
	}
	b.cost, b.marked, s.work = b.cost+cost, b.marked+cost+len(rim), s.work+cost+4*len(rim)
}

// markUpTo marks the vertices of a sorted list as far as last, and returns their number.
func markUpTo(marks bitset.Set[vertex], list []vertex, last vertex) int {
	for i, v := range list {
		if v > last {
			return i
		}
		marks.Add(v)
	}
	return len(list)
}

// growNear adds a layer, unless marking its neighbours would be more than so much work. It then only notes that cost.
func (s *hopSearch) growNear(most int) {
	b, old := &s.near, len(s.near.inside)
	next := s.nextLayer(b.spare[:0], b.rim, b.radius+1)
	if b.radius == 0 {
		next = s.admit(next, s.own, 1)
	}
	s.ahead.prefetch(next[:min(len(next), 32)])
	cost := 0
	for _, w := range next {
		cost += s.ahead.degree(w)
	}
	if cost > most {
		for _, w := range b.inside[old:] {
			b.distance[w] = 0
		}
		b.inside, b.spare, b.cost = b.inside[:old], next, cost
		return
	}
	b.radius, b.rim, b.spare, b.cost = b.radius+1, next, b.rim, 0
	s.markAround(b.rim)
}

// nextLayer puts the neighbours of a layer at a distance, unless they are as near already, and appends them.
func (s *hopSearch) nextLayer(next, layer []vertex, distance int) []vertex {
	for _, w := range layer {
		next = s.admit(next, s.ahead.of(w), distance)
	}
	return next
}

func (s *hopSearch) admit(next, list []vertex, distance int) []vertex {
	b := &s.near
	s.work += len(list)
	for _, x := range list {
		if known := b.distance[x]; known == 0 || int(known) > distance+1 {
			if known == 0 {
				b.inside = append(b.inside, x)
			}
			if b.distance[x] = uint8(distance + 1); s.window.has(x) {
				next = append(next, x)
			}
		}
	}
	return next
}

// mendNear takes account of a kept edge from the near end to v.
func (s *hopSearch) mendNear(v vertex) {
	b := &s.near
	if b.marks.Add(v); b.radius == 0 {
		s.own, b.cost, b.marked = append(s.own, v), b.cost+1, b.marked+1
		return
	}
	queue, from := s.admit(b.spare[:0], []vertex{v}, 1), 0
	for distance := 2; distance <= b.radius; distance++ {
		queue, from = s.nextLayer(queue, queue[from:], distance), len(queue)
	}
	for _, w := range queue {
		b.marks.Add(w)
	}
	b.rim, b.spare = append(b.rim, queue[from:]...), queue
	s.markAround(queue[from:])
}

func (s *hopSearch) clearNear() {
	b := &s.near
	if b.marked > len(b.marks)/4 {
		clear(b.marks)
	} else {
		b.marks.ClearAround(s.own)
		b.marks.ClearAround(b.inside)
		for _, w := range b.rim {
			b.marks.ClearAround(s.ahead.of(w))
		}
	}
	for _, w := range b.inside {
		b.distance[w] = 0
	}
	s.own = s.own[:0]
}
