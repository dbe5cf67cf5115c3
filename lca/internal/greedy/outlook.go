package greedy

import (
	"context"
	"iter"

	"github.com/sqlspanner/sqlspanner/internal/algorithms/strong"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
)

// outlook is what the whole graph tells about edges before their turn: for edges the forest, and for arcs the levels.
// It is made only once the searches have cost more than that does.
type outlook struct {
	forest *forest
	levels *strong.Levels
	tried  bool
}

// makeIfPaid is told the work of the searches so far. Of the edges before the present one, the kept ones are enough.
func (l *outlook) makeIfPaid(ctx context.Context, o order, work int, edges iter.Seq[edge]) {
	n := len(o.vertices)
	if l.tried || work < 8*(o.g.Size()+n) {
		return
	}
	switch l.tried = true; {
	case !memory.TakeSpare(ctx, int64(n)*max(forestBytes, strong.BytesPerVertex)):
	case o.g.Directed():
		l.levels = strong.NewLevels(ctx, n, func(u vertex, i int) vertex {
			if list := o.g.List(o.vertices[u]); i < len(list) {
				return o.position[list[i]]
			}
			return none
		})
	default:
		l.forest = newForest(ctx, n, edges)
	}
}

// decide is unsure unless it knows that an edge has no detour at all, or one of at most limit.
func (l *outlook) decide(from, to vertex, limit float64) verdict {
	switch {
	case l.forest != nil:
		return l.forest.decide(from, to, limit)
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

// windowAround returns the window of the detours between u and some neighbours, whichever way they lead.
func (l *outlook) windowAround(u vertex, others ...vertex) (w window) {
	if l.levels != nil && l.levels.Layered {
		w = window{l.levels.Of, l.levels.Of[u], l.levels.Of[u]}
		for _, v := range others {
			w.first, w.last = w.first.Min(w.levels[v]), w.last.Max(w.levels[v])
		}
	}
	return w
}

func (w *window) has(v vertex) bool {
	return w.levels == nil || w.first.Before(w.levels[v]) && w.levels[v].Before(w.last)
}
