package best

import (
	"math"

	"github.com/sqlspanner/sqlspanner/lca/internal/exact"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
)

// goalOf returns the goal of an edge's detour.
func (n *network) goalOf(id edgeID) search.Goal {
	if n.weights == nil {
		return search.Goal{Limit: n.stretch, Confirm: int32(id)}
	}
	return search.Goal{Limit: float64(n.stretch*n.weights[id]) * (1 + exact.Slack), Confirm: int32(id)}
}

// searches are one worker's.
type searches struct {
	*spanner
	search.Searches
	lengths []float64
}

func (s *searches) init(h *spanner) {
	s.spanner = h
	s.Init(h.along, 3, func(path []slotID, length float64, id int32) bool { return s.fits(path, 0, length, edgeID(id)) })
}

// fits reports whether a path of about some length is a detour for an edge, with one more edge of some weight.
func (s *searches) fits(path []slotID, extra, length float64, id edgeID) bool {
	if s.weights == nil || length <= float64(s.stretch*s.weights[id])*(1-exact.Slack) && len(path) < 1<<20 {
		return length <= s.stretch*s.weight(id)
	}
	s.lengths = append(s.lengths[:0], extra)
	for _, at := range path {
		s.lengths = append(s.lengths, s.weights[s.slots[at].edge])
	}
	s.Steps += 200 * len(path)
	return exact.Fits(s.lengths, nil, s.stretch, s.weights[id])
}

var infinity = math.Inf(1)
