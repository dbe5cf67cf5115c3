package pairs

import (
	"math/rand/v2"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// lane is one search for a network, on one goroutine.
type lane struct {
	*problem
	network
	random *rand.Rand
	stage  *work.Meter
	// startsFromTree says that it mends a Steiner tree of the places, and not an empty network.
	startsFromTree bool
	// known has for each pair the length of a path that serves it. It is negative while the pair is open, and has none that is known.
	known []float64
	// measured has for each root how far, and in which version of the network, its open pairs have last been looked for.
	measured []measured
	version  int
	// added has the edges that have been kept since the move began.
	added []edge

	// along has the distances along the network from the depot that is being served, and is nil at any other time.
	along  *kernel.Labels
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
		stage: job.meter.Stage(min(float64(job.meter.Workers)/float64(job.lanes()-number), 1)),
	}
	l.place = make([]int32, len(g.Ends))
	// Each root may have to search all of that tree.
	l.startsFromTree = !g.Directed && number == job.lanes()-1 && len(job.roots)*job.places <= 4*(len(job.pairs)+len(g.Ends))+1e6
	l.stage.Attach(&l.Counter)
	return l
}

func (l *lane) keep(id edge) {
	switch {
	case l.Kept.Has(id):
		return
	case l.along != nil:
		// A depot may well be a hub, and its search does not miss a link that waits.
		l.AddSoon(id)
		l.network.list(id)
	default:
		l.add(id)
	}
	l.added, l.version = append(l.added, id), l.version+1
}

// isServed looks for a path of kept edges for a pair, if it is open. The same search closes other open pairs of its root.
func (l *lane) isServed(at int32) bool {
	if l.known[at] != open {
		return true
	}
	p := &l.pairs[at]
	r, last := &l.roots[p.root], &l.measured[p.root]
	if last.version == l.version && last.radius >= p.limit {
		return false
	}
	*last = measured{l.version, 2 * p.limit}
	distances := l.junctions.spread(r.way, last.radius, r.vertex)
	for _, other := range r.pairs {
		if q := &l.pairs[other]; l.known[other] == open && distances[l.junctions.of[q.far]] <= q.limit {
			l.known[other] = distances[l.junctions.of[q.far]]
		}
	}
	l.Steps += len(r.pairs)
	return l.known[at] != open
}

// build serves every pair, from near to far. The depots come first.
func (l *lane) build() {
	for at := range l.known {
		l.known[at] = open
	}
	prices, stage := l.prices(0), l.stage.Stage(0.4)
	if l.isEstimated {
		// There is no other lane to draw a better price. The more stretch, the further a path can go out of its way.
		prices.kept = min(max(0.1/(l.stretch-1), leastShare), mostShare)
	}
	if l.startsFromTree {
		l.reset(l.steinerTree(stage.Stage(0), 0))
	} else {
		l.reset(l.arcs.NoEdges())
	}
	l.serveDepots(prices, stage)
	for at := range int32(len(l.pairs)) {
		if !l.isServed(at) && !l.isServedAfterAll(at) {
			stage.Reached(int(at), len(l.pairs))
			l.known[at] = l.mendAnyway(&l.pairs[at], prices)
		}
	}
	l.trim()
}

// trim drops the edges that are on no pair's shortest path along the network, unless rounding leaves one of those in doubt.
func (l *lane) trim() {
	used, lengths := l.NoEdges(), slices.Clone(l.known)
	for _, r := range l.roots {
		radius := 0.0
		for _, at := range r.pairs {
			if p := &l.pairs[at]; p.distance < infinity {
				radius = max(radius, p.limit)
			}
		}
		distances := l.junctions.spread(r.way, radius, r.vertex)
		for _, at := range r.pairs {
			if p := &l.pairs[at]; p.distance < infinity {
				if lengths[at] = distances[l.junctions.of[p.far]]; lengths[at] > p.limit {
					return
				}
				l.junctions.markPath(used, r.way, p.far)
			}
		}
	}
	if l.known = lengths; slices.ContainsFunc(l.loose, func(id edge) bool { return !used.Has(id) }) {
		l.reset(used)
	}
}
