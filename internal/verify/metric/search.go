package metric

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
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
	// bound is the length below which paths still count. That is best, or a little more for sums FromTheSource.
	bound float64
	// climb is the part of the distance that lies outside the core, and meetings has vertices of the paths below the bound.
	climb    float64
	meetings []vertex
	// band has the levels of all paths to the targets, or if avoidsCut, of those that do not pass the core's cut.
	levels    []level
	band      band
	avoidsCut bool
	// targets are the source's, and asked counts those that have had their turn.
	targets []crossing
	asked   int
}

// side is the search around one end.
type side struct {
	*Lists
	way    int
	center vertex
	// The trail is empty unless sums are FromTheSource.
	trail
	// column is the side's place in distance.
	column  int
	reached []vertex
	// opened marks the vertices whose lists have been begun. Their distances are final.
	opened []bool
	queue  queue
	// work is about how many links have been read since the source was set.
	work int
}

func newSearch(stop *cancellation, c *core) *search {
	n := c.Ways[forward].order()
	s := &search{core: c, cancellation: stop, distance: make([][2]float64, n)}
	for v := range s.distance {
		s.distance[v] = [2]float64{math.Inf(1), math.Inf(1)}
	}
	for column, side := range []*side{&s.source, &s.target} {
		side.column, side.opened, side.queue.inOrder = column, make([]bool, n), c.shortest == c.longest && c.chains == nil
		if c.sums == FromTheSource {
			side.trail = trail{make([]int32, n), make([]arrival, 1)}
		}
	}
	return s
}

// from sets the source, from which to measure along a way to some targets. Those must stay as they are meanwhile.
func (s *search) from(source vertex, way int, targets []crossing) {
	s.source.way, s.target.way = way, len(s.core.Ways)-1-way
	s.source.Lists, s.target.Lists = s.core.Ways[way], s.core.against(way)
	s.targets, s.asked = targets, 0
	s.begin(source, s.core.cut != nil)
}

// begin starts the source's side anew.
func (s *search) begin(source vertex, avoidsCut bool) {
	s.source.work, s.target.work = 0, 0
	if s.avoidsCut, s.levels = avoidsCut, s.core.levels; avoidsCut {
		s.levels = s.core.cut.levels
	}
	if levels := s.levels; levels != nil {
		s.band = band{levels[source], levels[source]}
		for _, target := range s.targets {
			s.band.widen(levels[target.root])
		}
	}
	s.start(&s.source, source)
	// Reading all of the source's own list bounds the search for each of its edges by that one's length.
	if s.bound = math.Inf(1); len(s.targets) > 1 || s.core.chains.has(source) {
		s.advance(&s.source, math.MaxInt32, unbounded)
	}
}

// to returns the distance from the source to a target. A path to it goes on for so long outside the core.
func (s *search) to(target vertex, climb float64) float64 {
	s.asked++
	distance := s.withinLevels(target, climb)
	if !s.avoidsCut {
		return distance
	}
	ends := [2]vertex{s.source.center, target}
	switch cut, u, v := s.core.cut, ends[s.source.way], ends[1-s.source.way]; {
	case cut.exact && s.core.sums == InAnyOrder:
		return min(distance, cut.through(u, v))
	case s.bound == 0 || cut.excludes(u, v, s.bound):
		return distance
	}
	s.begin(s.source.center, false)
	return s.withinLevels(target, climb)
}

func (s *search) withinLevels(target vertex, climb float64) float64 {
	s.best, s.bound, s.climb, s.meetings = math.Inf(1), math.Inf(1), climb, s.meetings[:0]
	s.start(&s.target, target)
	if s.meet(target, s.distance[target][s.source.column]); s.core.chains.has(target) {
		if direct, ok := s.core.chains.within(s.source.center, target); ok {
			s.improve(s.core.chains.length(direct, s.source.way))
		}
		// No link leads into a chain, so the source's side cannot be left to read these.
		s.advance(&s.target, math.MaxInt32, unbounded)
	}
	// The total is least if the source does as much work as all its targets, and does it early. So it also matches
	// the work expected of the targets to come, within a limit, since the first few may be unlike the rest.
	const maxShare = 16
	share := min(float64(len(s.targets))/float64(s.asked), maxShare)
	for {
		// A side's reach is how far it has seen all paths: its radius, unless they pass the terminal before that.
		radius := [2]float64{s.source.queue.least(), s.target.queue.least()}
		reach := radius
		if terminal := s.core.terminal; terminal != graph.None {
			reach = [2]float64{min(radius[0], s.distance[terminal][0]), min(radius[1], s.distance[terminal][1])}
		}
		switch sourceDone, targetDone := s.bound <= radius[0]+reach[1], s.bound <= reach[0]+radius[1]; {
		case sourceDone && targetDone:
			return s.best
		case targetDone || !sourceDone && float64(s.source.workAfterNext()) < share*float64(s.target.workAfterNext()):
			s.advance(&s.source, shortestRun, unbounded)
		default:
			s.advance(&s.target, shortestRun, reach[0])
		}
	}
}

// start begins a side anew at v.
func (s *search) start(side *side, v vertex) {
	for _, w := range side.reached {
		s.distance[w][side.column], side.opened[w] = math.Inf(1), false
	}
	if side.center = v; side.latest != nil {
		for _, w := range side.reached {
			side.latest[w] = 0
		}
		side.arrivals = side.arrivals[:1]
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
