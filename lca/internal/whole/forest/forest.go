// Package forest holds a minimum spanning forest, and measures paths in it.
package forest

import (
	"iter"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

type vertex = graph.Vertex

const none = graph.None

// Forest is Kruskal's: the edges that join two components when their turn comes. All of them are kept, and the
// path in it between the ends of any other edge is made of earlier ones. So it is a detour that is known in advance.
//
// Each tree is cut into heavy paths, as by Sleator and Tarjan, so that a distance takes O(log n) steps.
type Forest struct {
	nodes []node
	// above has for each heavy path the parent of its top. A path has a higher number than those above it.
	above []vertex
	// rounding bounds the relative error of a height.
	rounding float64
}

type node struct {
	parent vertex
	path   int32
	height float64 // the distance to the root
}

// BytesPerVertex is the most that New takes for a vertex.
const BytesPerVertex = 40

// New takes the ends and weights of edges, by rising weight.
func New(m *work.Meter, n int, edges iter.Seq2[[2]graph.Vertex, float64]) *Forest {
	// Until a vertex is a leaf, its node has the exclusive or of its neighbours and weights, which then are its parent's alone.
	f, degrees := &Forest{nodes: make([]node, n)}, make([]int32, n)
	toggle := func(v, other vertex, weight float64, count int32) {
		at := &f.nodes[v]
		at.parent, at.height = at.parent^other, math.Float64frombits(math.Float64bits(at.height)^math.Float64bits(weight))
		degrees[v] += count
	}
	parts, steps := NewComponents(n), 0
	for ends, weight := range edges {
		if parts.Join(ends[0], ends[1]) {
			toggle(ends[0], ends[1], weight, 1)
			toggle(ends[1], ends[0], weight, 1)
		}
		m.Poll(steps)
		steps++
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
	m.Check()
	for v, degree := range degrees {
		if degree == 0 {
			f.nodes[v], f.above = node{none, int32(len(f.above)), 0}, append(f.above, none)
		}
	}
	depths := degrees
	for _, v := range slices.Backward(leaves) {
		at := &f.nodes[v]
		at.path, at.height = f.nodes[at.parent].path, at.height+f.nodes[at.parent].height
		if depths[v] = depths[at.parent] + 1; heaviest[at.parent] != v {
			at.path, f.above = int32(len(f.above)), append(f.above, at.parent)
		}
		f.rounding = max(f.rounding, float64(depths[v]+4)*0x1p-51)
	}
	return f
}

// Roots returns for each vertex the root of its tree.
func (f *Forest) Roots() []graph.Vertex {
	ofPath, roots := make([]vertex, len(f.above)), make([]vertex, len(f.nodes))
	for v, at := range f.nodes {
		if at.parent == none {
			ofPath[at.path] = vertex(v)
		}
	}
	for path, above := range f.above {
		if above != none {
			ofPath[path] = ofPath[f.nodes[above].path]
		}
	}
	for v, at := range f.nodes {
		roots[v] = ofPath[at.path]
	}
	return roots
}

// Has reports whether an edge is one of the forest's.
func (f *Forest) Has(u, v graph.Vertex) bool {
	return f.nodes[u].parent == v || f.nodes[v].parent == u
}

// Within reports whether the path between two vertices of one tree is certainly at most so long.
func (f *Forest) Within(u, v graph.Vertex, limit float64) bool {
	a, b := &f.nodes[u], &f.nodes[v]
	viaRoot := (a.height + b.height) * (1 + f.rounding)
	if viaRoot <= limit {
		return true
	}
	for a.path != b.path && viaRoot-2*min(a.height, b.height) <= limit {
		a, b = f.climb(a, b)
	}
	return viaRoot-2*min(a.height, b.height) <= limit
}

// Distance returns a number that the length of that path is certainly not above. It is infinite if a sum overflows.
func (f *Forest) Distance(u, v graph.Vertex) float64 {
	a, b := &f.nodes[u], &f.nodes[v]
	viaRoot := float64((a.height + b.height) * (1 + f.rounding))
	if math.IsInf(viaRoot, 1) {
		return viaRoot
	}
	for a.path != b.path {
		a, b = f.climb(a, b)
	}
	return viaRoot - 2*min(a.height, b.height)
}

// climb takes one of two nodes off its heavy path, towards the other.
func (f *Forest) climb(a, b *node) (*node, *node) {
	if a.path < b.path {
		a, b = b, a
	}
	return &f.nodes[f.above[a.path]], b
}
