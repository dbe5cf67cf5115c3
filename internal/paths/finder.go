package paths

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/verify/metric"
)

// Finder answers queries about a Network, for one goroutine. It is fastest if those with the same source come together.
type Finder struct {
	search
	network *Network
	rings   rings
	// tree has all distances from treeSource, or is nil.
	tree       []float64
	treeSource vertex
	lastTarget vertex
	searcher   *metric.Searcher // of the network's index, or nil
}

// Distance returns the length of a shortest path from u to v, or NaN if there is none.
func (f *Finder) Distance(u, v vertex) float64 {
	n := f.network
	if f.tree != nil && f.treeSource == u {
		return f.treeOf(u)[v]
	}
	if distance, ok := n.Known(u, v); ok {
		return distance
	}
	x, isEdge, before := n.shortcuts.index.Load(), n.graph.Adjacency(u, v) >= 0, f.work
	if x != nil && isEdge {
		distance, work := f.inIndex(x, u, v)
		f.noteEdge(work)
		return distance
	}
	if tree := f.treeOf(u); tree != nil {
		if isEdge {
			f.notePlain(f.work-before, true)
		}
		return tree[v]
	}
	source := &f.balls[forwards]
	switch {
	case source.isAround(u) && source.knows(v):
		return source.labels[v]
	case x != nil && n.guide.prefersIndex(n.full) && !f.repeatsTarget(v):
		distance, work := f.inIndex(x, u, v)
		n.trees.spend(u, work)
		n.guide.noteIndexed(work)
		return distance
	}
	distance, _ := f.find(u, v, false)
	if isEdge || !n.guide.leads() {
		f.notePlain(f.work-before, isEdge)
	}
	return distance
}

// repeatsTarget reports whether the last pair had the same target. The plain search then keeps its ball around that.
func (f *Finder) repeatsTarget(v vertex) bool {
	last := f.lastTarget
	f.lastTarget = v
	return last == v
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
	defer func() { n.trees.spend(u, f.work-before) }()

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
