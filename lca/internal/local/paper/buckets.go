package paper

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// bucket returns the part of the centre's cluster that holds v. A cluster is cut, in ID order, into
// buckets of prefix vertices.
func (s *five) bucket(v, center vertex) []vertex {
	cluster := s.members.Get(center, func() (cluster []vertex) {
		for _, w := range rule.AllNeighbors(s.g, center) {
			if s.medium(w) && s.clusters.member(w, center) {
				cluster = append(cluster, w)
			}
		}
		return cluster
	})
	index, _ := slices.BinarySearchFunc(cluster, v, s.g.Compare)
	start := index - index%s.Prefix
	return cluster[start:min(start+s.Prefix, len(cluster))]
}

// firstBetweenBuckets is H_bckt (lemma 3.2): the first edge between each two buckets is kept.
// It takes O((super + prefix²) log² n) probes. The Decision is empty if an endpoint has no centre.
func (s *five) firstBetweenBuckets(u, v vertex) (witness rule.Decision) {
	for _, centerU := range s.clusters.centers(u) {
		for _, centerV := range s.clusters.centers(v) {
			// Edge IDs are ordered pairs, so both directions must agree on which bucket comes first.
			from, left, right, to := u, centerU, centerV, v
			if order := s.g.Compare(left, right); order > 0 || order == 0 && s.g.Compare(u, v) > 0 {
				from, left, right, to = to, right, left, from
			}
			a, b := s.firstEdge(s.bucket(from, left), s.bucket(to, right))
			if a == from && b == to {
				return rule.Keep("bucket")
			}
			if witness.Detour == nil {
				witness = rule.Drop("bucket", from, left, a, b, right, to)
			}
		}
	}
	return witness
}

func (s *five) firstEdge(left, right []vertex) (a, b vertex) {
	for _, a := range left {
		for _, b := range right {
			if _, ok := s.g.Edge(a, b); ok && s.edges(a, b) {
				return a, b
			}
		}
	}
	return none, none
}
