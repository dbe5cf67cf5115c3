// Package reach thins a directed graph so that whatever was reachable stays so, and no arc can be spared.
//
// Between strongly connected components there is one best answer, the transitive reduction (reduce.go).
// Within a component the best is as hard to find as a Hamiltonian cycle, and cycles.go searches for a good one.
package reach

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/strong"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

type vertex = graph.Vertex

// Thin returns the arcs to keep, tail first. Effort multiplies the rounds of the search within components.
func Thin(m *work.Meter, g *graph.Graph, weighted bool, effort int) [][2]vertex {
	if !weighted {
		return ThinBy(m, g, nil, effort)
	}
	return ThinBy(m, g, func(v vertex, i int) float64 { return math.Abs(g.Weights(v, i, i+1)[0]) }, effort)
}

// ThinBy is Thin with other lengths than the graph's: that of a vertex's ith arc, or nil if all are equal.
func ThinBy(m *work.Meter, g *graph.Graph, lengths func(v graph.Vertex, i int) float64, effort int) [][2]vertex {
	c := condense(m, g, lengths)
	acyclic := float64(len(c.depth)) / float64(g.Order()+1)
	return append(c.dag(m).reduce(m.Stage(acyclic), false, math.MaxInt), c.within(m.Stage(1), effort)...)
}

// Needed returns arcs that are the only path between their ends: as many of those on no cycle as it finds in about so many steps.
func Needed(m *work.Meter, g *graph.Graph, steps int) [][2]vertex {
	return condense(m, g, nil).dag(m).reduce(m, true, steps)
}

// components are a graph's strongly connected ones. Every arc between two leads to a higher number.
type components struct {
	g       *graph.Graph
	lengths func(v vertex, i int) float64
	of      []vertex
	// members has each component's vertices, in the graph's order.
	members kernel.Lists[vertex]
	// depth is the longest chain of components that leads to each. It rises with their numbers.
	depth []int32
}

func condense(m *work.Meter, g *graph.Graph, lengths func(v vertex, i int) float64) *components {
	of, sinksFirst := strong.Components(m, g.Order(), strong.ArcsOf(g))
	count := 0
	if len(of) > 0 {
		count = int(slices.Max(of)) + 1
	}
	depth := make([]int32, count)
	for i, v := range slices.Backward(sinksFirst) {
		m.Poll(i)
		for _, w := range g.List(v) {
			if of[w] != of[v] {
				depth[of[w]] = max(depth[of[w]], depth[of[v]]+1)
			}
		}
	}
	byDepth := kernel.SortByKey(count, count, func(c vertex) int { return int(depth[c]) }).Items
	c, number := &components{g: g, lengths: lengths, of: of, depth: make([]int32, count)}, sinksFirst
	for i, old := range byDepth {
		number[old], c.depth[i] = vertex(i), depth[old]
	}
	for v := range of {
		of[v] = number[of[v]]
	}
	c.members = kernel.SortByKey(len(of), count, func(v vertex) int { return int(of[v]) })
	return c
}

// length returns that of a vertex's ith arc.
func (c *components) length(v vertex, i int) float64 {
	if c.lengths == nil {
		return 1
	}
	return c.lengths(v, i)
}

// within returns the arcs to keep inside the components.
func (c *components) within(m *work.Meter, effort int) [][2]vertex {
	var cyclic []vertex
	place, size := make([]vertex, len(c.of)), 0
	for component := range vertex(len(c.depth)) {
		if members := c.members.Of(component); len(members) > 1 {
			cyclic = append(cyclic, component)
			for i, v := range members {
				place[v], size = vertex(i), size+c.g.Degree(v)
			}
		}
	}
	slices.SortFunc(cyclic, func(a, b vertex) int { return cmp.Compare(len(c.members.Of(b)), len(c.members.Of(a))) })
	kept := make([][][2]vertex, m.Workers)
	m.For(len(cyclic), func(worker, i int) {
		members, degrees := c.members.Of(cyclic[i]), 0
		for _, v := range members {
			degrees += c.g.Degree(v)
		}
		// The largest component speaks for all.
		part := component{meter: m.Stage(float64(max(1-i, 0))), order: len(members), arcs: make([]arc, 0, degrees)}
		for _, v := range members {
			for j, w := range c.g.List(v) {
				if c.of[w] == c.of[v] {
					part.arcs = append(part.arcs, arc{[2]vertex{place[v], place[w]}, c.length(v, j)})
				}
			}
		}
		for _, a := range part.thin(effort * roundsFor(size)) {
			kept[worker] = append(kept[worker], [2]vertex{members[a.ends[0]], members[a.ends[1]]})
		}
	})
	return slices.Concat(kept...)
}

// roundsFor returns the rounds of search that one unit of effort buys, where so many arcs leave vertices on cycles.
func roundsFor(arcs int) int { return min(1+int(4000/math.Sqrt(float64(arcs))), 200) }
