package lca

import (
	"math/bits"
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

// oneIf compiles to no branch, for conditions that a processor cannot predict.
func oneIf(condition bool) (n int) {
	if condition {
		n = 1
	}
	return n
}

// sort puts the edges in p.queue by falling order. Equal ones stay in ID order. It overwrites edges.
func (p *pass) sort(edges []queued) {
	p.queue = slices.Grow(p.queue[:0], len(edges))[:len(edges)]
	sortInto(p.queue, edges)
}

// sortInto is a merge sort whose branches do not depend on the data.
func sortInto(sorted, edges []queued) {
	if len(edges) <= 8 {
		// An edge's position is the number of edges of higher order, and of earlier ones of the same.
		for i, e := range edges {
			position := 0
			for j := range edges {
				_, before := bits.Sub64(e.order, edges[j].order, uint64(j-i)>>63)
				position += int(before)
			}
			sorted[position] = e
		}
		return
	}
	half := len(edges) / 2
	sortInto(sorted[:half], edges[:half])
	sortInto(sorted[half:], edges[half:])
	copy(edges, sorted)
	// Merging from both ends at once, neither half runs out too soon.
	a, b, c, d := 0, half, half-1, len(edges)-1 // the first of each half, and the last
	for i := range half {
		second := oneIf(edges[b].order > edges[a].order)
		sorted[i] = edges[a+(b-a)&-second]
		a, b = a+1-second, b+second
		first := oneIf(edges[c].order < edges[d].order)
		sorted[len(edges)-1-i] = edges[d+(c-d)&-first]
		c, d = c-first, d-1+first
	}
	if len(edges)%2 == 1 {
		sorted[half] = edges[b+(a-b)&-oneIf(a <= c)]
	}
}
