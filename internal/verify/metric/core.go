package metric

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// core holds the edges between the roots of a forest, ready for searching: each list is sorted by length,
// and the roots have numbers of their own, which put neighbours close together in memory.
type core struct {
	Ways
	// shortest and longest bound the lengths.
	shortest, longest float64
	// component is the same for two roots if they are connected, whichever way arcs point.
	component []vertex
	// root gives, for each vertex of the graph, the number of its tree's root.
	root []vertex
	// height gives, for each way and each vertex of the graph, the distance to its root along that way.
	height [][]float64
	// levels is nil unless the edges are arcs, and few of them lie on cycles.
	levels []level
	// cut is nil unless the arcs form rings.
	cut    *cut
	chains *chains // may be nil

	sums Sums
	// These are for FromTheSource. spans has, for each way, that of each link, unless there are no chains.
	spans [][]span
	// rounding is the share of a distance by which a longer path may yet have the least sum, and margin is the most that this comes to.
	rounding, margin float64
	// terminal is a vertex at which both sides of a search stop, or graph.None.
	terminal vertex
}

// newCore panics with a parallel.Abort if ctx ends.
func newCore(ctx context.Context, stop *cancellation, kept Ways, f *forest, sums Sums, workers int) *core {
	c := &core{shortest: math.Inf(1), sums: sums, terminal: graph.None}
	roots := c.numberRoots(stop, kept, f)
	for way, all := range kept {
		lists := NewLists(len(roots), max(len(all.links)-2*len(f.removed)/len(kept), 0))
		for number, v := range roots {
			stop.poll(len(all.of(v)))
			for _, l := range all.of(v) {
				if to := c.root[l.to]; to != graph.None {
					lists.Add(to, l.length)
				}
			}
			lists.End(vertex(number))
		}
		c.Ways, c.height = append(c.Ways, lists), append(c.height, f.heights(stop, way))
	}
	for _, v := range slices.Backward(f.removed) {
		stop.poll(1)
		c.root[v] = c.root[f.branches[v].parent]
	}
	if len(kept) > 1 {
		c.findLevels(stop)
	}

	spans, mostEdges := make([][]span, len(kept)), 0
	if sums == FromTheSource {
		mostEdges = c.longestPath(stop)
	}
	if c.chains = findChains(stop, c.Ways); c.chains != nil {
		for way, lists := range c.Ways {
			c.Ways[way], spans[way] = c.chains.bridge(stop, lists, way)
		}
	}
	if c.measure(f, mostEdges); sums == FromTheSource && len(kept) > 1 {
		c.findTerminal()
	}
	eachVertex := func(step func(vertex)) {
		parallel.AbortOn(parallel.Range(ctx, workers, len(roots), 256, func(_, from, to int) {
			for v := from; v < to; v++ {
				step(vertex(v))
			}
		}))
	}
	for way, lists := range c.Ways {
		if eachVertex(lists.sort); c.chains != nil && sums == FromTheSource {
			c.spans = append(c.spans, make([]span, len(lists.links)))
			for i, l := range lists.links {
				c.spans[way][i] = spans[way][l.onward]
			}
		}
		eachVertex(func(v vertex) { lists.lookAhead(v, c.margin) })
	}
	return c
}

func (c *core) findLevels(stop *cancellation) {
	n, whole := c.Ways[forward].order(), newLayering(stop, c.Ways, func(vertex, float64) bool { return true })
	if !slices.ContainsFunc(whole.sizes, func(size int32) bool { return int(size) > n/2 }) {
		c.levels = whole.levels
	}
	// An exact cut gives a distance, but not its path. Its tables may take as much memory as the links do.
	groups := 1
	if c.sums == InAnyOrder {
		groups = min(2*c.Edges()/max(n, 1), 16)
	}
	c.cut = newCut(stop, c.Ways, whole, groups)
}

// findTerminal looks for a giant that zeros have merged, and that has many more arcs of length 0. A search that must see
// all ties would have to follow every one of those. It is cheaper for each side to come all the way to it.
func (c *core) findTerminal() {
	most := len(c.Ways[forward].links) / 16
	for v := range vertex(len(c.component)) {
		links, zeros := 0, 0
		for _, lists := range c.Ways {
			for _, l := range lists.of(v) {
				if links++; l.length == 0 {
					zeros++
				}
			}
		}
		if links > most && zeros > links/16 && !c.chains.has(v) {
			c.terminal, most = v, links
		}
	}
}

