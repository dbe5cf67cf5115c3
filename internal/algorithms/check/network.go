package check

import (
	"math"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// link is a kept edge as seen from one end.
type link struct {
	length float64
	to     oracle.Vertex
	// onward is set in a core only. It is at most half the length of any link of to, other than one that
	// leads straight back, and infinite if there is none.
	onward float32
}

// network holds a list of links for each vertex.
type network struct {
	first []int
	links []link
}

func (n *network) order() int { return len(n.first) - 1 }

func (n *network) of(v oracle.Vertex) []link { return n.links[n.first[v]:n.first[v+1]] }

// The ways in which arcs can be read. Without arcs, only forward is used.
const (
	forward = iota
	backward
)

// networks holds the links that leave each vertex and, if they are arcs, those that enter it.
type networks []*network

// against returns the network with the links of a way turned round.
func (ns networks) against(way int) *network { return ns[len(ns)-1-way] }

// scale expresses the lengths in a unit.
func (ns networks) scale(unit float64) {
	for _, n := range ns {
		for i := 0; unit != 1 && i < len(n.links); i++ {
			n.links[i].length /= unit
		}
	}
}

// commonEdges returns the edges of kept that g has too, between the vertices of g.
func commonEdges(stop *cancellation, g, kept *oracle.Graph, ownWeights bool) networks {
	inGraph := make([]oracle.Vertex, kept.Order())
	for v := range inGraph {
		stop.poll(1)
		inGraph[v] = g.Find(kept.ID(oracle.Vertex(v)))
	}
	match := func(g, kept *oracle.Graph, room int) *network {
		n := &network{make([]int, g.Order()+1), make([]link, 0, room)}
		for from, u := range inGraph {
			if u == oracle.None {
				continue
			}
			neighbors, weights, own := g.List(u), weightsOf(g, u), weightsOf(kept, oracle.Vertex(from))
			stop.poll(len(neighbors) + kept.Degree(oracle.Vertex(from)))
			// Both lists are in ID order.
			at := 0
			for i, to := range kept.List(oracle.Vertex(from)) {
				v := inGraph[to]
				for at < len(neighbors) && neighbors[at] < v {
					at++
				}
				if at < len(neighbors) && neighbors[at] == v {
					length := weights.at(at)
					if ownWeights {
						length = max(length, own.at(i))
					}
					n.links = append(n.links, link{length: length, to: v})
				}
			}
			n.first[u+1] = len(n.links)
		}
		for v := range g.Order() {
			n.first[v+1] = max(n.first[v], n.first[v+1])
		}
		return n
	}
	if g.Directed() {
		return networks{match(g, kept, kept.Size()), match(g.Transpose(), kept.Transpose(), kept.Size())}
	}
	return networks{match(g, kept, 2*kept.Size())}
}

// weights are those of a vertex's edges, or nil if all are 1.
type weights []float64

func weightsOf(g *oracle.Graph, v oracle.Vertex) weights { return g.Weights(v, 0, math.MaxInt) }

func (w weights) at(i int) float64 {
	if w == nil {
		return 1
	}
	return w[i]
}
