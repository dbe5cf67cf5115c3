package greedy

import (
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// lengthBuild goes through the edges from short to long, some hundreds or thousands at a time. Distances to a few
// landmark vertices show that most of them have a detour. The rest are searched in
// batches, in parallel, with the whole batch in the spanner on trial. An edge that has no detour even then is kept, and
// one that has a detour without the batch is dropped. The few others are decided one by one.
type lengthBuild struct {
	ctx       context.Context
	rule      *plain
	margins   margins
	lists     [2]linkLists
	landmarks *landmarks
	searches  []quickSearch // one for each worker
	batches   batchSizer
	outcomes  []outcome
}

type outcome struct {
	verdict
	hub  vertex
	work int
}

func byLength(ctx context.Context, o order, stretch float64, workers int) (keptLists, error) {
	n, directed := len(o.vertices), o.g.Directed()
	b := &lengthBuild{
		ctx: ctx, rule: newPlain(n, stretch, directed), margins: margins{stretch, math.MaxFloat32},
		lists: twoWays(directed, func() linkLists { return newLinkLists(n) }), searches: make([]quickSearch, workers), batches: newBatchSizer(workers, 64, 4096),
	}
	edges, err := o.edges(ctx, workers)
	if err != nil || len(edges) == 0 {
		return b.rule.appendKept, err
	}
	for i := range b.searches {
		b.searches[i].lists = b.lists
	}
	b.landmarks = newLandmarks(b.lists, len(edges), workers)
	heaviest := edges[len(edges)-1].weight
	for done := 0; done < len(edges) && err == nil; {
		span := edges[done:min(done+min(max(done/128, 256), 1<<16), len(edges))]
		done += len(span)
		b.margins.note(span)
		for span, err = b.sift(span); len(span) > 0 && err == nil; {
			batch := span[:min(b.batches.size(), len(span))]
			if span, err = span[len(batch):], b.decide(batch); err == nil {
				err = b.landmarks.renew(ctx, stretch*min(2*batch[0].weight, heaviest))
			}
		}
	}
	return b.rule.appendKept, err
}

// sift returns those of some edges that the landmarks do not drop. It overwrites the edges.
func (b *lengthBuild) sift(edges []edge) ([]edge, error) {
	const run = 1024
	left := make([][]edge, (len(edges)+run-1)/run)
	err := parallel.Range(b.ctx, len(b.searches), len(edges), run, func(_, from, to int) {
		left[from/run] = b.landmarks.sift(edges[from:from], edges[from:to], &b.margins)
	})
	all := edges[:0]
	for _, part := range left {
		all = append(all, part...)
	}
	b.landmarks.noteDrops(len(edges) - len(all))
	return all, err
}

func (b *lengthBuild) decide(batch []edge) error {
	b.outcomes = b.outcomes[:0]
	for _, e := range batch {
		b.outcomes = append(b.outcomes, outcome{verdict: b.rule.byComponents(e)})
	}
	together := b.batches.together() && len(batch) >= 16
	if together {
		if err := b.try(batch); err != nil {
			return err
		}
	}
	repeated := 0
	for i, e := range batch {
		result := b.outcomes[i]
		if result.verdict == unsure {
			if err := b.ctx.Err(); err != nil {
				return err
			}
			result = b.search(0, e)
			repeated++
		}
		if result.verdict == keep || result.verdict == unsure && !b.rule.hasDetour(e) {
			b.rule.add(e)
			b.push(e, 0)
		} else if result.verdict == drop && result.work > 0 {
			b.landmarks.noteMiss(result.hub, result.work)
		}
	}
	b.batches.note(len(batch), repeated)
	return nil
}

// try searches for the edges of a batch in parallel, each with all the others on trial.
func (b *lengthBuild) try(batch []edge) error {
	for _, e := range batch {
		b.push(e, ^0)
	}
	defer func() {
		for _, e := range slices.Backward(batch) {
			b.lists[forwards][e.from].pop()
			b.lists[backwards][e.to].pop()
		}
	}()
	return parallel.Range(b.ctx, len(b.searches), len(batch), 4, func(worker, from, to int) {
		for i := from; i < to; i++ {
			if b.outcomes[i].verdict == unsure {
				b.outcomes[i] = b.search(worker, batch[i])
			}
		}
	})
}

func (b *lengthBuild) search(worker int, e edge) outcome {
	s := &b.searches[worker]
	verdict := s.decide(e, b.margins.of(e.weight))
	return outcome{verdict, s.hub, s.work}
}

// push adds an edge to the lists: on trial, if flip has all its bits set.
func (b *lengthBuild) push(e edge, flip vertex) {
	b.lists[forwards][e.from].push(link{e.to ^ flip, float32(e.weight)})
	b.lists[backwards][e.to].push(link{e.from ^ flip, float32(e.weight)})
}
