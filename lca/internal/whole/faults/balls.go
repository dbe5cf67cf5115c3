package faults

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// sharedBalls spare a root with many edges a new search for every set of bars. They heed only the bars on the root's own links,
// which many of its edges have in common. A detour then goes to a neighbour of the far end, and is held against the other bars afterwards.
type sharedBalls struct {
	// all has one for each number of barred links.
	all []sharedBall
	// asked is how many of the far end's links the first has been asked about, and useless has a bit for each that is on no detour.
	asked   int
	useless uint64
	// doubted says that a path has been too long in exact arithmetic, though another may not be.
	doubted bool
	bars    []part
}

type sharedBall struct {
	kernel.Searches
	root vertex
	way  int
	bars []part
}

func (b *sharedBalls) init(m *work.Meter, h *kernel.Subgraph, promise Promise) {
	b.all = make([]sharedBall, promise.Faults+1)
	for i := range b.all {
		b.all[i].Init(m, h, promise.Stretch, 1)
	}
	b.forget()
}

func (b *sharedBalls) forget() {
	for i := range b.all {
		b.all[i].root = graph.None
	}
}

func (b *sharedBalls) nextEdge() { b.asked, b.useless, b.doubted = 0, 0, false }

// gained takes account of an edge that the subgraph has been given.
func (p *Prover) gained(e edge) {
	for i := range p.balls.all {
		if b := &p.balls.all[i]; b.root == p.h.Ends[e][b.way] {
			b.Extend(kernel.Link{To: p.h.Other(e, b.root), Edge: e})
		} else {
			b.root = graph.None
		}
	}
}

// searchShared reports whether it has added a detour that avoids the barred parts, and otherwise whether it is certain that there is none.
func (p *Prover) searchShared() (found, certain bool) {
	const mostLinks, leastLeft = 64, 2
	b, links := &p.balls, p.h.Along[1-p.way].Links[p.far]
	if p.left < leastLeft || len(links) > mostLinks {
		return false, false
	}
	for b.asked < len(links) {
		if b.asked++; !p.searchTo(b.asked-1, nil) {
			b.useless |= 1 << (b.asked - 1)
		} else if p.isOpen(len(p.detours.all) - 1) {
			return true, false
		}
	}
	b.bars = b.bars[:0]
	for _, d := range p.detours.all {
		if d.first >= 0 && p.isBarred.Has(d.first) && !slices.Contains(b.bars, d.first) {
			b.bars = append(b.bars, d.first)
		}
	}
	slices.Sort(b.bars)
	certain = true
	for i, l := range links {
		switch {
		case b.useless>>i&1 != 0 || p.isBarred.Has(p.partOf(l)):
		case len(b.bars) == 0 || len(b.bars) >= len(b.all):
			return false, false
		case p.searchTo(i, b.bars):
			if certain = false; p.isOpen(len(p.detours.all) - 1) {
				return true, false
			}
		}
	}
	return false, certain && !b.doubted
}

// searchTo adds a detour that ends with one of the far end's links and avoids some bars, if there is any.
func (p *Prover) searchTo(link int, bars []part) bool {
	b, l := &p.balls.all[len(bars)], p.h.Along[1-p.way].Links[p.far][link]
	rest := p.DetourGoal(p.edge).Limit - p.h.Length(l.Edge)
	if l.Edge == p.without || rest < 0 {
		return false
	}
	if b.root != p.root || b.way != p.way || !slices.Equal(b.bars, bars) {
		b.root, b.way, b.bars = p.root, p.way, append(b.bars[:0], bars...)
		p.barIn(&b.Searches, bars)
	}
	b.Allow(p.Left())
	s := b.From(p.root, p.way)
	length := s.To(l.To, kernel.Within(rest), p.left)
	if p.Allow(b.Left()); length < 0 {
		return false
	}
	p.edges = append(s.AppendPath(p.edges[:0]), l.Edge)
	if !p.Fits(p.edges, 0, length+p.h.Length(l.Edge), p.edge) {
		p.balls.doubted = true
		return false
	}
	p.note(p.edges, 0)
	return true
}
