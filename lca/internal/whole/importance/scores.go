package importance

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Scores has a number for each edge of a graph. It never changes, so any number of goroutines may use it.
type Scores struct {
	g *graph.Graph
	// values are in the order of eachFrom, and those of u end at ends[u].
	values []float64
	ends   []int32
}

func newScores(g *graph.Graph) *Scores {
	s, count := &Scores{g, make([]float64, g.Size()), make([]int32, g.Order())}, int32(0)
	for u := range s.ends {
		eachFrom(g, vertex(u), func(vertex, float64) { count++ })
		s.ends[u] = count
	}
	return s
}

// tabulate asks for the score of every edge, which has a place in the order of eachFrom.
func (s *scorer) tabulate(g *graph.Graph, score func(u, v vertex, weight float64, place int) float64) *Scores {
	scores := newScores(g)
	s.eachVertex(g.Order(), func(_ int, u vertex) {
		place := 0
		if u > 0 {
			place = int(scores.ends[u-1])
		}
		eachFrom(g, u, func(v vertex, weight float64) {
			scores.values[place] = score(u, v, weight, place)
			place++
		})
	})
	return scores
}

// place returns -1 if (u, v) is no edge.
func (s *Scores) place(u, v vertex) int {
	if u == graph.None || v == graph.None {
		return -1
	}
	if !s.g.Directed() {
		u, v = min(u, v), max(u, v)
	}
	i := s.g.Adjacency(u, v)
	if i < 0 {
		return -1
	}
	return int(s.ends[u]) - s.g.Degree(u) + i
}

// Of returns the score of (u, v), or NaN and false if that is no edge. Either may be graph.None.
func (s *Scores) Of(u, v graph.Vertex) (score float64, isEdge bool) {
	if place := s.place(u, v); place >= 0 {
		return s.values[place], true
	}
	return math.NaN(), false
}
