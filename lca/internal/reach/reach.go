// Package reach thins a directed graph so that whatever was reachable stays so, and no arc can be spared.
//
// Between strongly connected components there is one best answer, the transitive reduction (reduce.go).
// Within a component the best is as hard to find as a Hamiltonian cycle, and cycles.go searches for a good one.
package reach

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/algorithms/strong"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/oracle"
)

type vertex = oracle.Vertex

// Thin returns the arcs to keep, tail first. Effort multiplies the rounds of the search within components.
// It panics with a parallel.Abort if ctx ends.
func Thin(ctx context.Context, g *oracle.Graph, weighted bool, effort, workers int) [][2]vertex {
	if !weighted {
		return ThinBy(ctx, g, nil, effort, workers)
	}
	return ThinBy(ctx, g, func(v vertex, i int) float64 { return math.Abs(g.Weights(v, i, i+1)[0]) }, effort, workers)
}

// ThinBy is Thin with other lengths than the graph's: that of a vertex's ith arc, or nil if all are equal.
func ThinBy(ctx context.Context, g *oracle.Graph, lengths func(v oracle.Vertex, i int) float64, effort, workers int) [][2]vertex {
	c := condense(ctx, g, lengths)
	acyclic := float64(len(c.depth)) / float64(g.Order()+1)
	return append(c.dag(ctx).reduce(progress.Share(ctx, acyclic), false, math.MaxInt, workers), c.within(progress.Share(ctx, 1), effort, workers)...)
}

// Needed returns arcs that are the only path between their ends: as many of those on no cycle as it finds in about so many steps.
// It panics with a parallel.Abort if ctx ends.
func Needed(ctx context.Context, g *oracle.Graph, steps, workers int) [][2]vertex {
	return condense(ctx, g, nil).dag(ctx).reduce(ctx, true, steps, workers)
}

// components are a graph's strongly connected ones. Every arc between two leads to a higher number.
type components struct {
	g       *oracle.Graph
	lengths func(v vertex, i int) float64
	of      []vertex
	// Component c has vertices[first[c]:first[c+1]], in the graph's order.
	vertices, first []vertex
	// depth is the longest chain of components that leads to each. It rises with their numbers.
	depth []int32
}

func condense(ctx context.Context, g *oracle.Graph, lengths func(v vertex, i int) float64) *components {
	of, sinksFirst := strong.Components(ctx, g.Order(), strong.ArcsOf(g))
	count := 0
	if len(of) > 0 {
		count = int(slices.Max(of)) + 1
	}
	depth := make([]int32, count)
	for i, v := range slices.Backward(sinksFirst) {
		checkEvery(ctx, i)
		for _, w := range g.List(v) {
			if of[w] != of[v] {
				depth[of[w]] = max(depth[of[w]], depth[of[v]]+1)
			}
		}
	}
	byDepth, _ := group(count, count, func(c vertex) vertex { return vertex(depth[c]) })
	c, number := &components{g: g, lengths: lengths, of: of, depth: make([]int32, count)}, sinksFirst
	for i, old := range byDepth {
		number[old], c.depth[i] = vertex(i), depth[old]
	}
	for v := range of {
		of[v] = number[of[v]]
	}
	c.vertices, c.first = group(len(of), count, func(v vertex) vertex { return of[v] })
	return c
}

func (c *components) members(component int) []vertex {
	return c.vertices[c.first[component]:c.first[component+1]]
}

// length returns that of a vertex's ith arc.
func (c *components) length(v vertex, i int) float64 {
	if c.lengths == nil {
		return 1
	}
	return c.lengths(v, i)
}

// within returns the arcs to keep inside the components.
func (c *components) within(ctx context.Context, effort, workers int) [][2]vertex {
	var cyclic []int
	place, size := make([]vertex, len(c.of)), 0
	for component := range c.depth {
		if members := c.members(component); len(members) > 1 {
			cyclic = append(cyclic, component)
			for i, v := range members {
				place[v], size = vertex(i), size+c.g.Degree(v)
			}
		}
	}
	slices.SortFunc(cyclic, func(a, b int) int { return cmp.Compare(len(c.members(b)), len(c.members(a))) })
	kept := make([][][2]vertex, workers)
	parallel.AbortOn(parallel.For(ctx, workers, len(cyclic), func(worker, i int) {
		members, degrees := c.members(cyclic[i]), 0
		for _, v := range members {
			degrees += c.g.Degree(v)
		}
		// The largest component speaks for all.
		part := component{ctx: progress.Share(ctx, float64(max(1-i, 0))), order: len(members), arcs: make([]arc, 0, degrees)}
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
	}))
	return slices.Concat(kept...)
}

// roundsFor returns the rounds of search that one unit of effort buys, where so many arcs leave vertices on cycles.
func roundsFor(arcs int) int { return min(1+int(4000/math.Sqrt(float64(arcs))), 200) }

// group sorts the numbers below n by their keys, which are below keys. Those with key k are sorted[first[k]:first[k+1]].
func group(n, keys int, key func(vertex) vertex) (sorted, first []vertex) {
	sorted, first = make([]vertex, n), make([]vertex, keys+1)
	for i := range vertex(n) {
		first[key(i)]++
	}
	for k := range keys {
		first[k+1] += first[k]
	}
	for i := vertex(n) - 1; i >= 0; i-- {
		k := key(i)
		first[k]--
		sorted[first[k]] = i
	}
	return sorted, first
}

// checkEvery looks at the context once in many steps.
func checkEvery(ctx context.Context, step int) {
	if step%4096 == 0 {
		parallel.AbortOn(ctx.Err())
	}
}
