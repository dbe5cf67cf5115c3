package faults

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
)

// detours are those that a Prover knows for one edge.
type detours struct {
	all   []detour
	edges []edge
	parts []part
	held  []part
}

type detour struct {
	// Its kept edges, and the parts whose failure would break it, end at these places. A part may repeat.
	edges, parts int
	// first is the part next to the root, or -1.
	first part
	// length is read only of the way to a landmark.
	length float64
	// used says that the proof rests on it.
	used bool
}

func (d *detours) clear() {
	d.all, d.edges, d.parts, d.held = d.all[:0], d.edges[:0], d.parts[:0], d.held[:0]
}

// end makes one of some edges, and of the parts that have been appended since the last.
func (d *detours) end(edges []edge, length float64, first part) {
	d.edges = append(d.edges, edges...)
	d.all = append(d.all, detour{edges: len(d.edges), parts: len(d.parts), length: length, first: first})
}

func (d *detours) before(i int) detour {
	if i == 0 {
		return detour{}
	}
	return d.all[i-1]
}

func (d *detours) edgesOf(i int) []edge { return d.edges[d.before(i).edges:d.all[i].edges] }
func (d *detours) partsOf(i int) []part { return d.parts[d.before(i).parts:d.all[i].parts] }

func (d *detours) lastIf(found bool) int {
	if found {
		return len(d.all) - 1
	}
	return -1
}

func (d *detours) use(numbers []int) {
	for _, i := range numbers {
		d.all[i].used = true
	}
}

func (d *detours) longestUsed() (length float64) {
	for _, one := range d.all {
		if one.used {
			length = max(length, one.length)
		}
	}
	return length
}

// hold returns a copy of some parts that lasts as long as the detours.
func (d *detours) hold(parts []part) []part {
	d.held = append(d.held, parts...)
	return d.held[len(d.held)-len(parts):]
}

// findShortcuts notes the detours that need no search, and reports whether they are enough.
//
// A kept edge may lead so far towards the other end that a strictly shorter edge of the graph covers the rest, counted at the
// stretch times its length. By induction on length that one survives, so only the failure of one of the two breaks the detour.
func (p *Prover) findShortcuts() bool {
	h := p.h
	if h.Lengths == nil {
		return false
	}
	var buffer [methods.MaxFaults + 1]kernel.Link
	var sides [methods.MaxFaults + 1]int
	ends, length, found := h.Ends[p.edge], h.Lengths[p.edge], buffer[:0]
	for side := 0; side < 2 && len(found) <= p.Faults; side++ {
		links, lengths := h.Along[side].Links[ends[side]], h.Along[side].Lengths[ends[side]]
		source, end := h.Source[1-side], h.Vertices[ends[1-side]]
		for i := 0; i < min(len(links), 8*(p.Faults+1)) && len(found) <= p.Faults && lengths[i] <= p.Promise.Stretch*length; i++ {
			l := links[i]
			p.Steps += 2 * kernel.LookupSteps
			j := source.Adjacency(end, h.Vertices[l.To])
			if j < 0 || l.Edge == p.without {
				continue
			}
			rest := source.Weights(end, j, j+1)
			if rest[0] < length && lengths[i] <= p.Promise.Stretch*(length*(1+exact.Slack)-rest[0]) && exact.Fits(lengths[i:i+1], rest, p.Promise.Stretch, length) &&
				!slices.ContainsFunc(found, func(other kernel.Link) bool { return other.To == l.To }) {
				sides[len(found)], found = side, append(found, l)
			}
		}
	}
	enough := len(found) > p.Faults
	for i, l := range found {
		d := &p.detours
		if d.parts = append(d.parts, p.partOf(l)); !enough && !p.OfVertices {
			d.parts = append(d.parts, part(h.Find(l.To, ends[1-sides[i]], h.WayFrom(sides[i]))))
		}
		d.end([]edge{l.Edge}, 0, -1)
		d.all[i].used = enough
	}
	return enough
}
