package greedy

import (
	"math"

	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Detours finds paths in a spanner that has been built whole. It serves one goroutine.
type Detours struct {
	g      *oracle.Graph
	params rule.Params
	search *lengthSearch
}

// NewDetours returns a finder of paths in spanner, which Whole has built from g and p.
func NewDetours(g, spanner *oracle.Graph, p rule.Params) *Detours {
	if math.IsInf(p.Stretch, 1) {
		// Any path will do.
		p.Weighted, p.Stretch = false, float64(g.Order())
	}
	along := func(g, spanner *oracle.Graph) adjacency {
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
	return &Detours{g, p, newLengthSearch(g.Order(), along(g, spanner), along(g.Transpose(), spanner.Transpose()))}
}

// Path returns a simple path of kept edges within the stretch of the edge (u, v), or nil if there is no such edge.
func (d *Detours) Path(u, v oracle.Vertex) []oracle.Vertex {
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
		return rule.StartingAt(u, rule.WithoutLoops(path))
	}
	// Rounding can hide the one path that fits exactly behind another that just fails to.
	return d.search.findExactly(u, v, d.params.Stretch, weight, anywhere)
}

func anywhere(vertex, float64) bool { return true }
