package pairs

import "github.com/sqlspanner/sqlspanner/lca/internal/kernel"

// pricing says what a path costs.
type pricing struct {
	// A kept edge costs the share kept of its length. Any other costs its length, and up to the share noise more.
	kept, noise float64
	salt        kernel.Random
	// barred is an edge that no path may take, or noEdge.
	barred edge
	// failed is what else it must avoid, or nil.
	failed *outage
	// isRetry says that lower prices have led to no path.
	isRetry bool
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
// cheapest path to each vertex, so it may miss the cheapest of all, and now and then any. It ends at the root, or sooner
// if that is a depot.
func (l *lane) mend(p *pair, prices pricing, budget float64) (found trail, ok bool) {
	r, costs, along := &l.roots[p.root], &l.costs, l.along
	bound, way := l.boundsFor(p), l.Against(r.way)
	costs.Clear()
	costs.Push(p.far, 0)
	l.trails[p.far] = trail{back: noEdge}
	for len(costs.Queue) > 0 {
		_, v := costs.Queue.Pop()
		at := &l.trails[v]
		if v == r.vertex || along != nil && at.length+along.Distances[v] <= p.limit {
			if along != nil {
				at.length += along.Distances[v]
			}
			for ; v != p.far; v = l.Other(l.trails[v].back, v) {
				l.keep(l.trails[v].back)
			}
			return *at, true
		} else if at.settled {
			continue
		}
		links := l.arcs.Along[way].Of(v)
		if at.settled = true; len(links) > mostAtHub && !prices.isRetry && along != nil && along.Distances[v] < infinity && v != p.far {
			continue
		}
		l.Counter.Add(2*kernel.VertexSteps + len(links))
		for _, next := range links {
			onward, cost := trail{length: at.length + next.Length, added: at.added, back: next.Edge}, float64(prices.kept*next.Length)
			if !l.Kept.Has(next.Edge) {
				onward.added += next.Length
				cost = l.priceOf(next, prices)
			}
			known := costs.Distances[next.To]
			if cost += costs.Distances[v]; cost >= known || onward.added > budget || next.Edge == prices.barred || prices.failed.blocks(next.Link) || known < infinity && l.trails[next.To].settled {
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
	return float64(next.Length*(1+float64(prices.noise*prices.salt.FractionOf(next.Edge)))) + l.least/(1<<20)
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
	t, reach := l.treeFrom(r), p.reach()
	t.GrowTo(reach)
	return func(v vertex) float64 { return float64(min(t.Distances[v], reach) * (1 - 0x1p-20)) }
}

// treeFrom goes on with the last tree, if that is the root's.
func (l *lane) treeFrom(r *root) *kernel.Tree {
	if l.tree == nil {
		l.tree = kernel.NewTree(l.arcs, &l.Counter)
	}
	if l.treeRoot != r {
		l.treeRoot = r
		l.tree.Start(r.vertex, r.way)
	}
	return l.tree
}

// mendAnyway falls back on a shortest path. It returns the length of the path.
func (l *lane) mendAnyway(p *pair, prices pricing) (length float64) {
	if found, ok := l.mendAtAnyPrice(p, prices); ok {
		return found.length
	}
	l.keepShortest(p, nil)
	return p.distance
}

// mendAtAnyPrice raises the price of kept edges until it finds a path.
func (l *lane) mendAtAnyPrice(p *pair, prices pricing) (found trail, ok bool) {
	for ; prices.kept < 1 && !ok; prices.kept, prices.isRetry = 4*prices.kept+0.1, true {
		found, ok = l.mend(p, prices, infinity)
	}
	return found, ok
}

// keepShortest adds a shortest path that avoids an outage, and returns it.
func (l *lane) keepShortest(p *pair, failed *outage) []edge {
	if l.exact == nil {
		l.exact = l.newExactTree()
	}
	l.exact.failed = failed
	path := l.exact.appendPaths(nil, &l.roots[p.root], []vertex{p.far})
	for _, id := range path {
		l.keep(id)
	}
	return path
}
