package greedy

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

// sources decides at stretch 1, where the order hardly matters: an edge stays if the graph has no other path that is as short.
// So one search decides all of a vertex's edges. That beats a search for each where many stay, as among points in space, or many tie.
type sources struct {
	g *graph.Graph
	// verdicts has one for each entry of the graph's lists. A tie is unsure if the plain rule might miss it, or break it by the order.
	verdicts []verdict
	first    []int
	// certainBelow is the length below which no tie is unsure.
	certainBelow float64
	hasZeros     bool
	work         atomic.Int64
}

// Backbone returns a spanner of stretch 1 with few or no edges to spare. Unlike Build, it need not round as the plain rule does.
func Backbone(m *work.Meter, g *graph.Graph) *graph.EdgeSet {
	o := hubsFirst(g)
	kept, _ := atStretchOne(m, o, false)
	return subsetOf(m, o, kept)
}

// atStretchOne is decideAll for lengths.
func atStretchOne(m *work.Meter, o order, asReleased bool) (keptLists, int) {
	s := &sources{g: o.g}
	if !s.decide(m, asReleased) {
		kept, steps := byLength(m, o, 1)
		return kept, steps + int(s.work.Load())
	} else if !slices.Contains(s.verdicts, unsure) && !slices.Contains(s.verdicts, twin) {
		return func(list []vertex, at vertex) []vertex {
			u := o.Vertices[at]
			for i, v := range o.g.List(u) {
				if s.verdictsOf(u)[i] == keep {
					list = append(list, o.Position[v])
				}
			}
			return list
		}, int(s.work.Load())
	}
	return s.breakTies(m, o), int(s.work.Load())
}

// breakTies goes through the edges in their order, and asks the plain rule about those that are in doubt.
func (s *sources) breakTies(m *work.Meter, o order) keptLists {
	rule, edges := newPlain(len(o.Vertices), 1, o.g.Directed()), o.edges(m)
	// Edges of length 0 come first, and join vertices into groups. joined has the pairs of groups that a tie has been between.
	groups, joined := forest.NewComponents(len(o.Vertices)), map[[2]vertex]bool{}
	for i, e := range edges {
		m.Poll(i)
		u := o.Vertices[e.from]
		verdict := s.verdictsOf(u)[o.g.Adjacency(u, o.Vertices[e.to])]
		if e.weight == 0 {
			groups.Join(e.from, e.to)
		} else if s.hasZeros && (verdict == twin || verdict == unsure) {
			a, b := groups.Root(e.from), groups.Root(e.to)
			pair := [2]vertex{min(a, b), max(a, b)}
			if verdict == twin && !joined[pair] {
				verdict = keep
			}
			joined[pair] = true
		}
		if verdict == keep {
			rule.byComponents(e)
			rule.add(e)
		} else if verdict != drop {
			m.Reached(i, len(edges))
			rule.decide(e)
		}
	}
	return rule.keptLists()
}

func (s *sources) verdictsOf(u vertex) []verdict { return s.verdicts[s.first[u]:s.first[u+1]] }

func (s *sources) whole(u vertex) ([]vertex, []float64) {
	return s.g.List(u), s.g.Weights(u, 0, math.MaxInt)
}

// isSpare reports whether all distances are the same without an edge, and any others of its kind.
func (s *sources) isSpare(v verdict) bool { return v == drop || v == unsure && !s.hasZeros }

// leastDegree is the one below which a search for each edge is as quick.
const leastDegree = 16

