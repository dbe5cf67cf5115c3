package greedy

import (
	"cmp"
	"context"

	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// greedyOnArcs keeps an arc unless those kept so far lead from its tail to its head within the stretch.
// Among equal weights, arcs go by the earlier of their ends in hubsFirst, then by the later, then by the tail.
// No bound on the size holds: if all arcs lead from one half of the vertices to the other, none has a detour.
func greedyOnArcs(ctx context.Context, g *oracle.Graph, p rule.Params) (*oracle.EdgeSet, error) {
	order, position := hubsFirst(g)
	// From here on, a vertex goes by its position.
	arcs := make([]weighed, 0, g.Size())
	for u := range vertex(g.Order()) {
		weights := g.Weights(u, 0, g.Degree(u))
		for i, v := range g.List(u) {
			if arcs = append(arcs, weighed{edge{position[u], position[v]}, 1}); p.Weighted {
				arcs[len(arcs)-1].weight = weights[i]
			}
		}
	}
	if err := sortUntil(ctx, arcs, func(a, b weighed) int {
		return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(min(a.from, a.to), min(b.from, b.to)),
			cmp.Compare(max(a.from, a.to), max(b.from, b.to)), cmp.Compare(a.from, b.from))
	}); err != nil {
		return nil, err
	}

	leaving, entering := make([][]arc, g.Order()), make([][]arc, g.Order())
	search := newLengthSearch(g.Order(), adjacencyOf(leaving), adjacencyOf(entering))
	for _, e := range arcs {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if search.find(e.from, e.to, p.Stretch, e.weight) != nil ||
			search.nearMiss && search.findExactly(e.from, e.to, p.Stretch, e.weight) != nil {
			continue
		}
		leaving[e.from] = append(leaving[e.from], arc{e.to, e.weight})
		entering[e.to] = append(entering[e.to], arc{e.from, e.weight})
	}
	return g.Subset(ctx, 1, func(_ int, heads []vertex, u vertex) []vertex {
		for _, e := range leaving[position[u]] {
			heads = append(heads, order[e.to])
		}
		return heads
	})
}
