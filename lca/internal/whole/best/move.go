package best

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/faults"
)

// A move drops one kept edge. That edge and its dependents need new detours. Those that have none are broken, and are mended
// in groups, each by one new edge. So a move without groups prunes an edge, and a move with one swaps it for another.
type move struct {
	edge edge
	// possible is false if the new edges would have been too long. blocker is then the dependent at which that became clear.
	possible bool
	blocker  edge
	added    []edge
	// detours may pass the added edges.
	detours detours
}

// detours lists an edge, the number of its detour's edges, those edges, the next edge, and so on.
type detours []edge

func (d detours) each(yield func(edge, []edge) bool) {
	for len(d) > 0 && yield(d[0], d[2:2+d[1]]) {
		d = d[2+d[1]:]
	}
}

// group has broken edges that any one of its candidates mends. Those all lead from the pivot, along one way.
type group struct {
	pivot      vertex
	way        int
	candidates []candidate
	lightest   float64
	broken     []brokenEdge
}

type candidate struct {
	to     vertex
	weight float64
}

// brokenEdge is mended by a path from its near end to a pivot, a candidate, and a path on to its far end.
type brokenEdge struct {
	edge      edge
	near, far vertex
}

const (
	mostGroups = 3
	// A group has at most mostCandidates, from a window of the pivot's list.
	mostCandidates, candidateWindow = 256, 1024
)

// mover works moves out, on a spanner that does not change meanwhile. It holds them until the batch ends.
type mover struct {
	*spanner
	kernel.Searches
	kernel.Random
	prover *faults.Prover // nil without faults
	ends   [2]vertex      // of the edge that is dropped
	// allowed is how long the new edges may be in all.
	allowed float64
	groups  []group
	spare   []candidate
	marks   bitset.Set[vertex]

	added   []edge
	detours detours
	_       [64]byte // keeps the workers off each other's cache lines
}

// begin is Begin, also for the prover.
func (m *mover) begin(without edge, steps int) {
	if m.Begin(without, steps); m.prover != nil {
		m.prover.Begin(without, steps)
	}
}

// hasFailed reports whether a vertex is in the cut that has broken the latest edge.
func (m *mover) hasFailed(v vertex) bool { return m.prover != nil && m.prover.CutHas(v) }

// plan works out a move that drops a slot's edge, with new edges of at most some total length.
func (m *mover) plan(s *slot, allowed float64, steps int) move {
	m.begin(s.edge, steps)
	m.ends, m.allowed, m.groups = m.Ends[s.edge], allowed, m.groups[:0]
	firstAdded, firstDetour := len(m.added), len(m.detours)
	fail := func(blocker edge) move {
		m.added, m.detours = m.added[:firstAdded], m.detours[:firstDetour]
		return move{edge: s.edge, blocker: blocker}
	}
	entries := m.pool.block(s.list)
	m.prefetchEdges(entries[:min(len(entries), 8)])
	if !m.serve(s.edge, len(entries)) {
		return fail(s.blocker)
	}
	if s.blocker != noEdge && !m.Kept.Has(s.blocker) && !m.serve(s.blocker, len(entries)) {
		return fail(s.blocker)
	}
	for i, entry := range entries {
		if m.Steps += 2; i+8 < len(entries) {
			m.prefetchEdges(entries[i+8 : i+9])
		}
		if id, live := m.live(entry); live && id != s.blocker && !m.serve(id, len(entries)-i) {
			return fail(id)
		}
	}
	for i := range m.groups {
		if !m.settle(i) {
			return fail(noEdge)
		}
	}
	return move{s.edge, true, noEdge, m.added[firstAdded:], m.detours[firstDetour:]}
}

// serve finds a detour for an edge, or a group that can mend it. About so many more edges are to be served.
func (m *mover) serve(id edge, left int) bool {
	if m.findDetour(id, m.ends, left/8+1) {
		return true
	} else if m.prover != nil {
		m.prover.BarCut()
	}
	spare := m.allowed
	for i := range m.groups {
		spare -= m.groups[i].lightest
	}
	for i := range m.groups {
		if g := &m.groups[i]; m.admit(g, id, spare+g.lightest) {
			return true
		}
	}
	if spare < 0 || len(m.groups) == mostGroups || m.Lengths == nil && spare < 1 || m.Exhausted() {
		return false
	}
	m.groups = slices.Grow(m.groups, 1)[:len(m.groups)+1]
	g := &m.groups[len(m.groups)-1]
	for range m.tries {
		if m.open(g, id, spare); m.admit(g, id, spare) {
			return true
		}
	}
	return false
}

