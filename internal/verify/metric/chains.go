package metric

import "math"

// chains are the runs of vertices with two neighbours each. A link then leads from one end of a chain straight to the other.
// A vertex inside has links to both ends, and none leads to it.
type chains struct {
	// slots has each chain's vertices in order, ends included.
	slots []slot
	// inside has the slot of each vertex that is inside a chain, and otherwise 0.
	inside []int32
}

type slot struct {
	vertex vertex
	start  int32 // the chain's first slot
	// length is that of the arc to the next slot, at forward, and of the one back. It is infinite where an arc is missing.
	length [2]float64
}

// span is the stretch of a chain from one slot to another. The zero value is that of a link which is one edge.
type span struct{ from, to int32 }

// longestChain is the most edges in a chain, so that a path within one can be walked.
const longestChain = 32

// neighbors are those of a vertex that has exactly two, with the lengths that its lists give for them.
type neighbors [2]struct {
	vertex vertex
	length [2]float64
}

func twoNeighbors(ways Ways, v vertex) (two neighbors, ok bool) {
	count := 0
	for way, lists := range ways {
		for _, l := range lists.of(v) {
			at := 0
			for at < count && two[at].vertex != l.to {
				at++
			}
			if at == 2 {
				return two, false
			} else if at == count {
				two[at].vertex, two[at].length, count = l.to, [2]float64{math.Inf(1), math.Inf(1)}, count+1
			}
			if two[at].length[way] = l.length; len(ways) == 1 {
				two[at].length[backward] = l.length
			}
		}
	}
	return two, count == 2
}

// findChains returns nil unless they hold a third of the vertices.
func findChains(stop *cancellation, ways Ways) *chains {
	n, count := ways[forward].order(), 0
	free := make([]bool, n) // those with two neighbours that are not yet inside a chain, or the end of one
	for v := range vertex(n) {
		stop.poll(1)
		if _, free[v] = twoNeighbors(ways, v); free[v] {
			count++
		}
	}
	if count <= n/3 || n > math.MaxInt32/4 {
		return nil
	}
	c := &chains{inside: make([]int32, n)}
	for v := range vertex(n) {
		for _, lists := range ways {
			for i := 0; !free[v] && c.inside[v] == 0 && i < len(lists.of(v)); i++ {
				c.follow(stop, ways, free, v, lists.of(v)[i].to)
			}
		}
	}
	// What is left are cycles.
	for v := range vertex(n) {
		if two, _ := twoNeighbors(ways, v); free[v] {
			free[v] = false
			c.follow(stop, ways, free, v, two[0].vertex)
		}
	}
	return c
}

// follow makes chains from an end on through a neighbour, for as long as the vertices are free.
func (c *chains) follow(stop *cancellation, ways Ways, free []bool, end, next vertex) {
	for free[next] {
		start := int32(len(c.slots))
		c.slots = append(c.slots, slot{vertex: end, start: start})
		for free[next] && len(c.slots)-int(start) < longestChain {
			two, _ := twoNeighbors(ways, next)
			if two[0].vertex != end {
				two[0], two[1] = two[1], two[0]
			}
			c.slots[len(c.slots)-1].length = [2]float64{two[0].length[backward], two[0].length[forward]}
			free[next], c.inside[next] = false, int32(len(c.slots))
			c.slots = append(c.slots, slot{next, start, two[1].length})
			end, next = next, two[1].vertex
		}
		c.slots = append(c.slots, slot{vertex: next, start: start})
		if stop.poll(longestChain); free[next] {
			two, _ := twoNeighbors(ways, next)
			free[next], end, next = false, next, two[0].vertex^two[1].vertex^end
		}
	}
}

func (c *chains) has(v vertex) bool { return c != nil && c.inside[v] != 0 }

// within returns the span between two vertices, if they are inside the same chain.
func (c *chains) within(u, v vertex) (span, bool) {
	if !c.has(u) || !c.has(v) {
		return span{}, false
	}
	return span{c.inside[u], c.inside[v]}, c.slots[c.inside[u]].start == c.slots[c.inside[v]].start
}

// appendLengths appends those along a span, as the lists of a way have them.
func (c *chains) appendLengths(lengths []float64, s span, way int) []float64 {
	for at := s.from; at < s.to; at++ {
		lengths = append(lengths, c.slots[at].length[way])
	}
	for at := s.from; at > s.to; at-- {
		lengths = append(lengths, c.slots[at-1].length[1-way])
	}
	return lengths
}

func (c *chains) length(s span, way int) float64 {
	var room [longestChain]float64
	return add(0, c.appendLengths(room[:0], s, way))
}

// bridge returns the lists of a way with links across the chains. A link's onward is its index in the spans.
func (c *chains) bridge(stop *cancellation, old *Lists, way int) (*Lists, []span) {
	lists, spans := NewLists(old.order(), len(old.links)), []span{{}}
	for v := range vertex(old.order()) {
		for _, l := range old.of(v) {
			s, ok := c.spanAlong(v, l.to)
			if stop.poll(1); !ok {
				lists.Add(l.to, l.length)
			} else if to, length := c.slots[s.to].vertex, c.length(s, way); to != v && !math.IsInf(length, 1) {
				lists.links, spans = append(lists.links, link{length, to, uint32(len(spans))}), append(spans, s)
			}
		}
		lists.End(v)
	}
	return lists, spans
}

// spanAlong returns the span from v through a neighbour to the end of a chain, if one of the two is inside it.
func (c *chains) spanAlong(v, neighbor vertex) (s span, ok bool) {
	up := false
	switch at, next := c.inside[v], c.inside[neighbor]; {
	case at != 0:
		s.from, up = at, c.slots[at+1].vertex == neighbor
	case next == 0:
		return s, false
	case c.slots[next-1].vertex == v:
		s.from, up = next-1, true
	default:
		s.from = next + 1
	}
	if s.to = c.slots[s.from].start; up {
		for s.to = s.from + 1; c.has(c.slots[s.to].vertex); {
			s.to++
		}
	}
	return s, true
}
