package verify

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/verify/metric"
)

// demands are what is measured: the edges of a graph on the vertices of the user's, each with the length that it is held to.
type demands struct {
	*graph.Graph
	// distances is nil if the lengths are the edges' own. Otherwise a pair has its place in the list of its lower vertex, or of its tail.
	distances [][]float64
}

// length is infinite for a pair that has no path in the graph.
func (d demands) length(e metric.Edge) float64 {
	if d.distances == nil {
		return e.Weight
	}
	return *d.distance(e)
}

func (d demands) distance(e metric.Edge) *float64 {
	u, v := e.From, e.To
	if !d.Directed() {
		u, v = min(u, v), max(u, v)
	}
	return &d.distances[u][d.Adjacency(u, v)]
}

// ofPairs finds the distance in g of each pair, which is an edge of another graph between the same IDs.
func ofPairs(ctx context.Context, g, pairs *graph.Graph, workers int) (d demands, err error) {
	inGraph := make([]graph.Vertex, pairs.Order())
	for v := range inGraph {
		if inGraph[v] = g.Find(pairs.ID(graph.Vertex(v))); inGraph[v] == graph.None {
			return d, fmt.Errorf("the graph has no vertex %v", pairs.ID(graph.Vertex(v)))
		}
	}
	set, err := g.Subset(ctx, workers, func(_ int, list []graph.Vertex, u graph.Vertex) []graph.Vertex {
		if same := pairs.Find(g.ID(u)); same != graph.None {
			for _, w := range pairs.List(same) {
				list = append(list, inGraph[w])
			}
		}
		return list
	})
	if err != nil {
		return d, err
	}
	if d.Graph, err = set.Graph(ctx, workers); err != nil {
		return d, err
	}
	d.distances = make([][]float64, g.Order())
	for _, v := range inGraph {
		d.distances[v] = make([]float64, d.Degree(v))
	}
	all := commonEdges(ctx, g, g, false)
	if err = ctx.Err(); err != nil {
		return d, err
	} else if mayOverflow(all) {
		return d, errTooLong
	}
	plan, err := metric.PlanFor(ctx, all, d.Graph, workers)
	if err == nil {
		_, err = plan.Measure(ctx, workers, func(_ int, e metric.Edge) { *d.distance(e) = e.Distance })
	}
	return d, err
}

var errTooLong = errors.New("with pairs or faults, lengths must be below 1e288, so that no distance overflows; divide them by a constant")

func mayOverflow(ways metric.Ways) bool {
	return ways.Has(func(length float64) bool { return length > math.MaxFloat64/largeUnit })
}
