package lca

import (
	"github.com/sqlspanner/sqlspanner/lca/internal/greedy"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Detours finds paths in a spanner that has been built whole. It serves one goroutine.
type Detours struct{ search *greedy.Detours }

// NewDetours returns a finder of paths in spanner, which Whole has built from g and p.
func NewDetours(g, spanner *oracle.Graph, p Params) *Detours {
	return &Detours{greedy.NewDetours(g, spanner, p.forRule())}
}

// Path returns a simple path of kept edges within the stretch of the edge (u, v), or nil if there is no such edge.
func (d *Detours) Path(u, v oracle.Vertex) []oracle.Vertex { return d.search.Path(u, v) }
