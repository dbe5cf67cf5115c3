package reach

import (
	"cmp"
	"math/bits"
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
	depth    []int32
}

func (d *dag) list(c vertex) []vertex { return d.heads[d.first[c]:d.first[c+1]] }

func (c *components) dag(m *work.Meter) *dag {
	type choice struct {
		from     vertex // the component that has last met this one, counted from 1
		parallel bool
		ends     [2]vertex
		length   float64
	}
	size := c.g.Size()
	d := &dag{first: make([]int, len(c.depth)+1), heads: make([]vertex, 0, size), originals: make([][2]vertex, 0, size), depth: c.depth}
	chosen := make([]choice, len(c.depth))
	for from := range c.depth {
		for _, v := range c.members.Of(vertex(from)) {
			m.Poll(int(v))
			for i, w := range c.g.List(v) {
				if int(c.of[w]) == from {
					continue
				}
				known, length := &chosen[c.of[w]], c.length(v, i)
				if known.parallel = int(known.from) == from+1; !known.parallel {
					d.heads = append(d.heads, c.of[w])
				} else if known.length <= length {
					continue
				}
				known.from, known.ends, known.length = vertex(from+1), [2]vertex{v, w}, length
			}
		}
		d.first[from+1] = len(d.heads)
		slices.Sort(d.list(vertex(from)))
		for _, to := range d.list(vertex(from)) {
			d.originals, d.parallel = append(d.originals, chosen[to].ends), append(d.parallel, chosen[to].parallel)
		}
	}
	return d
}

// reduce returns the graph's arcs for those that have no detour, and with onlyNeeded no parallel arc either. It spoils the dag.
// It leaves out any that it cannot decide in about so many steps.
func (d *dag) reduce(m *work.Meter, onlyNeeded bool, steps int) [][2]vertex {
	// An arc can have a detour only if it skips a depth, and its tail has another.
	var tails []vertex
	for tail := range vertex(len(d.depth)) {
		if list := d.list(tail); len(list) > 1 && d.depth[list[len(list)-1]] > d.depth[tail]+1 {
			tails = append(tails, tail)
		}
	}
	sweeps, implied := make([]*sweep, m.Workers), make([]bool, len(d.heads))
	m.Range(len(tails), sweepWidth, func(worker, from, to int) {
		m.Reached(from, len(tails))
		if sweeps[worker] == nil {
			sweeps[worker] = &sweep{dag: d, reachedBy: make([]tailSet, len(d.depth)), pending: make([]uint64, len(d.depth)/64+1)}
		}
		sweeps[worker].run(m, tails[from:to], implied, steps/(len(tails)/sweepWidth+1))
	})
	kept := d.originals[:0]
	for i, ends := range d.originals {
		if !implied[i] && !(onlyNeeded && d.parallel[i]) {
			kept = append(kept, ends)
		}
	}
	return kept
}

const sweepWidth = 256

// tailSet has a bit for each tail of a sweep.
type tailSet [sweepWidth / 64]uint64

// sweep follows the arcs from many tails at once, in the order of the components. It visits only what they reach,
// and forgets a tail after its last head. At worst, all sweeps together take arcs × components / sweepWidth steps.
type sweep struct {
	*dag
	// reachedBy has the tails that reach a pending component by two arcs or more.
	reachedBy []tailSet
	pending   []uint64
	starts    []start
}

// start is an arc from one of the sweep's tails.
type start struct {
	head vertex
	tail uint16
	last bool
	arc  int
}

// run marks those of the tails' arcs that have detours, and all that are left after so many steps.
func (s *sweep) run(m *work.Meter, tails []vertex, implied []bool, steps int) {
	var waiting tailSet
	s.starts = s.starts[:0]
	for i, tail := range tails {
		waiting[i/64] |= 1 << (i % 64)
		for arc := s.first[tail]; arc < s.first[tail+1]; arc++ {
			head := s.heads[arc]
			s.starts = append(s.starts, start{head, uint16(i), arc+1 == s.first[tail+1], arc})
			s.pending[head/64] |= 1 << (head % 64)
		}
	}
	slices.SortFunc(s.starts, func(a, b start) int { return cmp.Compare(a.head, b.head) })
	starts, end := s.starts, s.starts[len(s.starts)-1].head
	for word := int(starts[0].head / 64); word <= int(end/64); word++ {
		m.Poll(word)
		for s.pending[word] != 0 {
			c := vertex(word*64 + bits.TrailingZeros64(s.pending[word]))
			s.pending[word] &= s.pending[word] - 1
			by := s.reachedBy[c]
			s.reachedBy[c] = tailSet{}
			for ; len(starts) > 0 && starts[0].head == c; starts = starts[1:] {
				i, bit := starts[0].tail/64, uint64(1)<<(starts[0].tail%64)
				implied[starts[0].arc] = by[i]&bit != 0 || steps < 0
				if by[i] |= bit; starts[0].last {
					waiting[i] &^= bit
				}
			}
			if steps >= 0 {
				steps -= s.spread(c, by[0]&waiting[0], by[1]&waiting[1], by[2]&waiting[2], by[3]&waiting[3], end)
			}
		}
	}
}

// spread passes the four words of a tailSet along a component's arcs, as far as the component end. It returns its steps.
func (s *sweep) spread(from vertex, a, b, c, d uint64, end vertex) (steps int) {
	if a|b|c|d == 0 {
		return 1
	}
	for _, head := range s.list(from) {
		if head > end {
			break
		}
		by := &s.reachedBy[head]
		by[0], by[1], by[2], by[3] = by[0]|a, by[1]|b, by[2]|c, by[3]|d
		s.pending[head>>6] |= 1 << (head & 63)
		steps++
	}
	return steps + 1
}
