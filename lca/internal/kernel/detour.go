package kernel

import "github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"

// DetourGoal is that of a path between an edge's ends that is within the Stretch of its length, in exact arithmetic.
func (s *Searches) DetourGoal(e Edge) Goal {
	if s.subgraph.Lengths == nil {
		return Goal{Limit: s.Stretch}
	}
	return Goal{Limit: float64(s.Stretch*s.subgraph.Lengths[e]) * (1 + exact.Slack), exact: true, edge: e}
}

// HasDetour searches from an edge's owner, which has about so many edges left to ask about.
func (s *Searches) HasDetour(e Edge, left int) bool {
	owner, way := s.subgraph.Owner(e)
	return s.From(owner, way).To(s.subgraph.Ends[e][1-way], s.DetourGoal(e), left) >= 0
}

// Fits reports whether a path and an extra length, which come to about some length, are a detour for an edge.
func (s *Searches) Fits(path []Edge, extra, length float64, e Edge) bool {
	g := s.subgraph
	if g.Lengths == nil || length <= float64(s.Stretch*g.Lengths[e])*(1-exact.Slack) && len(path) < 1<<20 {
		return length <= s.Stretch*g.Length(e)
	}
	s.lengths = append(s.lengths[:0], extra)
	for _, on := range path {
		s.lengths = append(s.lengths, g.Lengths[on])
	}
	s.Steps += 200 * len(path)
	return exact.Fits(s.lengths, nil, s.Stretch, g.Lengths[e])
}
