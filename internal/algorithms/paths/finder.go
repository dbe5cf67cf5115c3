package paths

import "math"

// Finder answers queries about a Network, for one goroutine. It is fastest if those with the same source come together.
type Finder struct {
	search
	network *Network
	rings   rings
	// tree has all distances from treeSource, or is nil.
	tree       []float64
	treeSource vertex
}

// Distance returns the length of a shortest path from u to v, or NaN if there is none.
func (f *Finder) Distance(u, v vertex) float64 {
	if tree := f.treeOf(u); tree != nil {
		return tree[v]
	}
	if source := &f.balls[forwards]; source.isAround(u) && source.knows(v) {
		return source.labels[v]
	}
	distance, _ := f.find(u, v, false)
	return distance
}

// Route returns a shortest path from u to v, or nil if there is none.
func (f *Finder) Route(u, v vertex) []vertex {
	label := func(x vertex) float64 { return f.tree[x] }
	if f.treeOf(u) == nil {
		_, label = f.find(u, v, true)
	}
	if math.IsNaN(label(v)) {
		return nil
	}
	return f.route(u, v, label, nil)
}

// treeOf returns all distances from u if they are known, or have become worth knowing.
func (f *Finder) treeOf(u vertex) []float64 {
	n, again := f.network, f.treeSource == u
	if again && f.tree != nil {
		n.trees.use(u)
	} else if f.tree, f.treeSource = n.Tree(u), u; f.tree == nil && n.trees.worthKeeping(u, again, n.full) {
		f.tree = n.trees.keep(u, f.reachAll(forwards, u))
	}
	return f.tree
}

// find returns the distance from u to v. If asked, it also leaves labels that are exact on all shortest paths.
func (f *Finder) find(u, v vertex, labelled bool) (float64, func(vertex) float64) {
	n := f.network
	shared := f.balls[forwards].isAround(u) || f.balls[backwards].isAround(v)
	marks, patience := n.guide.advise(f, u, v, shared)
	before := f.work
	defer func() { n.trees.spent[u].Add(uint32(min(f.work-before, 1<<29))) }()

	f.start(u, v)
	sumsAreExact := !f.weighted && !labelled
	if !f.meet(sumsAreExact, patience) {
		distance := marks.lead(&f.search, u, v)
		n.guide.note(true, f.work-before)
		return distance, func(x vertex) float64 { return f.corridor.labels[x] }
	}
	if marks == nil && !shared {
		n.guide.note(false, f.work-before)
	}
	if sumsAreExact {
		return f.best, nil
	}
	return f.finish(), f.label
}
