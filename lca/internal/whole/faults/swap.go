package faults

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
)

// A swap takes an edge out of a network, adds others across each cut that it then does not survive, and drops what those have made needless.
type swapper struct {
	kernel.Random
	// offers has for each way and vertex all its edges, the shortest first.
	offers [2]kernel.Lists[kernel.Link]
	// sides and reached have the vertices that a cut leaves with each end of the edge.
	sides          [2]bitset.Set[vertex]
	reached        [2][]vertex
	added, removed []edge
	near           []edge
}

func (n *network) listOffers(order []edge) {
	for way := range n.Ways() {
		n.offers[way] = kernel.Group(len(n.Vertices), func(add func(int, kernel.Link)) {
			for i, e := range order {
				n.meter.Poll(i)
				ends := n.Ends[e]
				if add(int(ends[way]), kernel.Link{To: ends[1-way], Edge: e}); !n.Directed {
					add(int(ends[1]), kernel.Link{To: ends[0], Edge: e})
				}
			}
		})
	}
	n.offers[backwards] = n.offers[n.Ways()-1]
}

// swap reports whether it has changed the network, which may grow by about a share of the edge's length. A proof takes at most so many steps.
func (n *network) swap(e edge, warmth float64, steps int) bool {
	p := n.prover
	n.added, n.removed = n.added[:0], append(n.removed[:0], e)
	p.Add(n.Remove(e))
	noise, hope := float64(n.Fraction()*n.Fraction()), min(2*n.Fraction(), 1)
	mended := n.survives(e, steps)
	for ; !mended && len(n.added) < 3+p.Faults; mended = n.survives(e, steps) {
		across := noEdge
		if way, ok := n.smallerSide(e); ok {
			across = n.chooseAcross(e, way, noise, hope)
		}
		if across == noEdge {
			break
		}
		n.added = append(n.added, across)
		p.Add(n.Add(across))
	}
	if mended {
		n.pruneNear(steps)
		if n.lengthOf(n.added) <= n.lengthOf(n.removed)+float64(warmth*n.Exponential()*n.priced.Length(e)) {
			return true
		}
	}
	for _, e := range n.removed {
		p.Add(n.Add(e))
	}
	for _, e := range n.added {
		p.Add(n.Remove(e))
	}
	return false
}

// smallerSide finds all that one end of an edge reaches along its way, despite the prover's cut. It fails if the steps run out.
func (n *network) smallerSide(e edge) (way int, ok bool) {
	p := n.prover
	p.BarCut()
	for way, end := range n.Ends[e] {
		n.sides[way].ClearAround(n.reached[way])
		n.sides[way].Add(end)
		n.reached[way] = append(n.reached[way][:0], end)
	}
	var next, read [2]int
	for way = n.Below(2); !p.Exhausted(); {
		links := n.Along[way].Links[n.reached[way][next[way]]]
		for _, l := range links {
			if !n.sides[way].Has(l.To) && !p.Blocks(l) {
				n.sides[way].Add(l.To)
				n.reached[way] = append(n.reached[way], l.To)
			}
		}
		p.Steps, read[way] = p.Steps+kernel.ListSteps+2*len(links), read[way]+len(links)+1
		if next[way]++; next[way] == len(n.reached[way]) {
			return way, true
		} else if other := 1 - way; read[other]+len(n.Along[other].Links[n.reached[other][next[other]]]) <= read[way]+len(n.Along[way].Links[n.reached[way][next[way]]]) {
			way = other
		}
	}
	return way, false
}

// chooseAcross returns another edge that leaves a side, or noEdge. It goes by a length with some noise, less a share of what the edge may save.
func (n *network) chooseAcross(e edge, way int, noise, hope float64) edge {
	p, chosen, least := n.prover, noEdge, math.Inf(1)
	tries, salt := 4<<n.Below(5), kernel.Random(n.Next())
	for _, v := range n.reached[way] {
		offers, own := n.offers[way].Of(v), n.saving(v, way)
		// Among equals, it starts anywhere.
		if last := len(offers) - 1; last >= tries && n.priced.Length(offers[0].Edge) == n.priced.Length(offers[last].Edge) {
			offers = offers[n.Below(last+2-tries):]
		}
		left := tries
		for i := 0; i < len(offers) && left > 0 && !p.Exhausted(); i++ {
			l := offers[i]
			if p.Steps += 4; n.sides[way].Has(l.To) || n.Kept.Has(l.Edge) || l.Edge == e || p.CutHas(l.To) {
				continue
			}
			price := float64(n.priced.Length(l.Edge) * (1 + float64((noise+0x1p-20)*salt.FractionOf(l.Edge))))
			if left--; price > 4*n.priced.Length(e) && chosen != noEdge {
				break
			} else if price -= float64(hope * (own + n.saving(l.To, 1-way))); price < least {
				chosen, least = l.Edge, price
			}
		}
	}
	return chosen
}

// mostLinksTried is how many of a vertex's kept edges a swap thinks of dropping.
const mostLinksTried = 16

// saving returns the length of the longest edge that a vertex may be able to drop, once it has one more link along a way.
func (n *network) saving(v vertex, way int) (length float64) {
	links := n.Along[way].Links[v]
	if n.prover.Steps += kernel.ListSteps; len(links) <= n.prover.Faults {
		return 0
	}
	for _, l := range links[:min(len(links), mostLinksTried)] {
		if n.prover.Steps += 4; !n.fixed.Has(l.Edge) && n.hasSpareLink(l.To, 1-way) && !slices.Contains(n.added, l.Edge) {
			length = max(length, n.priced.Length(l.Edge))
		}
	}
	return length
}

// pruneNear tries to drop some edges at the ends of the new ones, and along the detours that have just been found.
func (n *network) pruneNear(steps int) {
	const mostTries = 6
	p := n.prover
	n.near = n.near[:0]
	gather := func(edges []edge) {
		first := len(n.near)
		for _, e := range edges {
			for way, end := range n.Ends[e] {
				links := n.Along[way].Links[end]
				for _, l := range links[:min(len(links), mostLinksTried)] {
					if p.Steps += 4; !n.fixed.Has(l.Edge) && n.maySpare(l.Edge) && !slices.Contains(n.added, l.Edge) {
						n.near = append(n.near, l.Edge)
					}
				}
			}
		}
		slices.SortFunc(n.near[first:], n.longestFirst)
		n.near = slices.Compact(n.near)
	}
	if len(n.added) > 0 {
		gather(n.added)
		gather(p.AppendWitness(nil))
	}
	tries := 0
	for i, e := range n.near {
		if tries < mostTries && n.Kept.Has(e) && n.maySpare(e) && !slices.Contains(n.near[:i], e) {
			if tries++; n.survives(e, steps) {
				n.removed = append(n.removed, e)
				p.Add(n.Remove(e))
			}
		}
	}
}
