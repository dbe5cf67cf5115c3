package pairs

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// measure finds the distances, drops the pairs that have none, and sorts the rest. It returns its steps.
func (job *problem) measure(mayEstimate bool) (steps int) {
	stage := job.meter.Stage(0.3)
	trees := trees{job.arcs, stage, make([]*kernel.Tree, stage.Workers)}
	keepsBounds := job.stretch < infinity && len(job.roots)*len(job.arcs.Vertices) <= job.mostBounds
	job.isEstimated = mayEstimate && !keepsBounds && job.estimate(trees)
	stage.For(len(job.roots), func(worker, i int) {
		stage.Reached(i, len(job.roots))
		t, r, reach := trees.of(worker), &job.roots[i], 0.0
		t.Start(r.vertex, r.way)
		// A depot is served by one search that cannot stop to measure, and one tree gives all its distances.
		if job.isEstimated && !job.isDepot(r) {
			job.measureNearest(t, r)
			return
		}
		for _, at := range r.pairs {
			p := &job.pairs[at]
			if job.setDistance(p, t.Distance(p.far)); p.distance < infinity {
				reach = max(reach, p.reach())
			}
		}
		if keepsBounds {
			t.GrowTo(reach)
			r.keepBounds(t.Distances, reach)
		}
	})
	job.pairs = slices.DeleteFunc(job.pairs, func(p pair) bool { return p.distance == infinity })
	slices.SortFunc(job.pairs, func(a, b pair) int {
		if a.distance != b.distance {
			return cmp.Compare(a.distance, b.distance)
		}
		return cmp.Or(int(a.root-b.root), int(a.far-b.far))
	})
	for i := range job.roots {
		job.roots[i].pairs = job.roots[i].pairs[:0]
	}
	for at, p := range job.pairs {
		job.roots[p.root].pairs = append(job.roots[p.root].pairs, int32(at))
	}
	return stage.Spent()
}

// trees has one for each worker that needs it.
type trees struct {
	arcs  *kernel.Arcs
	stage *work.Meter
	all   []*kernel.Tree
}

func (t trees) of(worker int) *kernel.Tree {
	if t.all[worker] == nil {
		t.all[worker] = kernel.NewTree(t.arcs, t.stage.NewCounter())
	}
	return t.all[worker]
}

func (job *problem) setDistance(p *pair, distance float64) {
	p.distance, p.limit = distance, float64(job.stretch*distance)
	switch {
	case job.stretch == infinity || p.limit == infinity:
		p.limit = math.MaxFloat64
	case job.margin > 0:
		p.limit *= 1 - job.margin
	case math.FMA(job.stretch, distance, -p.limit) < 0:
		p.limit = math.Nextafter(p.limit, 0)
	}
}

// reach is how far from the root the search for a path is guided by distances.
func (p *pair) reach() float64 { return min(p.limit, 2*p.distance) }

func (r *root) keepBounds(distances []float64, reach float64) {
	if r.bounds = make([]float32, len(distances)); reach > 0 {
		r.scale = reach * (1 - 0x1p-20)
		for v, length := range distances {
			r.bounds[v] = float32(min(length/reach, 1))
		}
	}
}
