package importance

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/greedy"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
	"github.com/sqlspanner/sqlspanner/oracle"
)

const forwards, backwards = search.Forwards, search.Backwards

// edgeID is an index of network.edges.
type edgeID = search.Slot

// edge points from the earlier vertex to the later, unless it is an arc.
type edge struct {
	ends [2]vertex
	// score has the bits of a float32. They rise with it, so that workers can raise it at the same time.
	score uint32
	// helps counts the edges whose detours have needed this one.
	helps int32
}

// owner returns the earlier end, and the way that leads from there along the edge.
func (e *edge) owner() (root vertex, way int) {
	if e.ends[0] < e.ends[1] {
		return e.ends[0], forwards
	}
	return e.ends[1], backwards
}

// sharesSearch reports whether two edges have one owner and way.
func (e *edge) sharesSearch(other *edge) bool {
	_, way := e.owner()
	_, otherWay := other.owner()
	return way == otherWay && e.ends[way] == other.ends[way]
}

// network is a graph in which a vertex goes by its position in greedy's order, which puts hubs first.
type network struct {
	vertices []vertex
	directed bool
	// edges are in the order of their owners, ways and far ends.
	edges   []edge
	weights []float64 // nil if all count as 1
}

func (s *scorer) newNetwork(g *oracle.Graph, weighted bool) *network {
	vertices, position := greedy.HubsFirst(g)
	n, sides := &network{vertices: vertices, directed: g.Directed(), edges: make([]edge, g.Size())}, []*oracle.Graph{g}
	if weighted {
		n.weights = make([]float64, g.Size())
	}
	if g.Directed() {
		sides = append(sides, g.Transpose())
	}
	type owned struct {
		to    vertex
		index int32
	}
	lists := make([][]owned, s.workers)
	ownedBy := func(worker int, u vertex, side *oracle.Graph) []owned {
		list := lists[worker][:0]
		for i, v := range side.List(vertices[u]) {
			if position[v] > u {
				list = append(list, owned{position[v], int32(i)})
			}
		}
		if cap(list) > cap(lists[worker]) {
			lists[worker] = list
		}
		return list
	}
	first := make([]int32, g.Order()+1)
	s.eachVertex(g.Order(), func(worker int, u vertex) {
		for _, side := range sides {
			first[u+1] += int32(len(ownedBy(worker, u, side)))
		}
	})
	for u := range g.Order() {
		first[u+1] += first[u]
	}
	s.eachVertex(g.Order(), func(worker int, u vertex) {
		id := first[u]
		for way, side := range sides {
			list, weights := ownedBy(worker, u, side), side.Weights(vertices[u], 0, math.MaxInt)
			slices.SortFunc(list, func(a, b owned) int { return cmp.Compare(a.to, b.to) })
			for _, o := range list {
				if n.edges[id].ends[way], n.edges[id].ends[1-way] = u, o.to; weighted {
					n.weights[id] = math.Abs(weights[o.index])
				}
				id++
			}
		}
	})
	return n
}

func (n *network) weight(id edgeID) float64 {
	if n.weights == nil {
		return 1
	}
	return n.weights[id]
}

func (n *network) score(id edgeID) float64 { return float64(math.Float32frombits(n.edges[id].score)) }

// sortByWeight puts edges in the order in which greedy takes them, but for differences beyond the first 20 bits of their weights.
func (n *network) sortByWeight(ids []edgeID) {
	keys := make([]uint64, len(ids))
	for i, id := range ids {
		keys[i] = math.Float64bits(n.weights[id])>>31<<31 | uint64(id)
	}
	slices.Sort(keys)
	for i, key := range keys {
		ids[i] = edgeID(key & math.MaxInt32)
	}
}

// stretchOf returns, as a score, no less than the stretch of an edge with a detour of about some length.
func (n *network) stretchOf(id edgeID, length float64) uint32 {
	if n.weights != nil {
		// This covers the rounding in a sum of a billion terms.
		length = max(length/n.weights[id]*(1+0x1p-22), 1)
	}
	bits := math.Float32bits(float32(min(length, math.MaxFloat32)))
	if float64(math.Float32frombits(bits)) < length {
		bits++
	}
	return bits
}
