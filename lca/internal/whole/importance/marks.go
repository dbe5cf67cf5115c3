package importance

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
)

// In a kernel.Graph, a vertex goes by its position in greedy's order, which puts hubs first.
type edge = kernel.Edge

// mark is what is known of an edge.
type mark struct {
	// score has the bits of a float32. They rise with it, so that workers can raise it at the same time.
	score uint32
	// helps counts the edges whose detours have needed this one.
	helps int32
}

func (n *nest) score(e edge) float64 { return float64(math.Float32frombits(n.marks[e].score)) }

// shareSearch reports whether two edges have one owner and way.
func (n *nest) shareSearch(a, b edge) bool {
	owner, way := n.Owner(a)
	otherOwner, otherWay := n.Owner(b)
	return way == otherWay && owner == otherOwner
}

// sortByLength puts edges in the order in which greedy takes them, but for differences beyond the first 20 bits of their lengths.
func (n *nest) sortByLength(edges []edge) {
	keys := make([]uint64, len(edges))
	for i, e := range edges {
		keys[i] = math.Float64bits(n.Lengths[e])>>31<<31 | uint64(e)
	}
	slices.Sort(keys)
	for i, key := range keys {
		edges[i] = edge(key & math.MaxInt32)
	}
}

// stretchOf returns, as a score, no less than the stretch of an edge with a detour of about some length.
func (n *nest) stretchOf(e edge, length float64) uint32 {
	if n.Lengths != nil {
		// This covers the rounding in a sum of a billion terms.
		length = max(length/n.Lengths[e]*(1+0x1p-22), 1)
	}
	bits := math.Float32bits(float32(min(length, math.MaxFloat32)))
	if float64(math.Float32frombits(bits)) < length {
		bits++
	}
	return bits
}