// findDetour appends one to m.detours, if there is any. It searches from one of the favoured roots if it can.
func (m *mover) findDetour(id edge, favoured [2]vertex, left int) bool {
	if m.findShortcut(id) {
		return true
	}
	ends, way := m.Ends[id], forwards
	switch {
	case ends[0] == favoured[0] || ends[0] == favoured[1]:
	case ends[1] == favoured[0] || ends[1] == favoured[1]:
		way = backwards
	default:
		if left = 1; ends[1] < ends[0] {
			way = backwards
		}
	}
	if m.prover != nil {
		survives := m.prover.Survives(id, way, left)
		if survives {
			first := m.beginDetour(id)
			m.detours = m.prover.AppendWitness(m.detours)
			m.endDetour(first)
		}
		return survives
	}
	s := m.From(ends[way], way)
	if s.To(ends[1-way], m.DetourGoal(id), left) < 0 {
		return false
	}
	first := m.beginDetour(id)
	m.detours = s.AppendPath(m.detours)
	m.endDetour(first)
	return true
}

func (m *mover) beginDetour(id edge) (first int) {
	m.detours = append(m.detours, id, 0)
	return len(m.detours)
}

func (m *mover) endDetour(first int) {
	m.detours[first-1] = edge(len(m.detours) - first)
	m.Steps += 8 * (len(m.detours) - first)
}

// open starts a group for a broken edge, with candidates of at most some weight.
func (m *mover) open(g *group, id edge, heaviest float64) {
	m.pickPivot(g, id)
	g.candidates, g.broken, g.lightest = g.candidates[:0], g.broken[:0], infinity
	source, pivot, kept := m.Source[g.way], m.Vertices[g.pivot], m.Along[g.way].Links[g.pivot]
	list, weights := source.List(pivot), source.Weights(pivot, 0, math.MaxInt)
	if len(list) == len(kept) {
		return
	}
	marks, position := m.marks, m.Position
	for _, l := range kept {
		marks.Add(l.To)
	}
	if m.Lengths == nil {
		weights = nil
	}
	i, count := m.Below(len(list)), 0
	for ; count < min(len(list), candidateWindow) && len(g.candidates) < mostCandidates; count++ {
		weight := 1.0
		if weights != nil {
			weight = math.Abs(weights[i])
		}
		if weight <= heaviest {
			if v := position[list[i]]; !marks.Has(v) {
				g.candidates = append(g.candidates, candidate{v, weight})
			}
		}
		if i++; i == len(list) {
			i = 0
		}
	}
	for _, l := range kept {
		marks.Remove(l.To)
	}
	m.Steps += kernel.ListSteps + 2*len(kept) + 2*count + 4*len(g.candidates)
}

// pickPivot takes an end of the broken edge or of the dropped one, and most often the one with fewer kept edges.
func (m *mover) pickPivot(g *group, id edge) {
	ends := m.Ends[id]
	if m.Below(2) == 0 {
		ends = m.ends
	}
	end := 0
	if a, b := m.Degree(ends[0]), m.Degree(ends[1]); m.Below(a+b+2) <= a {
		end = 1
	}
	g.pivot, g.way = ends[end], m.WayFrom(end)
	for m.Below(100) < m.wander {
		// The detour comes to the pivot along the way.
		links := m.Along[g.way].Links[g.pivot]
		if len(links) == 0 {
			break
		}
		i := m.Below(len(links))
		for range m.draws {
			if j := m.Below(len(links)); m.Degree(links[j].To) > m.Degree(links[i].To) {
				i = j
			}
		}
		if m.Blocks(links[i]) {
			break
		}
		g.pivot = links[i].To
	}
}

