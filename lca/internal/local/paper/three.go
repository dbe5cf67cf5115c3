package paper

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/hash"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// three is the 3-spanner of section 2: Õ(n^(3/2)) edges, and Õ(n^(3/4)) probes a query.
//
// Departures: an edge is low if either endpoint is, not both; only vertices that need centres have
// them; and see firstOfCluster.
type three struct {
	g graph.Oracle
	Thresholds
	edges                   Class
	clusters, superClusters *clustering
}

func newThree(g graph.Oracle, p methods.Params, t Thresholds, edges Class) *three {
	return &three{
		g: g, Thresholds: t, edges: edges,
		clusters: &clustering{
			g: g, coin: hash.New(p.Seed, hash.Centers, 0), probability: t.Center, prefix: t.Prefix, minDegree: t.Low + 1,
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

func (s *three) Decide(u, v vertex) rule.Decision {
	if lowerDegree(s.g, v, u) {
		u, v = v, u
	}
	degree := s.g.Degree(u)
	if degree <= s.Low {
		return rule.Keep("low")
	}
	if name := s.backbone(u, v); name != "" {
		return rule.Keep(name)
	}
	if degree <= s.Super {
		return s.clusters.firstOfCluster("high", u, v, math.MaxInt, s.edges)
	}
	return s.superClusters.firstOfCluster("super", u, v, s.Super, s.edges)
}
