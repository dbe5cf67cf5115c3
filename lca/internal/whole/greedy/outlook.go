package greedy

import (
	"iter"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/strong"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

// outlook is what the whole graph tells about edges before their turn: for edges the forest, and for arcs the levels.
// It is made only once the searches have cost more than that does.
type outlook struct {
	forest      *forest.Forest
	levels      *strong.Levels
	cut         *strong.Cut
	bottlenecks strong.Bottlenecks
	// byHops says that every edge counts as 1.
	byHops bool
	tried  bool
}

// makeIfPaid is told the work of the searches so far. Of the edges before the present one, the kept ones are enough.
func (l *outlook) makeIfPaid(m *work.Meter, o order, steps int, edges iter.Seq[edge]) {
	n := len(o.Vertices)
	if l.tried || steps < 8*(o.g.Size()+n) {
		return
	}
	switch l.tried = true; {
	case !m.TakeSpare(int64(n) * max(forest.BytesPerVertex, strong.BytesPerVertex)):
	case o.g.Directed():
		links := l.linksOf(o)
		l.levels = strong.NewLevels(m, n, links.Arcs())
		if l.levels.MayHaveRings() && m.TakeSpare(int64(n)*strong.CutBytesPerVertex+int64(o.g.Size())*strong.CutBytesPerEdge) {
			if l.cut = l.levels.Cut(m, links); l.cut != nil {
				l.bottlenecks = l.cut.Bottlenecks(m, links)
			}
		}
	default:
		l.forest = forest.New(m, n, func(yield func([2]vertex, float64) bool) {
			edges(func(e edge) bool { return yield([2]vertex{e.from, e.to}, e.weight) })
		})
	}
}

func (l *outlook) linksOf(o order) strong.Links {
	graphs := [2]*graph.Graph{o.g, o.g.Transpose()}
	return func(way int, u vertex, i int) (vertex, float64) {
		g, v := graphs[way], o.Vertices[u]
		switch list := g.List(v); {
		case i == len(list):
			return none, 0
		case l.byHops:
			return o.Position[list[i]], 1
		default:
			return o.Position[list[i]], g.Weights(v, i, i+1)[0]
		}
	}
}

// decide is unsure unless it knows that an edge has no detour at all, or one of at most limit.
func (l *outlook) decide(from, to vertex, limit float64) verdict {
	switch {
	case l.forest != nil && l.forest.Has(from, to):
		return keep
	case l.forest != nil && l.forest.Within(from, to, limit):
		return drop
	case l.levels != nil && l.levels.OnlyPath(from, to):
		return keep
	}
	return unsure
}

// window holds the levels that a detour can pass. The zero value holds every vertex.
type window struct {
	levels      []strong.Level
	first, last strong.Level
}

// windowAround returns the window of the detours from u along a way to some neighbours,
// which have at most limit in all and heaviest in one edge.
func (l *outlook) windowAround(limit, heaviest float64, way int, u vertex, others ...vertex) (w window) {
	mayPassCut := func(v vertex) bool {
		ends := [2]vertex{u, v}
		return !l.cut.Excludes(ends[way], ends[1-way], limit) && l.bottlenecks.Through(ends[way], ends[1-way]) <= heaviest
	}
	switch {
	case l.cut != nil && !slices.ContainsFunc(others, mayPassCut):
		w.levels = l.cut.Of
	case l.levels != nil && l.levels.Layered:
		w.levels = l.levels.Of
	default:
		return w
	}
	w.first, w.last = w.levels[u], w.levels[u]
	for _, v := range others {
		w.first, w.last = w.first.Min(w.levels[v]), w.last.Max(w.levels[v])
	}
	return w
}

func (w *window) has(v vertex) bool {
	return w.levels == nil || w.first.Before(w.levels[v]) && w.levels[v].Before(w.last)
}