// admit adds a broken edge to a group, and leaves only the candidates that mend it too, if there are any of at most some weight.
func (m *mover) admit(g *group, id edge, heaviest float64) bool {
	if len(g.candidates) == 0 || m.hasFailed(g.pivot) {
		return false
	}
	broken, limit := m.approach(g, id)
	if limit < 0 {
		return false
	}
	s, lightest := m.From(broken.far, 1-g.way), infinity
	if count := len(g.candidates); count > 2 && count < 64 {
		for _, c := range g.candidates {
			if links := m.Along[g.way].Links[c.to]; len(links) > 0 {
				prefetch.Value(&links[0])
			}
		}
	}
	m.spare = m.spare[:0]
	for i, c := range g.candidates {
		if c.weight <= min(heaviest, limit) && !m.hasFailed(c.to) && s.To(c.to, kernel.Within(limit-c.weight), len(g.candidates)-i) >= 0 {
			m.spare, lightest = append(m.spare, c), min(lightest, c.weight)
		}
	}
	if len(m.spare) == 0 {
		return false
	}
	// Candidates that have mended many edges are likely to mend the rest, so a few will do.
	if enough := max(4*mostCandidates/(len(g.broken)+1), 4); len(m.spare) > enough {
		if m.Lengths != nil {
			slices.SortStableFunc(m.spare, func(a, b candidate) int { return cmp.Compare(a.weight, b.weight) })
		}
		m.spare = m.spare[:enough]
	}
	g.candidates, g.lightest, g.broken, m.spare = m.spare, lightest, append(g.broken, broken), g.candidates
	return true
}

// approach finds which end of a broken edge is nearer to a group's pivot, and how much of its limit is left there. That may be negative.
func (m *mover) approach(g *group, id edge) (broken brokenEdge, limit float64) {
	ends, limit := m.Ends[id], m.DetourGoal(id).Limit
	broken = brokenEdge{id, ends[g.way], ends[1-g.way]}
	turned := brokenEdge{id, broken.far, broken.near}
	if broken.near == g.pivot {
		return broken, limit
	} else if !m.Directed && turned.near == g.pivot {
		return turned, limit
	}
	s, reach := m.From(g.pivot, 1-g.way), limit
	if m.Lengths == nil {
		reach--
	}
	distance := s.To(broken.near, kernel.ShortestWithin(reach), 1)
	if distance >= 0 {
		reach = min(reach, distance, limit-distance)
	}
	if !m.Directed {
		if other := s.To(turned.near, kernel.ShortestWithin(reach), 1); other >= 0 {
			return turned, limit - other
		}
	}
	if distance < 0 {
		return broken, -1
	}
	return broken, limit - distance
}

// settle chooses a group's new edge, and appends the detours through it. Rounding or the allowance may make that fail.
func (m *mover) settle(index int) bool {
	g := &m.groups[index]
	heaviest := m.allowed
	for i := range m.groups {
		if i != index {
			heaviest -= m.groups[i].lightest
		}
	}
	chosen := m.choose(g.candidates, max(heaviest, g.lightest))
	added := m.Find(g.pivot, chosen.to, g.way)
	m.added, g.lightest = append(m.added, added), chosen.weight
	if m.Steps += 4 * kernel.LookupSteps; m.prover != nil {
		return true
	}
	for i, b := range g.broken {
		first, length := m.beginDetour(b.edge), chosen.weight
		limit := m.DetourGoal(b.edge).Limit
		for half, ends := range [2][2]vertex{{g.pivot, b.near}, {chosen.to, b.far}} {
			if ends[0] == ends[1] {
				continue
			}
			s := m.From(ends[0], g.way^half^1)
			distance := s.To(ends[1], kernel.Goal{Limit: limit - length, Shortest: half == 0}, len(g.broken)-i)
			if distance < 0 {
				return false
			}
			m.detours, length = s.AppendPath(m.detours), length+distance
		}
		if !m.Fits(m.detours[first:], chosen.weight, length, b.edge) {
			return false
		}
		m.detours = append(m.detours, added)
		m.endDetour(first)
	}
	return true
}

// choose favours short candidates, and those whose far ends have many kept edges: the more a hub has, the more it is worth reaching.
func (m *mover) choose(candidates []candidate, heaviest float64) (chosen candidate) {
	least := infinity
	for _, c := range candidates {
		score := c.weight
		if m.Lengths == nil {
			score = 1 / (float64(m.Degree(c.to)+1) * (1 + float64(0.4*m.Exponential())))
		}
		if c.weight <= heaviest && score < least {
			chosen, least = c, score
		}
	}
	return chosen
}
