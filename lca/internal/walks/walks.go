// Package walks turns walks into paths.
package walks

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// StartingAt returns the path, or a reversed copy if u is its last vertex.
func StartingAt(u graph.Vertex, path []graph.Vertex) []graph.Vertex {
	if path[0] != u {
		path = slices.Clone(path)
		slices.Reverse(path)
	}
	return path
}

// WithoutLoops returns the simple path that is left of a walk when its loops are cut out.
func WithoutLoops(walk []graph.Vertex) []graph.Vertex {
	last := make(map[graph.Vertex]int, len(walk))
	for i, v := range walk {
		last[v] = i
	}
	var path []graph.Vertex
	for i := 0; i < len(walk); i = last[walk[i]] + 1 {
		path = append(path, walk[i])
	}
	return path
}
