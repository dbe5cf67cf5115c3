package kernel

import (
	"math"
	"math/bits"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/internal/helpers/queue"
)

// lengthSearch is Dijkstra's search from both ends. A ball reads a long list in runs, each when it has come to the
// midpoint of the run's first link. A path that is shorter than the two radii together has every midpoint in one of them.
type lengthSearch struct {
	*Searches
	near, far *lengthBall
	Goal
	// best is the length of the path that has been found through the vertex met, or -1.
	best float64
	met  vertex
	// spent is what the targets have cost, and asked their number.
	spent, asked int
	path         []Edge
}

type lengthBall struct {
	*Adjacency
	index  []int32 // of each vertex's label, counted from 1
	labels []label
	queue  queue.Min[run]
	steps  int
}

type label struct {
	// The distance is length + rest, where rest has what rounding has lost. So of two paths that tie, the shorter prevails.
	length, rest float64
	vertex       vertex
	parent       int32
	via          Edge
	opened       bool
}

// run is the part of a label's list that starts at a link.
type run struct{ label, link int32 }

const (
	shortestRun = 8
	// What things cost, in the time that a hopSearch takes to read a link.
	runSteps, linkSteps, labelSteps = 24, 4, 20
)

func newLengthBall(n int) *lengthBall { return &lengthBall{index: make([]int32, n)} }

func (b *lengthBall) start(v vertex, a *Adjacency) {
	for i := range b.labels {
		b.index[b.labels[i].vertex] = 0
	}
	b.Adjacency, b.steps, b.index[v] = a, 0, 1
	b.labels, b.queue = append(b.labels[:0], label{vertex: v, via: NoEdge}), append(b.queue[:0], queue.Item[run]{})
}

func (b *lengthBall) radius() float64 {
	if len(b.queue) == 0 {
		return math.Inf(1)
	}
	return b.queue[0].Key
}

// cachedVertices is about as many as have their lists in the cache.
const cachedVertices = 1 << 14

// prefetchNext starts to load the run that is likely to be read after the present one.
func (b *lengthBall) prefetchNext() {
	if len(b.queue) > 0 {
		next := b.queue[0].Value
		if v := b.labels[next.label].vertex; int(next.link) < len(b.Links[v]) {
			prefetch.Value(&b.Links[v][next.link])
			prefetch.Value(&b.Lengths[v][next.link])
		}
	}
}

func (b *lengthBall) appendPath(path []Edge, v vertex) []Edge {
	for l := &b.labels[b.index[v]-1]; l.via != NoEdge; l = &b.labels[l.parent] {
		path = append(path, l.via)
	}
	return path
}

func (s *lengthSearch) from(root vertex, way int) {
	s.near.start(root, s.subgraph.Along[way])
	s.spent, s.asked = 0, 0
}

func (s *lengthSearch) To(target vertex, g Goal, left int) float64 {
	near, far, behind := s.near, s.far, s.subgraph.Along[Forwards]
	if near.Adjacency == behind {
		behind = s.subgraph.Along[Backwards]
	}
	far.start(target, behind)
	s.Goal, s.best, s.asked, s.Steps = g, -1, s.asked+1, s.Steps+ListSteps
	if i := near.index[target]; i > 0 {
		s.meet(target, near.labels[i-1].length)
	}
	// The root does as much work as all its targets, also those to come, up to a point.
	share := min(16*(s.asked+left-1)/s.asked, 16*8)
	for (s.best < 0 || s.Shortest) && near.radius()+far.radius() <= s.Limit && !s.Exhausted() {
		if 16*near.steps < share*(s.spent+far.steps) {
			s.advance(near, far, math.Inf(1))
		} else {
			s.advance(far, near, s.Limit-near.radius())
		}
	}
	s.spent += far.steps
	return s.best
}

func (s *lengthSearch) AppendPath(path []Edge) []Edge {
	return s.far.appendPath(s.near.appendPath(path, s.met), s.met)
}

// meet takes account of a path through v.
func (s *lengthSearch) meet(v vertex, length float64) {
	if length > s.Limit || s.best >= 0 && !s.Shortest {
		return
	}
	if s.exact {
		s.path = s.far.appendPath(s.near.appendPath(s.path[:0], v), v)
		if !s.Fits(s.path, 0, length, s.edge) {
			return
		}
	}
	s.best, s.met, s.Limit = length, v, length
}

// advance reads a ball's next run. Beyond reach, it notes only the vertices that the other ball has.
func (s *lengthSearch) advance(b, other *lengthBall, reach float64) {
	_, next := b.queue.Pop()
	from := b.labels[next.label]
	if len(b.index) > cachedVertices {
		b.prefetchNext()
	}
	// The more vertices, the less likely a cache is to hold this one.
	steps := runSteps + 16*bits.Len(uint(len(b.index)>>14))
	if next.link > 0 || !from.opened {
		b.labels[next.label].opened = true
		links, weights := b.Links[from.vertex], b.Lengths[from.vertex]
		i := int(next.link)
		for end := i + max(i, shortestRun); i < len(links); i++ {
			l, weight := links[i], weights[i]
			if middle := from.length + float64(weight/2); middle > reach {
				break
			} else if i == end {
				b.queue.Push(middle, run{next.label, int32(i)})
				break
			}
			steps += linkSteps
			length, at, there := from.length+weight, b.index[l.To], other.index[l.To]
			if at > 0 && length > b.labels[at-1].length*(1+0x1p-40) || there == 0 && length > reach || s.Blocks(l) {
				continue
			}
			rest := from.rest + (min(from.length, weight) - (length - max(from.length, weight)))
			if at == 0 {
				b.labels = append(b.labels, label{})
				at = int32(len(b.labels))
				if b.index[l.To] = at; len(b.index) > cachedVertices {
					prefetch.Value(&b.Links[l.To])
					prefetch.Value(&b.Lengths[l.To])
				}
			} else if known := &b.labels[at-1]; known.opened || length-known.length >= known.rest-rest {
				continue
			}
			b.labels[at-1], steps = label{length, rest, l.To, next.label, l.Edge, false}, steps+labelSteps
			if b.queue.Push(length, run{label: at - 1}); there > 0 {
				s.meet(l.To, length+other.labels[there-1].length)
			}
		}
	}
	b.steps, s.Steps = b.steps+steps, s.Steps+steps
}