// longestPath bounds the edges of a simple path. Each has an end in a vertex cover, which is small where there are hubs.
func (c *core) longestPath(stop *cancellation) int {
	out, in := c.Ways[forward], c.against(forward)
	degree := func(v vertex) int { return len(out.of(v)) + len(in.of(v)) }
	covers, cover := make([]bool, out.order()), 0
	for u := range vertex(out.order()) {
		stop.poll(len(out.of(u)))
		for _, l := range out.of(u) {
			if covers[u] || covers[l.to] {
				continue
			} else if cover++; degree(u) > degree(l.to) {
				covers[u] = true
			} else {
				covers[l.to] = true
			}
		}
	}
	return min(2*cover, out.order())
}

// measure sets the bounds on lengths and on rounding, given the most edges that a path in the core has.
func (c *core) measure(f *forest, mostEdges int) {
	for _, lists := range c.Ways {
		for _, l := range lists.links {
			c.shortest, c.longest = min(c.shortest, l.length), max(c.longest, l.length)
		}
	}
	if c.sums == InAnyOrder {
		return
	}
	// No path has more links than this.
	links, farthest := 2, 0.0
	for v := range vertex(len(c.component)) {
		if !c.chains.has(v) {
			links++
		}
	}
	for _, heights := range c.height {
		for _, height := range heights {
			if !math.IsInf(height, 1) {
				farthest = max(farthest, height)
			}
		}
	}
	links = min(links, mostEdges)
	c.rounding = float64(min(links*longestChain, mostEdges)+2*f.deepest+2) * 0x1p-50
	c.margin = c.rounding * (2*farthest + float64(links)*c.longest)
}

// appendLengths appends those of the edges that a link of a way stands for.
func (c *core) appendLengths(lengths []float64, way, link int) []float64 {
	if c.spans == nil || c.spans[way][link] == (span{}) {
		return append(lengths, c.Ways[way].links[link].length)
	}
	return c.chains.appendLengths(lengths, c.spans[way][link], way)
}

// numberRoots returns the roots in the order in which a walk of the core comes upon them.
// It sets component, and root for the roots alone.
func (c *core) numberRoots(stop *cancellation, kept Ways, f *forest) []vertex {
	count := len(f.branches) - len(f.removed)
	roots, stack := make([]vertex, 0, count), []vertex(nil)
	c.component, c.root = make([]vertex, 0, count), slices.Repeat([]vertex{graph.None}, len(f.branches))
	visit := func(v, component vertex) {
		if c.root[v] == graph.None && f.isRoot(v) {
			c.root[v] = vertex(len(roots))
			roots, stack, c.component = append(roots, v), append(stack, v), append(c.component, component)
		}
	}
	for first := range vertex(len(f.branches)) {
		for visit(first, first); len(stack) > 0; {
			v := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, n := range kept {
				stop.poll(len(n.of(v)))
				for _, l := range n.of(v) {
					visit(l.to, first)
				}
			}
		}
	}
	return roots
}

func (n *Lists) sort(v vertex) {
	slices.SortFunc(n.of(v), func(a, b link) int { return cmp.Compare(a.length, b.length) })
}

// lookAhead sets onward in the links of v. All lists must be sorted.
// A link back that is within the margin counts like any other, since a path that ties may come to take it.
func (n *Lists) lookAhead(v vertex, margin float64) {
	links := n.of(v)
	for i := range links {
		next := n.of(links[i].to)
		if len(next) > 0 && next[0].to == v && next[0].length >= margin {
			next = next[1:]
		}
		links[i].onward = math.Float32bits(float32(math.Inf(1)))
		if len(next) > 0 {
			links[i].onward = math.Float32bits(roundDown(half(next[0].length)))
		}
	}
}

// half halves a length. Only a subnormal one needs rounding, which is downwards.
func half(length float64) float64 {
	h := length / 2
	if h+h > length {
		return length - h
	}
	return h
}

func roundDown(x float64) float32 {
	near := float32(min(x, math.MaxFloat32))
	if float64(near) > x {
		return math.Nextafter32(near, 0)
	}
	return near
}
