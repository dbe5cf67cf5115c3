package check

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// core holds the kept edges between the roots of a forest, ready for searching: each list is sorted by length,
// and the roots have numbers of their own, which put neighbours close together in memory.
type core struct {
	networks
	// shortest and longest bound the lengths.
	shortest, longest float64
	// component is the same for two roots if they are connected, whichever way arcs point.
	component []oracle.Vertex
	// root gives, for each vertex of the graph, the number of its tree's root.
	root []oracle.Vertex
	// height gives, for each way and each vertex of the graph, the distance to its root along that way.
	height [][]float64
}

func newCore(stop *cancellation, kept networks, f *forest, workers int) (*core, error) {
	c := &core{shortest: math.Inf(1)}
	roots := c.numberRoots(stop, kept, f)
	for way, all := range kept {
		// Each vertex that was removed took at least one edge with it.
		n := &network{make([]int, len(roots)+1), make([]link, 0, max(len(all.links)-2*len(f.removed)/len(kept), 0))}
		for number, v := range roots {
			stop.poll(len(all.of(v)))
			for _, l := range all.of(v) {
				if to := c.root[l.to]; to != oracle.None {
					n.links = append(n.links, link{length: l.length, to: to})
					c.shortest, c.longest = min(c.shortest, l.length), max(c.longest, l.length)
				}
			}
			n.first[number+1] = len(n.links)
		}
		c.networks = append(c.networks, n)

		height := make([]float64, all.order())
		for _, v := range slices.Backward(f.removed) {
			stop.poll(1)
			height[v] = height[f.branches[v].parent] + f.branches[v].length[way]
		}
		c.height = append(c.height, height)
	}
	for _, v := range slices.Backward(f.removed) {
		stop.poll(1)
		c.root[v] = c.root[f.branches[v].parent]
	}

	for _, n := range c.networks {
		for _, step := range []func(oracle.Vertex){n.sort, n.lookAhead} {
			err := parallel.Range(stop.ctx, workers, n.order(), 256, func(_, from, to int) {
				for v := from; v < to; v++ {
					step(oracle.Vertex(v))
				}
			})
			if err != nil {
				return nil, err
			}
		}
	}
	return c, nil
}

// numberRoots returns the roots in the order in which a walk of the core comes upon them.
// It sets component, and root for the roots alone.
func (c *core) numberRoots(stop *cancellation, kept networks, f *forest) []oracle.Vertex {
	count := len(f.branches) - len(f.removed)
	roots, stack := make([]oracle.Vertex, 0, count), []oracle.Vertex(nil)
	c.component, c.root = make([]oracle.Vertex, 0, count), slices.Repeat([]oracle.Vertex{oracle.None}, len(f.branches))
	visit := func(v, component oracle.Vertex) {
		if c.root[v] == oracle.None && f.isRoot(v) {
			c.root[v] = oracle.Vertex(len(roots))
			roots, stack, c.component = append(roots, v), append(stack, v), append(c.component, component)
		}
	}
	for first := range oracle.Vertex(len(f.branches)) {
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

func (n *network) sort(v oracle.Vertex) {
	slices.SortFunc(n.of(v), func(a, b link) int { return cmp.Compare(a.length, b.length) })
}

// lookAhead sets onward in the links of v. All lists must be sorted.
func (n *network) lookAhead(v oracle.Vertex) {
	links := n.of(v)
	for i := range links {
		next := n.of(links[i].to)
		if len(next) > 0 && next[0].to == v {
			next = next[1:]
		}
		links[i].onward = float32(math.Inf(1))
		if len(next) > 0 {
			links[i].onward = roundDown(half(next[0].length))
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
