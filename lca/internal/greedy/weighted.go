package greedy

import (
	"cmp"
	"context"

	"github.com/sqlspanner/sqlspanner/oracle"
)

func greedyByWeight(ctx context.Context, g *oracle.Graph, stretch float64, later func([]arc, vertex) []arc, kept [][]vertex) error {
	edges := make([]weighed, 0, g.Size())
	var arcs []arc
	for u := range vertex(g.Order()) {
		arcs = later(arcs[:0], u)
		for _, e := range arcs {
			edges = append(edges, weighed{edge{u, e.to}, e.weight})
		}
	}
	if err := sortUntil(ctx, edges, func(a, b weighed) int {
		if a.weight != b.weight {
			return cmp.Compare(a.weight, b.weight)
		}
		return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
	}); err != nil {
		return err
	}

	adjacent := make([][]arc, g.Order())
	search := newLengthSearch(g.Order(), adjacencyOf(adjacent), adjacencyOf(adjacent))
	parts := newComponents(g.Order())
	for _, e := range edges {
		if err := ctx.Err(); err != nil {
			return err
		}
		// No kept edge is heavier than this one, and no path is longer than its component has vertices.
		if parts.join(e.from, e.to) ||
			float64(parts.size(e.from)-1) > stretch && search.find(e.from, e.to, stretch, e.weight) == nil {
			kept[e.to] = append(kept[e.to], e.from)
			adjacent[e.from] = append(adjacent[e.from], arc{e.to, e.weight})
			adjacent[e.to] = append(adjacent[e.to], arc{e.from, e.weight})
		}
	}
	return nil
}
