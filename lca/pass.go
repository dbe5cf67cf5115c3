package lca

import (
	"cmp"
	"runtime"
	"slices"
)

// pass is the workspace for one owner's walk through its edges.
type pass struct {
	reach    reach
	places   []place
	gathered []queued
	queue    []queued
	kept     []vertex
}

// queued is an edge that awaits its owner's decision.
type queued struct {
	order  uint64 // the far end's standing, then rank
	v, hub vertex
}

// gather returns the edges that u owns among those to some of its neighbours.
func (p *pass) gather(f *forest, u vertex, neighbors []vertex) []queued {
	// The loops that read memory at random do nothing else, so that their cache misses overlap.
	p.places = slices.Grow(p.places[:0], len(neighbors))[:len(neighbors)]
	for i, v := range neighbors {
		if uint(v) < uint(len(f.places)) {
			p.places[i] = f.places[v]
		} else {
			p.places[i] = f.recallPlace(v)
		}
	}
	p.gathered = slices.Grow(p.gathered[:0], len(neighbors))[:len(neighbors)]
	own, count := f.seniority(f.place(u)), 0
	for i, far := range p.places {
		p.gathered[count] = queued{uint64(far.standing)<<32 | uint64(far.rank), neighbors[i], far.hub()}
		seniority := f.seniority(far)
		if seniority == own && f.owns(u, neighbors[i]) {
			count++
		}
		count += oneIf(seniority > own)
	}
	if f.places != nil {
		var touched uint32
		for _, e := range p.gathered[:count] {
			touched += f.places[e.hub].link
		}
		runtime.KeepAlive(touched)
	}
	return p.gathered[:count]
}

// oneIf compiles to no branch, for conditions that a processor cannot predict.
func oneIf(condition bool) (n int) {
	if condition {
		n = 1
	}
	return n
}

// sort puts the edges in p.queue by falling order. Equal ones stay in ID order.
func (p *pass) sort(edges []queued) {
	p.queue = append(p.queue[:0], edges...)
	if len(edges) > 64 {
		slices.SortStableFunc(p.queue, func(a, b queued) int { return cmp.Compare(b.order, a.order) })
		return
	}
	// For so few, counting each one's place beats branching.
	for i, e := range edges {
		position := 0
		for _, earlier := range edges[:i] {
			position += oneIf(earlier.order >= e.order)
		}
		for _, later := range edges[i+1:] {
			position += oneIf(later.order > e.order)
		}
		p.queue[position] = e
	}
}
