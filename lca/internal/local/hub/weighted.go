package hub

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rank"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/walks"
)

// weightedRule is the hub rule for weighted graphs. The paper has no counterpart.
//
// A vertex's hub is the highest-ranked among its nearest neighbours, and hub edges are kept. The
// lower-ranked endpoint owns every other edge. It goes through its edges by rising weight, a block
// of neighbours at a time, and drops one if it knows a walk no longer than stretch times its weight.
// The walk may use any strictly lighter edge, kept or not, at stretch times that edge's weight: by
// induction on weight, that edge has a detour so long.
type weightedRule struct {
	g graph.Oracle
	rank.Ranking
	hubLimits
	params methods.Params

	hubs      []arc // every vertex's, after Precompute
	knownHubs rule.Memo[vertex, arc]
	settled   rule.Memo[edge, []vertex] // by owner and block
	paths     rule.Memo[edge, []vertex]

	// The state of a pass.
	arcs    []arc
	legs    []leg
	nearest reach // the index of the best leg to each vertex is in from
	route   []hop
}

type edge struct{ from, to vertex }

type arc struct {
	to     vertex
	weight float64
}

// hop is an edge of a walk: kept, or merely lighter.
type hop struct {
	arc
	kept bool
}

// leg is the last hop of a walk from the owner.
type leg struct {
	hop
	previous int
	length   float64
}

func newWeightedRule(g graph.Oracle, p methods.Params, limits hubLimits) *weightedRule {
	return &weightedRule{g: g, Ranking: rank.New(g, p.Seed), hubLimits: limits, params: p}
}

func (w *weightedRule) hub(v vertex) arc {
	if uint(v) < uint(len(w.hubs)) {
		return w.hubs[v]
	}
	return w.knownHubs.Get(v, func() arc { return w.findHub(v) })
}

// findHub picks from the lightest √size edges of the window, and from those in its lighter half
// that are within 1.5 times the lightest.
func (w *weightedRule) findHub(v vertex) arc {
	window, weights := w.g.Neighbors(v, 0, w.window), w.g.Weights(v, 0, w.window)
	if len(window) == 0 {
		return arc{to: v}
	}
	var buffer [128]float64
	sorted := append(buffer[:0], weights...)
	slices.Sort(sorted)
	cutoff := max(sorted[int(math.Sqrt(float64(len(sorted))))-1], min(1.5*sorted[0], sorted[len(sorted)/2]))
	hub := arc{to: none}
	for i, x := range window {
		if weights[i] <= cutoff && (hub.to == none || w.Outranks(x, hub.to)) {
			hub = arc{x, weights[i]}
		}
	}
	return hub
}

func (w *weightedRule) Decide(u, v vertex) rule.Decision {
	if w.hub(u).to == v || w.hub(v).to == u {
		return rule.Keep("hub")
	}
	if w.Outranks(u, v) {
		u, v = v, u
	}
	block := 0
	if w.Degree(u) > w.Light {
		block = w.g.Adjacency(u, v) / w.Light
	}
	if len(w.settled) > maxSettled {
		w.settled = nil
	}
	kept := w.settled.Get(edge{u, vertex(block)}, func() []vertex { return w.settle(nil, u, block, none) })
	if slices.Contains(kept, v) {
		return rule.Keep("owner")
	}
	return rule.Decision{Rule: "owner", Detour: func() []vertex {
		if len(w.paths) > maxSettled {
			w.paths = nil
		}
		return w.paths.Get(edge{u, v}, func() []vertex { return w.expand(u, v, block) })
	}}
}

// expand replaces the lighter edges in the witness of a dropped edge by their own detours.
func (w *weightedRule) expand(u, v vertex, block int) []vertex {
	w.settle(nil, u, block, v)
	walk, at := []vertex{u}, u
	for _, next := range slices.Clone(w.route) {
		steps := []vertex{at, next.to}
		if !next.kept {
			if decision := w.Decide(at, next.to); !decision.Kept {
				steps = walks.StartingAt(at, decision.Detour())
			}
		}
		walk, at = append(walk, steps[1:]...), next.to
	}
	return walks.WithoutLoops(walk)
}

