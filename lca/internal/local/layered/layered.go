package layered

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/walks"
)

type vertex = graph.Vertex

// New returns the construction for p.
func New(g graph.Oracle, p methods.Params) rule.Decider {
	if p.Stretch == 1 && !p.Weighted {
		return rule.KeepAll("stretch_1")
	}
	constants := planFor(p)
	return newLayered(g, p, constants, paper.HeavyLimits{Light: constants.window})
}

// layered is the rule, and in a graph without weights or direction also the paper's rules. They take care
// of the edges between heavy vertices that the rule would keep only for being beyond their owners' windows.
type layered struct {
	*query
	limits paper.HeavyLimits
	paper  *paper.Heavy
	paths  rule.Memo[rule.Edge, []vertex]
}

func newLayered(g graph.Oracle, p methods.Params, constants plan, limits paper.HeavyLimits) *layered {
	l := &layered{query: newQuery(newOrdering(g, p, constants)), limits: limits}
	if !p.Weighted && !p.Directed {
		l.paper = paper.NewHeavy(g, p, limits, l.leftToPaper)
	}
	return l
}

func (l *layered) isHeavy(v vertex) bool { return l.paper != nil && l.paper.IsHeavy(l.Degree(v)) }

// owned returns the edge or arc from u to v as its owner sees it.
func (l *layered) owned(u, v vertex) (owner end, x edge, round int) {
	weight := 1.0
	if l.params.Weighted {
		weight, _ = l.sides[0].Edge(u, v)
	}
	return l.fromOwner(end{v: u}, edge{to: v, weight: weight})
}

// leftToPaper is asked about edges between heavy vertices.
func (l *layered) leftToPaper(u, v vertex) bool {
	l.makeRoom()
	owner, x, round := l.owned(u, v)
	return l.beyondWindow(owner, x.to) && l.isKept(owner, x, round)
}

func (l *layered) makeRoom() {
	if l.bytes > maxRemembered {
		l.forget()
		l.paths = nil
	}
}

// Bytes implements rule.Large.
func (l *layered) Bytes() int64 { return int64(l.bytes + l.ballBytes) }

// Decide implements rule.Decider.
func (l *layered) Decide(u, v vertex) rule.Decision {
	l.makeRoom()
	heavyU, heavyV := l.isHeavy(u), l.isHeavy(v)
	if heavyU || heavyV {
		if name := l.paper.Backbone(u, v); name != "" {
			return rule.Keep(name)
		}
	}
	if heavyU && heavyV && l.leftToPaper(u, v) {
		return l.paper.Decide(u, v)
	}
	owner, x, round := l.owned(u, v)
	detour := func() []vertex { return l.path(u, v) }
	switch {
	case round == 0:
		return rule.Keep("first")
	case l.whole != nil && l.isKept(owner, x, round):
		return rule.Keep("owner")
	case l.ballsMeet(owner, x, round):
		return rule.Decision{Rule: "balls", Detour: detour}
	}
	return rule.Decision{Kept: l.whole == nil && l.passKeeps(owner, x, round), Rule: "owner", Detour: detour}
}

// path returns a simple path of kept edges from u to v, for an edge that the rule itself decides.
func (l *layered) path(u, v vertex) []vertex {
	return l.paths.Get(rule.Edge{From: u, To: v}, func() []vertex {
		owner, x, round := l.owned(u, v)
		if l.isKept(owner, x, round) {
			return []vertex{u, v}
		}
		walk := []vertex{owner.v}
		for _, h := range l.detour(owner, x, round) {
			switch at := walk[len(walk)-1]; {
			case !h.lighter:
				walk = append(walk, h.to)
			case owner.side == 0:
				walk = append(walk, l.path(at, h.to)[1:]...)
			default:
				walk = append(walk, walks.StartingAt(at, l.path(h.to, at))[1:]...)
			}
		}
		path := walks.StartingAt(u, walks.WithoutLoops(walk))
		l.bytes += 64 + 4*cap(path)
		return path
	})
}

// detour returns the route from its owner for which an edge is dropped.
func (l *layered) detour(owner end, x edge, round int) []hop {
	var p *pass
	for earlier := 1; earlier <= round && p == nil; earlier++ {
		p = l.meetingIn(earlier, owner, x)
	}
	switch {
	case p != nil:
	case l.beyondWindow(owner, x.to):
		p = l.afterPass(owner)
		p.meets(x)
	default:
		p, _ = l.run(owner, round, upTo(l.edgesOf(owner, round), x), x.weight)
	}
	return p.reach.appendHops(nil, p.detour)
}

// Precompute implements rule.Batch. It decides every edge but those left to the paper.
func (l *layered) Precompute(ctx context.Context, g *graph.Graph, workers int) (err error) {
	if err = l.Ranking.Precompute(ctx, workers); err == nil {
		l.whole, err = decideAll(ctx, g, l.ordering, workers)
	}
	return err
}

// Fork implements rule.Batch.
func (l *layered) Fork(g graph.Oracle) rule.Batch {
	twin := newLayered(g, l.params, l.plan, l.limits)
	twin.Share(&l.Ranking)
	twin.whole = l.whole
	return twin
}

// AppendKept implements rule.Batch.
func (l *layered) AppendKept(list []vertex, u vertex) []vertex {
	side, heavy := l.whole.sides[0], l.isHeavy(u)
	neighbors := side.g.List(u)
	for i, s := range side.statesOf(u) {
		v := neighbors[i]
		if heavy && s == kept && i >= l.window {
			if l.Decide(u, v).Kept {
				list = append(list, v)
			}
		} else if s == kept || heavy && l.paper.Backbone(u, v) != "" {
			list = append(list, v)
		}
	}
	return list
}
