package testgraphs

import (
	"cmp"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Lift is an implicit oracle: it computes edges from a hash, and so can be far too large to store.
// Its vertices form Groups groups of 2^Bits, and every two groups are joined by a pseudo-random
// perfect matching. So it is a random lift of a clique, and regular of degree Groups − 1.
type Lift struct {
	Groups int
	Bits   uint
}

// Multiplying by one of these undoes multiplying by the other.
const factor, inverse = 0x9e3779b97f4a7c15, 0xf1de83e19937733d

// partner returns v's neighbour in another group.
func (l Lift) partner(v graph.Vertex, group int) graph.Vertex {
	own, mask, half := int(v>>l.Bits), uint64(1)<<l.Bits-1, (l.Bits+1)/2
	key := (uint64(min(own, group))<<32 | uint64(max(own, group))) * factor
	key = (key ^ key>>29) * 0xbf58476d1ce4e5b9
	before, after, x := key>>40, key>>16, uint64(v)
	if own < group {
		x = (x ^ before) * factor & mask
		x ^= x>>half ^ after
	} else {
		x = (x ^ after) & mask
		x = (x^x>>half)*inverse ^ before
	}
	return graph.Vertex(uint64(group)<<l.Bits | x&mask)
}

// Degree implements graph.Oracle.
func (l Lift) Degree(graph.Vertex) int { return l.Groups - 1 }

// Neighbors implements graph.Oracle.
func (l Lift) Neighbors(v graph.Vertex, from, to int) []graph.Vertex {
	neighbors := make([]graph.Vertex, max(min(to, l.Groups-1)-from, 0))
	for i := range neighbors {
		group := from + i
		if group >= int(v>>l.Bits) {
			group++
		}
		neighbors[i] = l.partner(v, group)
	}
	return neighbors
}

// Adjacency implements graph.Oracle.
func (l Lift) Adjacency(u, v graph.Vertex) int {
	own, group := int(u>>l.Bits), int(v>>l.Bits)
	switch {
	case own == group || l.partner(u, group) != v:
		return -1
	case group > own:
		return group - 1
	}
	return group
}

// Edge implements graph.Oracle.
func (l Lift) Edge(u, v graph.Vertex) (float64, bool) { return 1, l.Adjacency(u, v) >= 0 }

// Weights implements graph.Oracle.
func (l Lift) Weights(graph.Vertex, int, int) []float64 { return nil }

// Order implements graph.Oracle.
func (l Lift) Order() int { return l.Groups << l.Bits }

// Compare implements graph.Oracle.
func (l Lift) Compare(u, v graph.Vertex) int { return cmp.Compare(u, v) }

// Key implements graph.Oracle.
func (l Lift) Key(v graph.Vertex) uint64 { return uint64(v) }
