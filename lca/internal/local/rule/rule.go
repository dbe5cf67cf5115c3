package rule

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

type vertex = graph.Vertex

// Edge is an ordered pair of vertices.
type Edge struct{ From, To graph.Vertex }

// Decision is the answer for one edge.
type Decision struct {
	Kept bool
	// Rule names what decided; lca.Decision lists the names.
	Rule string
	// Detour, for a dropped edge, returns a short walk of kept edges from either endpoint to the other.
	// For an arc it goes from the tail to the head.
	Detour func() []graph.Vertex
}

// Keep is the Decision to keep an edge.
func Keep(rule string) Decision { return Decision{Kept: true, Rule: rule} }

// Drop is the Decision to drop an edge that has the walk as its detour.
func Drop(rule string, walk ...graph.Vertex) Decision {
	return Decision{Rule: rule, Detour: func() []vertex { return walk }}
}

// A Decider is a construction. It remembers what it learns, and serves one goroutine.
type Decider interface {
	// Decide is asked about edges only: in a directed graph, about the arc from u to v.
	Decide(u, v graph.Vertex) Decision
}

// A Large Decider can need more memory for one edge than a budget allows.
type Large interface {
	// Bytes returns about how much it holds. It may be called from within a probe.
	Bytes() int64
}

// A Maker returns a Decider that probes g. All that one Maker returns decide alike.
type Maker func(g graph.Oracle) Decider

// KeepAll keeps every edge, by the rule that it names.
type KeepAll string

// Decide implements Decider.
func (k KeepAll) Decide(_, _ graph.Vertex) Decision { return Keep(string(k)) }

// AllNeighbors returns v's whole list.
func AllNeighbors(g graph.Oracle, v graph.Vertex) []graph.Vertex {
	return g.Neighbors(v, 0, math.MaxInt)
}
