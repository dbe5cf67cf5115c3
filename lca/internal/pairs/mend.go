package pairs

import "github.com/sqlspanner/sqlspanner/internal/helpers/parallel"

// pricing says what a path costs.
type pricing struct {
	// A kept edge costs the share kept of its length. Any other costs its length, and up to the share noise more.
	kept, noise float64
	salt        uint64
	// barred is an edge that no path may take, or noEdge.
	barred edgeID
}

// trail is the cheapest path that a search has found to a vertex.
type trail struct {
	length, added float64
	back          edgeID
	settled       bool
}

// mend adds a cheap path that serves a pair, and returns its length and that of its new edges, which is at most the budget.
//
// It is an A* search from the far end, which never goes where the rest of the way would break the limit. It holds only the
// cheapest path to each vertex, so it may miss the cheapest of all, and now and then any.
func (l *lane) mend(p *pair, prices pricing, budget float64) (found trail, ok bool) {
	r, costs := &l.roots[p.root], &l.costs
	bound, way := l.boundsFor(p), l.against(r.way)
	costs.clear()
	costs.push(p.far, 0)
	l.trails[p.far] = trail{back: noEdge}
	for len(costs.queue) > 0 {
		_, v := costs.queue.Pop()
		at := &l.trails[v]
		if v == r.vertex {
			for ; v != p.far; v = l.edges[l.trails[v].back].other(v) {
				l.keep(l.trails[v].back)
			}
			return *at, true
		} else if at.settled {
			continue
		}
		links := l.linksOf(v, way)
		if at.settled, l.steps = true, l.steps+2*vertexSteps+len(links); v%1024 == 0 {
			parallel.AbortOn(l.ctx.Err())
		}
		for _, next := range links {
			onward, cost := trail{length: at.length + next.length, added: at.added, back: next.edge}, float64(prices.kept*next.length)
			if !l.has(next.edge) {
				onward.added += next.length
				cost = l.priceOf(next, prices)
			}
			known := costs.lengths[next.to]
			if cost += costs.lengths[v]; cost >= known || onward.added > budget || next.edge == prices.barred || known < infinity && l.trails[next.to].settled {
				continue
			}
			if rest := bound(next.to); onward.length+rest <= p.limit {
				costs.set(next.to, cost)
				costs.queue.Push(cost+float64(prices.kept*rest), next.to)
				l.trails[next.to] = onward
			}
		}
	}
	return found, false
}

// priceOf is for an edge that is not kept. Even one of length 0 costs a little.
func (l *lane) priceOf(next link, prices pricing) float64 {
	mixed := (uint64(next.edge) + prices.salt) * 0x9e3779b97f4a7c15
	share := float64((mixed^mixed>>32)*0xbf58476d1ce4e5b9>>40) / (1 << 24)
	return float64(next.length*(1+float64(prices.noise*share))) + l.least/(1<<20)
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
		l.tree = l.newTree()
	}
	t, reach := l.tree, p.reach()
	t.start(r)
	t.growTo(reach)
	l.steps, t.steps = l.steps+t.steps, 0
	return func(v vertex) float64 { return float64(min(t.lengths[v], reach) * (1 - 0x1p-20)) }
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
