package faults

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

// fragile returns those of some edges whose ends the earlier ones leave apart after one fault, whichever way the arcs point.
// No stretch can drop them. Without arcs, they are all that one fault needs at an infinite stretch.
//
// It takes Kruskal's forest, in which every other edge closes a cycle of earlier ones, and merges the blocks along each cycle.
func fragile(m *work.Meter, g *kernel.Graph, order []edge, ofVertices bool) kernel.Edges {
	n, found := len(g.Vertices), g.NoEdges()
	parts := forest.NewComponents(n)
	for i, e := range order {
		if m.Poll(i); parts.Join(g.Ends[e][0], g.Ends[e][1]) {
			found.Add(e)
		}
	}
	// An edge of the forest goes by its lower end. A block is a set of those, and has its highest vertex as its top.
	tops, depths := hang(m, g, found)
	blocks, isBridge := forest.NewComponents(n), slices.Repeat([]bool{true}, n)
	var cycle []vertex
	for i, e := range order {
		if m.Poll(i); found.Has(e) {
			continue
		}
		u, v := g.Ends[e][0], g.Ends[e][1]
		for cycle = cycle[:0]; u != v; u = tops[cycle[len(cycle)-1]] {
			if depths[u] < depths[v] {
				u, v = v, u
			}
			cycle = append(cycle, blocks.Root(u))
		}
		for _, block := range cycle {
			if merges := blocks.Join(cycle[0], block); ofVertices && merges || !ofVertices && isBridge[block] {
				found.Add(e)
			}
			isBridge[block] = false
		}
		tops[blocks.Root(cycle[0])] = u
	}
	return found
}

// hang gives each tree of a forest a root, and returns each vertex's parent and depth.
func hang(m *work.Meter, g *kernel.Graph, trees kernel.Edges) (parents []vertex, depths []int32) {
	n := len(g.Vertices)
	lists := kernel.Group(n, func(add func(int, vertex)) {
		for e := range trees.Each {
			add(int(g.Ends[e][0]), g.Ends[e][1])
			add(int(g.Ends[e][1]), g.Ends[e][0])
		}
	})
	parents, depths = slices.Repeat([]vertex{graph.None}, n), make([]int32, n)
	reached := make([]vertex, 0, n)
	for root, next := vertex(0), 0; int(root) < n; root++ {
		if parents[root] == graph.None {
			parents[root], reached = root, append(reached, root)
		}
		for ; next < len(reached); next++ {
			m.Poll(next)
			for _, v := range lists.Of(reached[next]) {
				if parents[v] == graph.None {
					parents[v], depths[v], reached = reached[next], depths[reached[next]]+1, append(reached, v)
				}
			}
		}
	}
	return parents, depths
}
