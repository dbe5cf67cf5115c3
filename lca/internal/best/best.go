// Package best is method=best: greedy's spanner, made shorter by a local search.
package best

import (
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/lca/internal/greedy"
	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

var tune = struct {
	tries, byw, step2, draws, cands, step, batch, fail, light int
	share, top, noise, heat, lheat, scale                     float64
	verbose                                                   bool
}{tries: 1, cands: 1024, step: 40, draws: 4, batch: 32, fail: 100, light: 6, noise: 0.5, heat: 0.2, lheat: 0.05, scale: 1, top: 2, share: 512}

// Whole returns the shortest spanner that it finds within an allowance of work.
func Whole(ctx context.Context, g *oracle.Graph, p rule.Params, workers int) (kept *oracle.EdgeSet, err error) {
	defer parallel.Recover(&err)
	workers = max(workers, 1)
	if kept, err = greedy.Whole(ctx, g, p, workers); err != nil {
		return nil, err
	}
	pairs, _ := improve(ctx, g, kept, p, workers)
	if pairs == nil {
		return kept, nil
	}
	return rule.SubsetOf(ctx, g, pairs, workers)
}

func improve(ctx context.Context, g *oracle.Graph, start *oracle.EdgeSet, p rule.Params, workers int) (pairs [][2]vertex, work int) {
	weighted, usable := lengthsOf(g, p)
	if !usable || g.Size() > math.MaxInt32/2 || !g.Directed() && p.Effort == 0 {
		return nil, 0
	}
	stretch := p.Stretch
	if !weighted {
		stretch = math.Floor(min(stretch, float64(g.Order())))
	}
	n, err := newNetwork(ctx, g, weighted, stretch, workers)
	parallel.AbortOn(err)
	kept, err := n.members(ctx, start, workers)
	parallel.AbortOn(err)
	s, err := newSpanner(ctx, n, kept, workers)
	parallel.AbortOn(err)
	m := float64(g.Size())
	unit := int(tune.scale * (min(8000*m, 6e9+2000*m) + 1e6*math.Sqrt(m)))
	s.pool = newPool(g.Size(), int(min(6*m+2e6, 2*m+8e6)))
	s.shortcuts = weighted
	t := newTeam(ctx, s, max(unit/int(tune.share), 1<<20), workers)
	if !t.findDetours(unit * max(p.Effort, 1)) {
		return nil, t.spent()
	}
	if tune.verbose {
		println("detours", t.spent()/1e6, "of", unit/1e6, "class", s.pool.mostClass, len(s.pool.pages))
	}
	best := slices.Clone(kept)
	var slots []slotID
	number := 0
	play := func(r round, limit int) int {
		number++
		r.number = number
		slots = slots[:0]
		random := randomFor(number, noEdge)
		promise := func(at *slot) float64 {
			if at.edge == noEdge || at.list.pinned {
				return 0
			}
			w := 1.0
			if tune.byw > 0 {
				w = s.weight(at.edge)
			}
			return w / float64(int(at.list.count)+tune.light)
		}
		mean := 0.0
		for i := range s.slots {
			mean += promise(&s.slots[i])
		}
		mean *= tune.top / float64(len(s.slots))
		for i := range s.slots {
			if p := promise(&s.slots[i]); p > 0 && (r.pruning || float64(random.below(1<<20))/(1<<20)*mean < p) {
				slots = append(slots, slotID(i))
			}
		}
		s.work += 4*len(s.slots) + len(s.kept)
		shuffle(&random, slots)
		made := t.play(r, slots, limit)
		var gained, lost float64
		best.eachNotIn(s.kept, func(id int32) bool { gained += s.weight(edgeID(id)); return true })
		s.kept.eachNotIn(best, func(id int32) bool { lost += s.weight(edgeID(id)); return true })
		if gained > lost*(1+1e-6) {
			copy(best, s.kept)
		}
		if tune.verbose && number&(number-1) == 0 {
			println("round", number, "made", made, "kept", s.kept.count(), "spent", t.spent()/1e6)
		}
		return made
	}
	if s.directed {
		play(round{pruning: true}, unit)
	}
	heat := tune.heat
	if weighted {
		heat = tune.lheat
	}
	for cycle := 1; cycle <= p.Effort; cycle++ {
		for t.spent() < cycle*unit {
			before, h := t.spent(), 0.0
			_ = before
			if number > 4 {
				h = heat * max(float64(cycle*unit-t.spent())/float64(unit)-0.1, 0)
			}
			play(round{heat: h}, cycle*unit)
		}
	}
	if tune.verbose {
		println("rounds", number)
	}
	return n.pairs(best), t.spent()
}

// lengthsOf reports whether the lengths differ, and whether their sums are safe from overflow and underflow.
func lengthsOf(g *oracle.Graph, p rule.Params) (differ, usable bool) {
	least, most, usable := infinity, 0.0, true
	for v := range vertex(g.Order()) {
		for _, weight := range g.Weights(v, 0, math.MaxInt) {
			least, most, usable = min(least, weight), max(most, weight), usable && (weight == 0 || weight > 1e-250)
		}
	}
	differ = p.Weighted && g.Weighted() && (least < most || most == 0)
	return differ, !differ || usable && most*p.Stretch < 1e250
}
