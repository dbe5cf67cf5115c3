package importance

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// eachFrom visits the arcs that leave u, or its edges to higher vertices.
func eachFrom(g *oracle.Graph, u vertex, visit func(v vertex, weight float64)) {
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
	parallel.AbortOn(parallel.Range(s.ctx, s.workers, n, min(n/256+1, 256), func(worker, from, to int) {
		for v := from; v < to; v++ {
			visit(worker, vertex(v))
		}
	}))
}

// lengthsOf returns the range of the edges' lengths.
func lengthsOf(g *oracle.Graph) (least, most float64) {
	if !g.Weighted() || g.Size() == 0 {
		return 1, 1
	}
	least = infinity
	for v := range vertex(g.Order()) {
		for _, weight := range g.Weights(v, 0, math.MaxInt) {
			least, most = min(least, weight), max(most, weight)
		}
	}
	return least, most
}

// derive returns a graph with lengths. Its IDs are the ends that image gives the edges of g, if it takes them.
func (s *scorer) derive(g *oracle.Graph, image func(u, v vertex, weight float64) (from, to vertex, taken bool)) *oracle.Graph {
	const run = 1024
	builders := make([]oracle.Builder, s.workers)
	for i := range builders {
		builders[i] = oracle.Builder{Weighted: true, Directed: g.Directed()}
	}
	parallel.AbortOn(parallel.Range(s.ctx, s.workers, g.Order(), run, func(worker, first, end int) {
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
	}))
	for i := 1; i < len(builders); i++ {
		builders[0].Merge(&builders[i])
	}
	derived, err := builders[0].Build(s.ctx, s.workers, math.MaxInt64)
	parallel.AbortOn(err)
	return derived
}

// find returns the vertex of a derived graph that has v as its ID, or oracle.None.
func find(derived *oracle.Graph, v vertex) vertex { return derived.Find(oracle.IntID(int64(v))) }
