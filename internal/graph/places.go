package graph

import "context"

// Anchor is the other end of each row of a table of places, by which that becomes a graph. No user's vertex has this ID.
var Anchor = TextID("")

// Places returns the vertices of such a graph but for the Anchor, in ID order.
func (g *Graph) Places() []Vertex {
	if anchor := g.Find(Anchor); anchor != None {
		return g.Transpose().List(anchor)
	}
	return nil
}

// PairsOfPlaces returns how many pairs those make, which for arcs have an order.
func (g *Graph) PairsOfPlaces() int {
	count := len(g.Places())
	if g.Directed() {
		return count * (count - 1)
	}
	return count * (count - 1) / 2
}

// JoinPlaces returns a graph of the Places alone, in which each has an edge or arc to the others that partners returns for it.
// Those go by their positions among the Places, and are all of them if partners is nil.
func (g *Graph) JoinPlaces(ctx context.Context, workers int, partners func(place Vertex) []Vertex) (*Graph, error) {
	joined := &Graph{names: &someNames{g.names, g.Places()}}
	if g.Directed() {
		joined.direct()
	}
	all := make([]Vertex, joined.Order())
	for v := range all {
		all[v] = Vertex(v)
	}
	edges := make([][]Vertex, len(all))
	for _, u := range all {
		others := all
		if partners != nil {
			others = partners(u)
		} else if !g.Directed() {
			others = all[u:]
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		edges[u] = make([]Vertex, 0, 2*len(others))
		for _, v := range others {
			if v != u {
				edges[u] = append(edges[u], u, v)
			}
		}
	}
	return joined, joined.linkAll(ctx, workers, edges, nil, false)
}
