package importance

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/queue"
)

// near estimates how many vertices lie within half an edge's length of its ends, in sum over all edges.
// Any search for a detour sees those, so the sum tells a graph on which spanners take long from one on which they are quick.
func (s *scorer) near(g *graph.Graph) int {
	const samples = 64
	arcs, sum := g.Size(), 0
	if !g.Directed() {
		arcs *= 2
	}
	for i := range samples {
		s.meter.Check()
		at := (2*i + 1) * arcs / (2 * samples)
		for u, v := range g.Arcs(at, at+1) {
			weight, _ := g.Edge(u, v)
			sum += ballSize(g, u, weight/2) + ballSize(g.Transpose(), v, weight/2)
		}
	}
	return sum * g.Size() / samples
}

// ballSize counts the vertices within a radius of another, or some hundreds of them.
func ballSize(g *graph.Graph, centre vertex, radius float64) int {
	const mostVertices, mostLinks = 256, 1 << 14
	var pending queue.Min[vertex]
	inside, links := map[vertex]bool{}, 0
	for pending.Push(0, centre); len(pending) > 0 && len(inside) < mostVertices && links < mostLinks; {
		if length, v := pending.Pop(); !inside[v] {
			inside[v], links = true, links+g.Degree(v)
			for i, weight := range g.Weights(v, 0, mostLinks) {
				if length+weight < radius {
					pending.Push(length+weight, g.List(v)[i])
				}
			}
		}
	}
	return max(len(inside)-1, 0)
}
