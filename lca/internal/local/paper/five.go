package paper

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/hash"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// five is the 5-spanner of section 3: Õ(n^(1+1/r)) edges, and Õ(n^(1-1/2r)) probes a query. r is 3
// unless Params.R says otherwise. An edge is low, super, or joins two medium vertices; the last kind
// is taken care of by buckets if both are deserted, and by representatives if one is crowded.
//
// Departures: the edges of vertices below the minimum degree of theorem 3.5 are low; clusters hold
// medium vertices only; and an edge is kept when the centre or representative that it needs is missing.
type five struct {
	g graph.Oracle
	Thresholds
	edges                   Class
	clusters, superClusters *clustering
	picks                   []*hash.Func

	crowds               rule.Memo[vertex, bool]
	members, represented rule.Memo[vertex, []vertex]
}

func newFive(g graph.Oracle, p methods.Params, t Thresholds, edges Class) *five {
	return &five{
		g: g, Thresholds: t, edges: edges,
		clusters: &clustering{
			g: g, coin: hash.New(p.Seed, hash.Centers, 0), probability: t.Center, prefix: t.Prefix,
			minDegree: t.Low + 1, maxDegree: max(t.Super-1, 1),
		},
		superClusters: superClustering(g, p, t),
		picks:         hash.NewMany(p.Seed, hash.Representatives, t.Representatives),
	}
}

func (s *five) medium(v vertex) bool {
	degree := s.g.Degree(v)
	return s.Low < degree && degree < s.Super
}

// crowded reports whether most of v's first neighbours are super. If not, v is deserted.
func (s *five) crowded(v vertex) bool {
	return s.crowds.Get(v, func() bool {
		first, supers := s.g.Neighbors(v, 0, s.Prefix), 0
		for _, w := range first {
			if s.g.Degree(w) >= s.Super {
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

func (s *five) Decide(u, v vertex) rule.Decision {
	if lowerDegree(s.g, v, u) {
		u, v = v, u
	}
	if s.g.Degree(u) <= s.Low {
		return rule.Keep("low")
	}
	if name := s.backbone(u, v); name != "" {
		return rule.Keep(name)
	}
	if s.g.Degree(v) >= s.Super {
		return s.superClusters.firstOfCluster("super", u, v, s.Super, s.edges)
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
		return rule.Keep("crowded")
	case s.crowded(v):
		verdict = toV
	case s.crowded(u):
		verdict = toU
	}
	if verdict.Detour == nil {
		return rule.Keep("no_center")
	}
	return verdict
}
