package best

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// Shorten is the search for a part of a larger network, which has the edges of start, and must keep those of fixed.
// The graph's edges that have a detour within the part go on having one. A unit of effort buys so many steps.
func Shorten(m *work.Meter, source, start, fixed *graph.Graph, stretch float64, unit, effort int) [][2]graph.Vertex {
	g, d := number(m, source, true, stretch)
	kept, open := g.Common(m, start), g.NoEdges()
	beyond := unserved(m.Stage(0), kernel.NewSubgraph(m, g, kept), stretch)
	for e := range edge(len(g.Ends)) {
		if !beyond.Has(e) {
			open.Add(e)
		}
	}
	d.fixed, d.open = g.Common(m, fixed), open
	plan := newSchedule(m, g, d, kept)
	plan.unit, plan.first, plan.isPart, plan.most = unit, 64*unit, true, len(g.Ends)
	plan.heat, plan.longestMean = 3*plan.heat, 1024
	// A few long links have so many pairs that trying them could take all the steps.
	plan.stepsPerLength = float64(8*unit) / totalLength(g, kept)
	plan.run(effort)
	return g.PairsOf(plan.shortest)
}
