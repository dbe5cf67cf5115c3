package greedy

import (
	"iter"
	"slices"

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
	// partial says that it is asked about other edges than it is made of. It then has the roots of the forest.
	partial bool
	roots   []vertex
}

// makeIfPaid is told the work of the searches so far. Of the edges before the present one, the kept ones are enough.
func (l *outlook) makeIfPaid(m *work.Meter, g outline, steps int, edges iter.Seq[edge]) {
	n := g.n
	if l.tried || steps < 8*(g.size+n) {
		return
	}
	switch l.tried = true; {
	case !m.TakeSpare(int64(n) * max(forest.BytesPerVertex, strong.BytesPerVertex)):
	case g.directed:
		links := g.links(edges, l.byHops)
		if links == nil {
			return
		}
		l.levels = strong.NewLevels(m, n, links.Arcs())
		if l.levels.MayHaveRings() && m.TakeSpare(int64(n)*strong.CutBytesPerVertex+int64(g.size)*strong.CutBytesPerEdge) {
			if l.cut = l.levels.Cut(m, links); l.cut != nil {
				l.bottlenecks = l.cut.Bottlenecks(m, links)
			}
		}
	default:
		l.forest = forest.New(m, n, func(yield func([2]vertex, float64) bool) {
			edges(func(e edge) bool { return yield([2]vertex{e.from, e.to}, l.lengthOf(e)) })
		})
		if l.partial {
			l.roots = l.forest.Roots()
		}
	}
}

func (l *outlook) lengthOf(e edge) float64 {
	if l.byHops {
		return 1
	}
	return e.weight
}

// decide is unsure unless it knows that an edge has no detour at all, or one of at most limit.
func (l *outlook) decide(from, to vertex, limit float64) verdict {
	switch {
	case l.forest != nil && l.forest.Has(from, to), l.roots != nil && l.roots[from] != l.roots[to]:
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
