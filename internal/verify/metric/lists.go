package metric

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

type vertex = graph.Vertex

// link is an edge as seen from one end.
type link struct {
	length float64
	to     vertex
	// onward is set in a core only. It has the bits of a float32 that is at most half the length of any link of to, other
	// than one that leads straight back, and infinite if there is none. While the core is made, it numbers the link's span.
	onward uint32
}

// Lists holds a list of links for each vertex. Two vertices have at most one between them, unless it is a core's.
type Lists struct {
	first []int
	links []link
}

// NewLists returns lists with room for so many vertices and links. Add and End fill them, one vertex after another.
func NewLists(vertices, links int) *Lists {
	return &Lists{make([]int, 1, vertices+1), make([]link, 0, links)}
}

// Add appends a link to the list of the next vertex.
func (n *Lists) Add(to vertex, length float64) {
	n.links = append(n.links, link{length: math.Abs(length), to: to})
}

// End ends the lists of all vertices up to v.
func (n *Lists) End(v vertex) {
	for len(n.first) <= int(v)+1 {
		n.first = append(n.first, len(n.links))
	}
}

func (n *Lists) order() int { return len(n.first) - 1 }

func (n *Lists) of(v vertex) []link { return n.links[n.first[v]:n.first[v+1]] }

// The ways in which arcs can be read. Without arcs, only forward is used.
const (
	forward = iota
	backward
)

// Ways holds the links that leave each vertex and, if they are arcs, those that enter it.
type Ways []*Lists

// against returns the lists with the links of a way turned round.
func (ways Ways) against(way int) *Lists { return ways[len(ways)-1-way] }

// Edges returns the number of edges. Each has two links, in one of the Ways or in two.
func (ways Ways) Edges() int { return len(ways) * len(ways[forward].links) / 2 }

// Length returns the total of the edges' lengths, added up in the order of their lower vertices, or tails.
func (ways Ways) Length() (sum float64) {
	for u := range vertex(ways[forward].order()) {
		for _, l := range ways[forward].of(u) {
			if l.to > u || len(ways) > 1 {
				sum += l.length
			}
		}
	}
	return sum
}

// Has reports whether some length passes a test.
func (ways Ways) Has(test func(length float64) bool) bool {
	return slices.ContainsFunc(ways[forward].links, func(l link) bool { return test(l.length) })
}

// Scale expresses the lengths in a unit.
func (ways Ways) Scale(unit float64) {
	for _, n := range ways {
		for i := 0; unit != 1 && i < len(n.links); i++ {
			n.links[i].length /= unit
		}
	}
}
