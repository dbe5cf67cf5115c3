package kernel

import (
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
)

// hopSearch is a breadth-first search from both ends, and so finds the shortest path whether or not it is asked to.
// The target's last layer, which is most of its ball, is only looked up in the root's.
type hopSearch struct {
	*Searches
	ahead, behind [][]Link
	near          hopBall
	far           *hopBall
	radius        int
	// cost is that of growing near, or -1 until it is needed. spent is what the targets have cost since it last grew.
	cost, spent int
	// The path that has been found goes from near's visit through an edge, unless that is NoEdge, to far's.
	met [2]int32
	via Edge
}

type hopBall struct {
	has    bitset.Set[vertex]
	index  []int32 // of each vertex's visit, in the root's ball alone
	visits []hopVisit
	rim    int // where the last layer starts
}

type hopVisit struct {
	vertex vertex
	parent int32
	via    Edge
	hops   int32
}

func newHopBall(n int, indexed bool) *hopBall {
	b := &hopBall{has: bitset.New[vertex](n)}
	if indexed {
		b.index = make([]int32, n)
	}
	return b
}

func (b *hopBall) start(v vertex) {
	if has := b.has; len(b.visits) > len(has)/4 {
		clear(has)
	} else {
		for _, visit := range b.visits {
			has[visit.vertex>>6] = 0
		}
	}
	b.visits, b.rim = append(b.visits[:0], hopVisit{v, -1, NoEdge, 0}), 0
	if b.has.Add(v); b.index != nil {
		b.index[v] = 0
	}
}

func (b *hopBall) appendPath(path []Edge, i int32) []Edge {
	for ; i > 0; i = b.visits[i].parent {
		path = append(path, b.visits[i].via)
	}
	return path
}

func (s *hopSearch) from(root vertex, way int) {
	s.ahead, s.behind = s.subgraph.Along[way].Links, s.subgraph.Along[1-way].Links
	s.near.start(root)
	s.radius, s.cost, s.spent = 0, -1, 0
}

func (s *hopSearch) To(target vertex, g Goal, left int) float64 {
	near, far, limit := &s.near, s.far, int(g.Limit)
	if s.Steps += ListSteps; near.has.Has(target) {
		s.met, s.via = [2]int32{near.index[target], 0}, NoEdge
		if hops := float64(near.visits[s.met[0]].hops); hops <= g.Limit {
			return hops
		}
		return -1
	}
	if s.radius >= limit {
		return -1
	}
	far.start(target)
	for radius := 0; s.radius+radius < limit && near.rim < len(near.visits) && far.rim < len(far.visits) && !s.Exhausted(); {
		last, found := s.radius+radius+1 == limit, false
		if cost := s.farCost(last); s.nearCost() <= s.spent+cost*left {
			found = s.growNear()
		} else {
			before := s.Steps
			found, radius = s.growFar(last), radius+1
			s.spent += s.Steps - before
		}
		if found {
			return float64(s.radius + radius)
		}
	}
	return -1
}

func (s *hopSearch) AppendPath(path []Edge) []Edge {
	if s.via != NoEdge {
		path = append(path, s.via)
	}
	return s.far.appendPath(s.near.appendPath(path, s.met[0]), s.met[1])
}

func (s *hopSearch) nearCost() int {
	if s.cost < 0 {
		s.cost = 0
		for _, v := range s.near.visits[s.near.rim:] {
			s.cost += ListSteps + visitSteps*len(s.ahead[v.vertex])
		}
		s.Steps += len(s.near.visits) - s.near.rim
	}
	return s.cost
}

// farCost also starts to load the lists.
func (s *hopSearch) farCost(last bool) (cost int) {
	rim, most := s.far.visits[s.far.rim:], LookupSteps*(len(s.near.visits)-s.near.rim)
	for i := range rim {
		list := s.behind[rim[i].vertex]
		if i < 16 && len(list) > 0 {
			prefetch.Value(&list[0])
		}
		if last {
			cost += ListSteps + min(len(list), most)
		} else {
			cost += ListSteps + visitSteps*len(list)
		}
	}
	s.Steps += len(rim)
	return cost
}

