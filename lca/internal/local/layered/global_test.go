package layered

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/paper/papertest"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rank"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
	"github.com/sqlspanner/sqlspanner/lca/internal/ruletest"
)

// global is the rule as doc.go gives it, for a whole graph and with no shortcuts. It shares only the ranks and
// the constants with the real one. It adds in floating point, so its weights must be ones whose sums are exact.
type global struct {
	plan
	methods.Params
	g     *graph.Graph
	ranks rank.Ranking

	ordered map[end][]vertex // the window, in order
	kept    ruletest.Edges
	dropped ruletest.Edges
	wide    map[end][]vertex
}

func (r *global) side(e end) *graph.Graph {
	if e.side == 1 {
		return r.g.Transpose()
	}
	return r.g
}

func (r *global) farEnd(e end, v vertex) end {
	if r.Directed {
		return end{v, 1 - e.side}
	}
	return end{v: v}
}

func (r *global) arc(e end, v vertex) rule.Edge {
	if e.side == 1 {
		return rule.Edge{From: v, To: e.v}
	}
	return rule.Edge{From: e.v, To: v}
}

func (r *global) weight(e end, v vertex) float64 {
	weight, _ := r.side(e).Edge(e.v, v)
	return weight
}

func (r *global) layer(e end, v vertex) int {
	position := slices.Index(r.ordered[e], v)
	if layer := slices.IndexFunc(r.layers, func(end int) bool { return position >= 0 && position < end }); layer >= 0 {
		return layer
	}
	return len(r.layers)
}

// owns returns the round of an edge that e owns, and otherwise -1.
func (r *global) owns(e end, v vertex) int {
	here, there, lower := r.layer(e, v), r.layer(r.farEnd(e, v), e.v), r.ranks.Outranks(v, e.v)
	round, owned := min(here, there), here < there || here == there && lower
	low, high := min(r.ranks.Degree(e.v), r.ranks.Degree(v)), max(r.ranks.Degree(e.v), r.ranks.Degree(v))
	if r.takeovers && round == 1 && low >= r.leastTakeover && high <= min(3*low, r.mostTakeover) {
		owned = !lower
	}
	if !owned {
		return -1
	}
	leads := r.leaders && r.side(e).Degree(e.v) <= r.window
	for i, x := range r.ordered[e] {
		leads = leads && (i >= r.outranked || r.ranks.Outranks(e.v, x))
	}
	if leads && round == len(r.layers) {
		return round - 1
	}
	return round
}

func (r *global) links(e end, round int) (links []vertex) {
	for _, v := range r.ordered[e] {
		if r.layer(e, v) < round && r.kept[r.arc(e, v)] {
			links = append(links, v)
		}
	}
	return append(links, r.wide[e]...)
}

// way is a distance, and the heaviest edge in it that is only charged for, or -1.
type way struct {
	to              vertex
	length, charged float64
}

func (r *global) size(e end) int {
	degree := r.side(e).Degree(e.v)
	return min(max(degree, min(2*degree, r.doubledBall), r.leastBall), r.mostBall)
}

// ball is Dijkstra's algorithm, with the queue in the order in which the distances were found.
func (r *global) ball(e end, links map[end][]vertex) (settled []way) {
	for queue := []way{{to: e.v}}; len(queue) > 0 && len(settled) < r.size(e); {
		slices.SortStableFunc(queue, func(a, b way) int { return cmp.Compare(a.length, b.length) })
		next := queue[0]
		if queue = queue[1:]; slices.ContainsFunc(settled, func(w way) bool { return w.to == next.to }) {
			continue
		}
		settled = append(settled, next)
		at := end{next.to, e.side}
		for _, v := range links[at] {
			if length := next.length + r.weight(at, v); r.Weighted || length < r.Stretch {
				queue = append(queue, way{to: v, length: length})
			}
		}
	}
	return settled
}

type plainReach map[vertex]way

func (reach plainReach) add(ball []way, start way) {
	for _, m := range ball {
		if old, known := reach[m.to]; !known || start.length+m.length < old.length {
			reach[m.to] = way{m.to, start.length + m.length, start.charged}
		}
	}
}

func (r *global) fits(w way, weight float64) bool {
	return w.length <= r.Stretch*weight && w.charged < weight
}

// meets takes any way that is shorter than the limit, or else the first that is just so long.
func (r *global) meets(reach plainReach, ball []way, weight float64) bool {
	best := way{length: math.Inf(1)}
	for _, m := range ball {
		if w, known := reach[m.to]; known && w.length+m.length < best.length {
			best = way{length: w.length + m.length, charged: w.charged}
		}
	}
	return r.fits(best, weight)
}

