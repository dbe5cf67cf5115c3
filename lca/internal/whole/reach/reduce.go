package reach

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// dag has an arc for each pair of components that the graph joins.
type dag struct {
	// Component c leads to heads[first[c]:first[c+1]], which rise.
	first []int
	heads []vertex
	// originals has for each arc the graph's shortest between the two components, and of those the first.
	originals [][2]vertex
	// parallel says that the graph has more than one.
	parallel []bool
	// depth and height are the longest chains that lead to each component, and on from it.
	depth, height []int32
	fates         []fate
}

// fate is what is known of an arc.
type fate uint8

const (
	inDoubt fate = iota
	needed
	implied
)

// lastInDoubt returns that of a tail's arcs, or one before its first.
func (d *dag) lastInDoubt(tail vertex) (arc int) {
	for arc = d.first[tail+1] - 1; arc >= d.first[tail] && d.fates[arc] != inDoubt; {
		arc--
	}
	return arc
}

func (d *dag) list(c vertex) []vertex { return d.heads[d.first[c]:d.first[c+1]] }

func (c *components) dag(m *work.Meter) *dag {
	size, members := c.g.Size(), c.members.Items
	d := &dag{
		first: make([]int, len(c.depth)+1), heads: make([]vertex, 0, size), originals: make([][2]vertex, 0, size), parallel: make([]bool, 0, size),
		depth: c.depth, height: c.height,
	}
	// Each of a component's arcs has the component that it leads to above its place among them.
	var keys []uint64
	var arcs []arc
	for i, v := range members {
		m.Poll(i)
		prefetchLists(c.g, members, i, 1)
		from := c.of[v]
		for j, w := range c.g.List(v) {
			if to := c.of[w]; to != from {
				keys, arcs = append(keys, uint64(to)<<32|uint64(len(arcs))), append(arcs, arc{[2]vertex{v, w}, c.length(v, j)})
			}
		}
		if i+1 < c.members.First[from+1] {
			continue
		}
		slices.Sort(keys)
		shortest := 0.0
		for j, key := range keys {
			if a, last := arcs[uint32(key)], len(d.heads)-1; j == 0 || vertex(key>>32) != d.heads[last] {
				d.heads, d.originals, d.parallel, shortest = append(d.heads, vertex(key>>32)), append(d.originals, a.ends), append(d.parallel, false), a.length
			} else if d.parallel[last] = true; a.length < shortest {
				d.originals[last], shortest = a.ends, a.length
			}
		}
		d.first[from+1], keys, arcs = len(d.heads), keys[:0], arcs[:0]
	}
	return d
}

// reduce returns the graph's arcs for those that have no detour, and with onlyNeeded no parallel arc either. It spoils the dag.
// It leaves out any that it cannot decide in about so many steps.
//
// Each stage leaves the next fewer arcs in doubt: sift takes linear time, meet is quick on sparse dags, and sweeps decide any.
func (d *dag) reduce(m *work.Meter, onlyNeeded bool, steps int) [][2]vertex {
	tails := d.sift(m)
	if steps == math.MaxInt {
		tails = d.meet(m, tails)
	}
	sweeps := make([]*sweep, m.Workers)
	m.Range(len(tails), sweepWidth, func(worker, from, to int) {
		if m.Reached(from, len(tails)); sweeps[worker] == nil {
			sweeps[worker] = d.newSweep()
		}
		sweeps[worker].run(m, tails[from:to], steps/(len(tails)/sweepWidth+1))
	})
	kept := d.originals[:0]
	for i, ends := range d.originals {
		if d.fates[i] != implied && !(onlyNeeded && d.parallel[i]) {
			kept = append(kept, ends)
		}
	}
	return kept
}

// sift decides the arcs that it can in linear time, and returns the tails of the others.
// An arc is needed if it is its tail's first, or skips no depth or no height. A long one mostly has a detour along a spine.
func (d *dag) sift(m *work.Meter) (tails []vertex) {
	d.fates = make([]fate, len(d.heads))
	spines := d.spines(m)
	for tail := range vertex(len(d.depth)) {
		m.Poll(int(tail))
		doubts := false
		for i, head := range d.list(tail) {
			switch fate := &d.fates[d.first[tail]+i]; {
			case i == 0 || d.depth[head] == d.depth[tail]+1 || d.height[head] == d.height[tail]-1:
				*fate = needed
			case spines.between(tail, head):
				*fate = implied
			default:
				doubts = true
			}
		}
		if doubts {
			tails = append(tails, tail)
		}
	}
	return tails
}
