package lca

import (
	"context"
	"math"
	"strings"

	"github.com/sqlspanner/sqlspanner/lca/internal/best"
	"github.com/sqlspanner/sqlspanner/lca/internal/greedy"
	"github.com/sqlspanner/sqlspanner/lca/internal/hub"
	"github.com/sqlspanner/sqlspanner/lca/internal/layered"
	"github.com/sqlspanner/sqlspanner/lca/internal/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Method names a family of constructions. A released method never changes its edges, except for Best.
type Method string

// The methods.
const (
	Local   Method = "local"
	Paper   Method = "paper"
	Layered Method = "layered"
	Greedy  Method = "greedy"
	// Best is the shortest spanner that a search finds. A later release may find other edges.
	Best Method = "best"
)

// method is all that this package, and the SQL functions, know about a Method.
type method struct {
	name Method
	// What it takes: Params.Weighted, Directed, K, R and Effort, an infinite Stretch, and Keep and Pairs.
	weights, arcs, k, r, effort, infinite, purposes bool
	// stretches are the only ones that it has, or nil.
	stretches []float64

	// A method is local or global. A global one ignores the seed.
	local  func(oracle.Oracle, rule.Params) rule.Decider
	global func(context.Context, *oracle.Graph, rule.Params, int) (*oracle.EdgeSet, error)
	cost   func(Params) Cost
}

var methods = []method{
	{name: Local, weights: true, k: true, r: true, local: hub.New, cost: func(p Params) Cost {
		if p.K > 0 {
			return cellsCost
		}
		return Cost{Built: built, Remembered: 128, ColdEdge: 8192}
	}},
	{name: Paper, k: true, r: true, stretches: []float64{3, 5}, local: paper.New, cost: func(p Params) Cost {
		if p.K > 0 {
			return cellsCost
		}
		return Cost{Worker: Bytes{Vertex: 256}, Built: built, Remembered: 128, ColdEdge: 16}
	}},
	{name: Layered, weights: true, arcs: true, local: layered.New, cost: func(p Params) Cost {
		lists := int64(1)
		if p.Directed {
			lists = 2
		}
		return Cost{
			Building: Bytes{Vertex: 16 + 32*lists, Edge: 48}, Built: Bytes{Vertex: 24 + 24*lists, Edge: 22},
			Remembered: 2048, ColdEdge: 16384,
		}
	}},
	{name: Greedy, weights: true, arcs: true, global: greedy.Whole, cost: greedyCost},
	{name: Best, weights: true, arcs: true, effort: true, infinite: true, purposes: true, global: best.Whole, cost: bestCost},
}

func greedyCost(p Params) Cost {
	worker := Bytes{Vertex: 16}
	if p.Directed {
		// Every arc may be kept.
		return Cost{Building: Bytes{Vertex: 208, Edge: 88}, Worker: worker, Built: Bytes{Vertex: 20, Edge: 12}}
	}
	if p.Weighted {
		return Cost{Building: Bytes{Vertex: 176, Edge: 32}, Worker: worker, Built: built}
	}
	return Cost{Building: Bytes{Vertex: 28, Edge: 8}, Worker: Bytes{Vertex: 4}, Built: built}
}

// bestCost is the larger of greedy's and the search's, since one follows the other. The search's is for a spanner of all edges.
func bestCost(p Params) Cost {
	cost := greedyCost(p)
	switch {
	case p.Pairs != nil:
		cost.Building, cost.Worker.Vertex, cost.Built.Edge, cost.Pair = Bytes{Vertex: 208, Edge: 152}, 32, 12, 56
	case p.Keep != nil:
		// The edges that must stay are measured as in a check, and may be all.
		cost.Building, cost.Worker.Vertex, cost.Built.Edge = Bytes{Vertex: 208, Edge: 152}, 112, 12
	case p.Directed:
		cost.Worker.Vertex = 96
	case math.IsInf(p.Stretch, 1):
	case p.Weighted:
		cost.Building.Edge, cost.Worker.Vertex = 80, 96
	default:
		cost.Building, cost.Worker.Vertex = Bytes{Vertex: 48, Edge: 56}, 32
	}
	return cost
}

var (
	built     = Bytes{Vertex: 20, Edge: 4}
	cellsCost = Cost{Worker: Bytes{Vertex: 256, Edge: 40}, Built: built, Remembered: 128, ColdEdge: 16}
)

// Methods returns every method.
func Methods() (all []Method) {
	for _, m := range methods {
		all = append(all, m.name)
	}
	return all
}

// find returns nil for an unknown method.
func (m Method) find() *method {
	for i := range methods {
		if methods[i].name == m {
			return &methods[i]
		}
	}
	return nil
}

// IsLocal reports whether the method decides an edge by probes, as New needs. Any other ignores the seed.
func (m Method) IsLocal() bool {
	found := m.find()
	return found != nil && found.local != nil
}

// choice lists the methods that serve, for an error message.
func choice(prefix string, serves func(*method) bool) string {
	var names []string
	for i := range methods {
		if serves(&methods[i]) {
			names = append(names, prefix+string(methods[i].name))
		}
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " or " + names[last]
	}
	return strings.Join(names, "")
}
