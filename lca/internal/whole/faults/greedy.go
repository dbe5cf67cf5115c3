package faults

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/strong"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// Greedy is the rule of Bodwin and Patel, "A trivial yet optimal solution to vertex fault tolerant spanners" (2019). It starts
// from some fixed edges, goes through the others by rising length and then by number, and keeps each that does not survive
// among those kept so far. The sums are exact, so the result does not depend on how it is found.
func Greedy(m *work.Meter, g *kernel.Graph, promise Promise, fixed kernel.Edges) kernel.Edges {
	return newPass(m, g, promise, fixed, kernel.ByLength(m, len(g.Ends), g.Lengths)).run(math.MaxInt).Kept
}

// pass goes through some edges in their order. The spanner only grows, so an edge that survives in an earlier state of it is dropped,
// and the workers can sift a span of edges side by side.
type pass struct {
	meter   *work.Meter
	h       *kernel.Subgraph
	order   []edge
	fragile kernel.Edges
	provers []*Prover
	// steps is the most that a proof may take.
	steps int
	// sifted has a span's edges by their numbers, which brings those of one owner together.
	sifted    []edge
	dropped   kernel.Edges
	landmarks landmarks
}

func newPass(m *work.Meter, g *kernel.Graph, promise Promise, fixed kernel.Edges, order []edge) *pass {
	order = slices.DeleteFunc(order, fixed.Has)
	p := &pass{meter: m, h: kernel.NewSubgraph(m, g, fixed), order: order, provers: make([]*Prover, m.Workers), dropped: g.NoEdges()}
	p.fragile = fragile(m, g, slices.Concat(slices.Collect(fixed.Each), order), promise.OfVertices)
	if g.Directed {
		levels := strong.NewLevels(m, len(g.Vertices), strong.ArcsOf(g.Source[forwards]))
		g.EachEdge(m, func(e edge) {
			if ends := g.InSource(e); levels.OnlyPath(ends[0], ends[1]) {
				p.fragile.Add(e)
			}
		})
	}
	for i := range p.provers {
		if p.provers[i] = newProver(m, p.h, promise); g.Lengths != nil {
			p.provers[i].hops = &fewestHops{at: make([]int32, len(g.Vertices))}
		}
	}
	return p
}

// run returns the kept edges. Unless the allowance is math.MaxInt, it also keeps those whose proofs would take too much of that.
func (p *pass) run(allowance int) *kernel.Subgraph {
	start, sifts := p.meter.Spent(), false
	for done := 0; done < len(p.order); {
		p.meter.Reached(done, len(p.order))
		span := p.order[done:min(done+min(max(done/64, 64), 1<<15), len(p.order))]
		if p.steps = math.MaxInt / 2; allowance < math.MaxInt {
			p.steps = max(8*(allowance-p.meter.Spent()+start)/(len(p.order)-done), 256)
		}
		done += len(span)
		before := p.meter.Spent()
		if sifts {
			p.sift(span)
		}
		sifting := p.meter.Spent() - before
		keeping := p.decide(span)
		// The edges that stay are searched for twice.
		if all := p.meter.Spent() - before; sifts {
			sifts = 3*(all-sifting) < sifting
		} else {
			sifts = 4*keeping < all
		}
	}
	p.h.Flush()
	return p.h
}

func (p *pass) sift(span []edge) {
	const run = 64
	p.sifted = p.sifted[:0]
	for _, e := range span {
		if v := p.withoutSearch(e); v == drop {
			p.dropped.Add(e)
		} else if v == unsure {
			p.sifted = append(p.sifted, e)
		}
	}
	slices.Sort(p.sifted)
	costs := make([]int, len(p.sifted)) // of the edges that survive
	p.meter.Range(len(p.sifted), max(run, len(p.sifted)/32), func(worker, from, to int) {
		prover := p.provers[worker]
		prover.Begin(noEdge, 0)
		for i := from; i < to; i++ {
			if p.survives(prover, p.sifted[i:to]) {
				costs[i] = p.steps - prover.Left()
			}
		}
	})
	for i, e := range p.sifted {
		if costs[i] > 0 {
			p.dropped.Add(e)
			p.landmarks.noteSearch(p.h, e, costs[i])
		}
	}
}

// decide applies the rule, and returns the steps that the edges which it has kept have taken.
func (p *pass) decide(span []edge) (keeping int) {
	prover := p.provers[0]
	prover.Begin(noEdge, 0)
	for i, e := range span {
		if p.dropped.Has(e) {
			continue
		} else if v := p.withoutSearch(e); v == drop {
			continue
		} else if v == unsure {
			if p.survives(prover, span[i:]) {
				p.landmarks.noteSearch(p.h, e, p.steps-prover.Left())
				continue
			}
			keeping += p.steps - prover.Left()
		}
		// Only beside fixed edges does a link go anywhere but to the end of its list, and so ever wait.
		p.h.AddSoon(e)
		prover.gained(e)
	}
	return keeping
}

func (p *pass) withoutSearch(e edge) verdict {
	if p.fragile.Has(e) || p.provers[0].hasWeakEnd(e) {
		return keep
	}
	return p.landmarks.decide(p.provers[0], e)
}

// survives asks about the first of some edges.
func (p *pass) survives(prover *Prover, edges []edge) bool {
	owner, way := p.h.Owner(edges[0])
	left := 1
	for ; left < len(edges) && edges[0] < edges[left] && edges[left] < p.h.EndOf(owner); left *= 2 {
	}
	prover.Allow(p.steps)
	return prover.Survives(edges[0], way, left)
}
