package metric

import (
	"math"
	"slices"
)

// cut is a cross-section of each large component that is a ring, such as a timetable that starts again at midnight.
// A path either passes one of its vertices, or keeps to the levels that are left without the arcs that leave those.
type cut struct {
	levels []level
	// tables has for each group of the cut's vertices the distances along each way.
	tables [][2][]float64
	// exact says that each group is one vertex, so that through is the length of a path.
	exact bool
}

// shortestRing is the least number of arcs around a ring that is worth a cut.
const shortestRing = 64

// newCut returns nil unless it leaves far smaller components. It is exact if it has at most so many vertices.
func newCut(stop *cancellation, ways Ways, whole layering, mostGroups int) *cut {
	if whole.meanSize() < shortestRing {
		return nil
	}
	var vertices []vertex
	seen, inCut := make([]bool, len(whole.levels)), make([]bool, len(whole.levels))
	for v := range vertex(len(seen)) {
		if !seen[v] && whole.sizes[whole.component[v]] >= shortestRing {
			vertices = append(vertices, crossSection(stop, ways[forward], whole.component, v, seen)...)
		}
	}
	if vertices == nil {
		return nil
	}
	for _, v := range vertices {
		inCut[v] = true
	}
	opened := newLayering(stop, ways, func(tail vertex, _ float64) bool { return !inCut[tail] })
	if opened.meanSize() > whole.meanSize()/16 {
		return nil
	}
	c, groups := &cut{levels: opened.levels, exact: len(vertices) <= mostGroups}, [][]vertex{vertices}
	if c.exact {
		groups = slices.Collect(slices.Chunk(vertices, 1))
	}
	for _, group := range groups {
		c.tables = append(c.tables, [2][]float64{ways[forward].distances(stop, group), ways[backward].distances(stop, group)})
	}
	return c
}

// crossSection goes through a vertex's component in layers. If they are many, it returns the smallest of the middle ones.
func crossSection(stop *cancellation, all *Lists, component []vertex, first vertex, seen []bool) []vertex {
	var layers [][]vertex
	seen[first] = true
	for layer := []vertex{first}; layer != nil; {
		layers, layer = append(layers, layer), nil
		for _, v := range layers[len(layers)-1] {
			stop.poll(len(all.of(v)))
			for _, l := range all.of(v) {
				if !seen[l.to] && component[l.to] == component[v] {
					seen[l.to], layer = true, append(layer, l.to)
				}
			}
		}
	}
	if len(layers) < shortestRing {
		return nil
	}
	return slices.MinFunc(layers[len(layers)/4:len(layers)*3/4], func(a, b []vertex) int { return len(a) - len(b) })
}

// distances returns those from the nearest of some vertices to all.
func (n *Lists) distances(stop *cancellation, sources []vertex) []float64 {
	found, done := slices.Repeat([]float64{math.Inf(1)}, n.order()), make([]bool, n.order())
	var nearest queue
	for _, v := range sources {
		found[v] = 0
		nearest.push(0, v, 0)
	}
	for len(nearest.entries) > 0 {
		v, _ := nearest.pop()
		if done[v] {
			continue
		}
		done[v] = true
		stop.poll(len(n.of(v)))
		for _, l := range n.of(v) {
			if sum := found[v] + l.length; sum < found[l.to] {
				found[l.to] = sum
				nearest.push(sum, l.to, 0)
			}
		}
	}
	return found
}

// through returns a length that, but for rounding, no path from u through the cut to v is below.
func (c *cut) through(u, v vertex) float64 {
	least := math.Inf(1)
	for _, table := range c.tables {
		least = min(least, table[backward][u]+table[forward][v])
	}
	return least
}

// excludes reports whether every such path is longer than limit, or overflows. It allows for the rounding in sums of 2³² lengths.
func (c *cut) excludes(u, v vertex, limit float64) bool {
	least := c.through(u, v) * (1 - 0x1p-19)
	return least > limit || math.IsInf(least, 1)
}
