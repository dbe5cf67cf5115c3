package kernel

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// What things cost, in steps.
const (
	ListSteps   = 12
	LookupSteps = 12
	visitSteps  = 4
)

// Search finds paths from a root to many targets. It grows a ball around the root, which serves them all,
// and a smaller one around each target. It finds any path that there is, unless its allowance runs out.
type Search interface {
	// from starts anew, along a way.
	from(root vertex, way int)
	// To returns the length of a path to the target within the goal, or -1. About so many targets are yet to come.
	To(target graph.Vertex, g Goal, left int) float64
	// AppendPath appends the edges of the path that has just been found, in any order.
	AppendPath(path []Edge) []Edge
}

// Goal says which paths will do.
type Goal struct {
	Limit float64
	// Shortest asks for the shortest of them.
	Shortest bool
	// exact says that a path with lengths must also be a detour for an edge in exact arithmetic. Otherwise its rounded length counts.
	exact bool
	edge  Edge
}

// Within is the goal of any path of at most some length.
func Within(limit float64) Goal { return Goal{Limit: limit} }

// ShortestWithin is the goal of the shortest such path.
func ShortestWithin(limit float64) Goal { return Goal{Limit: limit, Shortest: true} }

// Searches are one worker's, in a subgraph. The latest few keep their balls, since the same roots may come up again and again.
// They give up once their counter is exhausted.
type Searches struct {
	work.Counter
	Bars
	// Stretch is that of a detour.
	Stretch float64

	subgraph *Subgraph
	recent   []rooted // the latest first
	lengths  []float64
}

type rooted struct {
	Search
	root vertex
	way  int
}

// Init prepares for searches in which so many roots keep their balls. They must not be copied afterwards.
func (s *Searches) Init(m *work.Meter, subgraph *Subgraph, stretch float64, roots int) {
	m.Attach(&s.Counter)
	s.subgraph, s.Stretch, s.recent = subgraph, stretch, make([]rooted, roots)
	s.Begin(NoEdge, math.MaxInt)
	n := len(subgraph.Vertices)
	if subgraph.Lengths == nil {
		far := newHopBall(n, false)
		for i := range s.recent {
			s.recent[i].Search = &hopSearch{Searches: s, near: *newHopBall(n, true), far: far}
		}
		return
	}
	far := newLengthBall(n)
	for i := range s.recent {
		s.recent[i].Search = &lengthSearch{Searches: s, near: newLengthBall(n), far: far}
	}
}

// Begin forgets the balls, bars just one edge or none, and allows so many more steps.
// What follows then does not depend on what the worker has done before.
func (s *Searches) Begin(without Edge, steps int) {
	s.BarOnly(without)
	s.Allow(steps)
	forget(s.recent)
}

// Bar adds to the bars, and forgets the balls.
func (s *Searches) Bar(edges []Edge, vertices []graph.Vertex) {
	s.bar(s.subgraph.Graph, edges, vertices)
	forget(s.recent)
}

func forget(searches []rooted) {
	for i := range searches {
		searches[i].root = graph.None
	}
}

// From returns a search from a root, along a way.
func (s *Searches) From(root graph.Vertex, way int) Search {
	if !s.subgraph.Directed {
		way = Forwards
	}
	i := 0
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
	return found.Search
}

// Extend takes account of a link that the latest root has gained along its way. It forgets the other balls.
func (s *Searches) Extend(l Link) {
	stale := s.recent
	if hops, ok := stale[0].Search.(*hopSearch); ok {
		hops.extend(l)
		stale = stale[1:]
	}
	forget(stale)
}
