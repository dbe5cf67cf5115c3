package check

import (
	"math"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// search finds distances in a core from one source to many targets, by Dijkstra's algorithm from both ends.
// What it has explored around the source serves all the targets.
//
// Each side takes links in the order of the distance to their middle, and its radius is that distance for the
// next one. On a path that is shorter than the two radii together, the middle of every link is within one of them,
// so the path has been found. Hence a long link is not even read until the search has come halfway along it,
// and most of a hub's list never is.
type search struct {
	core           *core
	cancellation   *cancellation
	source, target side
	// distance holds, for each vertex, the shortest way found so far by the source's side and by the target's.
	distance [][2]float64
	// best is the length of the shortest path found to the present target.
	best float64
	// targets counts the source's targets, and asked those that have had their turn.
	targets, asked int
}

// side is the search around one end.
type side struct {
	*network
	// column is the side's place in distance.
	column  int
	reached []oracle.Vertex
	// opened marks the vertices whose lists have been begun. Their distances are final.
	opened []bool
	queue  queue
	// work is about how many links have been read since the source was set.
	work int
}

func newSearch(stop *cancellation, c *core) *search {
	n := c.networks[forward].order()
	s := &search{core: c, cancellation: stop, distance: make([][2]float64, n)}
	for v := range s.distance {
		s.distance[v] = [2]float64{math.Inf(1), math.Inf(1)}
	}
	for column, side := range []*side{&s.source, &s.target} {
		side.column, side.opened, side.queue.inOrder = column, make([]bool, n), c.shortest == c.longest
	}
	return s
}

// from sets the source, from which to measure along a way to so many targets.
func (s *search) from(source oracle.Vertex, way, targets int) {
	s.source.network, s.target.network = s.core.networks[way], s.core.against(way)
	s.source.work, s.target.work, s.targets, s.asked = 0, 0, targets, 0
	s.start(&s.source, source)
	// Reading all of the source's own list bounds the search for each kept edge by its length.
	s.advance(&s.source, math.MaxInt32, unbounded)
}

// to returns the distance from the source to a target.
func (s *search) to(target oracle.Vertex) float64 {
	s.asked++
	s.best = s.distance[target][s.source.column]
	if s.best <= s.source.queue.least()+half(s.core.shortest) {
		return s.best
	}
	s.start(&s.target, target)
	// The total is least if the source does as much work as all its targets, and does it early. So it also matches
	// the work expected of the targets to come, within a limit, since the first few may be unlike the rest.
	const maxShare = 16
	share := min(float64(s.targets)/float64(s.asked), maxShare)
	for {
		radius := s.source.queue.least()
		switch {
		case s.best <= radius+s.target.queue.least():
			return s.best
		case float64(s.source.workAfterNext()) < share*float64(s.target.workAfterNext()):
			s.advance(&s.source, shortestRun, unbounded)
		default:
			s.advance(&s.target, shortestRun, radius)
		}
	}
}

// start begins a side anew at v.
func (s *search) start(side *side, v oracle.Vertex) {
	for _, w := range side.reached {
		s.distance[w][side.column], side.opened[w] = math.Inf(1), false
	}
	s.distance[v][side.column], side.reached = 0, append(side.reached[:0], v)
	side.queue.clear()
	side.queue.push(half(s.core.shortest), v, 0)
}

// workAfterNext counts the next list in, where it would be read whole. So neither side walks into a hub unawares.
func (side *side) workAfterNext() int {
	if side.queue.inOrder {
		return side.work + len(side.of(side.queue.first().vertex))
	}
	return side.work
}
