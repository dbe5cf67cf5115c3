package best

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/algorithms/metric"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/lca/internal/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/exact"
	"github.com/sqlspanner/sqlspanner/lca/internal/greedy"
	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// given is what some edges that must stay mean for the search. The zero value has none.
type given struct {
	// fixed has those edges, and open the others to which they give no detour. Only those need a search.
	fixed, open bitset.Set
}

// withFixed returns the edges of a spanner that has some fixed ones. It panics with a parallel.Abort if ctx ends.
func withFixed(ctx context.Context, g *oracle.Graph, fixed *oracle.EdgeSet, p rule.Params, workers int) [][2]vertex {
	plain, endless := p, math.IsInf(p.Stretch, 1)
	least, leastPositive, most := lengthsOf(g, p)
	if p.Weighted = least < most || most == 0; !p.Weighted {
		p.Stretch = math.Floor(min(p.Stretch, float64(g.Order())))
	}
	if endless {
		// Any path will do.
		p.Weighted, p.Stretch = false, float64(g.Order())
	}
	n, err := newNetwork(ctx, g, p.Weighted, p.Stretch, workers)
	parallel.AbortOn(err)
	members := func(set *oracle.EdgeSet, err error) bitset.Set {
		parallel.AbortOn(err)
		members, err := n.members(ctx, set, workers)
		parallel.AbortOn(err)
		return members
	}
	n.fixed = members(fixed, nil)
	kept := slices.Clone(n.fixed)
	switch {
	case endless && g.Directed():
		return n.pairs(n.thinBeyond(ctx, fixed, plain, workers))
	case endless:
		return n.spanBeyond(ctx, plain, workers)
	case p.Weighted && areExtreme(leastPositive, most, p.Stretch):
		kept.AddAll(members(greedy.Whole(ctx, g, plain, workers)))
		return n.pairs(kept)
	}
	if n.open = n.unserved(progress.Share(ctx, 0.4), workers); n.open.Count() == 0 {
		return n.pairs(kept)
	}
	// Greedy's own searches are far quicker on a large graph, though they cannot make use of the fixed edges.
	if open := n.open.Count(); open > max(len(n.edges)/4, 1<<17) || !n.extend(ctx, kept, workers) {
		kept.AddAll(members(greedy.Whole(progress.Share(ctx, 0.2), g, plain, workers)))
	}
	plan := newSchedule(ctx, n, kept, workers)
	plan.run(p.Effort)
	return n.pairs(plan.shortest)
}

// unserved returns the edges to which the fixed ones may give no detour. It measures them all, as a check does.
func (n *network) unserved(ctx context.Context, workers int) bitset.Set {
	g := n.graphs[forwards]
	lists, err := rule.SubsetOf(ctx, g, n.pairs(n.fixed), workers)
	parallel.AbortOn(err)
	fixed, err := lists.Graph(ctx, workers)
	parallel.AbortOn(err)
	var ways metric.Ways
	for way, side := range []*oracle.Graph{fixed, fixed.Transpose()}[:n.ways()] {
		ways = append(ways, metric.NewLists(g.Order(), 2*fixed.Size()/n.ways()))
		for u := range vertex(g.Order()) {
			for _, v := range side.List(u) {
				length := 1.0
				if n.weights != nil {
					length, _ = n.graphs[way].Edge(u, v)
				}
				ways[way].Add(v, length)
			}
			ways[way].End(u)
		}
	}
	plan, err := metric.PlanFor(ctx, ways, g, workers)
	parallel.AbortOn(err)
	found := make([][]edgeID, plan.Tasks())
	_, err = plan.Measure(ctx, workers, func(task int, e metric.Edge) {
		limit := n.stretch
		if n.weights != nil {
			limit *= e.Weight * (1 - max(exact.Slack, float64(g.Order())*0x1p-52))
		}
		if e.Distance > limit {
			found[task] = append(found[task], n.find(n.position[e.From], n.position[e.To], forwards))
		}
	})
	parallel.AbortOn(err)
	open := bitset.New(len(n.edges))
	for _, id := range slices.Concat(found...) {
		if !n.fixed.Has(int32(id)) {
			open.Add(int32(id))
		}
	}
	return open
}

// extend adds to some kept edges as greedy would, by going through the open ones. It gives up, and reports false, if that takes long.
func (n *network) extend(ctx context.Context, kept bitset.Set, workers int) bool {
	var open []edgeID
	for id := range n.open.Each {
		open = append(open, edgeID(id))
	}
	wayOf := func(id edgeID) (root, far vertex, way int) {
		ends := n.edges[id].ends
		if ends[0] < ends[1] {
			return ends[0], ends[1], forwards
		}
		return ends[1], ends[0], backwards
	}
	slices.SortFunc(open, func(a, b edgeID) int {
		rootA, farA, wayA := wayOf(a)
		rootB, farB, wayB := wayOf(b)
		return cmp.Or(cmp.Compare(n.weight(a), n.weight(b)), int(rootA-rootB), wayA-wayB, int(farA-farB))
	})
	h, err := newSpanner(ctx, n, kept, workers)
	parallel.AbortOn(err)
	// The next spanner on this network must find no edge marked as kept.
	defer func() {
		for id := range h.kept.Each {
			n.edges[id].state = 0
		}
	}()
	var s searches
	s.init(h)
	allowance := 1e8 + 100*len(n.edges) + 20_000*len(open)
	s.Begin(noSlot, allowance)
	for i, id := range open {
		if parallel.AbortOn(ctx.Err()); s.Steps+h.work > allowance {
			return false
		}
		root, far, way := wayOf(id)
		if s.From(root, way).To(far, n.goalOf(id), 1+min(len(open)-i, 4)/2) < 0 {
			s.Extend(search.Link{To: far, Slot: h.keep(id)})
		}
	}
	copy(kept, h.kept)
	return !s.Exhausted()
}
