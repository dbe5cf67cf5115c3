// Package faults builds spanners that keep their stretch whichever few edges or vertices fail.
//
// That holds just if every dropped edge survives: no set of faults cuts all its detours. A Prover decides this for one edge (prover.go).
// Greedy keeps the edges that do not survive when their turn comes (greedy.go), and the package best shortens that spanner.
// At an infinite stretch only connections matter, and connected.go has a search of its own.
//
// f + 1 disjoint detours settle an edge. Otherwise every cut has a part of the first detour, so the proof bars those in turn, and
// asks again with one fault fewer. The time for an edge can therefore grow exponentially with f.
// To best, a dropped edge depends on all the kept ones that its proof has used.
package faults

import (
	"context"
	"errors"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/greedy"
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

// Promise is what a spanner has to withstand.
type Promise struct {
	Stretch float64
	// Faults is how many edges may fail at a time, or how many vertices.
	Faults     int
	OfVertices bool
}

// WholeGreedy is method=greedy, with or without faults. Neither the seed nor the number of workers plays a part.
func WholeGreedy(ctx context.Context, source *graph.Graph, p methods.Params, workers int) (*graph.EdgeSet, error) {
	if p.Faults() == 0 {
		return greedy.Whole(ctx, source, p, workers)
	}
	return work.Run(ctx, workers, func(m *work.Meter) *graph.EdgeSet {
		g, promise := Number(m, source, p)
		return g.Export(m, Greedy(m, g, promise, g.NoEdges()))
	})
}

// Number returns the graph with its edges numbered in greedy's order but for their lengths, and the promise that p asks of it.
// The graph has lengths only if they matter.
func Number(m *work.Meter, source *graph.Graph, p methods.Params) (*kernel.Graph, Promise) {
	lengths := kernel.RangeOf(source, p.Weighted)
	if source.Size() > kernel.MostEdges {
		work.Fail(errors.New("with faults, the graph may have at most a billion edges; pass a part of it"))
	} else if lengths.Extreme(1) {
		work.Fail(errors.New("with faults, a length must be 0 or between 1e-250 and 1e250; round the lengths, or multiply them by a constant"))
	}
	// No limit then overflows.
	stretch := min(p.Stretch, 1e40)
	if !lengths.Matters() {
		stretch = math.Floor(min(stretch, float64(source.Order())))
	}
	return kernel.NewGraph(m, source, kernel.HubsFirst(source), lengths.Matters(), kernel.ByPosition), Promise{stretch, p.Faults(), p.VertexFaults > 0}
}
