package paper

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/hash"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// k2 is the O(k²)-spanner of section 4: Õ(n^(1+1/k)) edges, and Õ(Δ⁴ n^(2/3)) probes a query.
// It always keeps the graph connected, and has stretch at most 4k² + 6k + 1 with high probability.
//
// Departures: ties between ranks go to the lower ID, and see voronoi.home.
type k2 struct {
	*voronoi
	sparseEdges *baswanaSen
	marks       *hash.Func
	rankParts   []*hash.Func

	marked rule.Memo[vertex, bool]
	ranks  rule.Memo[vertex, uint64]
}

// NewK2 returns the O(k²)-spanner.
func NewK2(g graph.Oracle, p methods.Params, limits CellLimits) rule.Decider {
	cells := &voronoi{g: g, CellLimits: limits, coin: hash.New(p.Seed, hash.Centers, 0)}
	return &k2{
		voronoi:     cells,
		sparseEdges: &baswanaSen{cells: cells, coins: hash.NewMany(p.Seed, hash.Sampling, cells.K)},
		marks:       hash.New(p.Seed, hash.Marks, 0),
		rankParts:   hash.NewMany(p.Seed, hash.Ranks, cells.K),
	}
}

func (s *k2) Decide(u, v vertex) rule.Decision {
	homeU, homeV := s.home(u), s.home(v)
	switch {
	case homeU.center == none || homeV.center == none:
		return rule.Decision{Kept: s.sparseEdges.chooses(u, v) || s.sparseEdges.chooses(v, u), Rule: "sparse"}
	case homeU.center == homeV.center:
		return rule.Decision{Kept: homeU.parent == v || homeV.parent == u, Rule: "voronoi_tree"}
	}
	// The three rules are not symmetric.
	for _, e := range []edge{{u, v}, {v, u}} {
		if name := s.connects(e); name != "" {
			return rule.Keep(name)
		}
	}
	return rule.Decision{Rule: "between_cells"}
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
	return s.marked.Get(center, func() bool { return s.marks.Heads(s.g.Key(center), s.Mark) })
}

// rank joins k short hashes (section 5.2).
func (s *k2) rank(center vertex) uint64 {
	return s.ranks.Get(center, func() (rank uint64) {
		for _, part := range s.rankParts {
			rank = rank<<s.RankBits | part.Of(s.g.Key(center))&(1<<s.RankBits-1)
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
		for _, v := range rule.AllNeighbors(s.g, u) {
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
		for _, v := range rule.AllNeighbors(s.g, u) {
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
	return shared && lower < s.Lowest
}
