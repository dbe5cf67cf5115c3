package importance

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
)

// cover starts the step to stretch 2 of a graph without lengths, which is where most budgets end. Greedy would keep only edges
// that have no detour themselves. This keeps any edge that completes detours of two hops for many others, the most helpful first.
//
// It goes through the vertices in rounds, each of which asks less of an edge than the one before.
type cover struct {
	*nest
	// leaving has the edges that leave each vertex along each way.
	leaving [2]kernel.Lists[edge]

	// These are about the vertex whose turn it is. place has the index of each neighbour's offer, counted from 1.
	place  []int32
	offers []offer
	hops   []hop
	order  []int32
}

// offer is an edge of that vertex, with the number of its edges in need that it would serve. It may be one of them.
type offer struct {
	id    edge
	helps int32
	// last is the index of the latest hop that goes on from it, or -1.
	last int32
}

// hop is a kept edge that leads from an offer's far end to that of an edge in need.
type hop struct {
	needy, via, before int32
}

// hubLinks is how many of a vertex's links are read. They lead to the largest hubs, which are the likeliest to help.
const hubLinks = 12

func (n *nest) cover() {
	c, ways := &cover{nest: n, place: make([]int32, len(n.Vertices))}, n.Ways()
	c.leaving = kernel.Incidence(n.meter, n.Graph, func(l kernel.Link) edge { return l.Edge })
	// hopes has for each vertex and way the most help that it is likely to find.
	hopes, most := make([]int32, ways*len(n.Vertices)), int32(0)
	for i := range hopes {
		hopes[i] = int32(len(c.leaving[i%ways].Of(vertex(i / ways))))
		most = max(most, hopes[i])
	}
	for ; most > 1; most = most * 2 / 3 {
		least := most * 2 / 3
		for i, hope := range hopes {
			if hope > least {
				n.meter.Check()
				hopes[i] = c.turn(vertex(i/ways), i%ways, least+1, most)*3/2 + 1
			}
		}
	}
	n.Flush()
}

// turn keeps those of v's edges that help at least so many others, and credits each with at most so many.
// It returns the most that any of the rest would help.
func (c *cover) turn(v vertex, way int, least, most int32) (best int32) {
	far := func(id edge) vertex { return c.Other(id, v) }
	c.offers, c.hops, c.order = c.offers[:0], c.hops[:0], c.order[:0]
	for _, id := range c.leaving[way].Of(v) {
		c.offers = append(c.offers, offer{id: id, last: -1})
		c.place[far(id)] = int32(len(c.offers))
	}
	behind := func(needy int32) []kernel.Link {
		links := c.Along[1-way].Links[far(c.offers[needy].id)]
		return links[:min(len(links), hubLinks)]
	}
	// Each of the first two passes starts to load what the next one reads.
	for i, o := range c.offers {
		if c.isAbove(o.id, 2) {
			c.order = append(c.order, int32(i))
			prefetch.Value(&c.Along[1-way].Links[far(o.id)])
		}
	}
	for _, i := range c.order {
		if links := behind(i); len(links) > 0 {
			prefetch.Value(&links[0])
		}
	}
	for _, i := range c.order {
		c.gather(i, behind(i))
	}
	c.order = c.order[:0]
	for i, o := range c.offers {
		if o.helps >= least {
			c.order = append(c.order, int32(i))
		}
	}
	slices.SortStableFunc(c.order, func(a, b int32) int { return int(c.offers[b].helps - c.offers[a].helps) })
	for _, i := range c.order {
		o := &c.offers[i]
		if o.helps < least {
			continue
		}
		c.settled.Add(o.id)
		c.AddSoon(o.id)
		c.marks[o.id].helps = min(o.helps, most) - 1
		for at := o.last; at >= 0; at = c.hops[at].before {
			if h := c.hops[at]; c.isAbove(c.offers[h.needy].id, 2) {
				c.serve(c.offers[h.needy].id, o.id, edge(h.via))
				c.offers[h.needy].helps--
				for _, l := range behind(h.needy) {
					if other := c.place[l.To]; other > 0 {
						c.offers[other-1].helps--
					}
				}
			}
		}
	}
	for _, o := range c.offers {
		best, c.place[far(o.id)] = max(best, o.helps), 0
	}
	return best
}

// gather notes which offers would serve an edge in need, given the links that lead to its far end. One that is kept does so at once.
func (c *cover) gather(needy int32, links []kernel.Link) {
	for _, l := range links {
		if at := c.place[l.To]; at > 0 && c.settled.Has(c.offers[at-1].id) {
			c.serve(c.offers[needy].id, c.offers[at-1].id, l.Edge)
			return
		}
	}
	c.offers[needy].helps++
	for _, l := range links {
		if at := c.place[l.To]; at > 0 {
			o := &c.offers[at-1]
			c.hops = append(c.hops, hop{needy, int32(l.Edge), o.last})
			o.helps, o.last = o.helps+1, int32(len(c.hops)-1)
		}
	}
}

func (c *cover) serve(id, first, second edge) {
	w := &c.team[0]
	w.path = append(w.path[:0], first, second)
	c.rely(w, id, 2)
}
