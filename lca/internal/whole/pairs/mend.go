package pairs

import "github.com/sqlspanner/sqlspanner/lca/internal/kernel"

// pricing says what a path costs.
type pricing struct {
	// A kept edge costs the share kept of its length. Any other costs its length, and up to the share noise more.
	kept, noise float64
	salt        uint64
	// barred is an edge that no path may take, or noEdge.
	barred edge
}

// trail is the cheapest path that a search has found to a vertex.
type trail struct {
	length, added float64
	back          edge
	settled       bool
}

// mend adds a cheap path that serves a pair, and returns its length and that of its new edges, which is at most the budget.
//
// It is an A* search from the far end, which never goes where the rest of the way would break the limit. It holds only the
// cheapest path to each vertex, so it may miss the cheapest of all, and now and then any.
func (l *lane) mend(p *pair, prices pricing, budget float64) (found trail, ok bool) {
	r, costs := &l.roots[p.root], &l.costs
	bound, way := l.boundsFor(p), l.Against(r.way)
	costs.Clear()
	costs.Push(p.far, 0)
	l.trails[p.far] = trail{back: noEdge}
	for len(costs.Queue) > 0 {
		_, v := costs.Queue.Pop()
		at := &l.trails[v]
		if v == r.vertex {
			for ; v != p.far; v = l.Other(l.trails[v].back, v) {
				l.keep(l.trails[v].back)
			}
			return *at, true
		} else if at.settled {
			continue
		}
		links := l.arcs.Along[way].Of(v)
		at.settled = true
		l.Counter.Add(2*kernel.VertexSteps + len(links))
		for _, next := range links {
			onward, cost := trail{length: at.length + next.Length, added: at.added, back: next.Edge}, float64(prices.kept*next.Length)
			if !l.Kept.Has(next.Edge) {
				onward.added += next.Length
				cost = l.priceOf(next, prices)
			}
			known := costs.Distances[next.To]
			if cost += costs.Distances[v]; cost >= known || onward.added > budget || next.Edge == prices.barred || known < infinity && l.trails[next.To].settled {
				continue
			}
			if rest := bound(next.To); onward.length+rest <= p.limit {
				costs.Set(next.To, cost)
				costs.Queue.Push(cost+float64(prices.kept*rest), next.To)
				l.trails[next.To] = onward
			}
		}
	}
	return found, false
}

// priceOf is for an edge that is not kept. Even one of length 0 costs a little.
func (l *lane) priceOf(next kernel.Arc, prices pricing) float64 {
	mixed := (uint64(next.Edge) + prices.salt) * 0x9e3779b97f4a7c15
	share := float64((mixed^mixed>>32)*0xbf58476d1ce4e5b9>>40) / (1 << 24)
	return float64(next.Length*(1+float64(prices.noise*share))) + l.least/(1<<20)
}

// boundsFor returns at most the distance of each vertex from a pair's root.
func (l *lane) boundsFor(p *pair) func(vertex) float64 {
	r := &l.roots[p.root]
	switch {
	case l.stretch == infinity:
		return func(vertex) float64 { return 0 }
	case r.bounds != nil:
		return func(v vertex) float64 { return float64(float64(r.bounds[v]) * r.scale) }
	}
	if l.tree == nil {
		l.tree = kernel.NewTree(l.arcs, &l.Counter)
	}
	t, reach := l.tree, p.reach()
	if l.treeRoot != r {
		l.treeRoot = r
		t.Start(r.vertex, r.way)
	}
	t.GrowTo(reach)
	return func(v vertex) float64 { return float64(min(t.Distances[v], reach) * (1 - 0x1p-20)) }
}

// mendAnyway falls back on a shortest path. It returns the length of the path.
func (l *lane) mendAnyway(p *pair, prices pricing) (length float64) {
	for ; prices.kept < 1; prices.kept = 4*prices.kept + 0.1 {
		if found, ok := l.mend(p, prices, infinity); ok {
			return found.length
		}
	}
	if l.exact == nil {
		l.exact = l.newExactTree()
	}
	for _, id := range l.exact.appendPaths(nil, &l.roots[p.root], []vertex{p.far}) {
		l.keep(id)
	}
	return p.distance
}
