// Package pairs finds a short network in which the distances of some pairs of vertices stay within a stretch.
//
// It finds those distances in the graph (measure.go), and takes the pairs from near to far. One that the network does not serve gets
// a path on which kept edges are cheap (mend.go). A local search then takes parts of the network out, and mends the pairs again (search.go).
// Two cases need less: a vertex with very many pairs (depot.go), and many places that are all paired (estimate.go).
// Places that need only be connected go to the package steiner. A network that must withstand a fault is added to afterwards (failures.go).
//
// A rounded sum counts as within the stretch only with a margin. Stretch 1 has none, so unless all sums are exact, each pair then gets
// a shortest path, and there are no moves. Without arcs, a second search starts from a Steiner tree, and the shorter result wins.
package pairs

import (
	"errors"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/steiner"
)

// A vertex goes by its position in the kernel's graph.
type (
	vertex = graph.Vertex
	edge   = kernel.Edge
)

const (
	forwards, backwards = kernel.Forwards, kernel.Backwards
	noEdge              = kernel.NoEdge
)

var infinity = math.Inf(1)

// Build returns the shortest network that it finds for p.Pairs or p.Places, with the edges of p.Keep. The stretch may be infinite.
// The number of workers plays no part.
func Build(m *work.Meter, g *graph.Graph, p methods.Params) *graph.EdgeSet {
	job := newProblem(m.Stage(1/float64(1+4*p.Faults())), g, p)
	kept := job.solve(p.Units())
	if p.Faults() > 0 {
		kept = job.withstand(m, p, kept)
	}
	kept.AddAll(job.fixed)
	return job.arcs.Export(m, kept)
}

// problem is what the lanes share, and do not change.
type problem struct {
	meter *work.Meter
	arcs  *kernel.Arcs
	demands
	// fixed has the edges that must stay.
	fixed kernel.Edges
	// margin bounds the relative error of a sum of lengths. It is 0 if no sum is rounded, as with whole numbers.
	margin float64
	// least is the shortest length above 0, or 1.
	least float64
}

func newProblem(m *work.Meter, source *graph.Graph, p methods.Params) *problem {
	lengths := kernel.RangeOf(source, p.Weighted)
	if source.Size() > kernel.MostEdges {
		work.Fail(errors.New("with pairs, the graph may have at most a billion edges; pass a part of it"))
	} else if lengths.Extreme(1) {
		work.Fail(errors.New("with pairs, a length must be 0 or between 1e-250 and 1e250; round the lengths, or multiply them by a constant"))
	}
	g := kernel.NewGraph(m, source, kernel.ByClusters(m, source), p.Weighted, kernel.AsListed)
	job := &problem{meter: m, arcs: kernel.NewArcs(m, g), fixed: g.NoEdges(), margin: marginOf(g), least: 1}
	if lengths.Most > 0 {
		job.least = lengths.LeastPositive
	}
	if p.Keep != nil {
		job.fixed = g.Common(m, p.Keep)
	}
	job.list(source, pairsOf(m, source, p), p.Stretch, p.Stretch == infinity && !g.Directed)
	return job
}

func marginOf(g *kernel.Graph) float64 {
	unit, sum := infinity, 0.0
	for _, length := range g.Lengths {
		if length > 0 {
			unit, sum = min(unit, exact.Unit(length)), sum+length
		}
	}
	if sum < unit*(1<<52) {
		return 0
	}
	return float64(len(g.Vertices)+4) * 0x1p-51
}

// solve returns the edges to keep besides the fixed ones.
func (job *problem) solve(effort int) kernel.Edges {
	if job.stretch*(1-job.margin) < 1 {
		return job.shortestPaths()
	} else if job.isTree {
		return job.steinerTree(job.meter, effort)
	}
	unit := job.allowance(job.measure(true))
	results := make([]result, job.lanes())
	job.meter.For(len(results), func(_, i int) { results[i] = job.newLane(i).search(unit, effort) })
	kept := job.arcs.NoEdges()
	for _, e := range slices.MinFunc(results, result.compare).edges {
		kept.Add(e)
	}
	return kept
}

// lanes returns how many searches run side by side, each on its own. It does not depend on the workers.
func (job *problem) lanes() int {
	if job.isEstimated {
		// A lane then changes the pairs. With so many, a second would come to much the same length.
		return 1
	}
	return 2
}

func (job *problem) steinerTree(m *work.Meter, effort int) kernel.Edges {
	return steiner.Join(m, job.arcs.Graph, job.fixed, job.isPlace, effort)
}
