package reach

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// mostListed is how many components byHalves may list for each arc, in either half.
const mostListed = 12

// byHalves decides all arcs, if there is room to list what each component of the first half reaches in that half, and what reaches each
// of the second half in that. So it is in a shallow, sparse dag. A meeting would find the same again and again, by one cache miss each.
func (d *dag) byHalves(m *work.Meter, behind *kernel.Lists[vertex]) bool {
	n, room := vertex(len(d.depth)), mostListed*len(d.heads)
	if !m.TakeSpare(int64(8*room) + int64(n)*int64(12+2*m.Workers)) {
		return false
	}
	middle, last := n/2, n-1
	var ahead, before closure
	var fits [2]bool
	m.For(2, func(_, half int) {
		if half == 0 {
			fits[0] = ahead.list(m, &kernel.Lists[vertex]{First: d.first, Items: d.heads}, middle, room, d.imply)
		} else {
			fits[1] = before.list(m, behind, n-middle, room, func(head, tail vertex) { d.imply(last-tail, last-head) })
		}
	})
	if !fits[0] || !fits[1] {
		return false
	}
	all := make([]stamps, m.Workers)
	m.Range(int(middle), 1024, func(worker, from, to int) {
		m.Reached(from, int(middle))
		marks := &all[worker]
		for tail := vertex(from); int(tail) < to; tail++ {
			arc, lastArc := d.first[tail], d.lastInDoubt(tail)
			if lastArc < arc || d.heads[lastArc] < middle {
				continue
			}
			heads, reached := d.heads[arc:lastArc+1], ahead.of(tail)[1:]
			prefetch.Elements(d.first, reached)
			for _, head := range heads {
				if head >= middle {
					prefetch.Value(&before.of(last - head)[0])
				}
			}
			for _, c := range reached {
				prefetch.Value(&d.heads[min(d.first[c], len(d.heads)-1)])
			}
			marks.renew(n)
			for _, c := range reached {
				marks.addAll(d.list(c), last)
			}
			for i, head := range heads {
				if head >= middle && d.fates[arc+i] == inDoubt && marks.hasAny(before.of(last-head)) {
					d.fates[arc+i] = implied
				}
				marks.addAll(heads[i:i+1], last)
			}
		}
	})
	return true
}

func (d *dag) imply(tail, head vertex) {
	i, _ := slices.BinarySearch(d.list(tail), head)
	d.fates[d.first[tail]+i] = implied
}

// closure has a list for each component below some end: itself, and then all that it reaches below that end.
type closure struct {
	// ends has where each one's list ends, and so where that of the one before begins.
	ends  []int
	items []vertex
}

func (c *closure) of(v vertex) []vertex { return c.items[c.ends[v+1]:c.ends[v]] }

// list reports false if that takes more than so many items. It calls imply for the arcs below the end that have detours.
func (c *closure) list(m *work.Meter, arcs *kernel.Lists[vertex], end vertex, room int, imply func(from, to vertex)) bool {
	c.ends, c.items = make([]int, end+1), make([]vertex, 0, room)
	var marks stamps
	for v := end - 1; v >= 0; v-- {
		m.Poll(int(v))
		// The lists grow with the distance from the end.
		if len(c.items) > 1024+int(float64(room)*float64(end-v)/float64(end)) || len(c.items) >= room {
			return false
		}
		for _, w := range arcs.Of(max(v-2, 0)) {
			if w >= end {
				break
			} else if w > v {
				prefetch.Value(&c.items[c.ends[w+1]])
			}
		}
		marks.renew(end)
		c.items = append(c.items, v)
		for _, w := range arcs.Of(v) {
			if w >= end {
				break
			} else if marks.of[w] == marks.now {
				imply(v, w)
			} else if reached := c.of(w); len(c.items)+len(reached) > room {
				return false
			} else {
				c.items = marks.appendNew(c.items, reached)
			}
		}
		c.ends[v] = len(c.items)
	}
	return true
}

// stamps is a set of components that takes no time to empty.
type stamps struct {
	of  []uint16
	now uint16
	_   [64]byte // keeps the workers off each other's cache lines
}

func (s *stamps) renew(n vertex) {
	if s.now++; s.of == nil || s.now == 0 {
		s.of, s.now = make([]uint16, n), 1
	}
}

// addAll adds components by their numbers from the last.
func (s *stamps) addAll(list []vertex, last vertex) {
	for _, c := range list {
		s.of[last-c] = s.now
	}
}

func (s *stamps) hasAny(list []vertex) bool {
	of, now := s.of, s.now
	for _, c := range list {
		if of[c] == now {
			return true
		}
	}
	return false
}

func (s *stamps) appendNew(items, list []vertex) []vertex {
	of, now := s.of, s.now
	for _, c := range list {
		if of[c] != now {
			of[c], items = now, append(items, c)
		}
	}
	return items
}
