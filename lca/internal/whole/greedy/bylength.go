package greedy

import (
	"iter"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// lengthBuild goes through the edges from short to long, some hundreds or thousands at a time. Distances to a few
// landmark vertices show that most of them have a detour. The rest are searched in
// batches, in parallel, with the whole batch in the spanner on trial. An edge that has no detour even then is kept, and
// one that has a detour without the batch is dropped. The few others are decided one by one.
type lengthBuild struct {
	meter   *work.Meter
	graph   outline
	rule    *plain
	margins margins
	// In the lists and the landmarks, vertices that edges of length 0 join are one.
	merged    merger
	lists     [2]*linkLists
	landmarks *landmarks
	outlook   outlook
	searches  []quickSearch // one for each worker
	batches   batchSizer
	outcomes  []outcome
	work      int
}

type outcome struct {
	verdict
	hub  vertex
	work int
}

func byLength(m *work.Meter, o order, stretch float64) (keptLists, int) {
	b := newLengthBuild(m, o.outline(), stretch)
	b.run(o.edges(m), 0)
	return b.rule.keptLists(), b.work + b.landmarks.work
}

func newLengthBuild(m *work.Meter, g outline, stretch float64) *lengthBuild {
	hubs := g.hubs()
	if hubs > 0 && (g.n > math.MaxInt32/2 || !m.TakeSpare(2*linkListBytes*int64(g.n))) {
		hubs = 0
	}
	b := &lengthBuild{
		meter: m, graph: g, rule: newPlain(g.n, stretch, g.directed), margins: margins{stretch: stretch, unit: math.MaxFloat32},
		lists:    twoWays(g.directed, func() *linkLists { return newLinkLists(g.n, hubs) }),
		searches: make([]quickSearch, m.Workers), batches: newBatchSizer(m.Workers, 64, 4096),
	}
	for i := range b.searches {
		b.searches[i].lists = b.lists
	}
	b.landmarks = newLandmarks(g.n, g.directed, min((g.size/max(4*g.n, 1)+1)/2, 16), m.Workers, func(s *fullSearch, way int, source vertex, horizon float64) []float32 {
		return s.from(m, source, b.lists[way], horizon)
	})
	return b
}

// run decides some edges in their order, of which so many at the start are known to be kept. It overwrites the others.
func (b *lengthBuild) run(edges []edge, known int) {
	if len(edges) == 0 {
		return
	}
	m, heaviest := b.meter, edges[len(edges)-1].weight
	b.rule.kept = slices.Grow(b.rule.kept, known)
	done := b.mergeZeros(edges)
	if done < known {
		b.resume(edges[done:known])
	}
	for done = max(done, known); done < len(edges); {
		b.outlook.makeIfPaid(m, b.graph, b.work, oneAfterAnother(b.rule.kept, edges[done:]))
		span := edges[done:min(done+spanAfter(done-known), len(edges))]
		done += len(span)
		b.margins.note(span)
		for span = b.sift(span); len(span) > 0; {
			m.Reached(done-len(span), len(edges))
			batch := span[:min(b.batches.size(), len(span))]
			span = b.decideWith(b.decide, batch, span[len(batch):], heaviest)
		}
	}
}

// spanAfter returns how many edges to take next, after so many. The first spans are short, so that shortcuts come as soon as they pay.
func spanAfter(done int) int { return min(max(done/128, 256), 1<<16) }

// resume adds edges that are known to be kept.
func (b *lengthBuild) resume(kept []edge) {
	b.margins.note(kept)
	for i, e := range kept {
		b.meter.Poll(i)
		ahead := kept[min(i+16, len(kept)-1)]
		prefetch.Value(&b.lists[forwards].all[ahead.from])
		prefetch.Value(&b.lists[backwards].all[ahead.to])
		b.rule.byComponents(e)
		b.rule.add(e)
		b.push(e, 0)
	}
}

// decideWith has a function decide a batch, renews the landmarks, and returns those of the later edges that are still to be searched.
func (b *lengthBuild) decideWith(decide func([]edge), batch, later []edge, heaviest float64) []edge {
	searched, measured := b.work, b.landmarks.work
	decide(batch)
	b.landmarks.renew(b.meter, max(b.margins.stretch*min(2*batch[0].weight, heaviest), 2e-30))
	// Where each search is long, new landmarks cannot wait for the next span.
	if b.landmarks.work > measured && b.work-searched > 1024*len(batch) {
		return b.sift(later)
	}
	return later
}

func oneAfterAnother(parts ...[]edge) iter.Seq[edge] {
	return func(yield func(edge) bool) {
		for _, part := range parts {
			for _, e := range part {
				if !yield(e) {
					return
				}
			}
		}
	}
}

// merger has the vertex that stands for each. Nil merges none.
type merger []vertex

func (m merger) vertex(v vertex) vertex {
	if m == nil {
		return v
	}
	return m[v]
}

func (m merger) edge(e edge) edge { return edge{m.vertex(e.from), m.vertex(e.to), e.weight} }

// mergeZeros decides the edges of length 0, which come first, unless they are arcs. It returns their number.
func (b *lengthBuild) mergeZeros(edges []edge) (count int) {
	parts := b.rule.parts
	if parts == nil || edges[0].weight > 0 {
		return 0
	}
	for ; count < len(edges) && edges[count].weight == 0; count++ {
		b.meter.Poll(count)
		if e := edges[count]; parts.Join(e.from, e.to) {
			b.rule.add(e)
		}
	}
	// The earliest vertex of each component stands for it, and is noted at its root first.
	b.merged = slices.Repeat(merger{none}, len(parts))
	for v := range vertex(len(parts)) {
		root := parts.Root(v)
		if b.merged[root] == none {
			b.merged[root] = v
		}
		b.merged[v] = b.merged[root]
	}
	return count
}

// sift returns those of some edges that neither the landmarks nor the forest drop. It overwrites the edges.
func (b *lengthBuild) sift(edges []edge) []edge {
	const run = 1024
	left := make([][]edge, (len(edges)+run-1)/run)
	var byLandmarks atomic.Int64
	b.meter.Range(len(edges), run, func(_, from, to int) {
		part := b.landmarks.sift(edges[from:from], edges[from:to], &b.margins, b.merged)
		if byLandmarks.Add(int64(to - from - len(part))); b.outlook.forest != nil || b.merged != nil {
			part = slices.DeleteFunc(part, func(e edge) bool {
				return b.merged.vertex(e.from) == b.merged.vertex(e.to) || b.outlook.decide(e.from, e.to, b.margins.of(e.weight).sure) == drop
			})
		}
		left[from/run] = part
	})
	all := edges[:0]
	for _, part := range left {
		all = append(all, part...)
	}
	b.landmarks.noteDrops(int(byLandmarks.Load()))
	return all
}

func (b *lengthBuild) decide(batch []edge) {
	b.outcomes = b.outcomes[:0]
	for _, e := range batch {
		verdict := b.rule.byComponents(e)
		if b.outlook.levels != nil {
			verdict = b.outlook.decide(e.from, e.to, 0)
		}
		b.outcomes = append(b.outcomes, outcome{verdict: verdict})
	}
	together := b.batches.together() && len(batch) >= 16
	if together {
		b.try(batch)
	}
	repeated := 0
	for i, e := range batch {
		result := b.outcomes[i]
		if b.work += result.work; result.verdict == unsure {
			b.meter.Check()
			result = b.search(0, e)
			repeated, b.work = repeated+1, b.work+result.work
		}
		if result.verdict == keep || result.verdict == unsure && !b.hasDetour(e) {
			b.add(e)
		} else if result.verdict == drop && result.work > 0 {
			b.landmarks.noteMiss(result.hub, result.work)
		}
	}
	b.batches.note(len(batch), repeated)
}

// hasDetour asks the plain rule.
func (b *lengthBuild) hasDetour(e edge) bool {
	path := b.rule.detour(e)
	work := b.rule.search.work
	b.work, b.rule.search.work = b.work+work, 0
	// A landmark cannot settle a tie, but it can spare a search along a very long detour, on which the quick one gives up.
	if len(path) > longestRun {
		b.landmarks.noteMiss(b.merged.vertex(slices.Min(path)), work)
	}
	return path != nil
}

func (b *lengthBuild) add(e edge) {
	b.rule.add(e)
	m := b.merged.edge(e)
	for way, ends := range [2][2]vertex{{m.from, m.to}, {m.to, m.from}} {
		if b.lists[1-way].isEmpty(ends[1]) {
			b.landmarks.extend(way, ends[0], ends[1], e.weight)
		}
	}
	b.push(e, 0)
}

// try searches for the edges of a batch in parallel, each with all the others on trial.
func (b *lengthBuild) try(batch []edge) {
	for _, e := range batch {
		b.push(e, ^0)
	}
	defer func() {
		for _, e := range slices.Backward(batch) {
			e = b.merged.edge(e)
			b.lists[forwards].holding(e.from, e.to).pop()
			b.lists[backwards].holding(e.to, e.from).pop()
		}
	}()
	b.searchAll(batch)
}

// searchAll searches in parallel for those edges of a batch whose outcomes are unsure.
func (b *lengthBuild) searchAll(batch []edge) {
	b.meter.Range(len(batch), 4, func(worker, from, to int) {
		for i := from; i < to; i++ {
			if b.outcomes[i].verdict == unsure {
				b.outcomes[i] = b.search(worker, batch[i])
			}
		}
	})
}

func (b *lengthBuild) search(worker int, e edge) outcome {
	s := &b.searches[worker]
	within := b.outlook.windowAround(b.margins.stretch*e.weight*(1+roundingError), e.weight, forwards, e.from, e.to)
	verdict := s.decide(b.merged.edge(e), b.margins.of(e.weight), within)
	return outcome{verdict, s.hub, s.work}
}

// push adds an edge to the lists: on trial, if flip has all its bits set.
func (b *lengthBuild) push(e edge, flip vertex) {
	e = b.merged.edge(e)
	b.lists[forwards].holding(e.from, e.to).push(link{e.to ^ flip, float32(e.weight)})
	b.lists[backwards].holding(e.to, e.from).push(link{e.from ^ flip, float32(e.weight)})
}
