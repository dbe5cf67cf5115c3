package lca

import (
	"math"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// three is the 3-spanner of section 2: Õ(n^(3/2)) edges, and Õ(n^(3/4)) probes a query.
//
// Departures: an edge is low if either endpoint is, not both; only vertices that need centres have
// them; and see firstOfCluster.
type three struct {
	g oracle.Oracle
	thresholds
	edges                   class
	clusters, superClusters *clustering
}

func newThree(g oracle.Oracle, p Params, t thresholds, edges class) *three {
	return &three{
		g: g, thresholds: t, edges: edges,
		clusters: &clustering{
			g: g, coin: newHash(p.Seed, useCenters, 0), probability: t.center, prefix: t.prefix, minDegree: t.low + 1,
		},
		superClusters: superClustering(g, p, t),
	}
}

// backbone returns the rule that keeps (u, v) for the sake of other edges' detours, or "".
func (s *three) backbone(u, v vertex) string {
	if s.clusters.joins(u, v) || s.superClusters.joins(u, v) {
		return "center"
	}
	return ""
}

func (s *three) decide(u, v vertex) Decision {
	if lowerDegree(s.g, v, u) {
		u, v = v, u
	}
	degree := s.g.Degree(u)
	if degree <= s.low {
		return keep("low")
	}
	if rule := s.backbone(u, v); rule != "" {
		return keep(rule)
	}
	if degree <= s.super {
		return s.clusters.firstOfCluster("high", u, v, math.MaxInt, s.edges)
	}
	return s.superClusters.firstOfCluster("super", u, v, s.super, s.edges)
}
