package best

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/queue"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// In a large matrix of distances, nearly every edge is so long that it has a detour in any spanner of the short ones.
// Holding a detour for each would take the whole allowance. So the search goes by some candidates alone,
// and one search from each vertex then finds the few other edges that are left without a detour.

// isDense reports whether a graph is large, and far denser than its spanner.
func isDense(g *graph.Graph, kept int) bool {
	return g.Size() > 1<<20 && g.Size() >= 64*kept && g.Size() >= g.Order()*kept/16
}

// candidates are some of the edges of a graph with lengths.
type candidates struct {
	source  *graph.Graph
	stretch float64
	// heads has for each vertex the far ends of those that leave it.
	heads [][]vertex
}

// improveDense is improve. Each unit of effort goes on from the last, with its broken edges as further candidates.
func improveDense(m *work.Meter, source *graph.Graph, start *graph.EdgeSet, p methods.Params) *graph.EdgeSet {
	c := candidates{source, p.Stretch, make([][]vertex, source.Order())}
	kept := work.Must(start.Graph(m.Context(), m.Workers))
	c.addNear(m, kept)
	shortest, least := start, math.Inf(1)
	for unit := range max(p.Units(), 1) {
		stage := m.Stage(1 / float64(max(p.Units(), 1)-unit))
		g, d := c.number(stage)
		edges := g.Import(stage, start)
		if unit == 0 {
			least = totalLength(g, edges)
		}
		plan := newSchedule(stage.Stage(0.7), g, d, edges)
		plan.rounds = 1000 * unit
		plan.run(min(p.Units(), 1))
		h := kernel.NewSubgraph(stage, g, plan.shortest)
		broken := c.broken(stage.Stage(0.8), h)
		if len(broken) > len(g.Ends) {
			break
		}
		for _, ends := range broken {
			c.heads[ends[0]] = append(c.heads[ends[0]], ends[1])
		}
		wider, d := c.number(stage)
		h = kernel.NewSubgraph(stage, wider, wider.Import(stage, g.Export(stage, h.Kept)))
		if d.open = wider.Import(stage, kernel.SubsetOf(stage, source, broken)); !extend(stage.Stage(0), h, d) {
			break
		}
		start = kernel.SubsetOf(stage, source, wider.PairsOf(h.Kept))
		if length := totalLength(wider, h.Kept); length < least*(1-1e-9) {
			shortest, least = start, length
		}
	}
	return shortest
}

func totalLength(g *kernel.Graph, edges kernel.Edges) (length float64) {
	for e := range edges.Each {
		length += g.Length(e)
	}
	return length
}

// addNear adds a spanner's edges, some more between vertices that are two steps apart in it, and each vertex's shortest.
func (c *candidates) addNear(m *work.Meter, spanner *graph.Graph) {
	const nearest, widest = 32, 16
	m.For(len(c.heads), func(_, at int) {
		u := vertex(at)
		heads := slices.Clone(spanner.List(u))
		for _, v := range spanner.List(u) {
			heads = append(heads, spanner.Neighbors(v, 0, widest)...)
		}
		var longestFirst queue.Min[vertex]
		for i, length := range c.source.Weights(u, 0, math.MaxInt) {
			if len(longestFirst) < nearest || length < -longestFirst[0].Key {
				if longestFirst.Push(-length, c.source.List(u)[i]); len(longestFirst) > nearest {
					longestFirst.Pop()
				}
			}
		}
		for _, item := range longestFirst {
			heads = append(heads, item.Value)
		}
		c.heads[u] = heads
	})
}

// number returns the graph of the candidates. It has every vertex, under the same number.
func (c *candidates) number(m *work.Meter) (*kernel.Graph, demand) {
	b := graph.Builder{Weighted: true, Directed: c.source.Directed()}
	for u, heads := range c.heads {
		m.Poll(u)
		for _, v := range heads {
			if length, isEdge := c.source.Edge(vertex(u), v); isEdge {
				b.AddInts([]int64{int64(u)}, []int64{int64(v)}, []float64{length})
			}
		}
	}
	return number(m, work.Must(b.Build(m.Context(), m.Workers, math.MaxInt64)), true, c.stretch)
}

// broken returns the source's edges to which a subgraph gives no detour, or perhaps none that rounding leaves certain.
func (c *candidates) broken(m *work.Meter, h *kernel.Subgraph) [][2]vertex {
	n, along := len(c.heads), h.Along[forwards]
	all, found := make([]kernel.Labels, m.Workers), make([][][2]vertex, n)
	m.For(n, func(worker, at int) {
		if m.Reached(at, n); all[worker].Distances == nil {
			all[worker] = kernel.NewLabels(n)
		}
		u, labels := vertex(at), all[worker]
		labels.Clear()
		for labels.Push(h.Position[u], 0); len(labels.Queue) > 0; {
			if distance, v := labels.Queue.Pop(); distance == labels.Distances[v] {
				for i, l := range along.Links[v] {
					if sum := distance + along.Lengths[v][i]; sum < labels.Distances[l.To] {
						labels.Push(l.To, sum)
					}
				}
			}
		}
		kernel.EachFrom(c.source, u, func(v vertex, length float64) {
			if labels.Distances[h.Position[v]] > float64(c.stretch*length)*(1-exact.Slack) {
				found[u] = append(found[u], [2]vertex{u, v})
			}
		})
		all[worker] = labels
	})
	return slices.Concat(found...)
}
