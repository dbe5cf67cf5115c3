package lca

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// A surveyor is a construction that has a faster way to decide every edge than one by one.
type surveyor interface {
	// survey works out, for all vertices at once, what would otherwise be remembered one at a time.
	survey(ctx context.Context, workers int) error
	// fork returns a copy for another goroutine that shares the survey.
	fork(g oracle.Oracle) surveyor
	// appendKept appends kept edges at u as endpoint pairs. Every kept edge comes from one endpoint or both.
	appendKept(pairs []vertex, u vertex) []vertex
}

// oneByOne is the surveyor of any other construction.
type oneByOne struct {
	g      oracle.Oracle
	params Params
	rules  construction
}

func (oneByOne) survey(context.Context, int) error { return nil }

func (o oneByOne) fork(g oracle.Oracle) surveyor {
	return oneByOne{g, o.params, construct(g, o.params)}
}

func (o oneByOne) appendKept(pairs []vertex, u vertex) []vertex {
	for _, v := range allNeighbors(o.g, u) {
		if v > u && o.rules.decide(u, v).Kept {
			pairs = append(pairs, u, v)
		}
	}
	return pairs
}

// Whole returns the spanner that p picks, using at most workers
// goroutines. It fails if p is invalid or ctx ends.
func Whole(ctx context.Context, g *oracle.Graph, p Params, workers int) (*oracle.EdgeSet, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if g.Size() == 0 {
		return g.Subset(ctx, 1, nil)
	}
	workers = max(workers, 1)
	decideAll := decideLocally
	if p.Method == Greedy {
		decideAll = decideGreedily
	}
	edges, err := decideAll(ctx, g, p, workers)
	if err != nil {
		return nil, err
	}
	return g.Subset(ctx, workers, edges)
}

func decideLocally(ctx context.Context, g *oracle.Graph, p Params, workers int) ([][]vertex, error) {
	first, ok := construct(g, p).(surveyor)
	if !ok {
		first = oneByOne{params: p}
	}
	if err := first.survey(ctx, workers); err != nil {
		return nil, err
	}
	run := min(max(g.Order()/(16*workers), 1), 2048)
	edges := make([][]vertex, (g.Order()+run-1)/run)
	forks, scratch := make([]surveyor, workers), make([][]vertex, workers)
	return edges, parallel.Range(ctx, workers, g.Order(), run, func(worker, from, to int) {
		if forks[worker] == nil {
			forks[worker] = first.fork(&oracle.Counter{Oracle: g, Interrupted: ctx.Err})
		}
		pairs := scratch[worker][:0]
		for u := from; u < to; u++ {
			pairs = forks[worker].appendKept(pairs, vertex(u))
		}
		scratch[worker], edges[from/run] = pairs, append([]vertex(nil), pairs...)
	})
}
