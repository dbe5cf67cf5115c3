package layered

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/internal/prefetch"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// decideAll runs the rule on a whole graph, round by round. o has every rank.
func decideAll(ctx context.Context, g *oracle.Graph, o *ordering, workers int) (*tables, error) {
	order, err := byNeighborhood(ctx, g, o, workers)
	if err != nil {
		return nil, err
	}
	t := &tables{plan: &o.plan, sides: []*sideTable{newSideTable(g, &o.plan, order)}}
	if g.Directed() {
		t.sides = append(t.sides, newSideTable(g.Transpose(), &o.plan, order))
	}
	crew := make([]*worker, workers)
	for i := range crew {
		crew[i] = &worker{tables: t, ctx: ctx}
		crew[i].pass = pass{ordering: newOrdering(g, o.params, o.plan), earlier: crew[i]}
		crew[i].Share(&o.Ranking)
	}
	run := blockSize * min(max(len(order)/(64*blockSize*workers), 1), 64)
	// forEach calls work for every end, and returns how many of their edges are still open.
	forEach := func(work func(w *worker, e end)) (open int) {
		for side := 0; side < len(t.sides) && err == nil; side++ {
			err = parallel.Range(ctx, workers, g.Order(), run, func(worker, from, to int) {
				for i := from; i < to; i++ {
					if i%blockSize == 0 {
						crew[worker].enter(t.sides[side], order[i:min(i+blockSize, to)])
					}
					work(crew[worker], end{order[i], int32(side)})
				}
			})
		}
		for _, w := range crew {
			open, w.open = open+w.open, 0
		}
		return open
	}

	forEach((*worker).makeShortlist)
	open := forEach((*worker).assign)
	for round := 1; round <= o.last(); round++ {
		for side := 0; side < len(t.sides) && err == nil; side++ {
			err = parallel.Range(ctx, workers, len(order), 4096, func(_, from, to int) {
				for _, v := range order[from:to] {
					t.promote(end{v, int32(side)}, round-1)
				}
			})
		}
		if open > 0 {
			forEach(func(w *worker, e end) { w.storeBall(e, round) })
			open = forEach(func(w *worker, e end) { w.decide(e, round) })
		}
		for _, w := range crew {
			w.publishWide()
		}
	}
	if g.Directed() {
		forEach((*worker).tellTails)
	}
	for _, side := range t.sides {
		side.balls = nil
	}
	return t, err
}

// A worker does the steps of a round for one end at a time.
type worker struct {
	pass
	tables *tables
	ctx    context.Context

	open    int
	filled  uint16 // how much of the present block's room for balls is in use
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
		if places[i].to = oracle.None; i < len(w.edges) {
			places[i], states[w.edges[i].index] = linkOf(w.edges[i]), state(w.layerAt(i))
		}
	}
	side.records[e.v].leads = w.leads(e, w.edges)
}

// assign gives each edge at e its state, and keeps those of round 0.
func (w *worker) assign(e end) {
	side, other := w.tables.sides[e.side], w.tables.sides[e.side^w.across]
	neighbors, states := side.g.List(e.v), side.statesOf(e.v)
	// An edge that is on no shortlist here is not owned here, if this end has the higher rank.
	w.edges, w.asked, w.ranks = w.edges[:0], w.asked[:0], w.AppendRanks(w.ranks[:0], neighbors)
	own := w.Rank(e.v)
	for i, v := range neighbors {
		if int(states[i]) == w.last() && own > w.ranks[i] && !w.takesOver(e, w.far(e, v)) {
			states[i] = settled
		} else {
			w.edges, w.asked = append(w.edges, edge{to: v, index: int32(i)}), append(w.asked, v)
		}
	}
	w.expect(w.asked, e.side^w.across)
	for _, x := range w.edges {
		// How much later an edge is at the far end makes no difference.
		i, v, layer := x.index, x.to, int(states[x.index])
		round, owned := w.place(e, v, layer, w.layerAt(other.position(v, e.v, 0, w.layers[min(layer, w.last()-1)])))
		if round == w.last() && side.records[e.v].leads {
			round--
		}
		switch {
		case !owned:
			states[i] = settled
		case round == 0:
			states[i] = kept
			w.announce(e, v, 0)
		default:
			states[i], w.open = state(round), w.open+1
		}
	}
}

