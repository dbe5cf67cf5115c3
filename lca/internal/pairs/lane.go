package pairs

import (
	"context"
	"math/rand/v2"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
)

// lane is one search for a network, on one goroutine.
type lane struct {
	network
	random *rand.Rand
	// stage is for reports of progress.
	stage context.Context
	// known has for each pair the length of a path that serves it. It is negative while the pair is open, and has none that is known.
	known []float64
	// measured has for each root how far, and in which version of the network, its open pairs have last been looked for.
	measured []measured
	version  int
	// added has the edges that have been kept since the move began.
	added []edgeID

	along  [2]labels
	costs  labels
	trails []trail
	tree   *tree
	exact  *exactTree
	move
}

type measured struct {
	version int
	radius  float64
}

const open = -1

func (job *problem) newLane(number int) *lane {
	l := &lane{
		network: job.newNetwork(), random: rand.New(rand.NewPCG(uint64(number), 1)), version: 1,
		known: make([]float64, len(job.pairs)), measured: make([]measured, len(job.roots)),
		costs: newLabels(job.order), trails: make([]trail, job.order),
		stage: progress.Share(job.ctx, min(float64(job.workers)/float64(lanes-number), 1)),
	}
	for way := range job.ways() {
		l.along[way] = newLabels(job.order)
	}
	return l
}

func (l *lane) keep(id edgeID) {
	if !l.has(id) {
		l.add(id)
		l.added, l.version = append(l.added, id), l.version+1
	}
}

// isServed looks for a path of kept edges for a pair, if it is open. The same search closes other open pairs of its root.
func (l *lane) isServed(at int32) bool {
	if l.known[at] != open {
		return true
	}
	p := &l.pairs[at]
	r, last, labels := &l.roots[p.root], &l.measured[p.root], &l.along[forwards]
	if last.version == l.version && last.radius >= p.limit {
		return false
	}
	parallel.AbortOn(l.ctx.Err())
	*last = measured{l.version, 2 * p.limit}
	labels.clear()
	labels.push(r.vertex, 0)
	l.spread(labels, r.way, last.radius)
	for _, other := range r.pairs {
		if length := labels.lengths[l.pairs[other].far]; l.known[other] == open && length <= l.pairs[other].limit {
			l.known[other] = length
		}
	}
	l.steps += len(r.pairs)
	return l.known[at] != open
}

// build serves every pair, from near to far.
func (l *lane) build() {
	for at := range l.known {
		l.known[at] = open
	}
	prices, stage := l.prices(0), progress.Share(l.stage, 0.4)
	for at := range int32(len(l.pairs)) {
		if !l.isServed(at) {
			progress.Note(stage, int(at), len(l.pairs))
			l.known[at] = l.mendAnyway(&l.pairs[at], prices)
		}
	}
}