// settle runs u's pass over a block of its neighbours, and appends those that it keeps.
// It stops at target, leaving that edge's witness in w.route.
func (w *weightedRule) settle(kept []vertex, u vertex, block int, target vertex) []vertex {
	from, to := block*w.Light, (block+1)*w.Light
	weights := w.g.Weights(u, from, to)
	w.arcs = w.arcs[:0]
	for i, v := range w.g.Neighbors(u, from, to) {
		w.arcs = append(w.arcs, arc{v, weights[i]})
	}
	slices.SortFunc(w.arcs, func(a, b arc) int {
		switch {
		case a.weight != b.weight:
			return cmp.Compare(a.weight, b.weight)
		case w.Outranks(a.to, b.to):
			return -1
		}
		return 1
	})

	w.legs = w.legs[:0]
	w.nearest.clear()
	w.extend(-1, hop{arc{to: u}, true})
	lighter := 0
	for _, e := range w.arcs {
		for ; w.arcs[lighter].weight < e.weight; lighter++ {
			w.extend(0, hop{w.arcs[lighter], false})
		}
		switch {
		case w.hub(e.to).to == u:
			w.extend(0, hop{e, true})
		case w.Outranks(u, e.to) || w.hub(u).to == e.to:
		case !w.witness(e):
			kept = append(kept, e.to)
			w.extend(0, hop{e, true})
		case e.to == target:
			return kept
		}
	}
	// A dry run's missing lists can hide the target. Another edge's witness would then be expanded without end.
	w.route = w.route[:0]
	return kept
}

func (w *weightedRule) cost(h hop) float64 {
	if h.kept {
		return h.weight
	}
	return float64(w.params.Stretch * h.weight)
}

func (w *weightedRule) legTo(v vertex) int {
	if slot := w.nearest.slot(v); slot.epoch == w.nearest.epoch {
		return int(slot.from)
	}
	return -1
}

// chain is how many hub edges are followed from a vertex.
func (w *weightedRule) chain() int { return int(min(w.params.Stretch+1, float64(w.horizon/2))) }

// extend adds a hop to a walk from the owner, and then the chain of hubs above its end.
func (w *weightedRule) extend(previous int, next hop) {
	for steps := w.chain(); ; steps-- {
		length := w.cost(next)
		if previous >= 0 {
			length += w.legs[previous].length
		}
		if best := w.legTo(next.to); best < 0 {
			w.nearest.improve(next.to, vertex(len(w.legs)), 0)
		} else if length < w.legs[best].length {
			w.nearest.slot(next.to).from = vertex(len(w.legs))
		} else {
			return
		}
		if w.legs = append(w.legs, leg{next, previous, length}); steps == 0 {
			return
		}
		previous, next = len(w.legs)-1, hop{w.hub(next.to), true}
	}
}

// witness looks for a short walk from the owner to the far end of e, and leaves it in w.route.
// The walk ends with hub edges, or with one lighter edge from the far end's window.
func (w *weightedRule) witness(e arc) bool {
	limit := float64(w.params.Stretch*e.weight) * (1 + exact.Slack)
	var buffer [16]hop
	tail, length, at := buffer[:0], 0.0, e.to
	for steps := w.chain(); length <= limit; steps-- {
		if best := w.legTo(at); best >= 0 && w.legs[best].length+length <= limit && w.join(best, tail, e.weight) {
			return true
		}
		if steps == 0 {
			break
		}
		up := w.hub(at)
		tail, length, at = append(tail, hop{arc{at, up.weight}, true}), length+up.weight, up.to
	}
	weights := w.g.Weights(e.to, 0, w.window)
	for i, x := range w.g.Neighbors(e.to, 0, w.window) {
		if weights[i] >= e.weight {
			continue
		}
		last := hop{arc{e.to, weights[i]}, false}
		if best := w.legTo(x); best >= 0 && w.legs[best].length+w.cost(last) <= limit &&
			w.join(best, append(tail[:0], last), e.weight) {
			return true
		}
	}
	return false
}

// join sets w.route to the walk that ends in a leg, followed by tail backwards, and reports whether it is short enough.
func (w *weightedRule) join(last int, tail []hop, weight float64) bool {
	w.route = append(w.route[:0], tail...)
	for ; last > 0; last = w.legs[last].previous {
		w.route = append(w.route, w.legs[last].hop)
	}
	slices.Reverse(w.route)
	var keptBuffer, lighterBuffer [20]float64
	kept, lighter := keptBuffer[:0], lighterBuffer[:0]
	for _, h := range w.route {
		if h.kept {
			kept = append(kept, h.weight)
		} else {
			lighter = append(lighter, h.weight)
		}
	}
	return exact.Fits(kept, lighter, w.params.Stretch, weight)
}

func (w *weightedRule) Precompute(ctx context.Context, _ *graph.Graph, workers int) (err error) {
	if err = w.Ranking.Precompute(ctx, workers); err == nil {
		w.hubs, err = rule.Tabulate(ctx, workers, w.g.Order(), w.findHub)
	}
	return err
}

func (w *weightedRule) Fork(g graph.Oracle) rule.Batch {
	twin := newWeightedRule(g, w.params, w.hubLimits)
	twin.Share(&w.Ranking)
	twin.hubs = w.hubs
	return twin
}

func (w *weightedRule) AppendKept(kept []vertex, u vertex) []vertex {
	kept = append(kept, w.hub(u).to)
	for block := 0; block*w.Light < w.Degree(u); block++ {
		kept = w.settle(kept, u, block, none)
	}
	return kept
}