// announce marks a kept edge in the shortlists that have it, and reports whether the owner's does.
func (w *worker) announce(owner end, v vertex, round int) (shortlisted bool) {
	mark := func(e end, to vertex) bool {
		side := w.tables.sides[e.side]
		position := side.position(e.v, to, w.start(round), w.shortlisted())
		if position >= 0 {
			side.records[e.v].kept.Or(1 << position)
		}
		return position >= 0
	}
	mark(w.far(owner, v), owner.v)
	return mark(owner, v)
}

func (w *worker) storeBall(e end, round int) {
	if side := w.tables.sides[e.side]; storesBall(&w.plan, side.g.Degree(e.v)) {
		r := &side.records[e.v]
		r.ball = w.filled
		r.ballSize = uint8(len(w.search.grow(side.balls[side.ballAt(e.v):][:0], w.ordering, w, e, round)))
		w.filled += uint16(r.ballSize)
	}
}

// decide tries the two balls on every open edge that e owns, and runs its pass for those of this round that are left.
func (w *worker) decide(e end, round int) {
	side := w.tables.sides[e.side]
	neighbors, weights := side.g.List(e.v), side.g.Weights(e.v, 0, math.MaxInt)
	if !w.params.Weighted {
		weights = nil
	}
	w.states, w.edges, w.grown = side.statesOf(e.v), w.edges[:0], w.grown[:0]
	heaviest := 0.0
	for i, s := range w.states {
		if s != settled && s != kept {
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

func (w *worker) runPass(due []edge, neighbors []vertex, weights []float64) {
	if err := w.ctx.Err(); err != nil {
		panic(parallel.Abort{Err: err})
	}
	edges, hasBeyond := due, int(due[len(due)-1].index) >= w.window
	if weights != nil {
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
	if w.round < w.last() && !w.announce(w.owner, x.to, w.round) && len(w.wide) < w.wideLinks {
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

// enter starts on a block.
func (w *worker) enter(side *sideTable, vertices []vertex) {
	w.filled = 0
	prefetch.Elements(side.records, vertices)
	prefetch.Elements(side.statesAt, vertices)
	for _, v := range vertices {
		prefetch.Elements(side.g.List(v), firstLines[:3])
	}
	for _, v := range vertices {
		prefetch.Elements(side.statesOf(v), firstLines[:1])
		prefetch.Elements(side.g.Weights(v, 0, math.MaxInt), firstLines[:])
	}
}

// firstLines are indices in the first cache lines of a list of vertices, or of weights.
var firstLines = [...]int32{0, 16, 32, 8, 24}

// prefetched is how many of a vertex's neighbours have their cache misses overlap.
const prefetched = 256

func (w *worker) expect(vertices []vertex, side int32) {
	t := w.tables.sides[side]
	w.indices, vertices = w.indices[:0], vertices[:min(len(vertices), prefetched)]
	for _, v := range vertices {
		first := int32(t.shortlistAt(v))
		w.indices = append(w.indices, first, first+7)
	}
	prefetch.Elements(t.shortlists, w.indices)
}

func (w *worker) prefetchBalls(side *sideTable, edges []edge) {
	edges = edges[:min(len(edges), prefetched)]
	w.indices = w.indices[:0]
	for _, x := range edges {
		first := int32(side.ballAt(x.to))
		last := first + int32(min(side.records[x.to].ballSize, 33)) - 1
		w.indices = append(w.indices, first, min(first+8, last), min(first+16, last), min(first+24, last), last)
	}
	prefetch.Elements(side.balls, w.indices)
}
