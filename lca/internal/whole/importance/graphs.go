package importance

import "github.com/sqlspanner/sqlspanner/internal/graph"

// eachVertex shares the vertices below n out among the workers.
func (s *scorer) eachVertex(n int, visit func(worker int, v vertex)) {
	s.meter.Range(n, min(n/256+1, 256), func(worker, from, to int) {
		for v := from; v < to; v++ {
			visit(worker, vertex(v))
		}
	})
}

// find returns the vertex of a derived graph that has v as its ID, or graph.None.
func find(derived *graph.Graph, v vertex) vertex { return derived.Find(graph.IntID(int64(v))) }
