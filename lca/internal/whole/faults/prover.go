package faults

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// part is something that can fail: an edge, or else a vertex.
type part int32

// Prover decides for one worker whether an edge survives in a subgraph.
//
// One more disjoint detour than there are faults settles that. Otherwise any cut has a part of the first detour, so it bars those
// in turn, and asks again with one fault fewer. The detours that it finds on the way serve all later questions about the edge.
type Prover struct {
	Promise
	// Searches counts the steps. A proof that runs out of them fails.
	*kernel.Searches
	h *kernel.Subgraph
	// without is a kept edge that counts as dropped, or noEdge.
	without edge

	// The edge in question leads from root along a way to far. About so many more edges of the root are to come.
	edge      edge
	root, far vertex
	way, left int
	detours   detours
	// barred has the parts that have failed. The spared ones are known to be in no cut that has those.
	barred, spared     []part
	isBarred, isSpared bitset.Set[part]
	// cut has the parts that have cut all detours, once a proof has failed.
	cut []part

	balls    sharedBalls
	fan      fan
	hops     *fewestHops // nil unless the proofs are greedy's, with lengths
	edges    []edge
	vertices []vertex
}

// NewProver returns one that makes its searches with s, and changes their bars.
func NewProver(m *work.Meter, h *kernel.Subgraph, promise Promise, s *kernel.Searches) *Prover {
	parts := len(h.Ends)
	if promise.OfVertices {
		parts = len(h.Vertices)
	}
	p := &Prover{Promise: promise, Searches: s, h: h, without: noEdge, isBarred: bitset.New[part](parts), isSpared: bitset.New[part](parts)}
	p.balls.init(m, h, promise)
	return p
}

// newProver is NewProver with searches of its own.
func newProver(m *work.Meter, h *kernel.Subgraph, promise Promise) *Prover {
	s := new(kernel.Searches)
	s.Init(m, h, promise.Stretch, 1)
	return NewProver(m, h, promise, s)
}

// Begin is that of the Searches. It must follow any change to the subgraph.
func (p *Prover) Begin(without edge, steps int) {
	p.without = without
	p.Searches.Begin(without, steps)
	p.balls.forget()
}

// Survives reports whether no faults cut all the detours of an edge that is not kept. It searches from the end at which a way starts,
// which has about so many edges left to ask about.
func (p *Prover) Survives(e edge, way, left int) bool {
	p.ask(e, way, left)
	return !p.hasWeakEnd(e) && (p.findShortcuts() || p.withstands(p.Faults))
}

func (p *Prover) ask(e edge, way, left int) {
	p.edge, p.root, p.far, p.way, p.left = e, p.h.Ends[e][way], p.h.Ends[e][1-way], way, left
	p.detours.clear()
	p.balls.nextEdge()
	p.Steps += kernel.ListSteps
}

// isCut reports whether the last cut that has been found, for whatever ends, leaves an edge no detour.
func (p *Prover) isCut(e edge) bool {
	if p.ask(e, forwards, 1); p.CutHas(p.root) || p.CutHas(p.far) || p.Exhausted() {
		return false
	}
	p.bar(p.cut)
	defer p.lift(0)
	return p.detour() < 0
}

func (p *Prover) hasWeakEnd(e edge) bool {
	return p.hasFewLinks(p.h.Ends[e][0], forwards) || p.hasFewLinks(p.h.Ends[e][1], backwards)
}

// hasFewLinks reports whether a vertex has no more links along a way than may fail, and makes those the cut.
func (p *Prover) hasFewLinks(v vertex, way int) bool {
	links := p.h.Along[way].Links[v]
	if len(links) > p.Faults+1 {
		return false
	}
	p.cut = p.cut[:0]
	for _, l := range links {
		if l.Edge != p.without {
			p.cut = append(p.cut, p.partOf(l))
		}
	}
	return len(p.cut) <= p.Faults
}

// partOf returns the part whose failure closes a link.
func (p *Prover) partOf(l kernel.Link) part {
	if p.OfVertices {
		return part(l.To)
	}
	return part(l.Edge)
}

// withstands reports whether a detour is left, whichever so many parts fail besides the barred ones.
func (p *Prover) withstands(faults int) bool {
	var disjoint [4]int
	found, barred := 0, len(p.barred)
	var suspects []part
	for ; found <= faults; found++ {
		if disjoint[found] = p.detour(); disjoint[found] < 0 {
			break
		} else if found < faults {
			from := len(p.barred)
			if p.bar(p.detours.partsOf(disjoint[found])); found == 0 || len(p.barred)-from < len(suspects) {
				suspects = p.detours.hold(p.barred[from:])
				disjoint[0], disjoint[found] = disjoint[found], disjoint[0]
			}
		}
	}
	p.lift(barred)
	if found == 0 {
		p.cut = append(p.cut[:0], p.barred...)
		return false
	} else if found > faults {
		p.detours.use(disjoint[:found])
		return true
	}
	p.detours.use(disjoint[:1])
	spared := len(p.spared)
	ok := p.clearsInGroups(suspects, faults)
	for _, x := range p.spared[spared:] {
		p.isSpared.Remove(x)
	}
	p.spared = p.spared[:spared]
	return ok
}

