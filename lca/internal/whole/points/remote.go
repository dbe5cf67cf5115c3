package points

import (
	"container/heap"
	"math"
	"slices"
	"sync"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// regionQueue has regions by their next pairs.
type regionQueue struct {
	*tree
	regions []*region
}

func (q *regionQueue) Len() int { return len(q.regions) }
func (q *regionQueue) Less(i, j int) bool {
	return q.compare(&q.regions[i].next, &q.regions[j].next) < 0
}
func (q *regionQueue) Swap(i, j int)  { q.regions[i], q.regions[j] = q.regions[j], q.regions[i] }
func (q *regionQueue) Push(r any)     { q.regions = append(q.regions, r.(*region)) }
func (q *regionQueue) first() *region { return q.regions[0] }

func (q *regionQueue) Pop() any {
	q.regions = slices.Delete(q.regions, len(q.regions)-1, len(q.regions))
	return nil
}

func (q *regionQueue) decideFirst(s *searcher) {
	r := q.first()
	if !r.serves(s, &r.next) {
		s.propose(r.next, keep)
	}
	if r.advance(s) {
		heap.Fix(q, 0)
	} else {
		heap.Pop(q)
	}
}

// remoteRegions returns those that have a pair without a detour along the earlier links.
func (p *pass) remoteRegions() *regionQueue {
	var groups [][2]int
	size := p.from * min(0.7*math.Acos(1/p.stretch), 0.6)
	var divide func(i, j int)
	divide = func(i, j int) {
		a, b := &p.remote[i], &p.remote[j]
		if a.isEmpty() || b.isEmpty() || nearest(p.space, a, b) >= p.to || furthest(p.space, a, b) < p.from {
			return
		}
		switch {
		case i == j && !p.isLeaf(i):
			divide(2*i, 2*i)
			divide(2*i, 2*i+1)
			divide(2*i+1, 2*i+1)
		case !p.isLeaf(i) && a.diameter() > size && (p.isLeaf(j) || a.diameter() >= b.diameter()):
			divide(2*i, j)
			divide(2*i+1, j)
		case !p.isLeaf(j) && b.diameter() > size:
			divide(i, 2*j)
			divide(i, 2*j+1)
		default:
			groups = append(groups, [2]int{i, j})
		}
	}
	divide(1, 1)
	q, guard := &regionQueue{tree: p.tree}, sync.Mutex{}
	p.meter.For(len(groups), func(worker, i int) {
		if r := p.newRegion(groups[i]); r != nil && r.advance(p.team[worker]) {
			guard.Lock()
			defer guard.Unlock()
			q.regions = append(q.regions, r)
			for _, side := range r.sides {
				for _, s := range side.spots {
					p.unsettled.Add(s.number)
				}
			}
		}
	})
	heap.Init(q)
	return q
}

// newRegion takes the remote points of two nodes that face each other. It returns nil if there are none.
func (p *pass) newRegion(nodes [2]int) *region {
	var spots [2][]spot
	other := p.remote[nodes[1]]
	for side, i := range nodes {
		centre, radius, own := other.centre(), other.diameter()/2, noBox
		radius += rounding * (radius + graph.Chord(&centre, &position{}))
		p.eachRemote(i, func(v vertex) {
			at := &p.spots[v].at
			if view := p.viewFrom(at); view.faces(p.openAt(v), &centre, radius) {
				own.add(at)
				spots[side] = append(spots[side], spot{*at, v})
			}
		})
		if other = own; spots[side] == nil {
			return nil
		}
	}
	r := &region{sides: [2]*tree{newTree(p.meter, spots[0]), newTree(p.meter, spots[1])}, isOne: nodes[0] == nodes[1], price: 512 + 4*(len(spots[0])+len(spots[1]))}
	r.waiting.Push(0, [2]int32{1, 1})
	return r
}

func (p *pass) eachRemote(i int, visit func(vertex)) {
	if p.remote[i].isEmpty() {
		return
	} else if !p.isLeaf(i) {
		p.eachRemote(2*i, visit)
		p.eachRemote(2*i+1, visit)
		return
	}
	for v := p.nodes[i].from; v < p.nodes[i].to; v++ {
		if p.isRemote.Has(v) {
			visit(v)
		}
	}
}