// growNear adds a layer to the root's ball, and reports whether that meets the target's.
func (s *hopSearch) growNear() bool {
	near, end := &s.near, len(s.near.visits)
	s.radius++
	has, index, visits := near.has, near.index, near.visits
	for i := near.rim; i < end; i++ {
		if i+4 < end {
			prefetch.Value(unsafe.SliceData(s.ahead[visits[i+4].vertex]))
		}
		for _, l := range s.ahead[visits[i].vertex] {
			if !has.Has(l.To) && !s.Blocks(l) {
				has.Add(l.To)
				index[l.To], visits = int32(len(visits)), append(visits, hopVisit{l.To, int32(i), l.Edge, int32(s.radius)})
			}
		}
	}
	near.visits = visits
	near.rim, s.Steps, s.cost, s.spent = end, s.Steps+s.cost, -1, 0
	for i := s.far.rim; i < len(s.far.visits); i++ {
		if v := s.far.visits[i].vertex; near.has.Has(v) {
			s.met, s.via = [2]int32{near.index[v], int32(i)}, NoEdge
			return true
		}
	}
	return false
}

// growFar adds a layer to the target's ball, unless that is the last, and reports whether it meets the root's.
func (s *hopSearch) growFar(last bool) bool {
	far, end, marks, nearRim := s.far, len(s.far.visits), s.near.has, s.near.visits[s.near.rim:]
	meet := func(i int, l Link) bool {
		s.met, s.via = [2]int32{s.near.index[l.To], int32(i)}, l.Edge
		return true
	}
	for i := far.rim; i < end; i++ {
		list := s.behind[far.visits[i].vertex]
		if s.Steps += ListSteps; len(list) > LookupSteps*len(nearRim) {
			for _, v := range nearRim {
				s.Steps += LookupSteps
				if j := firstFrom(list, v.vertex); j < len(list) && list[j].To == v.vertex && !s.Blocks(list[j]) {
					return meet(i, list[j])
				}
			}
			continue
		}
		for j, l := range list {
			if marks.Has(l.To) && !s.Blocks(l) {
				s.Steps += j
				return meet(i, l)
			}
		}
		s.Steps += len(list)
	}
	for i := far.rim; i < end && !last; i++ {
		list := s.behind[far.visits[i].vertex]
		s.Steps += visitSteps * len(list)
		for _, l := range list {
			if !far.has.Has(l.To) && !s.Blocks(l) {
				far.has.Add(l.To)
				far.visits = append(far.visits, hopVisit{vertex: l.To, parent: int32(i), via: l.Edge})
			}
		}
	}
	far.rim = end
	return false
}

// extend takes account of a new link of the root. Whatever that brings nearer joins the last layer, though it may lie further in.
func (s *hopSearch) extend(l Link) {
	near := &s.near
	if s.radius == 0 {
		s.cost = -1
		return
	}
	reach := func(parent int32, hops int32, l Link) {
		if (!near.has.Has(l.To) || near.visits[near.index[l.To]].hops > hops) && !s.Blocks(l) {
			near.has.Add(l.To)
			near.index[l.To] = int32(len(near.visits))
			if near.visits = append(near.visits, hopVisit{l.To, parent, l.Edge, hops}); s.cost >= 0 {
				s.cost += ListSteps + visitSteps*len(s.ahead[l.To])
			}
		}
	}
	i := len(near.visits)
	for reach(0, 1, l); i < len(near.visits) && int(near.visits[i].hops) < s.radius; i++ {
		list := s.ahead[near.visits[i].vertex]
		for _, l := range list {
			reach(int32(i), near.visits[i].hops+1, l)
		}
		s.Steps += ListSteps + visitSteps*len(list)
	}
}
