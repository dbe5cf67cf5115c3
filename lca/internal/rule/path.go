package rule

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// Path returns a simple path of kept edges from u to v, for the edge between them that was so decided:
// the edge itself if it is kept. It returns nil if the edge is dropped without a detour.
func (d Decision) Path(u, v oracle.Vertex) []oracle.Vertex {
	if d.Kept {
		return []vertex{u, v}
	}
	if d.Detour == nil {
		return nil
	}
	return StartingAt(u, WithoutLoops(d.Detour()))
}

// StartingAt returns the path, or a reversed copy if u is its last vertex.
func StartingAt(u oracle.Vertex, path []oracle.Vertex) []oracle.Vertex {
	if path[0] != u {
		path = slices.Clone(path)
		slices.Reverse(path)
	}
	return path
}

// WithoutLoops returns the simple path that is left of a walk when its loops are cut out.
func WithoutLoops(walk []oracle.Vertex) []oracle.Vertex {
	last := make(map[vertex]int, len(walk))
	for i, v := range walk {
		last[v] = i
	}
	var path []vertex
	for i := 0; i < len(walk); i = last[walk[i]] + 1 {
		path = append(path, walk[i])
	}
	return path
}
