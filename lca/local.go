package lca

import (
	"context"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/prefetch"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// local is the default construction. The hub rule takes care of every edge that has a light
// endpoint. An edge between two heavy vertices is dropped if its owner's short pass gives it a
// detour; the others form the class that the paper's construction takes care of (observation 2.2).
type local struct {
	*hubRule
	params Params

	// These depend on n, which is asked for only when a vertex might be heavy.
	heavyAbove int
	paper      heavyRules

	shortcuts memo[vertex, *reach]
}

type heavyRules interface {
	construction
	backbone(u, v vertex) string
}

// noRules stands in at stretch 2, where no construction can promise to drop an edge.
type noRules struct{}

func (noRules) decide(_, _ vertex) Decision { return keep("stretch_2") }
func (noRules) backbone(_, _ vertex) string { return "" }

// maxShortcuts bounds the reaches that are remembered.
const maxShortcuts = 1 << 10

func newLocal(g oracle.Oracle, p Params) *local {
	l := &local{params: p}
	l.hubRule = newHubRule(g, p, l.isHeavy)
	return l
}

func (l *local) isHeavy(v vertex) bool {
	degree := l.degree(v)
	if degree <= l.light {
		return false
	}
	if l.paper == nil {
		t := l.params.thresholds(l.params.order(l.g))
		switch l.heavyAbove = t.low; {
		case l.stretch >= 5:
			l.paper = newFive(l.g, l.params, t, l.open)
		case l.stretch >= 3:
			l.paper = newThree(l.g, l.params, t, l.open)
		default:
			l.paper = noRules{}
		}
	}
	return degree > l.heavyAbove
}

func (l *local) decide(u, v vertex) Decision {
	heavyU, heavyV := l.isHeavy(u), l.isHeavy(v)
	if heavyU || heavyV {
		if rule := l.paper.backbone(u, v); rule != "" {
			return keep(rule)
		}
	}
	passedOver := heavyU && !heavyV && l.passesOver(u, v) || heavyV && !heavyU && l.passesOver(v, u)
	if !(heavyU && heavyV) && !passedOver {
		return l.hubRule.decide(u, v)
	}
	if decision, decided := l.shortcut(u, v); decided {
		return decision
	}
	if passedOver {
		return keep("owner")
	}
	return l.paper.decide(u, v)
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
func (l *local) shortcut(u, v vertex) (decision Decision, decided bool) {
	if l.hub(u) == v || l.hub(v) == u {
		return keep("hub"), true
	}
	if !l.owns(u, v) {
		u, v = v, u
	}
	if slices.Contains(l.keptBy(u), v) {
		return keep("owner"), true
	}
	if len(l.shortcuts) > maxShortcuts {
		l.shortcuts = nil
	}
	r := l.shortcuts.get(u, func() *reach {
		r := &reach{}
		l.begin(r, u)
		for _, w := range l.keptBy(u) {
			l.extend(r, w, u, 1)
		}
		return r
	})
	steps := l.meets(r, v, 0)
	return Decision{Rule: "owner", detour: func() []vertex { return l.detour(r, v, steps) }}, steps >= 0
}

func (l *local) survey(ctx context.Context, workers int) (err error) {
	if l.all, err = tabulate(ctx, workers, l.g.Order(), l.findRank); err == nil {
		l.places, err = tabulate(ctx, workers, l.g.Order(), l.findPlace)
	}
	return err
}

func (l *local) fork(g oracle.Oracle) surveyor {
	twin := newLocal(g, l.params)
	twin.all, twin.places = l.all, l.places
	return twin
}

func (l *local) appendKept(kept []vertex, u vertex) []vertex {
	// The next vertex's cache misses can overlap with this one's work.
	if int(u)+1 < len(l.places) {
		prefetch.Elements(l.places, l.g.Neighbors(u+1, 0, l.owner))
	}
	l.settle(&l.ofOwner, u, none)
	kept = append(append(kept, l.hub(u)), l.ofOwner.kept...)
	if !l.isHeavy(u) {
		return kept
	}
	for _, v := range allNeighbors(l.g, u) {
		if l.owns(u, v) && l.decide(u, v).Kept || !l.isHeavy(v) && l.paper.backbone(u, v) != "" {
			kept = append(kept, v)
		}
	}
	return kept
}
