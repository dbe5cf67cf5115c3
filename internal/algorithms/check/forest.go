package check

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// forest holds the trees that fall off the kept edges when vertices with a single neighbour are removed, until
// there is none. Each vertex that remains is the root of a tree, if only of itself.
//
// A shortest path within a tree is the only path there. One between two trees passes through both roots.
type forest struct {
	branches []branch
	// removed lists the vertices that are not roots, children before their parents.
	removed []oracle.Vertex
}

// branch joins a vertex to its parent. A root has depth 0.
type branch struct {
	parent oracle.Vertex
	depth  int32
	// length is that of the way up, at forward, and of the way down. It is infinite where an arc is missing.
	length [2]float64
}

func newForest(stop *cancellation, kept networks) *forest {
	n := kept[forward].order()
	f := &forest{make([]branch, n), make([]oracle.Vertex, 0, n)}
	// A single neighbour accounts for at most one link in each network.
	links := make([]uint32, n)
	for _, network := range kept {
		for v := range oracle.Vertex(n) {
			links[v] += uint32(len(network.of(v)))
		}
	}
	for v := range oracle.Vertex(n) {
		for links[v] > 0 && int(links[v]) <= len(kept) && f.remove(stop, kept, v) {
			parent := f.branches[v].parent
			links[parent] -= links[v]
			links[v], v = 0, parent
		}
	}
	for _, v := range slices.Backward(f.removed) {
		stop.poll(1)
		f.branches[v].depth = f.branches[f.branches[v].parent].depth + 1
	}
	return f
}

func (f *forest) isRoot(v oracle.Vertex) bool { return f.branches[v].depth == 0 }

// remove hangs v on its remaining neighbour, unless it has several.
func (f *forest) remove(stop *cancellation, kept networks, v oracle.Vertex) bool {
	parent, up, down := oracle.None, math.Inf(1), math.Inf(1)
	for way, network := range kept {
		stop.poll(len(network.of(v)))
		for _, l := range network.of(v) {
			if !f.isRoot(l.to) {
				continue
			}
			if parent != oracle.None && parent != l.to {
				return false
			}
			parent = l.to
			if way == forward {
				up = l.length
			}
			if network == kept.against(forward) {
				down = l.length
			}
		}
	}
	b := &f.branches[v]
	b.parent, b.depth, b.length[forward], b.length[backward] = parent, 1, up, down
	f.removed = append(f.removed, v)
	return true
}

// distance returns the length of the path from u to v, which are in one tree.
// It adds lengths up, since a difference of heights would lose the small ones.
func (f *forest) distance(stop *cancellation, u, v oracle.Vertex) (sum float64) {
	steps := 0
	for ; u != v; steps++ {
		if from, to := &f.branches[u], &f.branches[v]; from.depth >= to.depth {
			u, sum = from.parent, sum+from.length[forward]
		} else {
			v, sum = to.parent, sum+to.length[backward]
		}
	}
	stop.poll(steps)
	return sum
}
