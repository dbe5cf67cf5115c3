package reach

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// spines are paths that cover the dag, the longest first. In a deep dag nearly every component soon leads to the first one near it,
// and that to nearly every later component. So one of them is all that a component need know.
type spines struct {
	// entry has for each component where it first leads to the earliest spine that it does, and exit where the earliest
	// spine that leads to it last does so. Both have the spine above the step along it, which in exit is complemented.
	entry, exit []uint64
}

const (
	noSpine = math.MaxUint64
	// shortestSpine is the depth below which few paths would lead along one.
	shortestSpine = 32
)

func (d *dag) spines(m *work.Meter) spines {
	n := len(d.depth)
	if n == 0 || slices.Max(d.height) < shortestSpine {
		return spines{}
	}
	places, count := make([]uint64, n), uint64(0)
	for i, c := range kernel.SortByKey(n, n, func(c vertex) int { return n - 1 - int(d.height[c]) }).Items {
		m.Poll(i)
		if places[c] != 0 {
			continue
		}
		count++
		for step := uint64(0); c >= 0; step++ {
			places[c] = count<<32 | step
			next := vertex(-1)
			for _, head := range d.list(c) {
				if places[head] == 0 && (next < 0 || d.height[head] > d.height[next]) {
					next = head
				}
			}
			c = next
		}
	}
	s := spines{make([]uint64, n), make([]uint64, n)}
	for c := vertex(n - 1); c >= 0; c-- {
		m.Poll(int(c))
		s.entry[c], s.exit[c] = noSpine, noSpine
		for _, head := range d.list(c) {
			s.entry[c] = min(s.entry[c], s.entry[head], places[head])
		}
	}
	for c := range vertex(n) {
		m.Poll(int(c))
		own := min(s.exit[c], places[c]^math.MaxUint32)
		for _, head := range d.list(c) {
			s.exit[head] = min(s.exit[head], own)
		}
	}
	return s
}

// between reports whether a path from one component to another is known that passes a third.
func (s spines) between(tail, head vertex) bool {
	if s.entry == nil {
		return false
	}
	entry, exit := s.entry[tail], s.exit[head]^math.MaxUint32
	return entry>>32 == exit>>32 && entry <= exit
}
