package steiner

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// tree is a forest that can change, and change back. Each vertex knows only its parent. A move first makes a vertex nearby the root,
// so that the way up from any other is no longer than the cycle which that would close.
type tree struct {
	*problem
	work.Counter
	nodes []node
	// firstPlaces has one of each component that has edges.
	firstPlaces []vertex
	// changes are those of the present move, which have made the tree longer by growth.
	changes []change
	growth  float64
}

type node struct {
	// up leads to the parent, which is none at a root and outside the tree.
	up     kernel.Arc
	degree int32
	// isEnd says that a branch may end here.
	isEnd bool
}

type change struct {
	from  vertex
	arc   kernel.Arc
	added bool
}

var noArc = kernel.Arc{Link: kernel.Link{To: none, Edge: kernel.NoEdge}}

// reset makes the tree that of some edges.
func (t *tree) reset(kept kernel.Edges) {
	for v := range t.nodes {
		t.nodes[v] = node{up: noArc, isEnd: t.isPlace[v]}
	}
	t.firstPlaces = t.firstPlaces[:0]
	for _, root := range t.places {
		if t.nodes[root].degree > 0 {
			continue
		}
		for open := []vertex{root}; len(open) > 0; {
			v := open[len(open)-1]
			open = open[:len(open)-1]
			for _, a := range t.arcs.Of(v) {
				if kept.Has(a.Edge) && a.Edge != t.nodes[v].up.Edge {
					t.attach(a.To, reversed(v, a))
					open = append(open, a.To)
				}
			}
			t.Add(len(t.arcs.Of(v)))
		}
		if t.nodes[root].degree > 0 {
			t.firstPlaces = append(t.firstPlaces, root)
		}
	}
}

func reversed(from vertex, a kernel.Arc) kernel.Arc {
	a.To = from
	return a
}

func (t *tree) has(v vertex) bool   { return t.nodes[v].degree > 0 || t.nodes[v].isEnd }
func (t *tree) isKey(v vertex) bool { return t.nodes[v].degree > 2 || t.nodes[v].isEnd }

func (t *tree) hasArc(from vertex, a kernel.Arc) bool {
	return t.nodes[from].up.Edge == a.Edge || t.nodes[a.To].up.Edge == a.Edge
}

// makeRoot turns the way up from a vertex round.
func (t *tree) makeRoot(v vertex) {
	for down := noArc; v != none; t.Steps++ {
		up := t.nodes[v].up
		t.nodes[v].up, down, v = down, reversed(v, up), up.To
	}
}

// attach hangs the part that has a vertex on another.
func (t *tree) attach(v vertex, a kernel.Arc) {
	t.makeRoot(v)
	t.nodes[v].up = a
	t.nodes[v].degree++
	t.nodes[a.To].degree++
}

func (t *tree) detach(v vertex, a kernel.Arc) {
	if t.nodes[v].up.Edge == a.Edge {
		t.nodes[v].up = noArc
	} else {
		t.nodes[a.To].up = noArc
	}
	t.nodes[v].degree--
	t.nodes[a.To].degree--
}

// link is attach as a part of the move.
func (t *tree) link(v vertex, a kernel.Arc) {
	t.attach(v, a)
	t.changes, t.growth, t.Steps = append(t.changes, change{v, a, true}), t.growth+a.Length, t.Steps+4
}

// cut is detach as a part of the move.
func (t *tree) cut(v vertex, a kernel.Arc) {
	t.detach(v, a)
	t.changes, t.growth, t.Steps = append(t.changes, change{v, a, false}), t.growth-a.Length, t.Steps+4
}

// end finishes the move, and takes it back unless it is to stay.
func (t *tree) end(stays bool) {
	for _, c := range slices.Backward(t.changes) {
		switch {
		case stays:
		case c.added:
			t.detach(c.from, c.arc)
		case t.nodes[c.from].up.To == none:
			t.attach(c.from, c.arc)
		default:
			t.attach(c.arc.To, reversed(c.from, c.arc))
		}
	}
	t.changes, t.growth = t.changes[:0], 0
}

// branch returns the ith of the tree's arcs at a vertex.
func (t *tree) branch(v vertex, i int) kernel.Arc {
	for _, a := range t.arcs.Of(v) {
		if t.Steps++; t.hasArc(v, a) {
			if i--; i < 0 {
				return a
			}
		}
	}
	panic("steiner: a vertex has fewer branches than its degree")
}

// retreat cuts the dead end that ends at a vertex, if there is one, and returns the vertex at which it has begun.
func (t *tree) retreat(v vertex) vertex {
	for t.nodes[v].degree == 1 && !t.nodes[v].isEnd {
		a := t.nodes[v].up
		if a.To == none {
			a = t.branch(v, 0)
		}
		t.cut(v, a)
		v = a.To
	}
	return v
}
