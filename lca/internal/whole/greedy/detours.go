package greedy

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/walks"
)

// detours finds paths in a spanner that has been built whole. It serves one goroutine.
type detours struct {
	g      *graph.Graph
	params methods.Params
	search *lengthSearch
}

// NewDetours returns a finder of paths in spanner, which Whole has built from g and p.
func NewDetours(g, spanner *graph.Graph, p methods.Params) methods.Detours {
	if math.IsInf(p.Stretch, 1) {
		// Any path will do.
		p.Weighted, p.Stretch = false, float64(g.Order())
	}
	along := func(g, spanner *graph.Graph) adjacency {
		return adjacency{func(v vertex, visit func(arc) bool) {
			for _, w := range spanner.List(v) {
				weight := 1.0
				if p.Weighted {
					weight, _ = g.Edge(v, w)
				}
				if !visit(arc{w, weight}) {
					break
				}
			}
		}, spanner.Degree, false}
	}
	return &detours{g, p, newLengthSearch(g.Order(), along(g, spanner), along(g.Transpose(), spanner.Transpose()))}
}

// Path returns a simple path of kept edges within the stretch of the edge (u, v), or nil if there is no such edge.
func (d *detours) Path(u, v graph.Vertex) []graph.Vertex {
	weight, ok := d.g.Edge(u, v)
	if !ok {
		return nil
	}
	if !d.params.Weighted {
		weight = 1
	}
	from, to := u, v
	if !d.g.Directed() {
		from, to = min(u, v), max(u, v)
	}
	if path := d.search.find(from, to, d.params.Stretch, weight); path != nil {
		return walks.StartingAt(u, walks.WithoutLoops(path))
	}
	// Rounding can hide the one path that fits exactly behind another that just fails to.
	return d.search.findExactly(u, v, d.params.Stretch, weight, anywhere)
}

func anywhere(vertex, float64) bool { return true }
