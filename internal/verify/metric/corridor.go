package metric

import (
	"math"
	"slices"
)

// trail remembers by which links one side of a search has reached its vertices, as far as those come near to the best.
type trail struct {
	// latest has the index of each vertex's best arrival, or 0.
	latest   []int32
	arrivals []arrival
}

type arrival struct {
	distance float64
	// runnerUp is the least distance of the arrivals that follow.
	runnerUp   float64
	from, link int32 // link counts within the list of from
	next       int32
}

func (t *trail) note(from, to vertex, link int, distance float64) {
	a, best := arrival{distance, math.Inf(1), int32(from), int32(link), 0}, t.latest[to]
	switch known := &t.arrivals[best]; {
	case best == 0:
		t.latest[to] = int32(len(t.arrivals))
	case distance < known.distance:
		a.runnerUp, a.next, t.latest[to] = known.distance, best, int32(len(t.arrivals))
	default:
		a.next, known.next, known.runnerUp = known.next, int32(len(t.arrivals)), min(known.runnerUp, distance)
	}
	t.arrivals = append(t.arrivals, a)
}

// corridor holds all the paths that a search has found to be shortest but for rounding, and adds them up in order.
// It has a half for each side of the search, in which all lengths are listed away from that side's end.
type corridor struct {
	// climbs lead from the two vertices to the roots of their trees, which are the ends.
	climbs  [2][]float64
	ends    [2]vertex
	steps   [2][]step // each after those that lead to it, unless they form a cycle
	lengths []float64
	// branched says that some vertex is reached in several ways.
	branched bool

	sums []float64
	seen []uint8 // a bit for each half
	stop *cancellation
}

// step is a link, whose edges have lengths[first:last].
type step struct {
	from, to    vertex
	first, last int
}

func (c *corridor) clear() *corridor {
	for half := range c.steps {
		c.climbs[half], c.steps[half] = c.climbs[half][:0], c.steps[half][:0]
	}
	c.lengths, c.branched = c.lengths[:0], false
	return c
}

// gather takes the paths to a search's last target.
func (c *corridor) gather(s *search) {
	if c.sums == nil {
		c.sums, c.seen, c.stop = make([]float64, len(s.distance)), make([]uint8, len(s.distance)), s.cancellation
	}
	c.ends = [2]vertex{s.source.center, s.target.center}
	for _, v := range s.meetings {
		if s.distance[v][0]+s.distance[v][1] <= s.bound {
			c.trace(s, &s.source, v)
			c.trace(s, &s.target, v)
		}
	}
	if direct, ok := s.core.chains.within(c.ends[0], c.ends[1]); ok {
		c.addStep(0, c.ends[0], c.ends[1], s.core.chains.appendLengths(c.lengths, direct, s.source.way))
	}
	for _, steps := range c.steps {
		for _, step := range steps {
			c.seen[step.to] = 0
		}
	}
}

// trace adds the steps by which a side has reached v.
func (c *corridor) trace(s *search, side *side, v vertex) {
	if v == side.center || c.seen[v]>>side.column&1 != 0 {
		return
	}
	c.seen[v] |= 1 << side.column
	best := &side.arrivals[side.latest[v]]
	most := best.distance + (s.bound - s.best)
	for a := best; ; a = &side.arrivals[a.next] {
		if c.stop.poll(1); a.distance <= most {
			from := vertex(a.from)
			c.trace(s, side, from)
			c.addStep(side.column, from, v, s.core.appendLengths(c.lengths, side.way, side.first[from]+int(a.link)))
		}
		if a.next == 0 || best.runnerUp > most {
			return
		}
		c.branched = true
	}
}

func (c *corridor) addStep(half int, from, to vertex, lengths []float64) {
	c.steps[half], c.lengths = append(c.steps[half], step{from, to, len(c.lengths), len(lengths)}), lengths
}

// sumFrom returns the least sum of a path, added from the vertex of one half to that of the other.
func (c *corridor) sumFrom(half int) float64 {
	for _, steps := range c.steps {
		for _, s := range steps {
			c.sums[s.from], c.sums[s.to] = math.Inf(1), math.Inf(1)
		}
	}
	c.sums[c.ends[half]] = add(0, c.climbs[half])
	for again := true; again; again = again && c.branched {
		again = false
		for _, s := range c.steps[half] {
			if sum := add(c.sums[s.from], c.lengths[s.first:s.last]); sum < c.sums[s.to] {
				c.sums[s.to], again = sum, true
			}
		}
		for _, s := range slices.Backward(c.steps[1-half]) {
			if sum := addBackwards(c.sums[s.to], c.lengths[s.first:s.last]); sum < c.sums[s.from] {
				c.sums[s.from], again = sum, true
			}
		}
		c.stop.poll(len(c.lengths))
	}
	return addBackwards(c.sums[c.ends[1-half]], c.climbs[1-half])
}

func add(sum float64, lengths []float64) float64 {
	for _, length := range lengths {
		sum += length
	}
	return sum
}

func addBackwards(sum float64, lengths []float64) float64 {
	for _, length := range slices.Backward(lengths) {
		sum += length
	}
	return sum
}
