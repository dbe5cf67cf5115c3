package graph

import (
	"context"
	"slices"
)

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

// Locate gives the next row of a table of places a position, which makes it one of points. Either all have one, or none.
func (b *Builder) Locate(at Position) { b.own().at = append(b.own().at, at) }

// Located returns the positions of the Places of a table of points or of one of its groups, and the number of each one's row in the table.
// It also returns the first place that has several rows, or None.
func (g *Graph) Located() (at []Position, rows []int32, repeated Vertex) {
	anchor, count, row := g.Find(Anchor), len(g.Places()), int32(0)
	at, rows, repeated = make([]Position, count), slices.Repeat([]int32{-1}, count), None
	for _, ends := range g.rows {
		for i := 0; i < len(ends); i, row = i+2, row+1 {
			v, inTable := ends[i], row
			if g.labels.inTable != nil {
				inTable = g.labels.inTable[row]
			}
			place := placeOf(v, anchor)
			if rows[place] >= 0 && (repeated == None || v < repeated) {
				repeated = v
			}
			at[place], rows[place] = g.labels.at[inTable], inTable
		}
	}
	return at, rows, repeated
}

func placeOf(v, anchor Vertex) Vertex {
	if v > anchor {
		return v - 1
	}
	return v
}

// PlacesOf returns for each vertex of another graph where its ID is among the Places, or None.
func (g *Graph) PlacesOf(other *Graph) []Vertex {
	found, anchor := make([]Vertex, other.Order()), g.Find(Anchor)
	for v := range found {
		if found[v] = g.Find(other.ID(Vertex(v))); found[v] != None {
			found[v] = placeOf(found[v], anchor)
		}
	}
	return found
}
