package reach

import "slices"

// branchings is Edmonds' algorithm for the cheapest branching, in Tarjan's form, which takes O(m log n) time.
// Every node picks its cheapest entering arc. Where those form a cycle, it becomes a new node, which picks again.
type branchings struct {
	component
	heap  []heapArc
	nodes []node
}

// heapArc is an arc in a pairing heap. Its cost counts from its parent's, so that a whole heap can be made cheaper at its root.
type heapArc struct {
	cost           int64
	child, sibling int32
}

// node is a vertex, or a cycle of nodes.
type node struct {
	// entering is the heap of the arcs that it has yet to look at, and picked the one that it has taken.
	entering, picked int32
	// cycle is the node that it has become part of, and outer one that it is part of in the end, or on the way there.
	cycle, outer int32
	state        uint8
}

const (
	unseen = iota
	onPath
	reached
	entered
)

const nothing = -1

func newBranchings(c component) *branchings {
	return &branchings{c, make([]heapArc, len(c.arcs)), make([]node, 0, 2*c.order)}
}

// cheapest returns the arcs of the cheapest branching. It asks for each arc's cost once, in their order.
func (b *branchings) cheapest(root vertex, way int, cost func(arc int32) int64) []int32 {
	b.nodes = b.nodes[:0]
	for range b.order {
		b.newNode()
	}
	for i := range int32(len(b.arcs)) {
		b.meter.Poll(int(i))
		head := &b.nodes[b.arcs[i].ends[1-way]]
		b.heap[i] = heapArc{cost(i), nothing, nothing}
		head.entering = b.meld(head.entering, i)
	}
	b.nodes[root].state = reached
	var path []int32
	steps := 0
	for v := range int32(b.order) {
		for at := b.outermost(v); b.nodes[at].state != reached; steps++ {
			b.meter.Poll(steps)
			b.nodes[at].state, path = onPath, append(path, at)
			if at = b.pick(at, way); b.nodes[at].state == onPath {
				start := len(path) - 1
				for path[start] != at {
					start--
				}
				at, path = b.contract(path[start:]), path[:start]
			}
		}
		for _, at := range path {
			b.nodes[at].state = reached
		}
		path = path[:0]
	}

	// A cycle's own arc replaces the picks of all the nodes within it that it enters.
	arcs := make([]int32, 0, 2*b.order)
	b.nodes[root].state = entered
	for at := range slices.Backward(b.nodes) {
		if n := &b.nodes[at]; n.state != entered {
			arcs = append(arcs, n.picked)
			for inner := int32(b.arcs[n.picked].ends[1-way]); int(inner) != at; inner = b.nodes[inner].cycle {
				b.nodes[inner].state = entered
			}
		}
	}
	return arcs
}

func (b *branchings) newNode() int32 {
	b.nodes = append(b.nodes, node{nothing, nothing, nothing, int32(len(b.nodes)), unseen})
	return int32(len(b.nodes) - 1)
}

func (b *branchings) outermost(at int32) int32 {
	for n := &b.nodes[at]; n.outer != at; n = &b.nodes[at] {
		n.outer = b.nodes[n.outer].outer
		at = n.outer
	}
	return at
}

// pick takes a node's cheapest arc from outside, and returns the node that this comes from.
// The other arcs then cost only what they would add in its place.
func (b *branchings) pick(at int32, way int) int32 {
	for n := &b.nodes[at]; ; {
		n.picked = n.entering
		from := b.outermost(int32(b.arcs[n.picked].ends[way]))
		if n.entering = b.meldChildren(n.picked); from != at {
			return from
		} else if n.entering != nothing {
			b.heap[n.entering].cost += b.heap[n.picked].cost
		}
	}
}

func (b *branchings) contract(members []int32) int32 {
	cycle := b.newNode()
	for _, at := range members {
		n := &b.nodes[at]
		n.cycle, n.outer, b.nodes[cycle].entering = cycle, cycle, b.meld(b.nodes[cycle].entering, n.entering)
	}
	return cycle
}

func (b *branchings) meld(x, y int32) int32 {
	if x == nothing || y == nothing {
		return max(x, y)
	}
	if b.heap[y].cost < b.heap[x].cost {
		x, y = y, x
	}
	top, below := &b.heap[x], &b.heap[y]
	below.cost, below.sibling, top.child = below.cost-top.cost, top.child, y
	return x
}

// meldChildren pairs an arc's children off, and then melds the pairs from the last to the first.
func (b *branchings) meldChildren(parent int32) int32 {
	pairs := int32(nothing)
	for x := b.heap[parent].child; x != nothing; {
		y, rest := b.heap[x].sibling, int32(nothing)
		if y != nothing {
			rest = b.heap[y].sibling
		}
		x = b.meld(x, y)
		b.heap[x].sibling, pairs, x = pairs, x, rest
	}
	all := int32(nothing)
	for pairs != nothing {
		next := b.heap[pairs].sibling
		all, pairs = b.meld(all, pairs), next
	}
	return all
}
