package kernel

import "github.com/sqlspanner/sqlspanner/internal/graph"

// Order is one of a graph's vertices.
type Order struct {
	// Vertices has the graph's vertex at each position, and Position is its inverse.
	Vertices, Position []graph.Vertex
}

// HubsFirst is the order by falling degree, then ID. Arcs count at both their ends. Greedy's released edges depend on it.
func HubsFirst(g *graph.Graph) Order {
	degree := func(v vertex) int { return g.Degree(v) + g.Transpose().Degree(v) }
	most := 0
	for v := range vertex(g.Order()) {
		most = max(most, degree(v))
	}
	o := Order{SortByKey(g.Order(), most+1, func(v vertex) int { return most - degree(v) }).Items, make([]vertex, g.Order())}
	for at, v := range o.Vertices {
		o.Position[v] = vertex(at)
	}
	return o
}

// ByID is the graph's own order, in which neighbours often lie close together in memory.
func ByID(g *graph.Graph) Order {
	same := make([]vertex, g.Order())
	for v := range same {
		same[v] = vertex(v)
	}
	return Order{same, same}
}
