package faults

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
)

// Where the stretch is generous, a search for a detour crosses much of the graph, and finds one with plenty to spare. Landmarks spare that.
//
// A vertex is anchored to a landmark once its distance to that has a bound which holds under all faults. It gets one by
// surviving paths to vertices that are anchored already, which soon are all around it. The spanner must only grow meanwhile.

// landmark is a vertex, with the bounds for each way: from each vertex to it, and from it to each.
type landmark struct {
	vertex vertex
	bounds [2][]float64
}

// landmarks are one for edge faults. For vertex faults they are so many that one is left.
// They are paid for by the searches that they miss, so a graph on which they are of no use loses little by them.
type landmarks struct {
	all []landmark
	// credit is the steps that anchoring may still take.
	credit int
	// typical is what a search has lately cost, and loss by how much the tries in vain have cost more than the others have saved.
	typical, loss int
	// picks counts how often the landmarks have been picked, and ends has some vertices whose edges were costly to drop.
	picks int
	ends  []vertex
}

// covers reports whether an edge survives by the bounds alone.
func (l *landmarks) covers(h *kernel.Subgraph, e edge, stretch float64) bool {
	for _, mark := range l.all {
		if !mark.covers(h, e, stretch) {
			return false
		}
	}
	return l.all != nil
}

func (mark *landmark) covers(h *kernel.Subgraph, e edge, stretch float64) bool {
	return roundUp(h, mark.bounds[forwards][h.Ends[e][0]]+mark.bounds[backwards][h.Ends[e][1]]) <= stretch*h.Length(e)
}

// roundUp makes up for the rounding in a sum of lengths.
func roundUp(h *kernel.Subgraph, sum float64) float64 {
	if h.Lengths == nil {
		return sum
	}
	return sum * (1 + exact.Slack + float64(float64(len(h.Vertices))*0x1p-52))
}

// noteSearch takes account of an edge that a search has dropped.
func (l *landmarks) noteSearch(h *kernel.Subgraph, e edge, steps int) {
	l.typical += (steps - l.typical) / 32
	if l.credit += steps / (2 << min(l.picks/2, 4)); steps >= l.typical {
		l.ends = append(l.ends[max(len(l.ends)-254, 0):], h.Ends[e][:]...)
	}
}

// noteSaving takes account of an edge that has needed no search.
func (l *landmarks) noteSaving() { l.credit, l.loss = l.credit+l.typical/2, l.loss-l.typical }

// pick starts anew, with the best connected of the ends.
func (l *landmarks) pick(h *kernel.Subgraph, promise Promise) {
	count, n := 1, len(h.Vertices)
	if promise.OfVertices {
		count += promise.Faults
	}
	links := func(v vertex) int { return min(len(h.Along[forwards].Links[v]), len(h.Along[backwards].Links[v])) }
	slices.SortFunc(l.ends, func(u, v vertex) int { return cmp.Or(links(v)-links(u), int(u-v)) })
	if l.ends = slices.Compact(l.ends); len(l.ends) < count {
		return
	}
	l.all = append(l.all, make([]landmark, count-len(l.all))...)
	for i := range l.all {
		mark := &l.all[i]
		for way := range h.Ways() {
			mark.bounds[way] = slices.Repeat([]float64{math.Inf(1)}, n)
			mark.bounds[way][l.ends[i]] = 0
		}
		mark.vertex, mark.bounds[backwards] = l.ends[i], mark.bounds[h.Ways()-1]
	}
	l.picks, l.credit, l.loss = l.picks+1, l.credit-n*count, 0
}

type verdict uint8

const (
	unsure verdict = iota
	keep
	drop
)

