package hub

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rank"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// hubRule thins the edges that the paper would keep for having a low endpoint.
//
// Hub edges are kept. Every other edge has one owner, which goes through its edges by falling
// standing and keeps one only if it knows no detour. It knows of hub edges, of the edges that it has
// kept so far and, unless it is a leader, of those that the leader at either end has kept. Leaders
// depend on no other owner, so a query reaches a bounded number of steps from its edge.
type hubRule struct {
	forest
	stretch int
	// heavy vertices go through the edges in their window only.
	heavy func(v vertex) bool

	settled rule.Memo[vertex, []vertex]
	// leaders, unless it is nil, has what every leader keeps.
	leaders func(vertex) []vertex
	// An owner's pass may start a leader's, so there are two workspaces.
	ofOwner, ofLeader pass
}

// maxSettled bounds the passes that are remembered.
const maxSettled = 1 << 16

func newHubRule(g graph.Oracle, p methods.Params, limits hubLimits, heavy func(vertex) bool) *hubRule {
	return &hubRule{
		forest:  forest{g: g, Ranking: rank.New(g, p.Seed), hubLimits: limits},
		stretch: int(min(p.Stretch, float64(limits.horizon))), heavy: heavy,
	}
}

func (h *hubRule) Decide(u, v vertex) rule.Decision {
	if h.hub(u) == v || h.hub(v) == u {
		return rule.Keep("hub")
	}
	if !h.owns(u, v) {
		u, v = v, u
	}
	// Many edges need no pass.
	r := &h.ofOwner.reach
	r.clear()
	h.extend(r, u, none, 0)
	if steps := h.meets(r, v, 0); steps >= 0 {
		return rule.Drop("hub_path", h.detour(r, v, steps)...)
	}
	if slices.Contains(h.keptBy(u), v) {
		return rule.Keep("owner")
	}
	return rule.Decision{Rule: "owner", Detour: func() []vertex { return h.settle(&h.ofOwner, u, v) }}
}

// keptBy returns the far ends of the edges, besides hub edges, that u owns and keeps.
func (h *hubRule) keptBy(u vertex) []vertex {
	if h.leaders != nil && h.place(u).leader() {
		return h.leaders(u)
	}
	if len(h.settled) > maxSettled {
		h.settled = nil
	}
	return h.settled.Get(u, func() []vertex {
		p := &h.ofOwner
		if h.place(u).leader() {
			p = &h.ofLeader
		}
		h.settle(p, u, none)
		return slices.Clone(p.kept)
	})
}

// settle runs u's pass, which leaves the edges that it keeps in p.kept. If it drops the edge to
// target, it stops there and returns the detour.
func (h *hubRule) settle(p *pass, u, target vertex) []vertex {
	r := &p.reach
	h.begin(r, u)
	own, edges := h.place(u), h.Degree(u)
	if h.heavy(u) {
		edges = h.window
	}
	owned := p.gather(&h.forest, u, h.g.Neighbors(u, 0, edges))
	open := owned[:0]
	for _, e := range owned {
		if steps := h.meetsAt(r, e.v, e.hub, 0); steps < 0 {
			open = append(open, e)
		} else if e.v == target {
			return h.detour(r, e.v, steps)
		}
	}
	p.sort(open)
	p.kept = p.kept[:0]

	few := 4*len(p.queue) <= edges
	for i, e := range p.queue {
		if steps := h.meetsAt(r, e.v, e.hub, 0); steps >= 0 {
			if e.v == target {
				return h.detour(r, e.v, steps)
			}
			continue
		}
		// A far leader's pass is expensive. It is asked for a star that u has several edges into, which
		// is where it tends to help, and for any star if few edges are left.
		several := i > 0 && p.queue[i-1].hub == e.hub || i+1 < len(p.queue) && p.queue[i+1].hub == e.hub
		if (several || few) && !own.leader() && h.place(e.hub).leader() {
			if x, steps := h.meetsEdgeOf(r, e.hub); steps >= 0 {
				if e.v == target {
					return append(h.detour(r, x, steps), e.hub, e.v)
				}
				continue
			}
		}
		p.kept = append(p.kept, e.v)
		h.extend(r, e.v, u, 1)
	}
	return nil
}

// begin sets r to what u reaches before it has kept anything.
func (h *hubRule) begin(r *reach, u vertex) {
	var inherited []vertex
	own := h.place(u)
	if !own.leader() && h.place(own.hub()).leader() {
		inherited = h.keptBy(own.hub())
	}
	r.clear()
	h.extend(r, u, none, 0)
	for _, x := range inherited {
		h.extend(r, x, own.hub(), 2)
	}
}

// extend adds v to the reach, and the chain of hubs above it.
func (h *hubRule) extend(r *reach, v, from vertex, distance int) {
	for r.improve(v, from, distance) && distance < h.stretch {
		v, from, distance = h.hub(v), v, distance+1
	}
}

// meets returns how many steps up v's chain of hubs the reach is met within the stretch, or -1.
// spent edges of the detour lie beyond v.
func (h *hubRule) meets(r *reach, v vertex, spent int) int { return h.meetsAt(r, v, h.hub(v), spent) }

// meetsAt is meets for a caller that has v's hub at hand.
func (h *hubRule) meetsAt(r *reach, v, hub vertex, spent int) int {
	left := h.stretch - spent
	for steps := 0; ; steps, v = steps+1, hub {
		if r.mayBeWithin(v, left-steps) && r.distance(v) <= left-steps {
			return steps
		}
		if steps+1 >= left {
			return -1
		}
		if steps > 0 {
			hub = h.hub(v)
		}
	}
}

// meetsEdgeOf looks for a detour to a member of the leader's star through an edge that the leader keeps.
func (h *hubRule) meetsEdgeOf(r *reach, leader vertex) (x vertex, steps int) {
	for _, x := range h.keptBy(leader) {
		if steps := h.meets(r, x, 2); steps >= 0 {
			return x, steps
		}
	}
	return none, -1
}

// detour returns the walk from the owner to v that meets found.
func (h *hubRule) detour(r *reach, v vertex, steps int) []vertex {
	if steps == 0 {
		return r.pathTo(v)
	}
	return append(h.detour(r, h.hub(v), steps-1), v)
}
