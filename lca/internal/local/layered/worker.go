package layered

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// A worker does the steps of a round for one end at a time.
type worker struct {
	pass
	tables *tables
	ctx    context.Context

	open    int
	newWide []wideLinks

	search  search
	grown   []member // the balls that are not stored, for one pass
	buffer  []link
	edges   []edge
	states  []state // of the owner
	wide    []link  // of the owner
	indices []int32
	asked   []vertex
}

type wideLinks struct {
	end
	links []link
}

func (w *worker) links(e end, round int) []link { return w.tables.linksAt(e, round, &w.buffer) }

func (w *worker) ball(e end, round int) ball {
	if side := w.tables.sides[e.side]; side.records[e.v].ballSize > 0 {
		return side.balls[side.ballAt(e.v):][:side.records[e.v].ballSize]
	}
	from := len(w.grown)
	w.grown = w.search.grow(w.grown, w.ordering, w, e, round)
	return w.grown[from:]
}

// makeShortlist also leaves the layer of each edge at e in its state.
func (w *worker) makeShortlist(e end) {
	side := w.tables.sides[e.side]
	w.edges = w.shortlist(w.edges, e)
	states, places := side.statesOf(e.v), side.shortlistOf(e.v)
	for i := range states {
		states[i] = state(w.last())
	}
	for i := range places {
		places[i], states[w.edges[i].index] = linkOf(w.edges[i]), state(w.layerAt(i))
	}
	if len(w.edges) > 0 {
		side.cutoffs[e.v] = w.roughKey(w.edges[len(w.edges)-1])
	}
	side.records[e.v].leads = w.leads(e, w.edges)
}

// assign gives each edge at e its state, and keeps those of round 0.
func (w *worker) assign(e end) {
	side, other := w.tables.sides[e.side], w.tables.sides[e.side^w.across]
	neighbors, weights := w.listOf(e)
	states := side.statesOf(e.v)
	w.prefetchNeighbors(other, neighbors)
	w.asked = w.asked[:0]
	for i, v := range neighbors {
		if w.mayBeShortlisted(e, edgeAt(neighbors, weights, i)) {
			w.asked = append(w.asked, v)
		}
	}
	w.expect(w.asked, e.side^w.across)
	asked := w.asked
	for i, v := range neighbors {
		layer, farLayer := int(states[i]), w.last()
		if len(asked) > 0 && asked[0] == v {
			farLayer, asked = w.layerAt(other.position(v, e.v, 0)), asked[1:]
		}
		round, owned := w.place(e, v, layer, farLayer)
		if round == w.last() && side.records[e.v].leads {
			round--
		}
		switch {
		case !owned:
			states[i] = settled
		case round == 0:
			states[i] = kept
			w.announce(e, edgeAt(neighbors, weights, i), 0)
		default:
			states[i], w.open = state(round), w.open+1
		}
	}
}

// listOf returns all of e's neighbours and their weights, which are nil if there are none.
func (w *worker) listOf(e end) (neighbors []vertex, weights []float64) {
	g := w.tables.sides[e.side].g
	if w.params.Weighted {
		weights = g.Weights(e.v, 0, math.MaxInt)
	}
	return g.List(e.v), weights
}

// mayBeShortlisted is true for each of e's edges that is on its far end's shortlist, and for few others.
func (w *worker) mayBeShortlisted(e end, x edge) bool {
	return w.roughKey(edge{to: e.v, weight: x.weight}) <= w.tables.sides[e.side^w.across].cutoffs[x.to]
}

// announce marks a kept edge in the shortlists that have it, and reports whether the owner's does.
func (w *worker) announce(owner end, x edge, round int) (shortlisted bool) {
	mark := func(e end, to vertex) bool {
		side := w.tables.sides[e.side]
		position := side.position(e.v, to, w.start(round))
		if position >= 0 {
			side.records[e.v].kept.Or(1 << position)
		}
		return position >= 0
	}
	if w.mayBeShortlisted(owner, x) {
		mark(w.far(owner, x.to), owner.v)
	}
	return mark(owner, x.to)
}

func (w *worker) storeBalls(side int32, block []vertex, round int) {
	t, filled := w.tables.sides[side], uint16(0)
	for _, v := range block {
		if r := &t.records[v]; storesBall(&w.plan, t.g.Degree(v)) {
			r.ball = filled
			r.ballSize = uint8(len(w.search.grow(t.balls[t.ballAt(v):][:0], w.ordering, w, end{v, side}, round)))
			filled += uint16(r.ballSize)
		}
	}
}

