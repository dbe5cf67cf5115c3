package verify

import (
	"context"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/verify/metric"
)

// commonEdges returns the edges of kept that g has too, between the vertices of g. They are incomplete if ctx has ended.
func commonEdges(ctx context.Context, g, kept *graph.Graph, ownWeights bool) metric.Ways {
	goesOn := func(v int) bool { return v%256 > 0 || ctx.Err() == nil }
	inGraph := make([]graph.Vertex, kept.Order())
	for v := 0; v < len(inGraph) && goesOn(v); v++ {
		inGraph[v] = g.Find(kept.ID(graph.Vertex(v)))
	}
	match := func(g, kept *graph.Graph, room int) *metric.Lists {
		lists := metric.NewLists(g.Order(), room)
		for from := 0; from < len(inGraph) && goesOn(from); from++ {
			u := inGraph[from]
			if u == graph.None {
				continue
			}
			lists.End(u - 1)
			neighbors, weights, own := g.List(u), weightsOf(g, u), weightsOf(kept, graph.Vertex(from))
			// Both lists are in ID order.
			at := 0
			for i, to := range kept.List(graph.Vertex(from)) {
				v := inGraph[to]
				for at < len(neighbors) && neighbors[at] < v {
					at++
				}
				if at < len(neighbors) && neighbors[at] == v {
					length := weights.at(at)
					if ownWeights {
						length = max(length, own.at(i))
					}
					lists.Add(v, length)
				}
			}
			lists.End(u)
		}
		lists.End(graph.Vertex(g.Order() - 1))
		return lists
	}
	if g.Directed() {
		return metric.Ways{match(g, kept, kept.Size()), match(g.Transpose(), kept.Transpose(), kept.Size())}
	}
	return metric.Ways{match(g, kept, 2*kept.Size())}
}

// weights are those of a vertex's edges, or nil if all are 1.
type weights []float64

func weightsOf(g *graph.Graph, v graph.Vertex) weights { return g.Weights(v, 0, math.MaxInt) }

func (w weights) at(i int) float64 {
	if w == nil {
		return 1
	}
	return w[i]
}