// decide anchors the ends of an edge, as far as the credit goes. An end that cannot be anchored often shows a cut of the edge itself.
func (l *landmarks) decide(p *Prover, e edge) (v verdict) {
	n, allowance := len(p.h.Vertices), 1024+16*l.typical*len(l.all)
	if l.credit > 4*n+1024 && (l.all == nil || l.loss > (1<<14+64*n)*len(l.all)) {
		l.pick(p.h, p.Promise)
	}
	if l.all == nil {
		return unsure
	} else if l.covers(p.h, e, p.Promise.Stretch) {
		l.noteSaving()
		return drop
	} else if l.credit <= 0 {
		return unsure
	}
	p.Allow(allowance)
	p.fan.steps = 256 + l.typical/(2*p.Faults+2)
	for i := range l.all {
		if v = l.all[i].decide(p, e); v != drop {
			break
		}
	}
	spent := allowance - p.Left()
	if l.credit -= spent; v == unsure || p.Exhausted() {
		l.loss += spent
		return unsure
	}
	l.noteSaving()
	return v
}

func (mark *landmark) decide(p *Prover, e edge) verdict {
	ends, half := p.h.Ends[e], p.Promise.Stretch*p.h.Length(e)/2
	bound := func(end int) *float64 { return &mark.bounds[end][ends[end]] }
	// The end that is nearer may leave the other more than half.
	first := 0
	if *bound(1) < *bound(0) {
		first = 1
	}
	for turn, end := range [2]int{first, 1 - first} {
		most := half
		if turn == 1 {
			most = 2*half - *bound(first)
		}
		if *bound(end) > most && !p.anchor(mark, ends[end], end, most) {
			if p.isCut(e) {
				return keep
			}
			return unsure
		}
	}
	if mark.covers(p.h, e, p.Promise.Stretch) {
		return drop
	}
	return unsure
}

// fan is a Prover's search from its root for anchored vertices.
type fan struct {
	// bounds is nil while an edge is in question.
	bounds []float64
	most   float64
	// steps is how many a search may take before it goes for the landmark itself.
	steps int
	kernel.Labels
	vias []edge
}

// anchor gives a vertex a bound of at most some length along a way, and reports whether it has.
func (p *Prover) anchor(mark *landmark, v vertex, way int, most float64) bool {
	if p.fan.vias == nil {
		p.fan.Labels, p.fan.vias = kernel.NewLabels(len(p.h.Vertices)), make([]edge, len(p.h.Vertices))
	}
	p.root, p.far, p.way, p.fan.bounds, p.fan.most = v, mark.vertex, way, mark.bounds[way], most
	p.detours.clear()
	ok := !p.hasFewLinks(v, way) && p.withstands(p.Faults)
	if p.fan.bounds = nil; ok {
		mark.bounds[way][v] = roundUp(p.h, p.detours.longestUsed())
	}
	return ok
}

// searchAnchors adds a path to one of the nearest anchored vertices, if there is any. It passes over the far ends of a hub's list.
func (p *Prover) searchAnchors() bool {
	const mostLinks = 256
	f, along := &p.fan, p.h.Along[p.way]
	best, reach, reached := math.Inf(1), f.most, p.root
	f.Clear()
	f.Push(p.root, 0)
	for end := p.Steps + f.steps; len(f.Queue) > 0 && (f.Radius() < reach || reached == p.root) && p.Steps < end; {
		distance, v := f.Queue.Pop()
		if distance > f.Distances[v] {
			continue
		}
		p.Steps += 4 * kernel.ListSteps
		for i, l := range along.Links[v][:min(len(along.Links[v]), mostLinks)] {
			sum := distance + 1
			if along.Lengths != nil {
				sum = distance + along.Lengths[v][i]
			}
			if sum > min(f.most, best) || i >= 16 && reached != p.root {
				break
			} else if p.Steps += 8; sum >= f.Distances[l.To] || p.isBarred.Has(p.partOf(l)) {
				continue
			}
			f.Push(l.To, sum)
			f.vias[l.To] = l.Edge
			if total := sum + f.bounds[l.To]; total <= f.most && total < best {
				best, reach, reached = total, sum, l.To
			}
		}
	}
	if reached == p.root {
		return len(f.Queue) > 0 && p.searchAfresh(kernel.Within(f.most))
	}
	p.edges = p.edges[:0]
	for v := reached; v != p.root; v = p.h.Other(f.vias[v], v) {
		p.edges = append(p.edges, f.vias[v])
	}
	p.note(p.edges, best)
	return true
}
