package importance

import (
	"math"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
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
func (n *nest) find(w *worker, id edgeID, q query, left int) (float64, search.Search) {
	e := &n.edges[id]
	goal := search.Goal{Limit: min(q.stretch, n.score(id)), Shortest: q.shortest, Confirm: search.Unconfirmed}
	if n.weights != nil {
		goal.Limit = min(goal.Limit*n.weights[id], math.MaxFloat64)
	}
	root, way := e.owner()
	s := w.From(root, way)
	return s.To(e.ends[1-way], goal, left+1), s
}

// lower looks for a detour, and if there is one lowers the edge's score.
func (n *nest) lower(w *worker, id edgeID, q query, left int) (found bool) {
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
func (n *nest) rely(w *worker, id edgeID, length float64) {
	old, score := n.edges[id].score, n.stretchOf(id, length)
	if score >= old {
		return
	}
	for _, on := range w.path {
		e := &n.edges[on]
		for was := atomic.LoadUint32(&e.score); was < old && !atomic.CompareAndSwapUint32(&e.score, was, old); {
			was = atomic.LoadUint32(&e.score)
		}
		if n.fresh.Has(int32(on)) {
			atomic.AddInt32(&e.helps, 1)
		}
	}
	n.edges[id].score, w.Steps = score, w.Steps+8*len(w.path)
}

// each visits some edges, each with the number of those right after it that share its search, and sets the worker's meter.
// An edge may use the work that earlier ones have left, and that of a few later ones. It is passed over if there is none.
func (n *nest) each(w *worker, ids []edgeID, q query, visit func(id edgeID, left int)) {
	w.Begin(search.NoSlot, 0)
	end, start, looked := 0, w.Steps, w.Steps
	for i, id := range ids {
		if w.Steps += search.ListSteps; w.Steps-looked > 1<<16 {
			parallel.AbortOn(n.ctx.Err())
			looked = w.Steps
		}
		for end = max(end, i+1); end < len(ids) && n.edges[ids[end]].sharesSearch(&n.edges[id]); {
			end++
		}
		if steps := q.steps*(end+3) - (w.Steps - start); steps > 0 {
			w.Allow(steps)
			visit(id, end-i-1)
		}
	}
}

// spent returns the work of all searches so far.
func (n *nest) spent() (steps int) {
	for i := range n.team {
		steps += n.team[i].Steps
	}
	return steps
}
