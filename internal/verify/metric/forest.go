package metric

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// forest holds the trees that fall off a network when vertices with a single neighbour are removed, until
// there is none. Each vertex that remains is the root of a tree, if only of itself.
//
// A shortest path within a tree is the only path there. One between two trees passes through both roots.
type forest struct {
	branches []branch
	// removed lists the vertices that are not roots, children before their parents.
	removed []vertex
	deepest int
	// jumps has Myers's skew-binary pointers, by which a path takes O(log n) steps. It is nil if all trees are shallow.
	jumps []jump
}

// jump joins a vertex to an ancestor. Its lengths are like a branch's.
type jump struct {
	to     vertex
	length [2]float64
}

const shallow = 32

// branch joins a vertex to its parent. A root has depth 0.
type branch struct {
	parent vertex
	depth  int32
	// length is that of the way up, at forward, and of the way down. It is infinite where an arc is missing.
	length [2]float64
}

// newForest hangs each vertex that has been merged, and so has no links, on the one that stands for it.
func newForest(stop *cancellation, kept Ways, merged []vertex) *forest {
	n := kept[forward].order()
	f := &forest{branches: make([]branch, n), removed: make([]vertex, 0, n)}
	for v, parent := range merged {
		if parent != vertex(v) {
			f.branches[v], f.removed = branch{parent: parent, depth: 1}, append(f.removed, vertex(v))
		}
	}
	// A single neighbour accounts for at most one link in each network.
	links := make([]uint32, n)
	for _, network := range kept {
		for v := range vertex(n) {
			links[v] += uint32(len(network.of(v)))
		}
	}
	for v := range vertex(n) {
		for links[v] > 0 && int(links[v]) <= len(kept) && f.remove(stop, kept, v) {
			parent := f.branches[v].parent
			links[parent] -= links[v]
			links[v], v = 0, parent
		}
	}
	f.finish(stop)
	return f
}

// finish sets the depths and the jumps.
func (f *forest) finish(stop *cancellation) {
	for _, v := range slices.Backward(f.removed) {
		stop.poll(1)
		f.branches[v].depth = f.branches[f.branches[v].parent].depth + 1
		f.deepest = max(f.deepest, int(f.branches[v].depth))
	}
	if f.deepest <= shallow {
		return
	}
	f.jumps = make([]jump, len(f.branches))
	for v := range f.jumps {
		f.jumps[v].to = vertex(v)
	}
	for _, v := range slices.Backward(f.removed) {
		stop.poll(1)
		b := &f.branches[v]
		j, first := jump{b.parent, b.length}, &f.jumps[b.parent]
		if second := &f.jumps[first.to]; b.depth-1-f.depth(first.to) == f.depth(first.to)-f.depth(second.to) {
			j.to = second.to
			for way := range j.length {
				j.length[way] += first.length[way] + second.length[way]
			}
		}
		f.jumps[v] = j
	}
}

func (f *forest) depth(v vertex) int32 { return f.branches[v].depth }

// heights returns each vertex's distance to its root along a way.
func (f *forest) heights(stop *cancellation, way int) []float64 {
	heights := make([]float64, len(f.branches))
	for _, v := range slices.Backward(f.removed) {
		stop.poll(1)
		heights[v] = heights[f.branches[v].parent] + f.branches[v].length[way]
	}
	return heights
}

func (f *forest) isRoot(v vertex) bool { return f.branches[v].depth == 0 }

// remove hangs v on its remaining neighbour, unless it has several.
func (f *forest) remove(stop *cancellation, kept Ways, v vertex) bool {
	parent, up, down := graph.None, math.Inf(1), math.Inf(1)
	for way, network := range kept {
		stop.poll(len(network.of(v)))
		for _, l := range network.of(v) {
			if !f.isRoot(l.to) {
				continue
			}
			if parent != graph.None && parent != l.to {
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
func (f *forest) distance(stop *cancellation, u, v vertex) (sum float64) {
	steps, way := 0, forward
	for ; u != v; steps++ {
		if f.depth(u) < f.depth(v) {
			u, v, way = v, u, 1-way
		}
		if f.jumps != nil && steps >= shallow/4 {
			if j := &f.jumps[u]; f.depth(j.to) >= f.depth(v) {
				u, sum = j.to, sum+j.length[way]
				continue
			} else if other := &f.jumps[v]; f.depth(u) == f.depth(v) && j.to != other.to {
				u, v, sum = j.to, other.to, sum+j.length[way]+other.length[1-way]
				continue
			}
		}
		if f.depth(u) == f.depth(v) {
			v, sum = f.branches[v].parent, sum+f.branches[v].length[1-way]
		}
		u, sum = f.branches[u].parent, sum+f.branches[u].length[way]
	}
	stop.poll(steps)
	return sum
}

// appendPath appends the lengths of the path from u to v, which are in one tree: those on the way up, and from v on those on the way down.
func (f *forest) appendPath(stop *cancellation, up, down []float64, u, v vertex) ([]float64, []float64) {
	for u != v {
		if from, to := &f.branches[u], &f.branches[v]; from.depth >= to.depth {
			u, up = from.parent, append(up, from.length[forward])
		} else {
			v, down = to.parent, append(down, to.length[backward])
		}
	}
	stop.poll(len(up) + len(down))
	return up, down
}

// appendClimb appends the lengths from v to its root, along a way.
func (f *forest) appendClimb(stop *cancellation, lengths []float64, v vertex, way int) []float64 {
	for ; !f.isRoot(v); v = f.branches[v].parent {
		lengths = append(lengths, f.branches[v].length[way])
	}
	stop.poll(len(lengths))
	return lengths
}
