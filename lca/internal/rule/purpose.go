package rule

import (
	"context"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// Common returns the edges of g that another graph has too, between the same IDs. It fails if ctx ends.
func Common(ctx context.Context, g, other *oracle.Graph, workers int) (*oracle.EdgeSet, error) {
	return g.Subset(ctx, workers, func(_ int, list []vertex, u vertex) []vertex {
		if same := other.Find(g.ID(u)); same != oracle.None {
			for _, w := range other.List(same) {
				if v := g.Find(other.ID(w)); (v > u || g.Directed()) && v != oracle.None && g.Adjacency(u, v) >= 0 {
					list = append(list, v)
				}
			}
		}
		return list
	})
}
