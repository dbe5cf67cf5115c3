package importance

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/strong"
)

// withZeros merges each group of vertices that are no distance apart, and scores the graph of the groups.
// Every stretch needs the edges of length 0 to connect what they do, and one shortest edge stands for all those between two groups.
func (s *scorer) withZeros(g *graph.Graph) *Scores {
	zeros := s.derive(g, func(u, v vertex, weight float64) (_, _ vertex, _ bool) { return u, v, weight == 0 })
	components, _ := strong.Components(s.meter, zeros.Order(), strong.ArcsOf(zeros))
	// A group goes by its lowest vertex.
	group, lowest := make([]vertex, g.Order()), make([]vertex, zeros.Order())
	for v := vertex(g.Order() - 1); v >= 0; v-- {
		if z := find(zeros, v); z != graph.None {
			lowest[components[z]] = v
		}
	}
	for v := range vertex(g.Order()) {
		if group[v] = v; find(zeros, v) != graph.None {
			group[v] = lowest[components[find(zeros, v)]]
		}
	}
	connecting := s.spanning(zeros, false)
	connects := func(u, v vertex) bool { return connecting.Has(find(zeros, u), find(zeros, v)) }
	merged := s.derive(g, func(u, v vertex, weight float64) (_, _ vertex, _ bool) {
		return group[u], group[v], group[u] != group[v] && (weight > 0 || connects(u, v))
	})
	between, spare := s.byLength(merged), spareScores(g)

	scores := s.tabulate(g, func(u, v vertex, weight float64, place int) float64 {
		if weight == 0 && connects(u, v) {
			return infinity
		}
		return spare(weight, place)
	})
	stoodFor, place := bitset.New[int32](merged.Size()), 0
	for u := range vertex(g.Order()) {
		s.meter.Poll(int(u))
		eachFrom(g, u, func(v vertex, weight float64) {
			from, to := find(merged, group[u]), find(merged, group[v])
			if at := between.place(from, to); at >= 0 && weight > 0 && between.values[at] > 1 && !stoodFor.Has(int32(at)) {
				if least, _ := merged.Edge(from, to); weight == least {
					scores.values[place] = between.values[at]
					stoodFor.Add(int32(at))
				}
			}
			place++
		})
	}
	return scores
}
