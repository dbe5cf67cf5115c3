package greedy

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// forest is Kruskal's: the edges that join two components when their turn comes. All of them are kept, and the
// path in it between the ends of any other edge is made of earlier ones. So it is a detour that is known in advance.
//
// Each tree is cut into heavy paths, as by Sleator and Tarjan, so that a distance takes O(log n) steps.
type forest struct {
	nodes []forestNode
	// above has for each heavy path the parent of its top. A path has a higher number than those above it.
	above []vertex
	// rounding bounds the relative error of a height.
	rounding float64
}

type forestNode struct {
	parent vertex
	path   int32
	height float64 // the distance to the root
}

// forestBytes is the most that newForest takes for a vertex.
const forestBytes = 40

// newForest takes the edges in their order. It panics with a parallel.Abort if ctx ends.
func newForest(ctx context.Context, n int, edges iter.Seq[edge]) *forest {
	// Until a vertex is a leaf, its node has the exclusive or of its neighbours and weights, which then are its parent's alone.
	f, degrees := &forest{nodes: make([]forestNode, n)}, make([]int32, n)
	toggle := func(v, other vertex, weight float64, count int32) {
		node := &f.nodes[v]
		node.parent, node.height = node.parent^other, math.Float64frombits(math.Float64bits(node.height)^math.Float64bits(weight))
		degrees[v] += count
	}
	parts, steps := newComponents(n), 0
	for e := range edges {
		if parts.join(e.from, e.to) {
			toggle(e.from, e.to, e.weight, 1)
			toggle(e.to, e.from, e.weight, 1)
		}
		if steps++; steps%(1<<16) == 0 {
			parallel.AbortOn(ctx.Err())
		}
	}

	// Leaves come off, the latest vertices first, and leave a hub as the root.
	sizes, heaviest, leaves := slices.Repeat([]int32{1}, n), slices.Repeat([]vertex{none}, n), []vertex(parts[:0])
	for v := vertex(n - 1); v >= 0; v-- {
		for leaf := v; leaf >= v && degrees[leaf] == 1; leaf = f.nodes[leaf].parent {
			parent := f.nodes[leaf].parent
			toggle(parent, leaf, f.nodes[leaf].height, -1)
			degrees[leaf], sizes[parent], leaves = -1, sizes[parent]+sizes[leaf], append(leaves, leaf)
			if heaviest[parent] == none || sizes[leaf] > sizes[heaviest[parent]] {
				heaviest[parent] = leaf
			}
		}
	}
	parallel.AbortOn(ctx.Err())
	for v, degree := range degrees {
		if degree == 0 {
			f.nodes[v], f.above = forestNode{none, int32(len(f.above)), 0}, append(f.above, none)
		}
	}
	depths := degrees
	for _, v := range slices.Backward(leaves) {
		node := &f.nodes[v]
		node.path, node.height = f.nodes[node.parent].path, node.height+f.nodes[node.parent].height
		if depths[v] = depths[node.parent] + 1; heaviest[node.parent] != v {
			node.path, f.above = int32(len(f.above)), append(f.above, node.parent)
		}
		f.rounding = max(f.rounding, float64(depths[v]+4)*0x1p-51)
	}
	return f
}

// decide keeps an edge of the forest, and drops another if its path there is certainly at most so long.
func (f *forest) decide(u, v vertex, limit float64) verdict {
	a, b := &f.nodes[u], &f.nodes[v]
	if a.parent == v || b.parent == u {
		return keep
	}
	viaRoot := (a.height + b.height) * (1 + f.rounding)
	if viaRoot <= limit {
		return drop
	}
	for a.path != b.path && viaRoot-2*min(a.height, b.height) <= limit {
		if a.path < b.path {
			a, b = b, a
		}
		a = &f.nodes[f.above[a.path]]
	}
	if viaRoot-2*min(a.height, b.height) <= limit {
		return drop
	}
	return unsure
}
