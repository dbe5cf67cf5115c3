package pairs

import (
	"math/rand/v2"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// lane is one search for a network, on one goroutine.
type lane struct {
	*problem
	network
	random *rand.Rand
	stage  *work.Meter
	// known has for each pair the length of a path that serves it. It is negative while the pair is open, and has none that is known.
	known []float64
	// measured has for each root how far, and in which version of the network, its open pairs have last been looked for.
	measured []measured
	version  int
	// added has the edges that have been kept since the move began.
	added []edge

	labels [2]kernel.Labels // by way
	costs  kernel.Labels
	trails []trail
	// tree is from treeRoot, and is made if a root has no bounds.
	tree     *kernel.Tree
	treeRoot *root
	exact    *exactTree
	move
}

type measured struct {
	version int
	radius  float64
}

const open = -1

func (job *problem) newLane(number int) *lane {
	g, n := job.arcs.Graph, len(job.arcs.Vertices)
	l := &lane{
		problem: job, random: rand.New(rand.NewPCG(uint64(number), 1)), version: 1,
		known: make([]float64, len(job.pairs)), measured: make([]measured, len(job.roots)),
		costs: kernel.NewLabels(n), trails: make([]trail, n),
		stage: job.meter.Stage(min(float64(job.meter.Workers)/float64(lanes-number), 1)),
	}
	l.Subgraph, l.place = kernel.NewSubgraph(l.stage, g, job.fixed), make([]int32, len(g.Ends))
	l.stage.Attach(&l.Counter)
	for way := range g.Ways() {
		l.labels[way] = kernel.NewLabels(n)
	}
	return l
}

func (l *lane) keep(id edge) {
	if !l.Kept.Has(id) {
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
	r, last, labels := &l.roots[p.root], &l.measured[p.root], &l.labels[forwards]
	if last.version == l.version && last.radius >= p.limit {
		return false
	}
	*last = measured{l.version, 2 * p.limit}
	labels.Clear()
	labels.Push(r.vertex, 0)
	l.spread(labels, r.way, last.radius)
	for _, other := range r.pairs {
		if length := labels.Distances[l.pairs[other].far]; l.known[other] == open && length <= l.pairs[other].limit {
			l.known[other] = length
		}
	}
	l.Steps += len(r.pairs)
	return l.known[at] != open
}

// build serves every pair, from near to far.
func (l *lane) build() {
	for at := range l.known {
		l.known[at] = open
	}
	prices, stage := l.prices(0), l.stage.Stage(0.4)
	for at := range int32(len(l.pairs)) {
		if !l.isServed(at) {
			stage.Reached(int(at), len(l.pairs))
			l.known[at] = l.mendAnyway(&l.pairs[at], prices)
		}
	}
}
