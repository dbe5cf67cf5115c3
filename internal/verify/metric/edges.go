package metric

import (
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
)

// A task has about taskEnds ends of edges. It takes up to treeEnds if that keeps a tree in one piece.
const taskEnds, treeEnds = 1 << 12, 1 << 18

// Plan says who measures which edge of a graph. An edge between two trees belongs to the one with more ends of edges,
// since the search from its root serves more of them.
type Plan struct {
	*Index
	// graphs holds the graph as read each way. An arc is measured from its tail along the arcs, or from its head against them.
	graphs []*graph.Graph
	// ends counts the ends of edges in each root's tree.
	ends []int
	// tasks share out the vertices, tree by tree. They do not depend on the number of workers.
	tasks [][]vertex
}

// Plan takes a graph on the same vertices, which is directed if the network is. It fails if ctx ends.
func (x *Index) Plan(ctx context.Context, g *graph.Graph) (pl *Plan, err error) {
	defer parallel.Recover(&err)
	stop, c := &cancellation{look: ctx.Err}, x.core
	pl = &Plan{Index: x, graphs: []*graph.Graph{g, g.Transpose()}[:len(c.Ways)], ends: make([]int, len(c.component))}
	place := make([]int32, len(c.component)+1)
	for v, root := range c.root {
		stop.poll(1)
		pl.ends[root] += pl.degree(vertex(v))
		place[root+1]++
	}
	for root := range pl.ends {
		place[root+1] += place[root]
	}
	byTree := make([]vertex, g.Order())
	for v, root := range c.root {
		stop.poll(1)
		byTree[place[root]] = vertex(v)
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
	return pl, nil
}

// PlanFor is New, with sums in any order, and then Plan.
func PlanFor(ctx context.Context, ways Ways, g *graph.Graph, workers int) (*Plan, error) {
	index, err := New(ctx, ways, InAnyOrder, workers)
	if err != nil {
		return nil, err
	}
	return index.Plan(ctx, g)
}

func (pl *Plan) degree(v vertex) (sum int) {
	for _, g := range pl.graphs {
		sum += g.Degree(v)
	}
	return sum
}

// Tasks returns the number of the plan's tasks.
func (pl *Plan) Tasks() int { return len(pl.tasks) }

// Edge is one of a plan's graph, with the distance between its ends. That is infinite if there is no path.
type Edge struct {
	From, To         graph.Vertex
	Weight, Distance float64
	// Back is the distance from To to From, unless the edge is an arc. Only rounding tells it from the other.
	Back float64
}

// Measure visits every edge once. The calls for one task come in a fixed order, and never at the same time.
// It returns the Work, and fails if ctx ends.
func (pl *Plan) Measure(ctx context.Context, workers int, visit func(task int, e Edge)) (work int, err error) {
	team := make([]*Searcher, max(workers, 1))
	for i := range team {
		team[i] = pl.NewSearcher(ctx.Err)
	}
	err = parallel.For(ctx, workers, len(pl.tasks), func(id, task int) {
		progress.Note(ctx, task, len(pl.tasks))
		pl.do(team[id], pl.tasks[task], func(e Edge) { visit(task, e) })
	})
	for _, s := range team {
		work += s.Work()
	}
	return work, err
}

// crossing is an edge from near to another tree, which has a root.
type crossing struct {
	root, near, far vertex
	weight          float64
}

func (pl *Plan) do(s *Searcher, task []vertex, visit func(Edge)) {
	for len(task) > 0 {
		root := pl.core.root[task[0]]
		size := slices.IndexFunc(task, func(v vertex) bool { return pl.core.root[v] != root })
		if size < 0 {
			size = len(task)
		}
		for way := range pl.graphs {
			s.crossings = s.crossings[:0]
			for _, u := range task[:size] {
				pl.sortOut(s, u, way, visit)
			}
			if len(s.crossings) > 0 {
				s.aim(root, way, s.crossings)
			}
			for _, c := range s.crossings {
				visit(edgeOf(c.near, c.far, way, c.weight, s.across(c.near, c.far, way)))
			}
		}
		task = task[size:]
	}
}

// edgeOf returns the edge that leads along a way from near to far, given the sums from each.
func edgeOf(near, far vertex, way int, weight float64, sums [2]float64) Edge {
	if way == backward {
		return Edge{far, near, weight, sums[1], sums[0]}
	}
	return Edge{near, far, weight, sums[0], sums[1]}
}

// sortOut goes through the edges that u answers for. It visits those that need no search, and lists the others as crossings.
func (pl *Plan) sortOut(s *Searcher, u vertex, way int, visit func(Edge)) {
	g, c := pl.graphs[way], pl.core
	own, weights := c.root[u], g.Weights(u, 0, math.MaxInt)
	s.cancellation.poll(g.Degree(u))
	for i, v := range g.List(u) {
		weight := 1.0
		if weights != nil {
			weight = weights[i]
		}
		switch other := c.root[v]; {
		case other == own:
			if way == forward && (u < v || g.Directed()) {
				visit(edgeOf(u, v, way, weight, s.withinTree(u, v)))
			}
		case pl.ends[other] > pl.ends[own] || pl.ends[other] == pl.ends[own] && other < own:
			// The other tree answers for it.
		case c.component[other] != c.component[own]:
			visit(edgeOf(u, v, way, weight, [2]float64{math.Inf(1), math.Inf(1)}))
		default:
			s.crossings = append(s.crossings, crossing{other, u, v, weight})
		}
	}
}
