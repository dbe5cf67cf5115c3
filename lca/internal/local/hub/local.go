package hub

import (
	"context"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// local is the default construction. The hub rule takes care of every edge that has a light
// endpoint. An edge between two heavy vertices is dropped if its owner's short pass gives it a
// detour; the others form the class that the paper's construction takes care of (observation 2.2).
type local struct {
	*hubRule
	params methods.Params

	paper *paper.Heavy

	shortcuts rule.Memo[vertex, *reach]
}

// maxShortcuts bounds the reaches that are remembered.
const maxShortcuts = 1 << 10

func newLocal(g graph.Oracle, p methods.Params, limits hubLimits) *local {
	l := &local{params: p}
	l.hubRule = newHubRule(g, p, limits, l.isHeavy)
	l.paper = paper.NewHeavy(g, p, limits.HeavyLimits, l.open)
	return l
}

func (l *local) isHeavy(v vertex) bool { return l.paper.IsHeavy(l.Degree(v)) }

func (l *local) Decide(u, v vertex) rule.Decision {
	heavyU, heavyV := l.isHeavy(u), l.isHeavy(v)
	if heavyU || heavyV {
		if name := l.paper.Backbone(u, v); name != "" {
			return rule.Keep(name)
		}
	}
	passedOver := heavyU && !heavyV && l.passesOver(u, v) || heavyV && !heavyU && l.passesOver(v, u)
	if !(heavyU && heavyV) && !passedOver {
		return l.hubRule.Decide(u, v)
	}
	if decision, decided := l.shortcut(u, v); decided {
		return decision
	}
	if passedOver {
		return rule.Keep("owner")
	}
	return l.paper.Decide(u, v)
}

// passesOver reports whether a heavy vertex owns its edge to a light one, but has it beyond the window that its pass
// goes through. That takes degrees too high for ranks to tell apart. The light end has few edges, so such ones can be kept.
func (l *local) passesOver(heavy, light vertex) bool {
	return l.owns(heavy, light) && !slices.Contains(l.g.Neighbors(heavy, 0, l.window), light)
}

// open is the class of edges left to the paper's construction, which asks about heavy vertices only.
func (l *local) open(u, v vertex) bool {
	_, decided := l.shortcut(u, v)
	return !decided
}

// shortcut decides an edge whose owner is heavy by what the owner reaches after its pass, if that is enough.
func (l *local) shortcut(u, v vertex) (decision rule.Decision, decided bool) {
	if l.hub(u) == v || l.hub(v) == u {
		return rule.Keep("hub"), true
	}
	if !l.owns(u, v) {
		u, v = v, u
	}
	if slices.Contains(l.keptBy(u), v) {
		return rule.Keep("owner"), true
	}
	if len(l.shortcuts) > maxShortcuts {
		l.shortcuts = nil
	}
	r := l.shortcuts.Get(u, func() *reach {
		r := &reach{}
		l.begin(r, u)
		for _, w := range l.keptBy(u) {
			l.extend(r, w, u, 1)
		}
		return r
	})
	steps := l.meets(r, v, 0)
	return rule.Decision{Rule: "owner", Detour: func() []vertex { return l.detour(r, v, steps) }}, steps >= 0
}

func (l *local) Precompute(ctx context.Context, _ *graph.Graph, workers int) (err error) {
	if err = l.Ranking.Precompute(ctx, workers); err == nil {
		l.places, err = rule.Tabulate(ctx, workers, l.g.Order(), l.findPlace)
	}
	return err
}

func (l *local) Fork(g graph.Oracle) rule.Batch {
	twin := newLocal(g, l.params, l.hubLimits)
	twin.Share(&l.Ranking)
	twin.places = l.places
	return twin
}

func (l *local) AppendKept(kept []vertex, u vertex) []vertex {
	// The next vertex's cache misses can overlap with this one's work.
	if int(u)+1 < len(l.places) {
		prefetch.Elements(l.places, l.g.Neighbors(u+1, 0, l.owner))
	}
	return l.appendKept(kept, u)
}

func (l *local) appendKept(kept []vertex, u vertex) []vertex {
	l.settle(&l.ofOwner, u, none)
	kept = append(append(kept, l.hub(u)), l.ofOwner.kept...)
	if !l.isHeavy(u) {
		return kept
	}
	for _, v := range rule.AllNeighbors(l.g, u) {
		if l.owns(u, v) && l.Decide(u, v).Kept || !l.isHeavy(v) && l.paper.Backbone(u, v) != "" {
			kept = append(kept, v)
		}
	}
	return kept
}
