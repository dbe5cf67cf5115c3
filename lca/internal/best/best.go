// Package best is method=best: greedy's spanner, made shorter by a local search.
//
// Every dropped edge has a detour, and every kept edge a list of the dropped ones that depend on it (dependents.go).
// A move drops a kept edge, and finds new detours for that list, if need be through new edges (move.go).
// Workers plan moves side by side (team.go), in rounds, until an allowance of counted work is spent (schedule.go).
package best

import (
	"context"
	"errors"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/lca/internal/greedy"
	"github.com/sqlspanner/sqlspanner/lca/internal/pairs"
	"github.com/sqlspanner/sqlspanner/lca/internal/reach"
	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Whole returns the shortest spanner that it finds, which is never longer than greedy's unless some edges must stay (keep.go). The stretch may be infinite.
// Neither the seed nor the number of workers plays a part.
func Whole(ctx context.Context, g *oracle.Graph, p rule.Params, workers int) (_ *oracle.EdgeSet, err error) {
	defer parallel.Recover(&err)
	workers, p.Weighted = max(workers, 1), p.Weighted && g.Weighted()
	// No path has as many edges as the graph has vertices.
	endless := float64(max(g.Order(), 1))
	switch {
	case p.Pairs != nil:
		return pairs.Whole(ctx, g, p, workers)
	case p.Keep != nil && p.Keep.Size() > 0:
		if g.Size() > math.MaxInt32/2 {
			return nil, errors.New("with keep, the graph may have at most a billion edges; pass a part of it")
		}
		fixed, err := rule.Common(ctx, g, p.Keep, workers)
		if err != nil {
			return nil, err
		}
		return rule.SubsetOf(ctx, g, withFixed(ctx, g, fixed, p, workers), workers)
	case !math.IsInf(p.Stretch, 1):
	case g.Directed():
		return rule.SubsetOf(ctx, g, reach.Thin(ctx, g, p.Weighted, p.Effort, workers), workers)
	default:
		// Greedy's detours have no edge that is longer than the one they replace, so this is Kruskal's algorithm.
		p.Stretch = endless
		return greedy.Whole(ctx, g, p, workers)
	}
	kept, err := greedy.Whole(progress.Share(ctx, 1/(1.1+6*float64(p.Effort))), g, p, workers)
	weighted, hopeful := survey(g, p)
	if err != nil || !hopeful {
		return kept, err
	}
	p.Weighted = weighted
	ends, _ := improve(ctx, g, kept, p, workers)
	makeRoom(g)
	return rule.SubsetOf(ctx, g, ends, workers)
}

// survey reports whether the lengths matter, and whether a search can shorten greedy's spanner.
func survey(g *oracle.Graph, p rule.Params) (weighted, hopeful bool) {
	least, leastPositive, most := lengthsOf(g, p)
	weighted = least < most || most == 0
	switch {
	case g.Size() > math.MaxInt32/2, weighted && areExtreme(leastPositive, most, p.Stretch):
		// The numbers of the edges or the sums of their lengths could overflow, or lose their precision.
		return weighted, false
	case p.Stretch == 1 && least > 0:
		// Greedy's is the only spanner without an edge to spare.
		return weighted, false
	}
	// Only among arcs does greedy keep any that it can do without.
	return weighted, p.Effort > 0 || g.Directed()
}

func areExtreme(leastPositive, most, stretch float64) bool {
	return leastPositive < 1e-250 || most*stretch > 1e250
}

// improve returns the edges of a spanner that is no longer than greedy's, and the work that it has done.
// It panics with a parallel.Abort if ctx ends.
func improve(ctx context.Context, g *oracle.Graph, start *oracle.EdgeSet, p rule.Params, workers int) (ends [][2]vertex, work int) {
	if !p.Weighted {
		p.Stretch = math.Floor(min(p.Stretch, float64(g.Order())))
	}
	makeRoom(g)
	n, err := newNetwork(ctx, g, p.Weighted, p.Stretch, workers)
	parallel.AbortOn(err)
	kept, err := n.members(ctx, start, workers)
	parallel.AbortOn(err)
	if !p.Weighted && g.Directed() && int(p.Stretch) == g.Order() && p.Effort > 0 {
		if ends = reach.Thin(progress.Share(ctx, 0.2), g, false, p.Effort, workers); len(ends) < kept.Count() {
			return ends, 0
		}
	}
	plan := newSchedule(ctx, n, kept, workers)
	makeRoom(g)
	plan.run(p.Effort)
	shortest, work := plan.shortest, plan.spent()
	makeRoom(g)
	return n.pairs(shortest), work
}

// makeRoom lets a stage reuse the memory of the one before.
func makeRoom(g *oracle.Graph) { memory.MakeRoom(128 * int64(g.Size())) }

// lengthsOf returns the range of the edges' lengths.
func lengthsOf(g *oracle.Graph, p rule.Params) (least, leastPositive, most float64) {
	if !p.Weighted {
		return 1, 1, 1
	}
	least, leastPositive = infinity, infinity
	for v := range vertex(g.Order()) {
		for _, weight := range g.Weights(v, 0, math.MaxInt) {
			if least, most = min(least, weight), max(most, weight); weight > 0 {
				leastPositive = min(leastPositive, weight)
			}
		}
	}
	return least, leastPositive, most
}
