package paper

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// HeavyLimits say which vertices are heavy.
type HeavyLimits struct {
	// Light is the degree up to which no vertex is heavy, whatever n is.
	Light int
	// Fixed, if set, replaces HeavyThresholds, which would leave most rules idle on a small graph.
	Fixed *Thresholds
}

// Thresholds returns the thresholds for a graph of n vertices.
func (l HeavyLimits) Thresholds(p methods.Params, n int) Thresholds {
	if l.Fixed != nil {
		return *l.Fixed
	}
	return HeavyThresholds(p, n, l.Light)
}

// Heavy lets another construction leave edges between heavy vertices to the paper's (observation 2.2), and so
// have its bound on their number. The other construction must keep every edge that has a Backbone rule.
type Heavy struct {
	g      graph.Oracle
	params methods.Params
	limits HeavyLimits
	open   Class

	// These depend on n, which is asked for only when a vertex might be heavy.
	above int
	rules classRules
}

// NewHeavy returns the rules for the class of open edges, which is asked about heavy vertices only.
func NewHeavy(g graph.Oracle, p methods.Params, limits HeavyLimits, open Class) *Heavy {
	return &Heavy{g: g, params: p, limits: limits, open: open}
}

// IsHeavy reports whether a vertex of that degree is heavy. The other methods may be called once one is.
func (h *Heavy) IsHeavy(degree int) bool { return degree > h.limits.Light && degree > h.threshold() }

func (h *Heavy) threshold() int {
	if h.rules == nil {
		t := h.limits.Thresholds(h.params, h.params.Order(h.g))
		h.above, h.rules = t.Low, forClass(h.g, h.params, t, h.open)
	}
	return h.above
}

// Backbone returns the rule that keeps an edge with a heavy endpoint for the sake of other edges' detours, or "".
func (h *Heavy) Backbone(u, v graph.Vertex) string { return h.rules.backbone(u, v) }

// Decide decides an open edge between two heavy vertices.
func (h *Heavy) Decide(u, v graph.Vertex) rule.Decision { return h.rules.Decide(u, v) }
