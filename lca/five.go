package lca

import "github.com/sqlspanner/sqlspanner/oracle"

// five is the 5-spanner of section 3: Õ(n^(1+1/r)) edges, and Õ(n^(1-1/2r)) probes a query. r is 3
// unless Params.R says otherwise. An edge is low, super, or joins two medium vertices; the last kind
// is taken care of by buckets if both are deserted, and by representatives if one is crowded.
//
// Departures: the edges of vertices below the minimum degree of theorem 3.5 are low; clusters hold
// medium vertices only; and an edge is kept when the centre or representative that it needs is missing.
type five struct {
	g oracle.Oracle
	thresholds
	edges                   class
	clusters, superClusters *clustering
	picks                   []*hash

	crowds               memo[vertex, bool]
	members, represented memo[vertex, []vertex]
}

func newFive(g oracle.Oracle, p Params, t thresholds, edges class) *five {
	return &five{
		g: g, thresholds: t, edges: edges,
		clusters: &clustering{
			g: g, coin: newHash(p.Seed, useCenters, 0), probability: t.center, prefix: t.prefix,
			minDegree: t.low + 1, maxDegree: max(t.super-1, 1),
		},
		superClusters: superClustering(g, p, t),
		picks:         newHashes(p.Seed, useRepresentatives, t.representatives),
	}
}

func (s *five) medium(v vertex) bool {
	degree := s.g.Degree(v)
	return s.low < degree && degree < s.super
}

// crowded reports whether most of v's first neighbours are super. If not, v is deserted.
func (s *five) crowded(v vertex) bool {
	return s.crowds.get(v, func() bool {
		first, supers := s.g.Neighbors(v, 0, s.prefix), 0
		for _, w := range first {
			if s.g.Degree(w) >= s.super {
				supers++
			}
		}
		return 2*supers > len(first)
	})
}

// backbone returns the rule that keeps (u, v) for the sake of other edges' detours, or "".
func (s *five) backbone(u, v vertex) string {
	centerOf := func(c, w vertex) bool { return s.medium(w) && s.clusters.isCenter(c) && s.clusters.member(w, c) }
	switch {
	case centerOf(u, v) || centerOf(v, u) || s.superClusters.joins(u, v):
		return "center"
	case s.represents(u, v) || s.represents(v, u):
		return "representative"
	}
	return ""
}

func (s *five) decide(u, v vertex) Decision {
	if lowerDegree(s.g, v, u) {
		u, v = v, u
	}
	if s.g.Degree(u) <= s.low {
		return keep("low")
	}
	if rule := s.backbone(u, v); rule != "" {
		return keep(rule)
	}
	if s.g.Degree(v) >= s.super {
		return s.superClusters.firstOfCluster("super", u, v, s.super, s.edges)
	}

	// Each rule may need this edge as another's witness, whichever takes care of it: ask them all.
	byBuckets := s.firstBetweenBuckets(u, v)
	if byBuckets.Kept {
		return byBuckets
	}
	toV, toU := s.firstOfRepresentedCluster(u, v), s.firstOfRepresentedCluster(v, u)
	verdict := byBuckets
	switch {
	case toV.Kept || toU.Kept:
		return keep("crowded")
	case s.crowded(v):
		verdict = toV
	case s.crowded(u):
		verdict = toU
	}
	if verdict.detour == nil {
		return keep("no_center")
	}
	return verdict
}
