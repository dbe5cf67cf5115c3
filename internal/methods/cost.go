package methods

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Bytes is an amount of memory that grows with a graph: so much for each vertex, and for each edge.
type Bytes struct{ Vertex, Edge int64 }

// Of returns the amount for g.
func (b Bytes) Of(g *graph.Graph) int64 { return b.Vertex*int64(g.Order()) + b.Edge*int64(g.Size()) }

// Cost estimates what a spanner takes, for a caller that has a budget. The amounts are measured peaks, rounded up.
type Cost struct {
	// Building is what Whole needs beyond the graph's graph.Footprint, and Worker what each of its workers adds.
	Building, Worker Bytes
	// Pair is what it needs for each of Params.Pairs, and Place for each of their vertices.
	Pair, Place int64
	// Built is what a Survey and its whole spanner go on holding.
	Built Bytes
	// Remembered is the most that a Spanner comes to remember, in bytes a vertex.
	Remembered int64
	// ColdEdge is how many edges Whole decides in the time that a new Spanner takes for one.
	ColdEdge int
}

// Cost returns the estimates for the spanner that p picks. They are zero if the method is unknown.
func (p Params) Cost() Cost {
	if p.Method.Exists() {
		return p.Method.entry().Cost(p)
	}
	return Cost{}
}

// HubCost is that of Local.
func HubCost(p Params) Cost {
	if p.K > 0 {
		return cellsCost
	}
	return Cost{Built: built, Remembered: 128, ColdEdge: 8192}
}

// PaperCost is that of Paper.
func PaperCost(p Params) Cost {
	if p.K > 0 {
		return cellsCost
	}
	return Cost{Worker: Bytes{Vertex: 256}, Built: built, Remembered: 128, ColdEdge: 16}
}

// LayeredCost is that of Layered.
func LayeredCost(p Params) Cost {
	lists := int64(1)
	if p.Directed {
		lists = 2
	}
	return Cost{
		Building: Bytes{Vertex: 16 + 32*lists, Edge: 48}, Built: Bytes{Vertex: 24 + 24*lists, Edge: 22},
		Remembered: 2048, ColdEdge: 16384,
	}
}

// GreedyCost is that of Greedy.
func GreedyCost(p Params) Cost {
	worker := Bytes{Vertex: 16}
	if p.Faults() > 0 {
		return faultsCost(p)
	} else if p.Directed {
		// Every arc may be kept.
		return Cost{Building: Bytes{Vertex: 208, Edge: 88}, Worker: worker, Built: Bytes{Vertex: 20, Edge: 12}}
	}
	if p.Weighted {
		return Cost{Building: Bytes{Vertex: 176, Edge: 32}, Worker: worker, Built: built}
	}
	return Cost{Building: Bytes{Vertex: 28, Edge: 8}, Worker: Bytes{Vertex: 4}, Built: built}
}

// faultsCost is greedy's with faults. Each of those adds a search to every worker, and a landmark.
func faultsCost(p Params) Cost {
	f := int64(p.Faults())
	cost := Cost{Building: Bytes{Vertex: 72 + 8*f, Edge: 40}, Worker: Bytes{Vertex: 24 + 8*f}, Built: Bytes{Vertex: 20, Edge: 12}}
	if p.Weighted {
		cost.Building.Vertex, cost.Building.Edge, cost.Worker.Vertex = cost.Building.Vertex+48, 72, 2*cost.Worker.Vertex
	}
	if p.Directed {
		cost.Building.Vertex += 64 + 8*f
	}
	return cost
}

// BestCost is the larger of greedy's and the search's, since one follows the other. The search's is for a spanner of all edges.
func BestCost(p Params) Cost {
	cost := GreedyCost(p)
	switch {
	case p.HasPairs():
		cost.Building, cost.Worker.Vertex, cost.Built.Edge, cost.Pair = Bytes{Vertex: 208, Edge: 152}, 32, 12, 56
		if p.Places != nil {
			cost.Pair += 8
		}
		// Where no distance matters, each place has a tree's few bytes. Otherwise both lanes have lists for it.
		if p.Directed {
			cost.Place = 560
		} else if !p.JoinsPlaces() {
			cost.Place = 280
		}
		if p.Faults() > 0 {
			// The graph is searched in the same way as the network is.
			cost.Building.Vertex, cost.Building.Edge = 352, 184
		}
	case p.Faults() > 0:
		// Each dropped edge rests on several detours.
		cost.Building.Edge, cost.Worker.Vertex = cost.Building.Edge+40+8*int64(p.Faults()), cost.Worker.Vertex+96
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

// ImportanceCost estimates what Importance takes, on a graph with or without lengths and arcs.
func ImportanceCost(weighted, directed bool) Cost {
	cost := Cost{Building: Bytes{Vertex: 96, Edge: 64}, Worker: Bytes{Vertex: 40}, Built: Bytes{Vertex: 4, Edge: 8}}
	if weighted {
		cost.Building, cost.Worker = Bytes{Vertex: 192, Edge: 144}, Bytes{Vertex: 96}
	}
	if directed {
		cost.Building.Vertex, cost.Building.Edge = 256, cost.Building.Edge+32
	}
	return cost
}
