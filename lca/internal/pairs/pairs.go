// Package pairs finds a short network in which the distances of some pairs of vertices stay within a stretch.
//
// It finds those distances in the graph (demands.go), and takes the pairs from near to far. One that the network does not serve gets
// a path on which kept edges are cheap (mend.go). A local search then takes parts of the network out, and mends the pairs again (search.go).
package pairs

import (
	"context"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

type vertex = oracle.Vertex

// lanes is how many searches run side by side, each on its own. It does not depend on the workers.
const lanes = 2

// Whole returns the shortest network that it finds for p.Pairs, with the edges of p.Keep. The stretch may be infinite.
// The number of workers plays no part.
func Whole(ctx context.Context, g *oracle.Graph, p rule.Params, workers int) (_ *oracle.EdgeSet, err error) {
	defer parallel.Recover(&err)
	job, err := newProblem(ctx, g, p, workers)
	if err != nil {
		return nil, err
	}
	var ends [][2]vertex
	for _, id := range slices.Concat(job.solve(p.Effort), job.fixed) {
		ends = append(ends, job.edges[id].ends)
	}
	return rule.SubsetOf(ctx, g, ends, workers)
}

// problem is what the lanes share, and do not change. Its methods panic with a parallel.Abort if ctx ends.
type problem struct {
	ctx     context.Context
	workers int
	*graph
	demands
	// fixed has the edges that must stay.
	fixed   []edgeID
	isFixed []bool
}

func newProblem(ctx context.Context, g *oracle.Graph, p rule.Params, workers int) (_ *problem, err error) {
	job := &problem{ctx: ctx, workers: workers, isFixed: make([]bool, g.Size()), demands: demands{mostBounds: 8 << 20}}
	if job.graph, err = newGraph(ctx, g, p.Weighted); err != nil {
		return nil, err
	}
	if p.Keep != nil {
		keep, err := rule.Common(ctx, g, p.Keep, workers)
		if err != nil {
			return nil, err
		}
		for id, e := range job.edges {
			if job.isFixed[id] = keep.Has(e.ends[0], e.ends[1]); job.isFixed[id] {
				job.fixed = append(job.fixed, edgeID(id))
			}
		}
	}
	return job, job.list(g, p.Pairs, p.Stretch)
}

// solve returns the edges to keep besides the fixed ones.
func (job *problem) solve(effort int) []edgeID {
	if job.stretch*(1-job.margin) < 1 {
		return job.shortestPaths()
	}
	work := job.measure()
	var results [lanes]result
	parallel.AbortOn(parallel.For(job.ctx, job.workers, lanes, func(_, i int) {
		results[i] = job.newLane(i).search(job.allowance(work), effort)
	}))
	return slices.MinFunc(results[:], result.compare).edges
}
