package paper

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

type vertex = graph.Vertex

const none = graph.None

// New returns the O(k²)-spanner if p.K is set, and otherwise the 3-spanner or the 5-spanner.
func New(g graph.Oracle, p methods.Params) rule.Decider {
	if p.K > 0 {
		return NewK2(g, p, NewCellLimits(p.K, p.Order(g), 1))
	}
	return NewWithin(g, p, NewThresholds(p, p.Order(g)))
}

// NewWithin returns the 3-spanner or the 5-spanner with the given thresholds.
func NewWithin(g graph.Oracle, p methods.Params, t Thresholds) rule.Decider {
	return forClass(g, p, t, allEdges)
}

// classRules is a construction that takes care of one class of edges.
type classRules interface {
	rule.Decider
	backbone(u, v vertex) string
}

func forClass(g graph.Oracle, p methods.Params, t Thresholds, edges Class) classRules {
	switch {
	case p.Stretch >= 5:
		return newFive(g, p, t, edges)
	case p.Stretch >= 3:
		return newThree(g, p, t, edges)
	}
	return noRules{"stretch_2"}
}

// noRules stands in below stretch 3, where no construction can promise to drop an edge.
type noRules struct{ rule.KeepAll }

func (noRules) backbone(_, _ vertex) string { return "" }
