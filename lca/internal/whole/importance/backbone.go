package importance

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/greedy"
)

// backbone returns the graph without the edges that have a detour of at most their own length, or g itself if none has.
// A spanner of the backbone is one of the graph, with the same stretch.
func (s *scorer) backbone(g *graph.Graph) *graph.Graph {
	needed := s.neededBySources(g)
	if needed == nil {
		needed = greedy.Build(s.meter.Stage(0.15), g, methods.Params{Stretch: 1, Weighted: true, Directed: g.Directed()})
	}
	backbone := s.derive(g, func(u, v vertex, _ float64) (_, _ vertex, _ bool) { return u, v, needed.Has(u, v) })
	if backbone.Size() == g.Size() {
		return g
	}
	return backbone
}

// neededBySources decides all of a vertex's edges by one search. That beats greedy's search for each edge if most are needed, and
// the search sees little but the neighbours, as where points lie in space. It returns nil if a sample, or the work itself, says otherwise.
func (s *scorer) neededBySources(g *graph.Graph) *graph.EdgeSet {
	const samples, leastNeeded = 32, 16
	searches, promising := make([]sourceSearch, s.meter.Workers), []int{}
	for i := range samples {
		s.meter.Check()
		if u, sample := vertex(i*g.Order()/samples), &searches[0]; g.Degree(u) >= leastNeeded {
			sample.work = 0
			needed := len(sample.appendNeeded(g, nil, u, true, 4*g.Degree(u)*g.Degree(u)))
			if needed >= leastNeeded && sample.work <= 4*needed*needed {
				promising = append(promising, sample.work)
			}
		}
	}
	if len(promising) < samples*3/4 {
		return nil
	}
	slices.Sort(promising)
	limit := int64(8 * promising[len(promising)/2] * g.Order())
	var steps atomic.Int64
	stage := s.meter.Stage(0.15)
	needed := work.Must(g.Subset(s.meter.Context(), s.meter.Workers, func(worker int, list []vertex, u vertex) []vertex {
		if search := &searches[worker]; steps.Load() <= limit {
			stage.Reached(int(u), g.Order())
			search.work = 0
			list = search.appendNeeded(g, list, u, false, math.MaxInt)
			steps.Add(int64(search.work))
		}
		return list
	}))
	if steps.Load() > limit {
		return nil
	}
	return needed
}

// sourceSearch is Dijkstra's search in the whole graph, as far as the longest edge of its source.
type sourceSearch struct {
	kernel.Labels
	// bounds are a little above the distances, so that a tie is not missed.
	bounds []float64
	// backs has the vertex before each, and the length of the edge from there.
	backs []back
	path  []float64
	work  int
	_     [64]byte // keeps the workers off each other's cache lines
}

type back struct {
	from   vertex
	weight float64
}

// appendNeeded appends the far ends of the edges of eachFrom, or with all of all u's, that have no detour.
// It appends none if that takes more than so many steps.
func (s *sourceSearch) appendNeeded(g *graph.Graph, needed []vertex, u vertex, all bool, steps int) []vertex {
	if s.Distances == nil {
		s.Labels, s.backs = kernel.NewLabels(g.Order()), make([]back, g.Order())
		s.bounds = slices.Clone(s.Distances)
	}
	asked := func(v vertex) bool { return all || v > u || g.Directed() }
	s.bounds[u] = -1
	horizon, start := -1.0, s.work
	for i, weight := range g.Weights(u, 0, math.MaxInt) {
		v := g.List(u)[i]
		if s.label(v, weight, back{u, weight}); asked(v) {
			horizon = max(horizon, weight*(1+exact.Slack))
		}
	}
	for len(s.Queue) > 0 && s.Queue[0].Key <= horizon && s.work-start <= steps {
		if length, x := s.Queue.Pop(); length == s.Distances[x] {
			s.follow(g, u, x, horizon)
		}
	}
	for _, v := range g.List(u) {
		if s.backs[v].from == u && asked(v) && s.work-start <= steps {
			needed = append(needed, v)
		}
	}
	for _, v := range s.Reached {
		s.bounds[v] = infinity
	}
	s.bounds[u] = infinity
	s.Clear()
	return needed
}

func (s *sourceSearch) label(v vertex, length float64, b back) {
	if length < s.Distances[v] {
		s.bounds[v] = length * (1 + exact.Slack)
		s.Push(v, length)
	}
	s.backs[v] = b
}

// follow reads the list of x. A neighbour of the source gives up its own edge only for a path that is no longer in exact arithmetic.
func (s *sourceSearch) follow(g *graph.Graph, source, x vertex, horizon float64) {
	list, lengths, from := g.List(x), s.Distances, s.Distances[x]
	s.work += len(list)
	weights := g.Weights(x, 0, math.MaxInt)
	for i := 0; ; i++ {
		if i = nextWithin(list, weights, i, from, s.bounds); i == len(list) {
			return
		}
		v, weight := list[i], weights[i]
		switch length := from + weight; {
		case length > horizon || math.IsInf(length, 1):
		case math.IsInf(lengths[v], 1) || s.backs[v].from != source:
			if length < lengths[v] {
				s.label(v, length, back{x, weight})
			}
		case s.fits(source, back{x, weight}, v):
			s.label(v, length, back{x, weight})
		}
	}
}

// nextWithin returns the first index from i on whose edge leads within its far end's bound. Nearly all the time is spent here.
//
//go:noinline
func nextWithin(list []vertex, weights []float64, i int, from float64, bounds []float64) int {
	weights = weights[:len(list)]
	for uint(i) < uint(len(list)) && from+weights[i] > bounds[list[i]] {
		i++
	}
	return i
}

// fits reports whether the path that ends in some edge to v avoids v before, and is no longer than the edge from the source to v.
func (s *sourceSearch) fits(source vertex, last back, v vertex) bool {
	s.path = append(s.path[:0], last.weight)
	for ; last.from != source; s.path = append(s.path, last.weight) {
		if last.from == v || len(s.path) > len(s.backs) {
			return false
		}
		last = s.backs[last.from]
	}
	s.work += len(s.path)
	return exact.Fits(s.path, nil, 1, s.backs[v].weight)
}
