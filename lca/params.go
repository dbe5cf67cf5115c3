package lca

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Method names a family of constructions. A released method never changes its edges, except for Best.
type Method string

// The methods. The first three are local, and the others ignore the seed.
const (
	Local   Method = "local"
	Paper   Method = "paper"
	Layered Method = "layered"
	Greedy  Method = "greedy"
	// Best is the shortest spanner that a search finds. A later release may find other edges.
	Best Method = "best"
)

// Params picks one spanner of a graph.
type Params struct {
	Method Method
	// Stretch is the factor by which a distance may grow. It must be whole unless Weighted.
	// For Best it may be infinite, which asks only that what was reachable stays so.
	Stretch float64
	// K, if not zero, asks for the O(k²)-spanner instead, and Stretch must be zero.
	K        int
	Seed     int64
	Weighted bool
	// Directed says that the edges are arcs, which a detour must follow. It must agree with the graph.
	Directed bool
	// R, if not zero, asks for the 5-spanner of about n^(1+1/R) edges (theorem 3.5 of the paper's full version).
	R int
	// N, if not zero, stands in for the number of vertices.
	N int
	// Effort, if not zero, multiplies Best's allowance of work. It is at most 1000, or else NoEffort.
	Effort int
	// EdgeFaults, from 0 to 3, has Greedy or Best keep the stretch whichever so many edges fail, against the distances in what
	// is left of the graph. VertexFaults does the same for vertices, and so for as many edges. Set one of the two, and with Pairs to 1 at most.
	EdgeFaults, VertexFaults int
	// Keep, if not nil, has edges that Best must keep, between the same IDs. Those that the graph lacks are passed over.
	Keep *oracle.Graph
	// Pairs, if not nil, has as its edges the only pairs of IDs whose distances Best must keep within the stretch, which then
	// need not be whole. The graph must have all its vertices. Both are directed if the graph is, and their lengths play no part.
	Pairs *oracle.Graph
}

// NoEffort has Best only drop the edges of Greedy's that it can do without. It is effort=0 in SQL.
const NoEffort = methods.NoEffort

func (p Params) inner() methods.Params {
	return methods.Params{
		Method: methods.Method(p.Method), Stretch: p.Stretch, K: p.K, Seed: p.Seed, Weighted: p.Weighted, Directed: p.Directed,
		R: p.R, N: p.N, Effort: p.Effort, EdgeFaults: p.EdgeFaults, VertexFaults: p.VertexFaults,
		Keep: (*graph.Graph)(p.Keep), Pairs: (*graph.Graph)(p.Pairs),
	}
}
