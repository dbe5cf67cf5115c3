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
// and one search from each vertex then finds the few other edges that are left without a detour, or nearly so.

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

// improveDense is improve, in rounds. It returns nil if the first shows that too many other edges matter.
func improveDense(m *work.Meter, source *graph.Graph, start *graph.EdgeSet, p methods.Params) (shortest *graph.EdgeSet) {
	c := candidates{source, p.Stretch, make([][]vertex, source.Order())}
	kept := work.Must(start.Graph(m.Context(), m.Workers))
	c.addNear(m, kept)
	g, _ := c.number(m)
	edges := g.Import(m, start)
	least := totalLength(g, edges)
	c.addTight(m.Stage(0.15), kernel.NewSubgraph(m, g, edges), 512)
	// Each round ends with a search from every vertex, of which a very large graph can afford fewer.
	roundsPerUnit := 2
	if source.Size() > 1<<22 {
		roundsPerUnit = 1
	}
	g, d := c.number(m)
	for round, rounds := 0, roundsPerUnit*max(p.Units(), 1); round < rounds; round++ {
		stage := m.Stage(1 / float64(rounds-round))
		plan := newSchedule(stage.Stage(0.7), g, d, g.Import(stage, start))
		plan.rounds, plan.unit = 1000*round, plan.unit/roundsPerUnit
		plan.run(min(p.Units(), 1))
		broken := c.addTight(stage.Stage(0.8), kernel.NewSubgraph(stage, g, plan.shortest), math.MaxInt)
		if len(broken) > len(g.Ends) {
			break
		}
		wider, mending := c.number(stage)
		h := kernel.NewSubgraph(stage, wider, wider.Import(stage, g.Export(stage, plan.shortest)))
		if mending.open = wider.Import(stage, kernel.SubsetOf(stage, source, broken)); !extend(stage.Stage(0), h, mending) {
			break
		}
		before := start
		g, start = wider, kernel.SubsetOf(stage, source, wider.PairsOf(h.Kept))
		if length := totalLength(wider, h.Kept); length < least*(1-1e-9) {
			shortest, least = start, length
		} else if round == 0 && len(broken) > 0 {
			break
		} else if round == 0 {
			shortest = before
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
		var near top
		for i, length := range c.source.Weights(u, 0, math.MaxInt) {
			near.offer(-length, c.source.List(u)[i], nearest)
		}
		c.heads[u] = near.appendTo(heads)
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

// addTight adds each vertex's edges whose detours along a subgraph have the least to spare. It also adds and returns the broken ones,
// which have no detour, or perhaps none that rounding leaves certain. It looks no further than about so many vertices from each.
func (c *candidates) addTight(m *work.Meter, h *kernel.Subgraph, most int) (broken [][2]vertex) {
	const tightest = 40
	n, along := len(c.heads), h.Along[forwards]
	all, found := make([]kernel.Labels, m.Workers), make([][][2]vertex, n)
	m.For(n, func(worker, at int) {
		if m.Reached(at, n); all[worker].Distances == nil {
			all[worker] = kernel.NewLabels(n)
		}
		u, labels := vertex(at), all[worker]
		labels.Clear()
		for labels.Push(h.Position[u], 0); len(labels.Queue) > 0 && len(labels.Reached) < most; {
			if distance, v := labels.Queue.Pop(); distance == labels.Distances[v] {
				for i, l := range along.Links[v] {
					if sum := distance + along.Lengths[v][i]; sum < labels.Distances[l.To] {
						labels.Push(l.To, sum)
					}
				}
			}
		}
		var tight top
		heads, radius := c.source.List(u), labels.Radius()
		for i, length := range c.source.Weights(u, 0, math.MaxInt) {
			if v, distance := heads[i], labels.Distances[h.Position[heads[i]]]; distance > radius {
				continue
			} else if distance > float64(c.stretch*length)*(1-exact.Slack) {
				c.heads[u], found[u] = append(c.heads[u], v), append(found[u], [2]vertex{u, v})
			} else if length > 0 {
				tight.offer(distance/length, v, tightest)
			}
		}
		c.heads[u] = tight.appendTo(c.heads[u])
		slices.Sort(c.heads[u])
		c.heads[u] = slices.Compact(c.heads[u])
		all[worker] = labels
	})
	return slices.Concat(found...)
}

// top has the vertices with the highest keys.
type top struct{ queue.Min[vertex] }

func (t *top) offer(key float64, v vertex, most int) {
	if len(t.Min) < most || key > t.Min[0].Key {
		if t.Push(key, v); len(t.Min) > most {
			t.Pop()
		}
	}
}

func (t *top) appendTo(list []vertex) []vertex {
	for _, item := range t.Min {
		list = append(list, item.Value)
	}
	return list
}
