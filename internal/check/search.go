package check

import (
	"container/heap"
	"math"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// search finds distances from one source to many targets by Dijkstra's algorithm from both ends.
// What it has explored around the source serves all the targets.
type search struct {
	source, target frontier
	// lead is how much more work has gone into the source's side than the targets'.
	lead int
}

// frontier is one side of a search. With unit lengths its queue is first in, first out.
type frontier struct {
	links    [][]link
	unit     bool
	distance []float64
	touched  []oracle.Vertex
	queue    lengthHeap
	head     int
}

type lengthHeap []link

func (h lengthHeap) Len() int           { return len(h) }
func (h lengthHeap) Less(i, j int) bool { return h[i].length < h[j].length }
func (h lengthHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *lengthHeap) Push(l any)        { *h = append(*h, l.(link)) }
func (h *lengthHeap) Pop() any          { *h = (*h)[:len(*h)-1]; return nil }

func newSearch(n int, unit bool) *search {
	s := &search{}
	for _, f := range []*frontier{&s.source, &s.target} {
		f.unit, f.distance = unit, make([]float64, n)
		for v := range f.distance {
			f.distance[v] = math.Inf(1)
		}
	}
	return s
}

func (f *frontier) start(v oracle.Vertex) {
	for _, w := range f.touched {
		f.distance[w] = math.Inf(1)
	}
	f.touched, f.queue, f.head = f.touched[:0], f.queue[:0], 0
	f.push(v, 0)
}

func (f *frontier) push(v oracle.Vertex, distance float64) {
	f.distance[v], f.touched, f.queue = distance, append(f.touched, v), append(f.queue, link{v, distance})
	if !f.unit {
		heap.Fix(&f.queue, len(f.queue)-1)
	}
}

func (f *frontier) pop() link {
	next := f.queue[f.head]
	if f.unit {
		f.head++
	} else {
		heap.Pop(&f.queue)
	}
	return next
}

// from starts to measure along links, of which backLinks are the reverse.
func (s *search) from(source oracle.Vertex, links, backLinks [][]link) {
	s.source.links, s.target.links = links, backLinks
	s.source.start(source)
	s.lead = 0
}

func (s *search) to(target oracle.Vertex) float64 {
	s.target.start(target)
	best := s.source.distance[target]
	for s.source.head < len(s.source.queue) && s.target.head < len(s.target.queue) {
		a, b := s.source.queue[s.source.head], s.target.queue[s.target.head]
		// A path that is yet to be found is at least as long as the two radii together.
		least := a.length + b.length
		if s.source.unit {
			least++
		}
		if best <= least {
			break
		}
		near, far, work := &s.source, &s.target, len(s.source.links[a.to])
		if s.lead+work > len(s.target.links[b.to]) {
			near, far, work = far, near, -len(s.target.links[b.to])
		}
		s.lead += work
		at := near.pop()
		if at.length > near.distance[at.to] {
			continue
		}
		for _, l := range near.links[at.to] {
			if distance := at.length + l.length; distance < near.distance[l.to] {
				near.push(l.to, distance)
				best = min(best, distance+far.distance[l.to])
			}
		}
	}
	return best
}
