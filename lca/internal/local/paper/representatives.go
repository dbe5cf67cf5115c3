package paper

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// representativesOf returns Reps(v): the super vertices among Θ(log n) random picks from the first
// neighbours of a medium vertex. The edges to them are kept.
func (s *five) representativesOf(v vertex) []vertex {
	return s.represented.Get(v, func() (representatives []vertex) {
		if !s.medium(v) {
			return nil
		}
		for _, pick := range s.picks {
			index := int(pick.Of(s.g.Key(v)) % uint64(s.Prefix))
			for _, x := range s.g.Neighbors(v, index, index+1) {
				if s.g.Degree(x) >= s.Super && !slices.Contains(representatives, x) {
					representatives = append(representatives, x)
				}
			}
		}
		return representatives
	})
}

func (s *five) represents(x, v vertex) bool { return slices.Contains(s.representativesOf(v), x) }

// firstOfRepresentedCluster is H_rep (lemma 3.3), as u's scan sees it. Through its representatives
// a vertex is two steps from their centres, and u keeps its first edge into each such cluster.
// It takes O(super · log³ n) probes. The Decision is empty if v is in no cluster.
func (s *five) firstOfRepresentedCluster(u, v vertex) (witness rule.Decision) {
	if len(s.representativesOf(v)) == 0 {
		return witness
	}
	earlier := s.g.Neighbors(u, 0, s.g.Adjacency(u, v))
	firstIn := func(center vertex) (w, via vertex) {
		for _, w := range earlier {
			for _, via := range s.representativesOf(w) {
				if s.superClusters.member(via, center) && s.edges(u, w) {
					return w, via
				}
			}
		}
		return none, none
	}
	seen := map[vertex]bool{}
	for _, x := range s.representativesOf(v) {
		for _, center := range s.superClusters.centers(x) {
			if seen[center] {
				continue
			}
			seen[center] = true
			w, via := firstIn(center)
			if w == none {
				return rule.Keep("crowded")
			}
			witness = rule.Drop("crowded", u, w, via, center, x, v)
		}
	}
	return witness
}
