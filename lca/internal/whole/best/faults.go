package best

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/faults"
)

// withFaults is the same search, in which a dropped edge's detour is all the kept edges on which its proof rests.
// A broken edge is mended by a way round the cut that has broken it. There may be other cuts, so the proof is made when the move is.
func withFaults(m *work.Meter, source *graph.Graph, p methods.Params) *graph.EdgeSet {
	if p.Stretch == infinity {
		return faults.Connect(m, source, p)
	}
	g, promise := faults.Number(m, source, p)
	d, fixed := demand{Promise: promise}, g.NoEdges()
	if p.Keep != nil && p.Keep.Size() > 0 {
		fixed = g.Common(m, p.Keep)
		d.fixed, d.open = fixed, g.NoEdges()
		for e := range edge(len(g.Ends)) {
			if !fixed.Has(e) {
				d.open.Add(e)
			}
		}
	}
	kept := faults.Greedy(m.Stage(1/(1.5+3*float64(p.Units()))), g, promise, fixed)
	// At stretch 1, a detour has only edges that are shorter, and so has not changed since greedy's rule saw it.
	if promise.Stretch > 1 || slices.Contains(g.Lengths, 0) {
		plan := newSchedule(m, g, d, kept)
		plan.run(p.Units())
		kept = plan.shortest
	}
	return g.Export(m, kept)
}
