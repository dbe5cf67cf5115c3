package layered

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// byNeighborhood returns the vertices in an order that keeps neighbours close, so that consecutive ones find each other's
// balls in the cache. It may differ from run to run, and has no effect on the spanner.
//
// The neighbourhoods come from label propagation: each vertex in turn takes the commonest label among its neighbours.
func byNeighborhood(ctx context.Context, g *graph.Graph, o *ordering, workers int) ([]vertex, error) {
	const polled = 32
	sweeps := 1
	if o.params.Weighted {
		sweeps = 2
	}
	n := g.Order()
	labels := make([]int32, n)
	for v := range labels {
		labels[v] = int32(v)
	}
	// The neighbourhoods of a sparse graph would be too small to repay the search.
	for sweep := 0; sweep < sweeps && g.Size() >= 4*n; sweep++ {
		err := parallel.Range(ctx, workers, n, 1024, func(_, from, to int) {
			votes := make([]int32, 0, polled)
			for v := from; v < to; v++ {
				votes = votes[:0]
				for _, x := range g.Neighbors(vertex(v), 0, polled) {
					votes = append(votes, atomic.LoadInt32(&labels[x]))
				}
				if len(votes) > 0 {
					atomic.StoreInt32(&labels[v], commonest(votes, o))
				}
			}
		})
		if err != nil {
			return nil, err
		}
	}

	next, order := make([]int32, n+1), make([]vertex, n)
	for _, label := range labels {
		next[label+1]++
	}
	for label := range n {
		next[label+1] += next[label]
	}
	for v, label := range labels {
		order[next[label]] = vertex(v)
		next[label]++
	}
	return order, nil
}

// commonest prefers the label of higher rank among equals.
func commonest(votes []int32, o *ordering) (best int32) {
	slices.Sort(votes)
	var most uint64
	count := uint64(0)
	for i, label := range votes {
		if count++; i > 0 && label != votes[i-1] {
			count = 1
		}
		if score := count<<32 | uint64(o.Rank(vertex(label))); score > most {
			best, most = label, score
		}
	}
	return best
}