// fewSuspects is the number up to which they fail one by one.
const fewSuspects = 5

// clearsInGroups reports whether none of some parts is in a cut of so many faults. It bars half of them at a time, as if those
// were one fault, so that a long detour takes few searches.
func (p *Prover) clearsInGroups(suspects []part, faults int) bool {
	size := (len(suspects) + 1) / 2
	if len(suspects) <= fewSuspects {
		size = 1
	}
	for group := range slices.Chunk(suspects, size) {
		barred := len(p.barred)
		p.bar(group)
		ok := p.withstands(faults - 1)
		if p.lift(barred); !ok && (len(group) == 1 || p.Exhausted() || !p.clearsInGroups(group, faults)) {
			return false
		}
		for _, x := range group {
			if !p.isSpared.Has(x) {
				p.isSpared.Add(x)
				p.spared = append(p.spared, x)
			}
		}
	}
	return true
}

// bar has those of some parts fail that still can.
func (p *Prover) bar(parts []part) {
	for _, x := range parts {
		if !p.isBarred.Has(x) && !p.isSpared.Has(x) {
			p.isBarred.Add(x)
			p.barred = append(p.barred, x)
		}
	}
	p.Steps += len(parts)
}

// lift leaves only the first so many parts barred.
func (p *Prover) lift(count int) {
	for _, x := range p.barred[count:] {
		p.isBarred.Remove(x)
	}
	p.barred = p.barred[:count]
}

// detour returns the number of one that avoids the barred parts, or -1.
func (p *Prover) detour() int {
	for i := range p.detours.all {
		if p.isOpen(i) {
			return i
		}
	}
	if p.fan.bounds != nil {
		return p.detours.lastIf(p.searchAnchors())
	} else if found, certain := p.searchShared(); found || certain {
		return p.detours.lastIf(found)
	}
	return p.detours.lastIf(p.searchDetour())
}

// searchAfresh adds a path that avoids the barred parts, and reports whether there is one.
func (p *Prover) searchAfresh(goal kernel.Goal) bool {
	p.barIn(p.Searches, p.barred)
	s := p.From(p.root, p.way)
	length := s.To(p.far, goal, 1)
	if length >= 0 {
		p.edges = s.AppendPath(p.edges[:0])
		p.note(p.edges, length)
	}
	return length >= 0
}

func (p *Prover) isOpen(detour int) bool {
	parts := p.detours.partsOf(detour)
	at := slices.IndexFunc(parts, p.isBarred.Has)
	p.Steps += 1 + (at+len(parts)+1)%(len(parts)+1)
	return at < 0
}

// barIn has some searches avoid some parts, and no others.
func (p *Prover) barIn(s *kernel.Searches, parts []part) {
	p.edges, p.vertices = p.edges[:0], p.vertices[:0]
	for _, x := range parts {
		if p.OfVertices {
			p.vertices = append(p.vertices, vertex(x))
		} else {
			p.edges = append(p.edges, edge(x))
		}
	}
	s.BarOnly(p.without)
	s.Bar(p.edges, p.vertices)
	p.Steps += len(parts)
}

// note adds a path to the detours.
func (p *Prover) note(path []edge, length float64) {
	d := &p.detours
	first := part(-1)
	for _, e := range path {
		ends := p.h.Ends[e]
		if ends[0] == p.root || ends[1] == p.root {
			first = p.partOf(kernel.Link{To: p.h.Other(e, p.root), Edge: e})
		}
		if !p.OfVertices {
			d.parts = append(d.parts, part(e))
			continue
		}
		for _, v := range ends {
			if v != p.root && v != p.far {
				d.parts = append(d.parts, part(v))
			}
		}
	}
	d.end(path, length, first)
	p.Steps += 4 * len(path)
}

// AppendWitness appends the kept edges on which the last proof rests, each once.
func (p *Prover) AppendWitness(edges []edge) []edge {
	first := len(edges)
	for i, d := range p.detours.all {
		if d.used {
			edges = append(edges, p.detours.edgesOf(i)...)
		}
	}
	slices.Sort(edges[first:])
	return edges[:first+len(slices.Compact(edges[first:]))]
}

// BarCut has the Searches avoid the cut on which the last proof has failed.
func (p *Prover) BarCut() { p.barIn(p.Searches, p.cut) }

// CutHas reports whether that cut has a vertex.
func (p *Prover) CutHas(v vertex) bool { return p.OfVertices && slices.Contains(p.cut, part(v)) }
