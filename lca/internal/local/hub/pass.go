package hub

import (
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
	p.places = slices.Grow(p.places[:0], len(neighbors))
	places := p.places[:len(neighbors)]
	if all := f.places; all != nil {
		for i, v := range neighbors {
			places[i] = all[v]
		}
	} else {
		for i, v := range neighbors {
			places[i] = f.recallPlace(v)
		}
	}
	p.gathered = slices.Grow(p.gathered[:0], len(neighbors))[:len(neighbors)]
	gathered, own, count := p.gathered, f.seniority(f.place(u)), 0
	for i, far := range places {
		gathered[count] = queued{uint64(far.standing)<<32 | uint64(far.rank), neighbors[i], far.hub()}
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

// sort puts the edges in p.queue by falling order. Equal ones stay in ID order. It overwrites edges.
func (p *pass) sort(edges []queued) {
	p.queue = slices.Grow(p.queue[:0], len(edges))[:len(edges)]
	sortInto(p.queue, edges)
}
