package lca

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// adapter has a program's own oracle answer the constructions' probes.
type adapter struct {
	own     oracle.Oracle
	reverse graph.Oracle // nil if undirected
}

func adapt(own oracle.Oracle) graph.Oracle {
	if g, ok := own.(*oracle.Graph); ok {
		return (*graph.Graph)(g)
	}
	a := &adapter{own: own}
	if directed, ok := own.(oracle.Directed); ok && directed.Reverse() != nil {
		a.reverse = &adapter{directed.Reverse(), a}
	}
	return a
}

func (a *adapter) Reverse() graph.Oracle     { return a.reverse }
func (a *adapter) Order() int                { return a.own.Order() }
func (a *adapter) Degree(v graph.Vertex) int { return a.own.Degree(oracle.Vertex(v)) }
func (a *adapter) Key(v graph.Vertex) uint64 { return a.own.Key(oracle.Vertex(v)) }

func (a *adapter) Neighbors(v graph.Vertex, from, to int) []graph.Vertex {
	return graph.Recast[graph.Vertex](a.own.Neighbors(oracle.Vertex(v), from, to))
}

func (a *adapter) Weights(v graph.Vertex, from, to int) []float64 {
	return a.own.Weights(oracle.Vertex(v), from, to)
}

func (a *adapter) Adjacency(u, v graph.Vertex) int {
	return a.own.Adjacency(oracle.Vertex(u), oracle.Vertex(v))
}

func (a *adapter) Edge(u, v graph.Vertex) (float64, bool) {
	return a.own.Edge(oracle.Vertex(u), oracle.Vertex(v))
}

func (a *adapter) Compare(u, v graph.Vertex) int {
	return a.own.Compare(oracle.Vertex(u), oracle.Vertex(v))
}
