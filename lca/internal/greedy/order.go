package greedy

import (
	"cmp"
	"context"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// weighed is an edge between two positions.
type weighed struct {
	edge
	weight float64
}

// hubsFirst returns the vertices by falling degree, then ID, and each vertex's position among them.
// Arcs count at both their ends.
func hubsFirst(g *oracle.Graph) (order, position []vertex) {
	order, position = make([]vertex, g.Order()), make([]vertex, g.Order())
	for v := range order {
		order[v] = vertex(v)
	}
	back := g.Transpose()
	slices.SortStableFunc(order, func(u, v vertex) int { return cmp.Compare(g.Degree(v)+back.Degree(v), g.Degree(u)+back.Degree(u)) })
	for i, v := range order {
		position[v] = vertex(i)
	}
	return order, position
}

// sortUntil sorts edges, unless ctx ends first.
func sortUntil(ctx context.Context, edges []weighed, compare func(a, b weighed) int) (err error) {
	defer parallel.Recover(&err)
	comparisons := 0
	slices.SortFunc(edges, func(a, b weighed) int {
		if comparisons++; comparisons%(1<<20) == 0 && ctx.Err() != nil {
			panic(parallel.Abort{Err: ctx.Err()})
		}
		return compare(a, b)
	})
	return nil
}
