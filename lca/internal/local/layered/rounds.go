package layered

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
)

// decideAll runs the rule on a whole graph, round by round. o has every rank.
func decideAll(ctx context.Context, g *graph.Graph, o *ordering, workers int) (*tables, error) {
	order, err := byNeighborhood(ctx, g, o, workers)
	if err != nil {
		return nil, err
	}
	t := &tables{plan: &o.plan, sides: []*sideTable{newSideTable(g, &o.plan, order)}}
	if g.Directed() {
		t.sides = append(t.sides, newSideTable(g.Transpose(), &o.plan, order))
	}
	c := &crew{ctx: ctx, tables: t, order: order, share: 0.05}
	for range workers {
		w := &worker{tables: t, ctx: ctx}
		w.pass = pass{ordering: newOrdering(g, o.params, o.plan), earlier: w}
		w.Share(&o.Ranking)
		c.workers = append(c.workers, w)
	}

	c.forEach((*worker).makeShortlist)
	open := c.forEach((*worker).assign)
	for round := 1; round <= o.last(); round++ {
		c.share = 0.02
		c.forBlocks(func(_ *worker, side int32, block []vertex) {
			for _, v := range block {
				t.promote(end{v, side}, round-1)
			}
		})
		if open == 0 {
			continue
		}
		// If balls that meet in this round will meet in the next, later edges need not be tried yet.
		lastTried := o.last()
		if round < o.wideRound() && o.cutsNoBall(round+1, o.leastBall, o.params) {
			lastTried = round
		}
		c.share = 0.1
		c.forBlocks(func(w *worker, side int32, block []vertex) { w.storeBalls(side, block, round) })
		c.share = 1 / float64(o.last()-round+1)
		open = c.forEach(func(w *worker, e end) { w.decide(e, round, lastTried) })
		for _, w := range c.workers {
			w.publishWide()
		}
	}
	if g.Directed() {
		c.forEach((*worker).tellTails)
	}
	for _, side := range t.sides {
		freed := 8 * int64(len(side.balls))
		side.balls, side.cutoffs = nil, nil
		memory.MakeRoom(freed)
	}
	return t, c.err
}

// A crew does one step at a time for all ends. After a failure it does nothing.
type crew struct {
	ctx     context.Context
	tables  *tables
	order   []vertex
	workers []*worker
	err     error
	// share is how much of the remaining work the next step is taken for.
	share float64
}

func (c *crew) forBlocks(work func(w *worker, side int32, block []vertex)) {
	// A long run of blocks keeps a neighbourhood with one worker, and many runs share the work evenly.
	run := blockSize * min(max(len(c.order)/(64*blockSize*len(c.workers)), 1), 64)
	for side := 0; side < len(c.tables.sides) && c.err == nil; side++ {
		stage := progress.Share(c.ctx, c.share/float64(len(c.tables.sides)))
		c.err = parallel.Range(c.ctx, len(c.workers), len(c.order), run, func(worker, from, to int) {
			progress.Note(stage, from, len(c.order))
			for ; from < to && c.ctx.Err() == nil; from += blockSize {
				work(c.workers[worker], int32(side), c.order[from:min(from+blockSize, to)])
			}
		})
	}
}

// forEach returns how many edges the work has found to be still open.
func (c *crew) forEach(work func(w *worker, e end)) (open int) {
	c.forBlocks(func(w *worker, side int32, block []vertex) {
		c.tables.sides[side].prefetchBlock(block)
		for _, v := range block {
			work(w, end{v, side})
		}
	})
	for _, w := range c.workers {
		open, w.open = open+w.open, 0
	}
	return open
}
