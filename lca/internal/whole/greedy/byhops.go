package greedy

import (
	"iter"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

// hopBuild is the rule without lengths. The order then gives each vertex a turn, in which its edges to later vertices are decided.
//
// A batch of turns is played in parallel, on the spanner as it was before the batch. They are then committed
// in order. A turn that has read a list which an earlier one of the batch has changed is played again.
type hopBuild struct {
	meter   *work.Meter
	graph   outline
	lists   [2]*hopLists
	players []player // one for each worker
	changed bitset.Set[vertex]
	log     []vertex // those in changed

	stretch   float64
	outlook   outlook
	landmarks *landmarks
	wasted    int // the work of the searches that were expensive
}

// player plays turns, and holds their results until the batch ends.
type player struct {
	hopSearch
	later, kept []vertex
	sure        []bool
	_           [64]byte
}

type turn struct {
	// kept has the far ends of the kept edges that leave the vertex, and of the arcs that enter it.
	kept [2][]vertex
	// read has the vertices on whose lists the keeping depends.
	read []vertex
	work int
	// sifted counts the edges that landmarks have dropped.
	sifted int
	miss   miss
}

func byHops(m *work.Meter, o order, stretch float64) (keptLists, int) {
	b := newHopBuild(m, o.outline(), stretch)
	steps := b.run(b.spanSmallComponents(stretch), o.eachEdge)
	return func(list []vertex, u vertex) []vertex { return append(list, b.lists[forwards].of(u)...) }, steps + b.landmarks.work
}

func newHopBuild(m *work.Meter, g outline, stretch float64) *hopBuild {
	b := &hopBuild{
		meter: m, graph: g, lists: twoWays(g.directed, func() *hopLists { return newHopLists(g.n) }),
		players: make([]player, m.Workers), changed: bitset.New[vertex](g.n), stretch: math.Floor(min(stretch, float64(g.n))),
		outlook: outlook{byHops: true},
	}
	b.landmarks = newLandmarks(g.n, g.directed, 0, m.Workers, func(s *fullSearch, way int, source vertex, horizon float64) []float32 {
		return s.hopsFrom(m, source, b.lists[way], horizon)
	})
	for i := range b.players {
		b.players[i].hopSearch = hopSearch{meter: m, stretch: int(b.stretch)}
	}
	return b
}

// horizon bounds the landmarks' distances. Single precision has the whole numbers up to 2²⁴, and two distances are added.
func (b *hopBuild) horizon() float64 { return min(b.stretch, 1<<23) }

// run plays the turns from that of a vertex on, and returns their work. edges are for the outlook.
func (b *hopBuild) run(first vertex, edges iter.Seq[edge]) (steps int) {
	m, n := b.meter, b.graph.n
	batches, turns := newBatchSizer(m.Workers, 2*m.Workers, 1024), []turn(nil)
	for ; int(first) < n; first += vertex(len(turns)) {
		m.Reached(int(first), n)
		turns = append(turns[:0], make([]turn, min(batches.size(), n-int(first)))...)
		b.outlook.makeIfPaid(m, b.graph, b.wasted, edges)
		together := batches.together()
		if together {
			m.Range(len(turns), len(turns)/64+1, func(worker, from, to int) {
				for i := from; i < to; i++ {
					turns[i] = b.play(&b.players[worker], first+vertex(i), first)
				}
			})
		}
		all, repeated := 0, 0
		for i, t := range turns {
			if all += t.work; !together || slices.ContainsFunc(t.read, b.changed.Has) {
				t = b.play(&b.players[0], first+vertex(i), vertex(n))
				repeated += t.work
			}
			m.Check()
			b.commit(first+vertex(i), t)
			b.account(t)
		}
		batches.note(all, repeated)
		b.endBatch()
		b.landmarks.renew(m, b.horizon())
		steps += all + repeated
	}
	return steps
}

// resume adds edges that are known to be kept, in their order.
func (b *hopBuild) resume(kept []edge) {
	for i, e := range kept {
		b.meter.Poll(i)
		b.lists[forwards].push(e.from, e.to)
		b.lists[backwards].push(e.to, e.from)
	}
}

// spanSmallComponents plays the first turns, for as long as no component can hold a path that is longer than the stretch.
// An edge is then kept just if it joins two. It returns the vertex whose turn is next.
func (b *hopBuild) spanSmallComponents(stretch float64) (next vertex) {
	if b.graph.directed {
		return 0
	}
	parts, p := forest.NewComponents(b.graph.n), &b.players[0]
	for ; int(next) < len(parts); next++ {
		b.meter.Check()
		p.later, p.kept = b.graph.appendLater(p.later[:0], next, forwards), p.kept[:0]
		for _, v := range p.later {
			if parts.Join(next, v) {
				p.kept = append(p.kept, v)
			}
		}
		if float64(parts.Size(next)-1) > stretch {
			break
		}
		b.commit(next, turn{kept: [2][]vertex{p.kept}})
		b.endBatch()
	}
	return next
}

// play decides u's edges to later vertices. It notes which lists it reads, from that of watched on.
func (b *hopBuild) play(p *player, u, watched vertex) (t turn) {
	p.watched, p.work, p.miss = watched, 0, miss{}
	read := len(p.read)
	for way := range t.kept {
		if way == forwards || b.graph.directed {
			first := len(p.kept)
			p.later = b.graph.appendLater(p.later[:0], u, way)
			t.sifted += b.sift(p, u, way)
			p.kept = p.appendKept(p.kept, u, p.later, p.sure, b.outlook.windowAround(b.stretch, 1, way, u, p.later...), b.lists[way], b.lists[1-way])
			t.kept[way] = p.kept[first:]
		}
	}
	t.read, t.work, t.miss = p.read[read:], p.work, p.miss
	return t
}

// sift takes the edges that need no search to be dropped out of p.later, and marks in p.sure those that need none to be kept.
// It returns how many the landmarks have dropped.
func (b *hopBuild) sift(p *player, u vertex, way int) (byLandmarks int) {
	if p.sure = p.sure[:0]; !b.outlook.tried && len(b.landmarks.tables) == 0 {
		return 0
	}
	left, limit := p.later[:0], float32(b.horizon())
	for _, v := range p.later {
		ends := [2]vertex{u, v}
		switch verdict := b.outlook.decide(ends[way], ends[1-way], b.stretch+0.5); {
		case verdict == unsure && b.landmarks.within(ends[way], ends[1-way], limit):
			byLandmarks++
		case verdict != drop:
			left, p.sure = append(left, v), append(p.sure, verdict == keep)
		}
	}
	p.later, p.work = left, p.work+4*(len(p.later)-len(left))
	return byLandmarks
}

// account pays for the shortcuts with a turn's expensive searches.
func (b *hopBuild) account(t turn) {
	b.wasted += t.miss.wasted
	if b.landmarks.noteDrops(t.sifted); t.miss.work > 0 {
		b.landmarks.noteMiss(t.miss.hub, t.miss.work)
	}
}

func (b *hopBuild) commit(u vertex, t turn) {
	for way, kept := range t.kept {
		b.lists[1-way].prefetch(kept)
		for _, v := range kept {
			if len(b.landmarks.tables) > 0 && b.lists[1-way].degree(v) == 0 {
				b.landmarks.extend(way, u, v, 1)
			}
			b.lists[way].push(u, v)
			b.lists[1-way].push(v, u)
			b.changed.Add(v)
		}
		if len(kept) > 0 {
			b.changed.Add(u)
			b.log = append(append(b.log, u), kept...)
		}
	}
}

func (b *hopBuild) endBatch() {
	b.changed.ClearAround(b.log)
	b.log = b.log[:0]
	for i := range b.players {
		p := &b.players[i]
		p.kept, p.read = p.kept[:0], p.read[:0]
	}
}
