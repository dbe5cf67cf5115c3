package best

import (
	"context"
	"math"
	"math/bits"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/lca/internal/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
)

// team works on a spanner in batches. The workers plan a batch on the spanner as it was before, and one of them then
// commits it in order. Neither a batch's size nor any plan depends on the number of workers.
type team struct {
	*spanner
	ctx    context.Context
	crew   parallel.Crew
	movers []mover
	// moveSteps is the most work that one move may take.
	moveSteps int
	// expected is the work at which the search will be over, at the latest.
	expected int

	moves   []move
	size    int // of the next batch
	steps   int // of the last
	batch   uint8
	version int32
	// freed has the slots that the batch has emptied. Its other moves may still refer to them.
	freed    []slotID
	served   []edgeID
	isServed bitset.Set
}

func newTeam(ctx context.Context, s *spanner, moveSteps, workers int) *team {
	s.pool = newPool(len(s.edges))
	t := &team{spanner: s, ctx: ctx, movers: make([]mover, workers), moveSteps: moveSteps, size: 1, isServed: bitset.New(len(s.edges))}
	for i := range t.movers {
		t.movers[i].init(s)
		t.movers[i].marks = bitset.New(len(s.vertices))
	}
	return t
}

// spent returns the work so far.
func (t *team) spent() int {
	spent := t.work
	for i := range t.movers {
		spent += t.movers[i].Steps
	}
	return spent
}

func (t *team) endBatch() {
	progress.Note(t.ctx, t.spent(), t.expected)
	t.free, t.freed = append(t.free, t.freed...), t.freed[:0]
	for i := range t.movers {
		m := &t.movers[i]
		m.added, m.detours = m.added[:0], m.detours[:0]
	}
}

// findDetours gives every dropped edge a detour. It gives up, and reports false, as soon as it expects to need more than
// so much work, or if the detours are very long. It panics with a parallel.Abort if the context ends.
func (t *team) findDetours(allowance int) bool {
	const tasksPerBatch, longestMean = 32, 64
	run := min(max(len(t.edges)/1024, 256), 4096)
	tasks := make([]edgeID, (len(t.edges)+run-1)/run)
	for i := range tasks {
		tasks[i] = edgeID(i * run)
	}
	r := randomFor(0, noEdge)
	shuffle(&r, tasks)
	var found [tasksPerBatch]detours
	var failed [tasksPerBatch]bool
	for done := 0; done < len(tasks); {
		batch := tasks[done:min(done+min(max(done, 4), tasksPerBatch), len(tasks))]
		parallel.AbortOn(parallel.For(t.ctx, len(t.movers), len(batch), func(worker, i int) {
			m, end := &t.movers[worker], min(batch[i]+edgeID(run), edgeID(len(t.edges)))
			first := len(m.detours)
			m.Begin(noSlot, allowance/min(len(tasks), 64))
			for id := batch[i]; id < end && !failed[i]; id++ {
				if id%64 == 0 {
					parallel.AbortOn(t.ctx.Err())
				}
				if ends := t.edges[id].ends; !t.edges[id].isKept() && (t.open == nil || t.open.Has(int32(id))) {
					m.prefetchFor(min(id+4, end-1), min(id+8, end-1))
					owner := min(ends[0], ends[1])
					left := int(min(t.first[owner+1], end) - id)
					failed[i] = !m.findDetour(id, [2]vertex{owner, owner}, left/2+1) || len(m.detours)-first > longestMean*run
				}
			}
			found[i] = m.detours[first:]
		}))
		for i, list := range found[:len(batch)] {
			if failed[i] {
				return false
			}
			t.register(list)
		}
		t.endBatch()
		// A sample may be more expensive than the rest.
		done += len(batch)
		if share := (float64(done+8) + 3*math.Sqrt(float64(done))) / float64(len(tasks)); float64(t.spent()) > float64(allowance)*min(share, 1) {
			return false
		}
	}
	return true
}

// prefetchFor starts to load the lists at the far ends of two edges: of the next its links, and of the later where those are.
func (m *mover) prefetchFor(next, later edgeID) {
	far := func(id edgeID) *[]search.Link {
		ends := m.edges[id].ends
		if ends[0] < ends[1] {
			return &m.along[backwards].Links[ends[1]]
		}
		return &m.along[forwards].Links[ends[0]]
	}
	prefetch.Value(far(later))
	if links := *far(next); len(links) > 0 {
		prefetch.Value(&links[0])
	}
}

// register adds the first detours to the lists of dependents.
func (t *team) register(list detours) {
	for len(list) > 0 {
		part := 0
		for part < min(len(list), 64) {
			prefetch.Elements(t.slots, list[part+2:][:list[part+1]])
			part += 2 + int(list[part+1])
		}
		for id, path := range list[:part].each {
			for _, at := range path {
				t.depend(at, t.pool.entry(id, 0), false)
			}
		}
		list, t.work = list[part:], t.work+4*part
	}
}

// round says how moves are made.
type round struct {
	number int
	// pruning allows no new edges.
	pruning bool
	// heat is about the share by which the new edges may be longer than the old one.
	heat float64
}

// play tries a move on each of some slots, until the work comes to a limit. It returns the number of moves that it has
// made, and panics with a parallel.Abort if the context ends.
func (t *team) play(r round, slots []slotID, limit int) (made int) {
	// A batch should be worth waking the workers for, and yet leave most of the spanner as it was.
	const batchSteps, worthSharing = 1 << 22, 1 << 14
	for len(slots) > 0 && t.spent() < limit {
		batch, before, workers := slots[:min(t.size, len(slots))], t.spent(), min(t.steps/worthSharing+1, len(t.movers))
		slots = slots[len(batch):]
		t.moves = append(t.moves[:0], make([]move, len(batch))...)
		run := len(batch)/128 + 1
		parallel.AbortOn(t.crew.For(workers, (len(batch)+run-1)/run, func(worker, task int) {
			parallel.AbortOn(t.ctx.Err())
			for i := task * run; i < min((task+1)*run, len(batch)); i++ {
				t.moves[i] = t.movers[worker].planIn(r, batch[i], t.moveSteps)
			}
		}))
		t.batch++
		for i := range t.moves {
			if i+2 < len(t.moves) {
				t.prefetchSlots(t.moves[i+2].detours)
			}
			m := &t.moves[i]
			if s := &t.slots[m.slot]; m.edge != noEdge && !m.possible {
				s.blocker = m.blocker
			} else if m.possible && t.commit(m) {
				made++
			}
		}
		t.endBatch()
		if t.steps = t.spent() - before; t.steps > 2*batchSteps {
			t.size = max(t.size/2, 4)
		} else if t.steps < batchSteps {
			t.size *= 2
		}
		t.size = min(t.size, len(t.slots)/32+1, 4096)
	}
	return made
}

// planIn is plan, with the choices that a round makes. The move has noEdge if the slot is passed over.
func (m *mover) planIn(r round, at slotID, steps int) move {
	s := &m.slots[at]
	if m.Steps += search.ListSteps; !s.isMovable() {
		return move{edge: noEdge}
	}
	// A move starts in a part of the graph that no cache holds, the more so the larger the graph.
	doublings := bits.Len(uint(len(m.edges) >> 11))
	m.Steps += doublings * (40 + 5*doublings)
	m.random = randomFor(r.number, s.edge)
	if r.pruning {
		return m.plan(at, -1, steps)
	}
	return m.plan(at, m.weight(s.edge)*(1+float64(r.heat*m.exponential())), steps)
}
