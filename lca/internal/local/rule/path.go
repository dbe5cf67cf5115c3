package rule

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/walks"
)

// Path returns a simple path of kept edges from u to v, for the edge between them that was so decided:
// the edge itself if it is kept. It returns nil if the edge is dropped without a detour.
func (d Decision) Path(u, v graph.Vertex) []graph.Vertex {
	if d.Kept {
		return []vertex{u, v}
	}
	if d.Detour == nil {
		return nil
	}
	return walks.StartingAt(u, walks.WithoutLoops(d.Detour()))
}
