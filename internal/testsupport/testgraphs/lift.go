package testgraphs

import (
	"cmp"

	"github.com/sqlspanner/sqlspanner/oracle"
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
func (l Lift) partner(v oracle.Vertex, group int) oracle.Vertex {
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
	return oracle.Vertex(uint64(group)<<l.Bits | x&mask)
}

// Degree implements oracle.Oracle.
func (l Lift) Degree(oracle.Vertex) int { return l.Groups - 1 }

// Neighbors implements oracle.Oracle.
func (l Lift) Neighbors(v oracle.Vertex, from, to int) []oracle.Vertex {
	neighbors := make([]oracle.Vertex, max(min(to, l.Groups-1)-from, 0))
	for i := range neighbors {
		group := from + i
		if group >= int(v>>l.Bits) {
			group++
		}
		neighbors[i] = l.partner(v, group)
	}
	return neighbors
}

// Adjacency implements oracle.Oracle.
func (l Lift) Adjacency(u, v oracle.Vertex) int {
	own, group := int(u>>l.Bits), int(v>>l.Bits)
	switch {
	case own == group || l.partner(u, group) != v:
		return -1
	case group > own:
		return group - 1
	}
	return group
}

// Edge implements oracle.Oracle.
func (l Lift) Edge(u, v oracle.Vertex) (float64, bool) { return 1, l.Adjacency(u, v) >= 0 }

// Weights implements oracle.Oracle.
func (l Lift) Weights(oracle.Vertex, int, int) []float64 { return nil }

// Order implements oracle.Oracle.
func (l Lift) Order() int { return l.Groups << l.Bits }

// Compare implements oracle.Oracle.
func (l Lift) Compare(u, v oracle.Vertex) int { return cmp.Compare(u, v) }

// Key implements oracle.Oracle.
func (l Lift) Key(v oracle.Vertex) uint64 { return uint64(v) }
