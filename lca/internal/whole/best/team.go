package best

import (
	"math"
	"math/bits"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/faults"
)

// team works on a spanner in batches. The workers plan a batch on the spanner as it was before, and one of them then
// commits it in order. Neither a batch's size nor any plan depends on the number of workers.
type team struct {
	*spanner
	meter  *work.Meter
	movers []mover
	// moveSteps is the most work that one move may take. stepsPerLength, unless it is 0, bounds that by the edge's length too.
	moveSteps      int
	stepsPerLength float64

	moves    []move
	size     int // of the next batch
	steps    int // of the last
	batch    uint8
	version  int32
	served   []edge
	isServed kernel.Edges
}

func newTeam(meter *work.Meter, s *spanner, moveSteps int) *team {
	t := &team{spanner: s, meter: meter, movers: make([]mover, meter.Workers), moveSteps: moveSteps, size: 1, isServed: s.NoEdges()}
	for i := range t.movers {
		m := &t.movers[i]
		m.spanner, m.marks = s, bitset.New[vertex](len(s.Vertices))
		if m.Init(meter, s.Subgraph, s.Stretch, 3); s.Faults > 0 {
			m.prover = faults.NewProver(meter, s.Subgraph, s.Promise, &m.Searches)
		}
	}
	return t
}

func (t *team) endBatch() {
	t.free, t.freed = append(t.free, t.freed...), t.freed[:0]
	for i := range t.movers {
		m := &t.movers[i]
		m.added, m.detours = m.added[:0], m.detours[:0]
	}
}

// findDetours gives every dropped edge a detour. It gives up, and reports false, as soon as it expects to need more than
// so much work, or if the detours are very long.
func (t *team) findDetours(allowance int) bool {
	const tasksPerBatch = 32
	run := min(max(len(t.Ends)/1024, 256), 4096)
	tasks := make([]edge, (len(t.Ends)+run-1)/run)
	for i := range tasks {
		tasks[i] = edge(i * run)
	}
	r := kernel.RandomFor(0, noEdge)
	kernel.Shuffle(&r, tasks)
	var found [tasksPerBatch]detours
	var failed [tasksPerBatch]bool
	for done := 0; done < len(tasks); {
		batch := tasks[done:min(done+min(max(done, 4), tasksPerBatch), len(tasks))]
		t.meter.For(len(batch), func(worker, i int) {
			m, end := &t.movers[worker], min(batch[i]+edge(run), edge(len(t.Ends)))
			first := len(m.detours)
			m.begin(noEdge, allowance/min(len(tasks), 64))
			for id := batch[i]; id < end && !failed[i]; id++ {
				if !t.Kept.Has(id) && (t.open == nil || t.open.Has(id)) {
					m.prefetchFor(min(id+4, end-1), min(id+8, end-1))
					owner, _ := t.Owner(id)
					left := int(min(t.EndOf(owner), end) - id)
					failed[i] = !m.findDetour(id, [2]vertex{owner, owner}, left/2+1) || len(m.detours)-first > t.longestMean*run*(t.Faults+1)
				}
			}
			found[i] = m.detours[first:]
		})
		for i, list := range found[:len(batch)] {
			if failed[i] {
				return false
			}
			t.register(list)
		}
		t.endBatch()
		// A sample may be more expensive than the rest.
		done += len(batch)
		if share := (float64(done+8) + 3*math.Sqrt(float64(done))) / float64(len(tasks)); float64(t.meter.Spent()) > float64(allowance)*min(share, 1) {
			return false
		}
	}
	return true
}

// prefetchFor starts to load the lists at the far ends of two edges: of the next its links, and of the later where those are.
func (m *mover) prefetchFor(next, later edge) {
	far := func(id edge) *[]kernel.Link {
		_, way := m.Owner(id)
		return &m.Along[1-way].Links[m.Ends[id][1-way]]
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
			part += 2 + int(list[part+1])
		}
		t.prefetchSlots(list[:part], list[part:])
		for id, path := range list[:part].each {
			for _, on := range path {
				t.depend(t.slotOf(on), t.pool.entry(id, 0), false)
			}
		}
		list = list[part:]
		t.upkeep.Add(4 * part)
	}
}

// prefetchSlots starts to load the slots along the next detours, and for later ones where those are.
func (s *spanner) prefetchSlots(next, later detours) {
	var slots [64]slotID
	states, count := s.states, 0
	for _, path := range next.each {
		for _, e := range path[:min(len(path), len(slots)-count)] {
			slots[count], count = slotID(^states[e]), count+1
		}
		if count == len(slots) {
			break
		}
	}
	prefetch.Elements(s.slots, slots[:count])
	prefetch.Elements(states, later[:min(len(later), 96)])
}

// round says how moves are made.
type round struct {
	number int
	// pruning allows no new edges.
	pruning bool
	// heat is about the share by which the new edges may be longer than the old one.
	heat float64
}

// play tries a move on each of some slots, until the work comes to a limit. It returns the number of moves that it has made.
func (t *team) play(r round, slots []slotID, limit int) (made int) {
	// A batch should be worth waking the workers for, and yet leave most of the spanner as it was.
	const batchSteps, worthSharing = 1 << 22, 1 << 14
	for len(slots) > 0 && t.meter.Spent() < limit {
		batch, before, workers := slots[:min(t.size, len(slots))], t.meter.Spent(), min(t.steps/worthSharing+1, len(t.movers))
		slots = slots[len(batch):]
		t.moves = append(t.moves[:0], make([]move, len(batch))...)
		run := len(batch)/128 + 1
		t.meter.ForBriefly(workers, (len(batch)+run-1)/run, func(worker, task int) {
			for i := task * run; i < min((task+1)*run, len(batch)); i++ {
				t.moves[i] = t.movers[worker].planIn(r, batch[i], t.stepsFor(batch[i]))
			}
		})
		t.batch++
		for i := range t.moves {
			if i+2 < len(t.moves) {
				t.prefetchSlots(t.moves[i+1].detours, t.moves[i+2].detours)
			}
			if m := &t.moves[i]; m.edge != noEdge && !m.possible {
				t.slotOf(m.edge).blocker = m.blocker
			} else if m.possible && t.commit(m) {
				made++
			}
		}
		t.endBatch()
		if t.steps = t.meter.Spent() - before; t.steps > 2*batchSteps {
			t.size = max(t.size/2, 4)
		} else if t.steps < batchSteps {
			t.size *= 2
		}
		t.size = min(t.size, len(t.slots)/32+1, 4096)
	}
	return made
}

func (t *team) stepsFor(at slotID) int {
	if e := t.slots[at].edge; t.stepsPerLength > 0 && e != noEdge {
		return int(min(t.stepsPerLength*t.Length(e), float64(t.moveSteps)))
	}
	return t.moveSteps
}

// planIn is plan, with the choices that a round makes. The move has noEdge if the slot is passed over.
func (m *mover) planIn(r round, at slotID, steps int) move {
	s := &m.slots[at]
	if m.Steps += kernel.ListSteps; !s.isMovable() {
		return move{edge: noEdge}
	}
	// A move starts in a part of the graph that no cache holds, the more so the larger the graph.
	doublings := bits.Len(uint(len(m.Ends) >> 11))
	m.Steps += doublings * (40 + 5*doublings)
	m.Random = kernel.RandomFor(r.number, s.edge)
	if r.pruning {
		return m.plan(s, -1, steps)
	}
	return m.plan(s, m.Length(s.edge)*(1+float64(r.heat*m.Exponential())), steps)
}
