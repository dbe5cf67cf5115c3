package best

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/strong"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/reach"
)

// schedule decides which moves are tried, and when to stop. More effort only carries the same search further.
type schedule struct {
	*team
	// unit is the work that one unit of effort buys, and first what it allows the first detours.
	unit, first int
	// isPart says that the graph is a part of a network that greedy has made. The first detours then do not count against the units.
	isPart bool
	// most is how many edges the result may have.
	most   int
	rounds int
	chosen []slotID
	// shortest has the edges of the shortest spanner so far.
	shortest kernel.Edges
	// forest is the size of a spanning forest, or 0 for arcs.
	forest int
}

// allowance returns the steps that one unit of effort buys on a graph of so many edges, of which greedy keeps some.
// A large graph gets fewer rounds than a small one, and a very large one about one.
func (t tactics) allowance(edges, kept int) int {
	m := float64(edges)
	return int(t.scale * min(max(1.5e6*math.Sqrt(m), 250*m+min(3000*float64(kept), 850*m)), 15000*(m+100)))
}

// newSchedule starts from some kept edges, and takes that set over.
func newSchedule(m *work.Meter, g *kernel.Graph, d demand, kept kernel.Edges) *schedule {
	var needed [][2]vertex
	unit := tacticsFor(g).allowance(len(g.Ends), kept.Count())
	first, most := unit, len(g.Ends)
	if d.fixed != nil {
		// The search is about the open edges alone, and adds no more than it starts with.
		unit, most = tacticsFor(g).allowance(d.open.Count(), kept.Count()-d.fixed.Count()), kept.Count()
	}
	unit, first = unit*(1+2*d.Faults), first*(1+2*d.Faults)
	if g.Directed {
		needed = reach.Needed(m.Stage(0.05), g.Source[forwards], unit/8)
	}
	forest := forestSize(m, g.Source[forwards])
	makeRoom(g.Source[forwards])
	m = m.Stage(1)
	s := newSpanner(m, g, d, kept)
	// Failing to drop an arc that no stretch can do without would be the most expensive move.
	for i, ends := range needed {
		m.Poll(i)
		s.slotOf(g.FromSource(ends[0], ends[1])).list.pinned = true
	}
	for e := range d.fixed.Each {
		s.slotOf(e).list.pinned = true
	}
	return &schedule{team: newTeam(m, s, max(unit/s.movesPerUnit, 1<<20)), unit: unit, first: first, most: most, shortest: kept, forest: forest}
}

// forestSize returns the number of edges in a spanning forest, or 0 for arcs.
func forestSize(m *work.Meter, g *graph.Graph) int {
	if g.Directed() || g.Order() == 0 {
		return 0
	}
	parts, _ := strong.Components(m, g.Order(), strong.ArcsOf(g))
	return g.Order() - int(slices.Max(parts)) - 1
}

func (s *schedule) run(effort int) {
	s.meter.Expect(s.unit * max(effort, 1))
	// A forest of greedy's is a minimum one.
	if count := s.Kept.Count(); count == s.forest || !s.Directed && s.Faults == 0 && count == len(s.Ends) {
		return
	}
	if s.tryShortcuts(); !s.findDetours(s.first * max(effort, 1)) {
		return
	}
	free := 0
	if s.isPart {
		free = s.meter.Spent()
	} else if s.Directed || s.fixed != nil || s.Faults > 0 {
		s.prune(s.meter.Spent() + s.unit)
	}
	const coldRounds, patience = 4, 32
	for cycle, idle := 1, 0; cycle <= effort; cycle++ {
		for end := free + cycle*s.unit; s.meter.Spent() < end; {
			// Each unit of effort starts warm, and cools.
			heat := 0.0
			if s.rounds >= coldRounds {
				heat = s.heat * max(float64(end-s.meter.Spent())/float64(s.unit)-0.1, 0)
			}
			if idle++; s.swap(heat, end) > 0 {
				idle = 0
			}
			if count := s.Kept.Count(); idle == patience || count == len(s.Ends) || s.Lengths == nil && count == s.forest {
				return
			}
		}
	}
}

// prune tries to do without each kept edge, the longest first, until the work comes to a limit.
func (s *schedule) prune(limit int) {
	s.choose(func(*slot, *kernel.Random) bool { return true })
	if s.Lengths != nil {
		slices.SortStableFunc(s.chosen, func(a, b slotID) int { return cmp.Compare(s.Lengths[s.slots[b].edge], s.Lengths[s.slots[a].edge]) })
	}
	s.play(round{number: s.rounds, pruning: true}, s.chosen, limit)
	s.noteShortest()
}

// swap plays a round, and returns the number of moves that it has made. It favours long edges on which few others depend.
func (s *schedule) swap(heat float64, limit int) (made int) {
	promise := func(at *slot) float64 { return s.Length(at.edge) / float64(int(at.list.count)+s.fewDependents) }
	var sum, count float64
	for i := range s.slots {
		if at := &s.slots[i]; at.isMovable() {
			sum, count = sum+promise(at), count+1
		}
	}
	certain := 2 * sum / count
	s.choose(func(at *slot, r *kernel.Random) bool { return r.Fraction()*certain < promise(at) })
	made = s.play(round{number: s.rounds, heat: heat}, s.chosen, limit)
	s.noteShortest()
	return made
}

// choose starts a round with some of the slots, in random order.
func (s *schedule) choose(takes func(*slot, *kernel.Random) bool) {
	s.rounds++
	r := kernel.RandomFor(s.rounds, noEdge)
	s.chosen = s.chosen[:0]
	for i := range s.slots {
		if at := &s.slots[i]; at.isMovable() && takes(at, &r) {
			s.chosen = append(s.chosen, slotID(i))
		}
	}
	kernel.Shuffle(&r, s.chosen)
	s.upkeep.Add(1000 + 8*len(s.slots) + 4*len(s.Kept))
}

// noteShortest takes the present spanner if it is shorter beyond the rounding of the sums, or no longer and has fewer edges.
func (s *schedule) noteShortest() {
	var gained, lost float64
	fewer := 0
	s.shortest.EachNotIn(s.Kept, func(id edge) bool { gained, fewer = gained+s.Length(id), fewer+1; return true })
	s.Kept.EachNotIn(s.shortest, func(id edge) bool { lost, fewer = lost+s.Length(id), fewer-1; return true })
	if (gained > lost*(1+1e-6) || lost == 0 && fewer > 0) && s.Kept.Count() <= s.most {
		copy(s.shortest, s.Kept)
	}
}
