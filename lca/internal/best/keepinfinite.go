package best

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/algorithms/strong"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/lca/internal/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/forest"
	"github.com/sqlspanner/sqlspanner/lca/internal/greedy"
	"github.com/sqlspanner/sqlspanner/lca/internal/reach"
	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// These add to the fixed edges at an infinite stretch. They panic with a parallel.Abort if ctx ends.

// spanBeyond is Kruskal's algorithm, started from the fixed edges. It needs none that a minimum spanning forest lacks.
func (n *network) spanBeyond(ctx context.Context, p rule.Params, workers int) [][2]vertex {
	g := n.graphs[forwards]
	p.Stretch = float64(max(g.Order(), 1))
	set, err := greedy.Whole(ctx, g, p, workers)
	parallel.AbortOn(err)
	members, err := n.members(ctx, set, workers)
	parallel.AbortOn(err)
	kept, others, parts := n.pairs(n.fixed), n.pairs(members), forest.NewComponents(g.Order())
	for _, ends := range kept {
		parts.Join(ends[0], ends[1])
	}
	lengths, order := make([]float64, len(others)), make([]int, len(others))
	for i, ends := range others {
		if order[i] = i; p.Weighted {
			lengths[i], _ = g.Edge(ends[0], ends[1])
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(lengths[a], lengths[b]), a-b) })
	for _, i := range order {
		if parts.Join(others[i][0], others[i][1]) {
			kept = append(kept, others[i])
		}
	}
	return kept
}

// thinBeyond has the fixed arcs for free. Those that the search has done without can still make others needless, so it prunes afterwards.
func (n *network) thinBeyond(ctx context.Context, fixed *oracle.EdgeSet, p rule.Params, workers int) bitset.Set {
	g, kept := n.graphs[forwards], slices.Clone(n.fixed)
	thin := reach.ThinBy(ctx, g, func(v vertex, i int) float64 {
		switch {
		case fixed.Has(v, g.List(v)[i]):
			return 0
		case p.Weighted:
			return max(g.Weights(v, i, i+1)[0], math.SmallestNonzeroFloat64)
		}
		return 1
	}, p.Effort, workers)
	component, _ := strong.Components(ctx, g.Order(), strong.ArcsOf(g))
	var onCycles []edgeID
	for _, ends := range thin {
		id := n.find(n.position[ends[0]], n.position[ends[1]], forwards)
		if kept.Add(int32(id)); component[ends[0]] == component[ends[1]] && !n.fixed.Has(int32(id)) {
			onCycles = append(onCycles, id)
		}
	}
	slices.Sort(onCycles)
	h, err := newSpanner(ctx, n, kept, workers)
	parallel.AbortOn(err)
	var s searches
	s.init(h)
	for allowance := 1e8 + 400*len(n.edges); len(onCycles) > 0 && s.Steps+h.work < allowance; onCycles = onCycles[1:] {
		parallel.AbortOn(ctx.Err())
		e := &n.edges[onCycles[0]]
		if s.Begin(e.slot(), allowance-s.Steps); s.From(e.ends[0], forwards).To(e.ends[1], search.Within(n.stretch), 1) >= 0 {
			h.drop(e.slot(), 0)
		}
	}
	return h.kept
}
