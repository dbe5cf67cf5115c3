package lca

import "github.com/sqlspanner/sqlspanner/oracle"

// k2 is the O(k²)-spanner of section 4: Õ(n^(1+1/k)) edges, and Õ(Δ⁴ n^(2/3)) probes a query.
// It always keeps the graph connected, and has stretch at most 4k² + 6k + 1 with high probability.
//
// Departures: ties between ranks go to the lower ID, and see voronoi.home.
type k2 struct {
	*voronoi
	sparseEdges *baswanaSen
	marks       *hash
	rankParts   []*hash

	marked memo[vertex, bool]
	ranks  memo[vertex, uint64]
}

func newK2(g oracle.Oracle, p Params) *k2 {
	cells := &voronoi{g: g, cellLimits: p.cellLimits(p.order(g)), coin: newHash(p.Seed, useCenters, 0)}
	return &k2{
		voronoi:     cells,
		sparseEdges: &baswanaSen{cells: cells, coins: newHashes(p.Seed, useSampling, cells.k)},
		marks:       newHash(p.Seed, useMarks, 0),
		rankParts:   newHashes(p.Seed, useRanks, cells.k),
	}
}

func (s *k2) decide(u, v vertex) Decision {
	homeU, homeV := s.home(u), s.home(v)
	switch {
	case homeU.center == none || homeV.center == none:
		return Decision{Kept: s.sparseEdges.chooses(u, v) || s.sparseEdges.chooses(v, u), Rule: "sparse"}
	case homeU.center == homeV.center:
		return Decision{Kept: homeU.parent == v || homeV.parent == u, Rule: "voronoi_tree"}
	}
	// The three rules are not symmetric.
	for _, e := range []edge{{u, v}, {v, u}} {
		if rule := s.connects(e); rule != "" {
			return keep(rule)
		}
	}
	return Decision{Rule: "between_cells"}
}

// connects returns the rule of section 4.3.4 by which e.from's cluster keeps e, or "".
func (s *k2) connects(e edge) string {
	a, b := s.clusterOf(e.from), s.clusterOf(e.to)
	if s.isMarked(a.center) && s.firstEdge(a, b) == e {
		return "marked"
	}
	if s.boundary(a)[b.center] != e {
		return ""
	}
	if len(s.markedExits(a)) == 0 {
		return "no_marked_neighbor"
	}
	for _, exit := range s.markedExits(b) {
		// b participates in the cluster of clusters that its first edge into a marked cell leads to.
		if s.amongLowest(b.center, a, s.clusterOf(exit)) {
			return "low_rank"
		}
	}
	return ""
}

func (s *k2) isMarked(center vertex) bool {
	return s.marked.get(center, func() bool { return s.marks.heads(s.g.Key(center), s.mark) })
}

// rank joins k short hashes (section 5.2).
func (s *k2) rank(center vertex) uint64 {
	return s.ranks.get(center, func() (rank uint64) {
		for _, part := range s.rankParts {
			rank = rank<<s.rankBits | part.of(s.g.Key(center))&(1<<s.rankBits-1)
		}
		return rank
	})
}

// boundary returns c(∂A): the centres of the other cells next to a, each with a's first edge into it.
func (s *k2) boundary(a *cluster) map[vertex]edge {
	if a.boundary != nil {
		return a.boundary
	}
	boundary := map[vertex]edge{}
	var exits []vertex
	for _, u := range a.members {
		for _, v := range allNeighbors(s.g, u) {
			center := s.home(v).center
			if _, seen := boundary[center]; seen || center == none || center == a.center {
				continue
			}
			if boundary[center] = (edge{u, v}); s.isMarked(center) {
				exits = append(exits, v)
			}
		}
	}
	a.boundary, a.markedExits = boundary, exits
	return boundary
}

// markedExits returns the far end of a's first edge into each marked cell.
func (s *k2) markedExits(a *cluster) []vertex {
	s.boundary(a)
	return a.markedExits
}

func (s *k2) firstEdge(a, b *cluster) edge {
	for _, u := range a.members {
		for _, v := range allNeighbors(s.g, u) {
			if s.clusters[v] == b {
				return edge{u, v}
			}
		}
	}
	return edge{none, none}
}

// amongLowest reports whether center has one of the q lowest ranks in c(∂A) ∩ c(∂C).
func (s *k2) amongLowest(center vertex, a, c *cluster) bool {
	rank, lower := s.rank(center), 0
	nextToC := s.boundary(c)
	for other := range s.boundary(a) {
		if _, shared := nextToC[other]; shared {
			if r := s.rank(other); r < rank || r == rank && s.g.Compare(other, center) < 0 {
				lower++
			}
		}
	}
	_, shared := nextToC[center]
	return shared && lower < s.lowest
}
