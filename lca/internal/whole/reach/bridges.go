package reach

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
)

// markBridges marks the arcs that lie on every path along a way from vertex 0 to some other. Those of the two ways are the
// arcs that cannot be spared (Italiano, Laura and Santaroni, "Finding strong bridges and strong articulation points", 2012).
func (c component) markBridges(isBridge []bool, way int) {
	number, parent := c.preorder(way)
	entering := kernel.SortByKey(len(c.arcs), c.order, func(i vertex) int { return int(number[c.arcs[i].ends[1-way]]) })
	tail := func(i vertex) vertex { return number[c.arcs[i].ends[way]] }
	dominator := c.dominators(parent, entering.Of, tail)

	// A vertex dominates those whose places are in the size that starts at its own.
	size, place, free := slices.Repeat([]int32{1}, c.order), make([]int32, c.order), make([]int32, c.order)
	for v := c.order - 1; v > 0; v-- {
		size[dominator[v]] += size[v]
	}
	free[0] = 1
	for v := 1; v < c.order; v++ {
		place[v], free[dominator[v]] = free[dominator[v]], free[dominator[v]]+size[v]
		free[v] = place[v] + 1
	}
	// An arc is a bridge if all the others that enter its head come from vertices that the head dominates.
	for v := 1; v < c.order; v++ {
		c.meter.Poll(v)
		fromOutside := slices.DeleteFunc(entering.Of(vertex(v)), func(i vertex) bool {
			return place[v] <= place[tail(i)] && place[tail(i)] < place[v]+size[v]
		})
		if len(fromOutside) == 1 {
			isBridge[fromOutside[0]] = true
		}
	}
}

// preorder numbers the vertices by a depth-first search from 0, and gives for each number that of its parent.
func (c component) preorder(way int) (number, parent []vertex) {
	number, parent = make([]vertex, c.order), make([]vertex, c.order)
	for before, i := range c.depthFirst(c.all(), 0, way) {
		ends := c.arcs[i].ends
		number[ends[1-way]], parent[before+1] = vertex(before+1), number[ends[way]]
	}
	return number, parent
}

// dominators returns for each vertex, by its number in preorder, the last other one that every path from 0 to it passes.
// This is the simple form of Lengauer and Tarjan's algorithm, which takes O(m log n) time.
func (c component) dominators(parent []vertex, entering func(vertex) []vertex, tail func(vertex) vertex) []vertex {
	n := vertex(c.order)
	semi, least, ancestor, dominator := make([]vertex, n), make([]vertex, n), slices.Clone(parent), make([]vertex, n)
	// waiting starts the list, linked by next, of the vertices that have one as their semidominator.
	waiting, next := make([]vertex, n), make([]vertex, n)
	for v := range n {
		semi[v], least[v] = v, v
	}
	// Of the ancestors of v that come after done, and v itself, leastAbove returns the one with the least semidominator.
	var chain []vertex
	leastAbove := func(v, done vertex) vertex {
		chain = chain[:0]
		for w := v; ancestor[w] > done; w = ancestor[w] {
			chain = append(chain, w)
		}
		for _, w := range slices.Backward(chain) {
			if above := least[ancestor[w]]; semi[above] < semi[least[w]] {
				least[w] = above
			}
			ancestor[w] = ancestor[ancestor[w]]
		}
		return least[v]
	}
	for v := n - 1; v >= 0; v-- {
		c.meter.Poll(int(v))
		for w := waiting[v]; w != 0; w = next[w] {
			if dominator[w] = leastAbove(w, v); semi[dominator[w]] == v {
				dominator[w] = v
			}
		}
		for _, i := range entering(v) {
			semi[v] = min(semi[v], semi[leastAbove(tail(i), v)])
		}
		next[v], waiting[semi[v]] = waiting[semi[v]], v
	}
	for v := vertex(1); v < n; v++ {
		if dominator[v] != semi[v] {
			dominator[v] = dominator[dominator[v]]
		}
	}
	return dominator
}
