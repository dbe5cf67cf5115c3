package greedy

import (
	"iter"
	"slices"
)

// Here a build keeps no edge. It has the first edges of a list as its spanner, and finds those of the others that lack a certain detour.

// forOutlook returns the edges from which an outlook drops none wrongly. A forest must have kept edges alone,
// while levels only narrow the searches.
func forOutlook(directed bool, kept, others []edge) iter.Seq[edge] {
	if directed {
		return oneAfterAnother(kept, others)
	}
	return slices.Values(kept)
}

// unserved takes the others in any order, and overwrites them. Those of one vertex are quickest one after another.
func (b *lengthBuild) unserved(edges []edge, known int) []edge {
	b.run(edges[:known], known)
	b.rule.kept, b.outlook.partial = nil, true
	left, heaviest, parts := edges[known:known], 0.0, b.rule.parts
	for _, e := range edges[known:] {
		heaviest = max(heaviest, e.weight)
	}
	var found []edge
	search := func(batch []edge) {
		b.outcomes = slices.Grow(b.outcomes[:0], len(batch))[:len(batch)]
		for i, e := range batch {
			if b.outcomes[i] = (outcome{}); parts != nil && parts.Root(e.from) != parts.Root(e.to) || b.outlook.decide(e.from, e.to, 0) == keep {
				b.outcomes[i].verdict = keep
			}
		}
		b.searchAll(batch)
		for i, result := range b.outcomes {
			if b.work += result.work; result.verdict == drop {
				b.landmarks.noteMiss(result.hub, result.work)
			} else {
				found = append(found, batch[i])
			}
		}
	}
	for rest := edges[known:]; len(rest) > 0; {
		b.outlook.makeIfPaid(b.meter, b.graph, b.work, forOutlook(b.graph.directed, edges[:known], rest))
		span := rest[:min(len(rest), spanAfter(len(edges)-known-len(rest)))]
		rest, found = rest[len(span):], found[:0]
		for span = b.sift(span); len(span) > 0; {
			batch := span[:min(len(span), 128*b.meter.Workers)]
			span = b.decideWith(search, batch, span[len(batch):], heaviest)
		}
		left = append(left, found...)
	}
	return left
}

// unserved takes the others in order.
func (b *hopBuild) unserved(edges []edge, known int) (left []edge) {
	b.resume(edges[:known])
	b.outlook.partial = true
	for i := range b.players {
		b.players[i].sifts = true
	}
	weight, last := edges[0].weight, edges[len(edges)-1].turn()
	turns := make([]turn, 32*b.meter.Workers)
	for first := edges[known].turn(); first <= last; first += vertex(len(turns)) {
		turns = turns[:min(len(turns), int(last-first)+1)]
		b.outlook.makeIfPaid(b.meter, b.graph, b.wasted, forOutlook(b.graph.directed, edges[:known], edges[known:]))
		b.meter.For(len(turns), func(worker, i int) {
			turns[i] = b.play(&b.players[worker], first+vertex(i), vertex(b.graph.n))
		})
		for i, t := range turns {
			u, start := first+vertex(i), len(left)
			for _, v := range t.kept[forwards] {
				left = append(left, edge{u, v, weight})
			}
			for _, v := range t.kept[backwards] {
				left = append(left, edge{v, u, weight})
			}
			if b.account(t); len(t.kept[backwards]) > 0 {
				slices.SortStableFunc(left[start:], func(e, f edge) int { return int(max(e.from, e.to) - max(f.from, f.to)) })
			}
		}
		b.endBatch()
		b.landmarks.renew(b.meter, b.horizon())
	}
	return left
}
