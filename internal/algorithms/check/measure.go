package check

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// A task has about taskEnds ends of edges. It takes up to treeEnds if that keeps a tree in one piece.
const taskEnds, treeEnds = 1 << 12, 1 << 18

// plan says who measures which edge. An edge between two trees belongs to the one with more ends of edges,
// since the search from its root serves more of them.
type plan struct {
	// graphs holds the graph as read each way. An arc is measured from its tail along the arcs, or from its head against them.
	graphs []*oracle.Graph
	forest *forest
	core   *core
	// ends counts the ends of edges in each root's tree.
	ends []int
	// tasks share out the vertices, tree by tree. They do not depend on the number of workers.
	tasks [][]oracle.Vertex
}

func newPlan(stop *cancellation, g *oracle.Graph, f *forest, c *core) *plan {
	pl := &plan{graphs: []*oracle.Graph{g, g.Transpose()}[:len(c.networks)], forest: f, core: c, ends: make([]int, len(c.component))}
	place := make([]int32, len(c.component)+1)
	for v, root := range c.root {
		stop.poll(1)
		pl.ends[root] += pl.degree(oracle.Vertex(v))
		place[root+1]++
	}
	for root := range pl.ends {
		place[root+1] += place[root]
	}
	byTree := make([]oracle.Vertex, g.Order())
	for v, root := range c.root {
		stop.poll(1)
		byTree[place[root]] = oracle.Vertex(v)
		place[root]++
	}
	from, ends := 0, 0
	for i, v := range byTree {
		stop.poll(1)
		ends += pl.degree(v)
		if i+1 == len(byTree) || ends >= treeEnds || ends >= taskEnds && c.root[byTree[i+1]] != c.root[v] {
			pl.tasks, from, ends = append(pl.tasks, byTree[from:i+1]), i+1, 0
		}
	}
	return pl
}

func (pl *plan) degree(v oracle.Vertex) (sum int) {
	for _, g := range pl.graphs {
		sum += g.Degree(v)
	}
	return sum
}

// measure adds the stretch of each of a round's edges to the total.
func (pl *plan) measure(stop *cancellation, r round, workers int, total *tally) error {
	// A tally for each task, added up in order, keeps the mean the same for any number of workers.
	tallies := make([]tally, len(pl.tasks))
	team := make([]*worker, max(workers, 1))
	err := parallel.For(stop.ctx, workers, len(pl.tasks), func(id, task int) {
		if team[id] == nil {
			team[id] = &worker{plan: pl, cancellation: cancellation{ctx: stop.ctx}, round: r}
			team[id].search = newSearch(&team[id].cancellation, pl.core)
		}
		tallies[task] = team[id].do(pl.tasks[task])
	})
	for _, t := range tallies {
		*total = tally{max(total.max, t.max), total.sum + t.sum, total.violations + t.violations}
	}
	return err
}

// worker does one task after another.
type worker struct {
	*plan
	cancellation cancellation
	round        round
	search       *search
	crossings    []crossing
}

// crossing is an edge to another tree.
type crossing struct {
	root oracle.Vertex
	// climb is the part of the path that lies in the two trees.
	climb, weight float64
}

func (w *worker) do(task []oracle.Vertex) (t tally) {
	for len(task) > 0 {
		root := w.core.root[task[0]]
		size := slices.IndexFunc(task, func(v oracle.Vertex) bool { return w.core.root[v] != root })
		if size < 0 {
			size = len(task)
		}
		for way := range w.graphs {
			w.crossings = w.crossings[:0]
			for _, u := range task[:size] {
				w.sortOut(u, way, &t)
			}
			if len(w.crossings) > 0 {
				w.search.from(root, way, len(w.crossings))
			}
			for _, c := range w.crossings {
				t.add(c.climb+w.search.to(c.root), c.weight, &w.round)
			}
		}
		task = task[size:]
	}
	return t
}

// sortOut goes through the edges that u answers for. It tallies those that need no search, and lists the others as crossings.
func (w *worker) sortOut(u oracle.Vertex, way int, t *tally) {
	g, c := w.graphs[way], w.core
	own, weights, heights := c.root[u], weightsOf(g, u), c.height[len(c.height)-1-way]
	w.cancellation.poll(g.Degree(u))
	for i, v := range g.List(u) {
		switch other := c.root[v]; {
		case other == own:
			if way == forward && (u < v || g.Directed()) {
				t.add(w.forest.distance(&w.cancellation, u, v), weights.at(i), &w.round)
			}
		case w.ends[other] > w.ends[own] || w.ends[other] == w.ends[own] && other < own:
			// The other tree answers for it.
		case c.component[other] != c.component[own]:
			t.add(math.Inf(1), weights.at(i), &w.round)
		default:
			w.crossings = append(w.crossings, crossing{other, c.height[way][u] + heights[v], weights.at(i)})
		}
	}
}