// decide tries the two balls on the open edges that e owns, up to those of the round lastTried. It then
// runs its pass for those of this round that are left.
func (w *worker) decide(e end, round, lastTried int) {
	side := w.tables.sides[e.side]
	neighbors, weights := w.listOf(e)
	w.states, w.edges, w.grown = side.statesOf(e.v), w.edges[:0], w.grown[:0]
	heaviest := 0.0
	for i, s := range w.states {
		switch {
		case s == settled || s == kept:
		case int(s) > lastTried:
			w.open++
		default:
			w.edges = append(w.edges, edgeAt(neighbors, weights, i))
			heaviest = max(heaviest, w.edges[len(w.edges)-1].weight)
		}
	}
	if len(w.edges) == 0 {
		return
	}
	w.prefetchBalls(w.tables.sides[e.side^w.across], w.edges)
	w.begin(e, round, heaviest)
	due := w.edges[:0]
	for _, x := range w.edges {
		switch {
		case w.meets(x):
			w.states[x.index] = settled
		case int(w.states[x.index]) == round:
			due = append(due, x)
		default:
			w.open++
		}
	}
	if len(due) > 0 {
		w.runPass(due, neighbors, weights)
	}
}

// runPass decides the edges that are due, which come in ID order.
func (w *worker) runPass(due []edge, neighbors []vertex, weights []float64) {
	if err := w.ctx.Err(); err != nil {
		panic(parallel.Abort{Err: err})
	}
	edges, hasBeyond := due, int(due[len(due)-1].index) >= w.window
	if weights != nil {
		for _, x := range due[:min(len(due), prefetched)] {
			w.tables.sides[w.owner.side^w.across].prefetchList(x.to)
		}
		heaviest := slices.MaxFunc(due, func(a, b edge) int { return cmp.Compare(a.weight, b.weight) }).weight
		w.horizon, _ = w.limits(heaviest)
		edges = due[:0]
		for i, weight := range weights[:min(len(weights), w.window)] {
			if weight <= heaviest || hasBeyond {
				edges = append(edges, edge{neighbors[i], int32(i), weight})
			}
		}
		w.prefetchBalls(w.tables.sides[w.owner.side], edges)
	} else if hasBeyond {
		edges = slices.DeleteFunc(due, func(x edge) bool { return int(x.index) >= w.window })
	}
	w.sort(edges)
	for !hasBeyond && !w.due(edges[len(edges)-1]) {
		edges = edges[:len(edges)-1]
	}
	w.wide = w.wide[:0]
	w.run(edges, w)
	for _, x := range edges {
		if w.due(x) {
			w.states[x.index] = settled
		}
	}
	for i := w.window; hasBeyond && i < len(neighbors); i++ {
		if x := edgeAt(neighbors, weights, i); w.due(x) {
			if w.states[i] = kept; weights != nil && w.meets(x) {
				w.states[i] = settled
			}
		}
	}
	if len(w.wide) > 0 {
		w.newWide = append(w.newWide, wideLinks{w.owner, slices.Clone(w.wide)})
	}
}

func (w *worker) due(x edge) bool { return int(w.states[x.index]) == w.round }

func (w *worker) keep(x edge) bool {
	w.states[x.index] = kept
	if w.round < w.last() && !w.announce(w.owner, x, w.round) && len(w.wide) < w.wideLinks {
		w.wide = append(w.wide, linkOf(x))
	}
	return true
}

// publishWide must be called between rounds, by one goroutine.
func (w *worker) publishWide() {
	for _, found := range w.newWide {
		side := w.tables.sides[found.side]
		if side.wide == nil {
			side.wide = map[vertex][]link{}
		}
		side.wide[found.v], side.records[found.v].hasWide = found.links, true
	}
	w.newWide = nil
}

// tellTails marks the arcs that a head has kept at their tails too.
func (w *worker) tellTails(e end) {
	if e.side == 0 {
		return
	}
	heads, tails := w.tables.sides[1], w.tables.sides[0]
	for i, s := range heads.statesOf(e.v) {
		if tail := heads.g.List(e.v)[i]; s == kept {
			tails.statesOf(tail)[tails.g.Adjacency(tail, e.v)] = kept
		}
	}
}
