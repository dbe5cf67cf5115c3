package best

import (
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/lca/internal/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/greedy"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Outside Whole, a vertex goes by its position in greedy's order, which puts hubs first.
type vertex = oracle.Vertex

const forwards, backwards = search.Forwards, search.Backwards

// edgeID is an index of network.edges.
type edgeID int32

const noEdge edgeID = -1

// edge points from the earlier vertex to the later, unless it is an arc.
type edge struct {
	ends [2]vertex
	// state is the complement of a kept edge's slot, and the version of a dropped one's detour.
	state int32
}

func (e *edge) isKept() bool { return e.state < 0 }

func (e *edge) slot() slotID { return slotID(^e.state) }

// network is the graph, with a number for each edge. An edge is listed at its earlier end, which owns it.
type network struct {
	graphs             [2]*oracle.Graph // by way
	directed           bool
	vertices, position []vertex
	// v owns edges[first[v]:first[v+1]]: those that leave it and then those that enter it, each in the graph's order.
	first   []edgeID
	edges   []edge
	weights []float64 // nil if all are 1
	stretch float64
	given
}

func newNetwork(ctx context.Context, g *oracle.Graph, weighted bool, stretch float64, workers int) (*network, error) {
	n := &network{
		graphs: [2]*oracle.Graph{g, g.Transpose()}, directed: g.Directed(), stretch: stretch,
		first: make([]edgeID, g.Order()+1), edges: make([]edge, g.Size()),
	}
	if n.vertices, n.position = greedy.HubsFirst(g); weighted {
		n.weights = make([]float64, g.Size())
	}
	eachOwned := func(visit func(u, v vertex, way, index int)) error {
		return parallel.Range(ctx, workers, g.Order(), 256, func(_, from, to int) {
			for u := vertex(from); int(u) < to; u++ {
				for way := range n.ways() {
					for i, v := range n.graphs[way].List(n.vertices[u]) {
						if v = n.position[v]; v > u {
							visit(u, v, way, i)
						}
					}
				}
			}
		})
	}
	if err := eachOwned(func(u, _ vertex, _, _ int) { n.first[u+1]++ }); err != nil {
		return nil, err
	}
	for u := range g.Order() {
		n.first[u+1] += n.first[u]
	}
	next := slices.Clone(n.first)
	return n, eachOwned(func(u, v vertex, way, index int) {
		id := next[u]
		next[u]++
		if n.edges[id].ends[way], n.edges[id].ends[1-way] = u, v; weighted {
			n.weights[id] = math.Abs(n.graphs[way].Weights(n.vertices[u], index, index+1)[0])
		}
	})
}

// ways returns how many ways differ.
func (n *network) ways() int {
	if n.directed {
		return 2
	}
	return 1
}

// against returns the other way, if that differs.
func (n *network) against(way int) int { return n.ways() - 1 - way }

func (n *network) weight(id edgeID) float64 {
	if n.weights == nil {
		return 1
	}
	return n.weights[id]
}

// find returns the edge that leads along a way from u to v, or noEdge.
func (n *network) find(u, v vertex, way int) edgeID {
	if u > v {
		u, v, way = v, u, n.against(way)
	}
	key := func(v vertex, way int) int { return way<<31 | int(n.vertices[v]) }
	i, found := slices.BinarySearchFunc(n.edges[n.first[u]:n.first[u+1]], key(v, way), func(e edge, wanted int) int {
		if e.ends[0] == u {
			return key(e.ends[1], forwards) - wanted
		}
		return key(e.ends[0], backwards) - wanted
	})
	if !found {
		return noEdge
	}
	return n.first[u] + edgeID(i)
}

// members returns those of the edges that are in a set.
func (n *network) members(ctx context.Context, set *oracle.EdgeSet, workers int) (bitset.Set, error) {
	const run = 1024 // a whole number of the bitset's words
	members := bitset.New(len(n.edges))
	return members, parallel.Range(ctx, workers, len(n.edges), run, func(_, from, to int) {
		var tails, heads [run]vertex
		var has [run]bool
		for i, e := range n.edges[from:to] {
			tails[i], heads[i] = n.vertices[e.ends[0]], n.vertices[e.ends[1]]
		}
		set.HasAll(tails[:to-from], heads[:to-from], has[:])
		for i, member := range has[:to-from] {
			if member {
				members.Add(int32(from + i))
			}
		}
	})
}

// pairs returns the ends of some edges, as the graph's vertices.
func (n *network) pairs(members bitset.Set) [][2]vertex {
	pairs := make([][2]vertex, 0, members.Count())
	for id := range members.Each {
		ends := n.edges[id].ends
		pairs = append(pairs, [2]vertex{n.vertices[ends[0]], n.vertices[ends[1]]})
	}
	return pairs
}