func (r *global) endsInLighter(reach plainReach, e end, v vertex) bool {
	far, weight := r.farEnd(e, v), r.weight(e, v)
	if !r.Weighted || r.side(far).Degree(v) > max(r.scanned, 4*r.side(e).Degree(e.v)) {
		return false
	}
	return slices.ContainsFunc(r.ordered[far], func(x vertex) bool {
		w, known := reach[x]
		return known && r.fits(way{length: w.length + r.Stretch*r.weight(far, x), charged: max(w.charged, r.weight(far, x))}, weight)
	})
}

func (r *global) round(round int, ends []end) {
	links, balls := map[end][]vertex{}, map[end][]way{}
	for _, e := range ends {
		links[e] = r.links(e, round)
	}
	for _, e := range ends {
		balls[e] = r.ball(e, links)
	}
	for _, e := range ends {
		seen := func(other end) []way { return balls[other][:min(len(balls[other]), max(r.sight, r.size(e)))] }
		reach := plainReach{}
		reach.add(balls[e], way{charged: -1})
		for _, v := range r.side(e).List(e.v) {
			if r.owns(e, v) >= round && r.meets(reach, seen(r.farEnd(e, v)), r.weight(e, v)) {
				r.dropped.AddOf(r.g, r.arc(e, v))
			}
		}
		due := func(v vertex) bool { return r.owns(e, v) == round && !r.dropped[r.arc(e, v)] }
		for _, v := range links[e] {
			if !r.Weighted {
				reach.add(seen(end{v, e.side}), way{length: 1, charged: -1})
			}
		}
		for i, v := range r.ordered[e] {
			weight := r.weight(e, v)
			start, known := reach[v]
			reached := known && r.fits(start, weight)
			if !known || start.length > r.Stretch*weight {
				start = way{length: r.Stretch * weight, charged: weight}
			}
			if due(v) && !reached && !r.meets(reach, seen(r.farEnd(e, v)), weight) && !r.endsInLighter(reach, e, v) {
				r.kept.AddOf(r.g, r.arc(e, v))
				start = way{length: weight, charged: -1}
				if round < len(r.layers) && r.layer(e, v) == len(r.layers) && len(r.wide[e]) < r.wideLinks {
					r.wide[e] = append(r.wide[e], v)
				}
			} else if !r.Weighted {
				continue
			}
			if i+1 < len(r.ordered[e]) {
				reach.add(seen(end{v, e.side}), start)
			}
		}
		for _, v := range r.side(e).Neighbors(e.v, r.window, math.MaxInt) {
			if due(v) && !(r.Weighted && r.meets(reach, seen(r.farEnd(e, v)), r.weight(e, v))) {
				r.kept.AddOf(r.g, r.arc(e, v))
			}
		}
	}
}

func globalSpanner(g *graph.Graph, p methods.Params, constants plan, limits paper.HeavyLimits) ruletest.Edges {
	r := &global{
		plan: constants, Params: p, g: g, ranks: rank.New(g, p.Seed),
		ordered: map[end][]vertex{}, kept: ruletest.Edges{}, dropped: ruletest.Edges{}, wide: map[end][]vertex{},
	}
	var ends []end
	for v := range vertex(g.Order()) {
		if ends = append(ends, end{v: v}); p.Directed {
			ends = append(ends, end{v, 1})
		}
	}
	for _, e := range ends {
		r.ordered[e] = slices.Clone(r.side(e).Neighbors(e.v, 0, r.window))
		slices.SortFunc(r.ordered[e], func(a, b vertex) int {
			return cmp.Or(cmp.Compare(r.weight(e, a), r.weight(e, b)), map[bool]int{true: -1, false: 1}[r.ranks.Outranks(a, b)])
		})
		if len(r.ordered[e]) > 0 {
			r.kept.AddOf(g, r.arc(e, r.ordered[e][0]))
		}
	}
	for round := 1; round <= len(r.layers); round++ {
		r.round(round, ends)
	}
	if p.Weighted || p.Directed {
		return r.kept
	}

	thresholds, open, h := limits.Thresholds(p, g.Order()), ruletest.Edges{}, ruletest.Edges{}
	for _, e := range ends {
		for i, v := range g.List(e.v) {
			switch {
			case r.owns(e, v) < 0 || !r.kept.Has(e.v, v):
			case i >= r.window && min(g.Degree(e.v), g.Degree(v)) > thresholds.Low:
				open.Add(e.v, v)
			default:
				h.Add(e.v, v)
			}
		}
	}
	papertest.Heavy(g, h, p, thresholds, open)
	return h
}
