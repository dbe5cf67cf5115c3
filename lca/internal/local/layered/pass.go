package layered

import (
	"math"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
)

// A pass is what one owner does in one round.
type pass struct {
	*ordering
	earlier view

	owner   end
	round   int
	horizon float64 // no longer route is of use
	seen    int     // how many members of a ball count
	reach   reach
	detour  route // of the edge that was dropped last

	own           []link
	hops          []hop
	kept, lighter []float64
}

// A route's length is right but for the bits that balls leave out. So it fits if it is shorter than its limit by these
// margins, and cannot if it is so much longer. In between, exact arithmetic decides.
const (
	relativeMargin = 1.0 / (1 << 13)
	absoluteMargin = 1e-290
)

// limits returns the length beyond which no route is a detour for an edge, and that up to which any is.
func (p *pass) limits(weight float64) (most, enough float64) {
	if !p.params.Weighted {
		return p.params.Stretch, p.params.Stretch
	}
	// The conversions stop the compiler from fusing operations, which would differ by platform.
	limit := min(float64(p.params.Stretch*weight), math.MaxFloat64)
	margin := float64(limit*relativeMargin) + absoluteMargin
	return min(limit+margin, math.MaxFloat64), limit - margin
}

// begin starts the pass of an owner that will ask about no heavier edge.
func (p *pass) begin(owner end, round int, heaviest float64) {
	p.owner, p.round, p.seen = owner, round, max(p.sight, p.ballSize(p.degree(owner)))
	p.horizon, _ = p.limits(heaviest)
	p.reach.reset(p.earlier.ball(owner, round), p.horizon)
}

func (p *pass) ballOf(e end) ball {
	b := p.earlier.ball(e, p.round)
	return b[:min(len(b), p.seen)]
}

// meets reports whether the reach meets the ball of e's far end within the stretch. Right after begin, that is the test of the two balls.
func (p *pass) meets(e edge) bool {
	most, enough := p.limits(e.weight)
	way, found := p.reach.meet(p.ballOf(p.far(p.owner, e.to)), most, enough)
	return found && p.drops(e, way, enough)
}

// drops reports whether a route that is not clearly too long is a detour for e, and if so notes it.
func (p *pass) drops(e edge, way route, enough float64) bool {
	if way.length > enough && !p.fitsExactly(e, way) {
		return false
	}
	p.detour = way
	return true
}

func (p *pass) fitsExactly(e edge, way route) bool {
	p.hops, p.kept, p.lighter = p.reach.appendHops(p.hops[:0], way), p.kept[:0], p.lighter[:0]
	at := p.owner.v
	for _, h := range p.hops {
		weight, _ := p.sides[p.owner.side].Edge(at, h.to)
		switch at = h.to; {
		case !h.lighter:
			p.kept = append(p.kept, weight)
		case weight < e.weight:
			p.lighter = append(p.lighter, weight)
		default:
			return false
		}
	}
	return exact.Fits(p.kept, p.lighter, p.params.Stretch, e.weight)
}

// extend adds the ball of a neighbour to the reach.
func (p *pass) extend(v vertex, way route) {
	if way.length <= p.horizon {
		p.reach.add(way, p.ballOf(end{v, p.owner.side}), p.horizon)
	}
}

func byKept(to vertex, weight float64) route { return route{length: weight, via: atOwner, to: to} }

// A docket tells a pass which of its edges to decide, and hears which it keeps.
type docket interface {
	// due reports whether the owner owns the edge, and this is its round. It may leave out edges that two balls have dropped.
	due(e edge) bool
	// keep is called for a due edge for which the pass has no detour. It reports whether
	// the edge is kept, which it is unless two balls have dropped it.
	keep(e edge) bool
}

// run goes through edges of the owner's window, in order. With weights they must be all up to the last that is due.
func (p *pass) run(edges []edge, d docket) {
	if !p.params.Weighted {
		p.own = append(p.own[:0], p.earlier.links(p.owner, p.round)...)
		for _, l := range p.own {
			p.extend(l.to, byKept(l.to, 1))
		}
	}
	for i, e := range edges {
		most, enough := p.limits(e.weight)
		way := route{length: float64(p.params.Stretch * e.weight), via: atOwner, to: e.to, lighter: true}
		a := p.reach.find(e.to)
		reached := a != nil && a.length <= most
		if reached {
			way = a.route()
		}
		keeps := !(reached && p.drops(e, way, enough)) && d.due(e) && !p.meets(e) && !p.dropsByLighter(e) && d.keep(e)
		if keeps {
			way = byKept(e.to, e.weight)
		}
		if (keeps || p.params.Weighted) && i+1 < len(edges) {
			p.extend(e.to, way)
		}
	}
}

// dropsByLighter looks for a detour whose last step is a lighter edge. By induction on weight, that edge has a
// path of kept edges of at most stretch times its weight.
func (p *pass) dropsByLighter(e edge) bool {
	far := p.far(p.owner, e.to)
	if !p.params.Weighted || p.degree(far) > max(p.scanned, 4*p.degree(p.owner)) {
		return false
	}
	most, enough := p.limits(e.weight)
	neighbors, weights := p.inWindow(far)
	for i, weight := range weights {
		if weight >= e.weight {
			continue
		}
		if a := p.reach.find(neighbors[i]); a != nil {
			way := route{length: a.length + float64(p.params.Stretch*weight), via: a.id, to: e.to, lighter: true}
			if way.length <= most && p.drops(e, way, enough) {
				return true
			}
		}
	}
	return false
}
