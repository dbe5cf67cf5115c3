package hub

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

type vertex = graph.Vertex

const none = graph.None

// hubLimits are the constants of the hub rule. doc.go gives the reasons for them.
type hubLimits struct {
	window  int // how many of its first neighbours a vertex picks its hub from
	scouts  int // how many neighbours' windows a vertex of higher degree also searches
	leader  int // the highest degree of a leader
	owner   int // the highest degree at which standing, not rank, decides who owns an edge
	horizon int // the longest detour that is looked for
	paper.HeavyLimits
}

// Released spanners depend on every one of these numbers.
var released = hubLimits{window: 128, scouts: 2, leader: 256, owner: 512, horizon: 16, HeavyLimits: paper.HeavyLimits{Light: 4096}}

// cellScale is how many times as large as the paper's the cells of the O(k²)-spanner are.
const cellScale = 16

// New returns the construction for p, on an undirected graph.
func New(g graph.Oracle, p methods.Params) rule.Decider { return newWithin(g, p, released) }

func newWithin(g graph.Oracle, p methods.Params, limits hubLimits) rule.Decider {
	switch {
	case p.K > 0:
		return paper.NewK2(g, p, paper.NewCellLimits(p.K, p.Order(g), cellScale))
	case p.Weighted:
		return newWeightedRule(g, p, limits)
	case p.Stretch == 1:
		return rule.KeepAll("stretch_1")
	}
	return newLocal(g, p, limits)
}
