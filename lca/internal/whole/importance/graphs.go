package importance

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// eachFrom visits the arcs that leave u, or its edges to higher vertices.
func eachFrom(g *graph.Graph, u vertex, visit func(v vertex, weight float64)) {
	list, weights, first := g.List(u), g.Weights(u, 0, math.MaxInt), 0
	if !g.Directed() {
		first, _ = slices.BinarySearch(list, u)
	}
	for i := first; i < len(list); i++ {
		if weights == nil {
			visit(list[i], 1)
		} else {
			visit(list[i], math.Abs(weights[i]))
		}
	}
}

// eachVertex shares the vertices below n out among the workers.
func (s *scorer) eachVertex(n int, visit func(worker int, v vertex)) {
	s.meter.Range(n, min(n/256+1, 256), func(worker, from, to int) {
		for v := from; v < to; v++ {
			visit(worker, vertex(v))
		}
	})
}

// derive returns a graph with lengths. Its IDs are the ends that image gives the edges of g, if it takes them.
func (s *scorer) derive(g *graph.Graph, image func(u, v vertex, weight float64) (from, to vertex, taken bool)) *graph.Graph {
	const run = 1024
	builders := make([]graph.Builder, s.meter.Workers)
	for i := range builders {
		builders[i] = graph.Builder{Weighted: true, Directed: g.Directed()}
	}
	s.meter.Range(g.Order(), min(g.Order()/16+1, run), func(worker, first, end int) {
		var src, dst [run]int64
		var weights [run]float64
		count := 0
		flush := func() {
			if count > 0 {
				builders[worker].AddInts(src[:count], dst[:count], weights[:count])
			}
			count = 0
		}
		for u := vertex(first); int(u) < end; u++ {
			eachFrom(g, u, func(v vertex, weight float64) {
				if from, to, taken := image(u, v, weight); taken {
					src[count], dst[count], weights[count] = int64(from), int64(to), weight
					if count++; count == run {
						flush()
					}
				}
			})
		}
		flush()
	})
	for i := 1; i < len(builders); i++ {
		builders[0].Merge(&builders[i])
	}
	return work.Must(builders[0].Build(s.meter.Context(), s.meter.Workers, math.MaxInt64))
}

// find returns the vertex of a derived graph that has v as its ID, or graph.None.
func find(derived *graph.Graph, v vertex) vertex { return derived.Find(graph.IntID(int64(v))) }
