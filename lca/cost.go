package lca

import "github.com/sqlspanner/sqlspanner/oracle"

// Bytes is an amount of memory that grows with a graph: so much for each vertex, and for each edge.
type Bytes struct{ Vertex, Edge int64 }

// Of returns the amount for g.
func (b Bytes) Of(g *oracle.Graph) int64 { return b.Vertex*int64(g.Order()) + b.Edge*int64(g.Size()) }

// Cost estimates what a spanner takes, for a caller that has a budget. The amounts are measured peaks, rounded up.
type Cost struct {
	// Building is what Whole needs beyond the graph's oracle.Footprint, and Worker what each of its workers adds.
	Building, Worker Bytes
	// Pair is what it needs for each of Params.Pairs.
	Pair int64
	// Built is what a Survey and its whole spanner go on holding.
	Built Bytes
	// Remembered is the most that a Spanner comes to remember, in bytes a vertex.
	Remembered int64
	// ColdEdge is how many edges Whole decides in the time that a new Spanner takes for one.
	ColdEdge int
}

// Cost returns the estimates for the spanner that p picks. They are zero if the method is unknown.
func (p Params) Cost() Cost {
	if m := p.Method.find(); m != nil {
		return m.cost(p)
	}
	return Cost{}
}
