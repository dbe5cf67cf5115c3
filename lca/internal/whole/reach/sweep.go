package reach

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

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

func (d *dag) newSweep() *sweep {
	return &sweep{dag: d, reachedBy: make([]tailSet, len(d.depth)), pending: make([]uint64, len(d.depth)/64+1)}
}

// run marks those of the tails' arcs that have detours, and all that are left after so many steps. It returns its steps.
func (s *sweep) run(m *work.Meter, tails []vertex, most int) (steps int) {
	var waiting tailSet
	s.starts = s.starts[:0]
	for i, tail := range tails {
		waiting[i/64] |= 1 << (i % 64)
		for arc, last := s.first[tail], s.lastInDoubt(tail); arc <= last; arc++ {
			if head := s.heads[arc]; s.fates[arc] != implied {
				s.starts = append(s.starts, start{head, uint16(i), arc == last, arc})
				s.pending[head/64] |= 1 << (head % 64)
			}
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
				if fate := &s.fates[starts[0].arc]; *fate == inDoubt && (by[i]&bit != 0 || steps > most) {
					*fate = implied
				} else {
					*fate = needed
				}
				if by[i] |= bit; starts[0].last {
					waiting[i] &^= bit
				}
			}
			if steps <= most {
				steps += s.spread(c, by[0]&waiting[0], by[1]&waiting[1], by[2]&waiting[2], by[3]&waiting[3], end)
			}
		}
	}
	return steps + len(s.starts)*sortSteps
}

const sortSteps = 16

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
