// Package metric finds the distances between many pairs of vertices, above all between the ends of every edge of a graph.
//
// It first shrinks the network in which they are measured. Vertices that are no distance apart become one (zeros.go),
// and where lengths differ vastly, edges that no shortest path takes are left out (prune.go). The trees that then hang
// off the rest need no search (forest.go), and a search crosses a chain in one step (chains.go). What remains is the core.
// One search from a tree's root, met by a small one from each far end, serves all the tree's edges (edges.go).
package metric

import (
	"context"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// Index is a network that is ready for searches. Any number of goroutines may use it.
type Index struct {
	forest *forest
	core   *core
}

// Sums says how the lengths of a path are added up.
type Sums bool

const (
	// InAnyOrder leaves the last bits of a distance open.
	InAnyOrder Sums = false
	// FromTheSource gives the least sum of any path in floating point, added from its first edge on, as Dijkstra's
	// search does. It takes time for each edge of the path. No sum may overflow.
	FromTheSource Sums = true
)

// What an Index takes at most, in bytes, with the Ways that it is made from, and what each Searcher adds.
const (
	BytesPerVertex    = 160
	BytesPerEdge      = 96
	SearcherPerVertex = 112
)

// New leaves the Ways as they are. It fails if ctx ends.
func New(ctx context.Context, ways Ways, sums Sums, workers int) (x *Index, err error) {
	defer parallel.Recover(&err)
	stop := &cancellation{look: ctx.Err}
	ways, merged := mergeZeros(stop, ways)
	ways = prune(ctx, stop, ways, sums, workers)
	x = &Index{forest: newForest(stop, ways, merged)}
	x.core = newCore(ctx, stop, ways, x.forest, sums, workers)
	return x, nil
}

// Searcher finds distances for one goroutine. It is fastest if pairs with the same source come together.
type Searcher struct {
	*Index
	cancellation cancellation
	search       *search // nil until a pair needs it
	corridor     corridor
	crossings    []crossing
}

// NewSearcher returns a Searcher that asks interrupted every so often, and panics with a parallel.Abort if that fails.
// It is of no use after that.
func (x *Index) NewSearcher(interrupted func() error) *Searcher {
	return &Searcher{Index: x, cancellation: cancellation{look: interrupted}}
}

// Work returns about how many links have been read so far.
func (s *Searcher) Work() int { return s.cancellation.steps }

// Distance returns the distance from u to v, which is infinite if there is no path.
func (s *Searcher) Distance(u, v graph.Vertex) float64 {
	from, to := s.core.root[u], s.core.root[v]
	switch {
	case from == to:
		return s.withinTree(u, v)[0]
	case s.core.component[from] != s.core.component[to]:
		return math.Inf(1)
	}
	s.crossings = append(s.crossings[:0], crossing{root: to})
	s.aim(from, forward, s.crossings)
	return s.across(u, v, forward)[0]
}

// withinTree returns the distance between two vertices of one tree, and for edges that from v to u.
func (s *Searcher) withinTree(u, v vertex) [2]float64 {
	if s.core.sums == InAnyOrder {
		distance := s.forest.distance(&s.cancellation, u, v)
		return [2]float64{distance, distance}
	}
	c := s.corridor.clear()
	c.climbs[0], c.climbs[1] = s.forest.appendPath(&s.cancellation, c.climbs[0], c.climbs[1], u, v)
	return [2]float64{addBackwards(add(0, c.climbs[0]), c.climbs[1]), addBackwards(add(0, c.climbs[1]), c.climbs[0])}
}

// aim begins a search from a root, along a way.
func (s *Searcher) aim(root vertex, way int, targets []crossing) {
	if s.search == nil {
		s.search = newSearch(&s.cancellation, s.core)
	}
	s.search.from(root, way, targets)
}

// across returns the distance between u, in the tree that the search is from, and v in another: as added from u, and from v.
func (s *Searcher) across(u, v vertex, way int) [2]float64 {
	other := len(s.core.Ways) - 1 - way
	climb := s.core.height[way][u] + s.core.height[other][v]
	distance := climb
	if !math.IsInf(climb, 1) {
		distance += s.search.to(s.core.root[v], climb)
	}
	if s.core.sums == InAnyOrder || distance == 0 || math.IsInf(distance, 1) {
		return [2]float64{distance, distance}
	}
	c := s.corridor.clear()
	c.climbs[0] = s.forest.appendClimb(&s.cancellation, c.climbs[0], u, way)
	c.climbs[1] = s.forest.appendClimb(&s.cancellation, c.climbs[1], v, other)
	c.gather(s.search)
	return [2]float64{c.sumFrom(0), c.sumFrom(1)}
}
