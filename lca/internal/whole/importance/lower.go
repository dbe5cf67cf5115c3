package importance

import (
	"math"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
)

// query is what the searches of one pass have in common.
type query struct {
	// stretch is the most that a detour may have.
	stretch  float64
	shortest bool
	// steps is the most work for an edge, on average.
	steps int
}

// find returns the length of a detour, or -1, and the search that has it. So many more edges share that search.
func (n *nest) find(w *worker, id edge, q query, left int) (float64, kernel.Search) {
	goal := kernel.Goal{Limit: min(q.stretch, n.score(id)), Shortest: q.shortest}
	if n.Lengths != nil {
		goal.Limit = min(goal.Limit*n.Lengths[id], math.MaxFloat64)
	}
	root, way := n.Owner(id)
	s := w.From(root, way)
	return s.To(n.Ends[id][1-way], goal, left+1), s
}

// lower looks for a detour, and if there is one lowers the edge's score.
func (n *nest) lower(w *worker, id edge, q query, left int) (found bool) {
	length, s := n.find(w, id, q, left)
	if length < 0 {
		return false
	}
	// The edges of the whole steps score above the floor already.
	if w.path = w.path[:0]; !q.shortest || n.score(id) > n.floor {
		w.path = s.AppendPath(w.path)
	}
	n.rely(w, id, length)
	return true
}

// rely lowers an edge's score to the stretch of the worker's path, and raises that path to the old score.
func (n *nest) rely(w *worker, id edge, length float64) {
	old, score := n.marks[id].score, n.stretchOf(id, length)
	if score >= old {
		return
	}
	for _, on := range w.path {
		e := &n.marks[on]
		for was := atomic.LoadUint32(&e.score); was < old && !atomic.CompareAndSwapUint32(&e.score, was, old); {
			was = atomic.LoadUint32(&e.score)
		}
		if n.fresh.Has(on) {
			atomic.AddInt32(&e.helps, 1)
		}
	}
	n.marks[id].score, w.Steps = score, w.Steps+8*len(w.path)
}

// each visits some edges, each with the number of those right after it that share its search, and sets the worker's allowance.
// An edge may use the work that earlier ones have left, and that of a few later ones. It is passed over if there is none.
func (n *nest) each(w *worker, ids []edge, q query, visit func(id edge, left int)) {
	w.Begin(kernel.NoEdge, 0)
	end, start := 0, w.Steps
	for i, id := range ids {
		w.Add(kernel.ListSteps)
		for end = max(end, i+1); end < len(ids) && n.shareSearch(ids[end], id); {
			end++
		}
		if steps := q.steps*(end+3) - (w.Steps - start); steps > 0 {
			w.Allow(steps)
			visit(id, end-i-1)
		}
	}
}
