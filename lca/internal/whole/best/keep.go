package best

import (
	"cmp"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/greedy"
)

// withFixed returns a spanner that has the edges of p.Keep.
func withFixed(m *work.Meter, source *graph.Graph, p methods.Params) *graph.EdgeSet {
	lengths := kernel.RangeOf(source, p.Weighted)
	// At an infinite stretch, any path will do.
	weighted := lengths.Matters() && p.Stretch < infinity
	g, d := number(m, source, weighted, p.Stretch)
	d.fixed = g.Common(m, p.Keep)
	kept := slices.Clone(d.fixed)
	switch {
	case p.Stretch == infinity && g.Directed:
		kept = thinBeyond(m, g, d, p)
	case p.Stretch == infinity:
		kept = spanBeyond(m, g, d.fixed, p)
	case weighted && lengths.Extreme(p.Stretch):
		kept.AddAll(g.Import(m, greedy.Build(m, source, p)))
	default:
		kept = shortenBeyond(m, g, d, p)
	}
	return g.Export(m, kept)
}

// shortenBeyond adds to the fixed edges as greedy would, and then searches for less to add.
func shortenBeyond(m *work.Meter, g *kernel.Graph, d demand, p methods.Params) kernel.Edges {
	h := kernel.NewSubgraph(m, g, d.fixed)
	d.open = unserved(m.Stage(0.4), h, d.Stretch)
	open, kept := d.open.Count(), h.Kept
	if open == 0 {
		return kept
	}
	// Greedy's own searches are far quicker on a large graph, though they cannot make use of the fixed edges.
	if open > max(len(g.Ends)/4, 1<<17) || !extend(m.Stage(0), h, d) {
		kept = g.Import(m, greedy.Build(m.Stage(0.2), g.Source[forwards], p))
		kept.AddAll(d.fixed)
	}
	plan := newSchedule(m, g, d, kept)
	plan.run(p.Units())
	return plan.shortest
}

// extend adds to a subgraph as greedy would, by going through the open edges. It gives up, and reports false, if that takes long.
func extend(m *work.Meter, h *kernel.Subgraph, d demand) bool {
	open := slices.Collect(d.open.Each)
	slices.SortFunc(open, func(a, b edge) int {
		ownerA, wayA := h.Owner(a)
		ownerB, wayB := h.Owner(b)
		return cmp.Or(cmp.Compare(h.Length(a), h.Length(b)), int(ownerA-ownerB), wayA-wayB, int(h.Other(a, ownerA)-h.Other(b, ownerB)))
	})
	var s kernel.Searches
	s.Init(m, h, d.Stretch, 3)
	s.Allow(1e8 + 100*len(h.Ends) + 20_000*len(open))
	for i := 0; i < len(open) && !s.Exhausted(); i++ {
		if e := open[i]; !h.Kept.Has(e) && !s.HasDetour(e, 1+min(len(open)-i, 4)/2) {
			owner, _ := h.Owner(e)
			s.Add(h.Add(e))
			s.Extend(kernel.Link{To: h.Other(e, owner), Edge: e})
		}
	}
	return !s.Exhausted()
}
