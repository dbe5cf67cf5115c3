package pairs

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// ringsOfPlaces pairs each place with the next of its component, and the last with the first. In their order, the places that
// one failure leaves together follow each other around the ring. So these pairs keep connected whatever all pairs would.
func ringsOfPlaces(m *work.Meter, g, places *graph.Graph) *graph.Graph {
	placeAt, next := slices.Repeat([]vertex{graph.None}, g.Order()), make([][]vertex, len(places.Places()))
	for i, place := range places.Places() {
		if v := g.Find(places.ID(place)); v != graph.None {
			placeAt[v] = vertex(i)
		}
	}
	children, roots := depthFirstForest(m, g)
	for _, root := range roots {
		var ring []vertex
		for stack := []vertex{root}; len(stack) > 0; {
			v := stack[len(stack)-1]
			if stack = append(stack[:len(stack)-1], children.Of(v)...); placeAt[v] != graph.None {
				ring = append(ring, placeAt[v])
			}
		}
		for i, place := range ring {
			next[place] = []vertex{ring[(i+1)%len(ring)]}
		}
	}
	return work.Must(places.JoinPlaces(m.Context(), m.Workers, func(place vertex) []vertex { return next[place] }))
}

// depthFirstForest lists last those children of a vertex that its failure cuts off.
func depthFirstForest(m *work.Meter, g *graph.Graph) (children kernel.Lists[vertex], roots []vertex) {
	n := g.Order()
	// low is the least depth that a subtree has an edge to. Depths count from 1.
	parents, depths, low, read := slices.Repeat([]vertex{graph.None}, n), make([]int32, n), make([]int32, n), make([]int, n)
	for root := range vertex(n) {
		if depths[root] > 0 {
			continue
		}
		roots, depths[root] = append(roots, root), 1
		for v, steps := root, 0; v != graph.None; steps++ {
			m.Poll(steps)
			if read[v] == g.Degree(v) {
				if parent := parents[v]; parent != graph.None {
					low[parent] = min(low[parent], low[v])
				}
				v = parents[v]
				continue
			}
			w := g.List(v)[read[v]]
			if read[v]++; depths[w] == 0 {
				parents[w], depths[w], low[w], v = v, depths[v]+1, depths[v], w
			} else {
				low[v] = min(low[v], depths[w])
			}
		}
	}
	return kernel.Group(n, func(add func(int, vertex)) {
		for _, isCutOff := range []bool{false, true} {
			for v, parent := range parents {
				if parent != graph.None && (low[v] >= depths[parent]) == isCutOff {
					add(int(parent), vertex(v))
				}
			}
		}
	}), roots
}