// decide reports false if a sample, or the work itself, says that the usual way is quicker.
func (s *sources) decide(m *work.Meter, asReleased bool) bool {
	n := s.g.Order()
	if 2*s.g.Size() < leastDegree*n || !s.prepare(m, asReleased) {
		return false
	}
	searches := make([]sourceSearch, m.Workers)
	for i := range searches {
		searches[i].sources = s
	}
	typical, isHasty := s.sample(m, &searches[0])
	if typical == 0 {
		return false
	}
	isWhole, limit := make([]bool, n), int64(16*typical*n)
	pass := func(stage *work.Meter, lists func(vertex) ([]vertex, []float64), isHasty bool) bool {
		stage.For(n, func(worker, u int) {
			if stage.Reached(u, n); !isWhole[u] && s.work.Load() <= limit {
				isWhole[u] = searches[worker].decide(vertex(u), lists, isHasty, math.MaxInt)
				s.work.Add(int64(searches[worker].work))
			}
		})
		return s.work.Load() <= limit
	}
	if !isHasty {
		return pass(m.Stage(0.9), s.whole, false)
	}
	// The hasty searches find most of the spare edges, and the others then need not read those.
	return pass(m.Stage(0.5), s.whole, true) && pass(m.Stage(0.8), s.thinned(m), false)
}

// prepare reports false unless the lengths allow exact sums, and there is room.
func (s *sources) prepare(m *work.Meter, asReleased bool) bool {
	n, lengths, unit := s.g.Order(), kernel.RangeOf(s.g, true), math.Inf(1)
	s.first = make([]int, n+1)
	for u := range vertex(n) {
		m.Poll(int(u))
		s.first[u+1] = s.first[u] + s.g.Degree(u)
		for _, weight := range s.g.Weights(u, 0, math.MaxInt) {
			if weight > 0 {
				unit = min(unit, exact.Unit(weight))
			}
		}
	}
	if lengths.Extreme(1) || lengths.Most == 0 || lengths.Most > unit*exact.MostUnits {
		return false
	} else if asReleased && !m.TakeSpare(int64(n*48*m.Workers)) {
		// The budget must not change a Backbone, whose caller is charged for these searches.
		return false
	}
	switch s.hasZeros = lengths.Least == 0; {
	case s.hasZeros:
	case asReleased && !s.g.Directed():
		// The plain rule's own sums are then exact. For arcs, it always looks again in exact arithmetic.
		s.certainBelow = unit * (1 << 53) * (1 - 4*exact.Slack)
	default:
		s.certainBelow = math.Inf(1)
	}
	s.verdicts = slices.Repeat([]verdict{keep}, s.first[n])
	return true
}

// sample returns the work of a typical hasty search, or 0 if that is too much, and whether such searches leave few edges.
func (s *sources) sample(m *work.Meter, search *sourceSearch) (typical int, thins bool) {
	const samples = 16
	var promising []int
	all, left := 0, 0
	for i := range samples {
		m.Check()
		u := vertex(i * s.g.Order() / samples)
		degree, kept := s.g.Degree(u), 0
		search.decide(u, s.whole, true, 4*degree*degree)
		for _, v := range s.verdictsOf(u) {
			if !s.isSpare(v) {
				kept++
			}
		}
		s.work.Add(int64(search.work))
		// The search must see little but the neighbours.
		if degree >= leastDegree && search.work <= 4*kept*degree && (kept >= max(leastDegree, degree/16) || search.ties >= degree/4) {
			promising, all, left = append(promising, search.work), all+degree, left+kept
		}
	}
	if slices.Sort(promising); len(promising) < samples*3/4 {
		return 0, false
	}
	return promising[len(promising)/2], left < all*2/5
}

// thinned returns the lists without the spare edges.
func (s *sources) thinned(m *work.Meter) func(vertex) ([]vertex, []float64) {
	heads, lengths := make([][]vertex, s.g.Order()), make([][]float64, s.g.Order())
	m.For(len(heads), func(_, u int) {
		list, weights := s.whole(vertex(u))
		for i, v := range s.verdictsOf(vertex(u)) {
			if !s.isSpare(v) {
				heads[u], lengths[u] = append(heads[u], list[i]), append(lengths[u], weights[i])
			}
		}
	})
	return func(u vertex) ([]vertex, []float64) { return heads[u], lengths[u] }
}
