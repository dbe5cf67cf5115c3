package best

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/strong"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/reach"
)

// These add to the fixed edges at an infinite stretch. The kernel.Graph then has no lengths.

// spanBeyond is Kruskal's algorithm, started from the fixed edges. It needs none that a minimum spanning forest lacks.
func spanBeyond(m *work.Meter, g *kernel.Graph, fixed kernel.Edges, p methods.Params) kernel.Edges {
	type candidate struct {
		edge   edge
		length float64
	}
	var others []candidate
	for e := range g.Import(m, minimumForest(m, g.Source[forwards], p)).Each {
		c, ends := candidate{edge: e}, g.InSource(e)
		if p.Weighted {
			c.length, _ = g.Source[forwards].Edge(ends[0], ends[1])
		}
		others = append(others, c)
	}
	slices.SortFunc(others, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.length, b.length), int(a.edge-b.edge)) })
	kept, parts := slices.Clone(fixed), forest.NewComponents(len(g.Vertices))
	for e := range fixed.Each {
		parts.Join(g.Ends[e][0], g.Ends[e][1])
	}
	for _, c := range others {
		if parts.Join(g.Ends[c.edge][0], g.Ends[c.edge][1]) {
			kept.Add(c.edge)
		}
	}
	return kept
}

// thinBeyond has the fixed arcs for free. Those that the search has done without can still make others needless, so it prunes afterwards.
func thinBeyond(m *work.Meter, g *kernel.Graph, d demand, p methods.Params) kernel.Edges {
	source, fixed, kept := g.Source[forwards], g.Export(m, d.fixed), slices.Clone(d.fixed)
	thin := reach.ThinBy(m, source, func(v vertex, i int) float64 {
		switch {
		case fixed.Has(v, source.List(v)[i]):
			return 0
		case p.Weighted:
			return max(source.Weights(v, i, i+1)[0], math.SmallestNonzeroFloat64)
		}
		return 1
	}, p.Units())
	component, _ := strong.Components(m, source.Order(), strong.ArcsOf(source))
	onCycles := g.NoEdges()
	for _, ends := range thin {
		e := g.FromSource(ends[0], ends[1])
		if kept.Add(e); component[ends[0]] == component[ends[1]] && !d.fixed.Has(e) {
			onCycles.Add(e)
		}
	}
	h, allowance := kernel.NewSubgraph(m, g, kept), 1e8+400*len(g.Ends)
	var s kernel.Searches
	s.Init(m, h, d.Stretch, 1)
	for e := range onCycles.Each {
		if s.Begin(e, allowance-s.Steps); s.Exhausted() {
			break
		} else if s.From(g.Ends[e][0], forwards).To(g.Ends[e][1], s.DetourGoal(e), 1) >= 0 {
			s.Add(h.Remove(e))
		}
	}
	return h.Kept
}
