package faults

import "github.com/sqlspanner/sqlspanner/lca/internal/kernel"

// fewestHops is a first try at a detour, by its number of edges. Where lengths differ by orders of magnitude, a search by length
// crosses whole clusters of short edges before it takes a long one. It is tried for as long as it saves more than it costs.
type fewestHops struct {
	// at has each vertex's visit, counted from 1.
	at     []int32
	visits []hop
	queues [2][]int32
	// credit is the steps that it may lose. A detour has lately cost typical by length, and usual by hops.
	credit, typical, usual int
	calls                  int
}

type hop struct {
	length float64
	kernel.Link
	parent int32
	side   int8
}

// searchDetour adds one that avoids the barred parts, and reports whether there is any.
func (p *Prover) searchDetour() bool {
	f, before := p.hops, p.Steps
	if f == nil {
		return p.searchAfresh(p.DetourGoal(p.edge))
	}
	// Only the searches that it has not tried show what it saves.
	f.calls++
	tries := f.credit > 0 && f.calls%64 > 0
	if tries {
		found := p.searchByHops(before + min(2*f.typical, 4096+32*f.usual))
		if f.credit -= p.Steps - before; found {
			f.usual += (p.Steps - before - f.usual) / 32
			f.credit = min(f.credit+f.typical, 1<<10*f.typical)
			return true
		}
	}
	before = p.Steps
	found := p.searchAfresh(p.DetourGoal(p.edge))
	if f.credit += (p.Steps - before) / 32; found && !tries {
		f.typical += (p.Steps - before - f.typical) / 32
	}
	return found
}

// searchByHops goes breadth first from both ends, until the steps come to an end. It visits a vertex again only by a far shorter path, and so may miss a detour.
func (p *Prover) searchByHops(end int) bool {
	f, limit := p.hops, p.DetourGoal(p.edge).Limit
	for _, v := range f.visits {
		f.at[v.To] = 0
	}
	f.visits, f.at[p.root], f.at[p.far] = append(f.visits[:0], hop{Link: kernel.Link{To: p.root}}, hop{Link: kernel.Link{To: p.far}, side: 1}), 1, 2
	f.queues[0], f.queues[1] = append(f.queues[0][:0], 1), append(f.queues[1][:0], 2)
	for turn := 0; turn < min(len(f.queues[0]), len(f.queues[1])); turn++ {
		for side, queue := range f.queues {
			from, along := f.visits[queue[turn]-1], p.h.Along[p.way^side]
			links, lengths := along.Links[from.To], along.Lengths[from.To]
			p.Steps += 4 * kernel.ListSteps
			for i, l := range links {
				length, at := from.length+lengths[i], f.at[l.To]
				if p.Steps += 4; length > limit || p.Steps > end {
					break
				} else if p.isBarred.Has(p.partOf(l)) {
					continue
				} else if at == 0 || f.visits[at-1].side == from.side && length < f.visits[at-1].length-limit/8 {
					f.visits, p.Steps = append(f.visits, hop{length, l, queue[turn], int8(side)}), p.Steps+8
					f.at[l.To], f.queues[side] = int32(len(f.visits)), append(f.queues[side], int32(len(f.visits)))
				} else if other := f.visits[at-1]; other.side != from.side && length+other.length <= limit {
					p.edges = f.appendPath(f.appendPath(append(p.edges[:0], l.Edge), from), other)
					if p.Fits(p.edges, 0, length+other.length, p.edge) {
						p.note(p.edges, 0)
						return true
					}
				}
			}
		}
		if p.Steps > end {
			break
		}
	}
	return false
}

func (f *fewestHops) appendPath(path []edge, v hop) []edge {
	for ; v.parent > 0; v = f.visits[v.parent-1] {
		path = append(path, v.Edge)
	}
	return path
}
