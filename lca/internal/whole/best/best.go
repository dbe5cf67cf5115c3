package best

import (
	"context"
	"errors"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/faults"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/greedy"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/pairs"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/reach"
)

// In a kernel.Graph, a vertex goes by its position in greedy's order, which puts hubs first.
type (
	vertex = graph.Vertex
	edge   = kernel.Edge
)

const (
	forwards, backwards = kernel.Forwards, kernel.Backwards
	noEdge              = kernel.NoEdge
)

var infinity = math.Inf(1)

// Whole returns the shortest spanner that it finds, which is never longer than greedy's unless some edges must stay (keep.go).
// The stretch may be infinite. Neither the seed nor the number of workers plays a part.
func Whole(ctx context.Context, g *graph.Graph, p methods.Params, workers int) (*graph.EdgeSet, error) {
	return work.Run(ctx, workers, func(m *work.Meter) *graph.EdgeSet { return Build(m, g, p) })
}

// Build is Whole, as a stage of another build.
func Build(m *work.Meter, g *graph.Graph, p methods.Params) *graph.EdgeSet {
	p.Weighted = p.Weighted && g.Weighted()
	switch {
	case p.HasPairs():
		return pairs.Build(m, g, p)
	case p.Faults() > 0:
		return withFaults(m, g, p)
	case p.Keep != nil && p.Keep.Size() > 0:
		if g.Size() > kernel.MostEdges {
			work.Fail(errors.New("with keep, the graph may have at most a billion edges; pass a part of it"))
		}
		return withFixed(m, g, p)
	case p.Stretch == infinity && g.Directed():
		return kernel.SubsetOf(m, g, reach.Thin(m, g, p.Weighted, p.Units()))
	case p.Stretch == infinity:
		return minimumForest(m, g, p)
	}
	kept, lengths := greedy.Build(m.Stage(1/(1.1+6*float64(p.Units()))), g, p), kernel.RangeOf(g, p.Weighted)
	if !isHopeful(g, lengths, p) {
		return kept
	} else if lengths.Matters() && isDense(g, kept.AtLeast()) {
		makeRoom(g)
		if shorter := improveDense(m.Stage(0.9), g, kept, p); shorter != nil {
			return shorter
		}
	}
	kept, _ = improve(m, g, kept, lengths.Matters(), p)
	return kept
}

// minimumForest is Kruskal's algorithm: greedy's detours have no edge that is longer than the one they replace,
// and no path has as many edges as the graph has vertices.
func minimumForest(m *work.Meter, g *graph.Graph, p methods.Params) *graph.EdgeSet {
	p.Stretch = float64(max(g.Order(), 1))
	return greedy.Build(m, g, p)
}

// isHopeful reports whether a search can shorten greedy's spanner.
func isHopeful(g *graph.Graph, lengths kernel.LengthRange, p methods.Params) bool {
	switch {
	case g.Size() > kernel.MostEdges, lengths.Matters() && lengths.Extreme(p.Stretch):
		return false
	case p.Stretch == 1 && (lengths.Least > 0 || !g.Directed()):
		// All spanners without an edge to spare are as long as greedy's.
		return false
	}
	// Only among arcs does greedy keep any that it can do without.
	return p.Units() > 0 || g.Directed()
}

// demand says which spanners will do.
type demand struct {
	faults.Promise
	// fixed has the edges that must stay, and open the others to which those may give no detour. Both are nil if none must.
	fixed, open kernel.Edges
}

// number returns the graph with numbered edges, and the demand of a stretch on it.
func number(m *work.Meter, source *graph.Graph, weighted bool, stretch float64) (*kernel.Graph, demand) {
	if !weighted {
		stretch = math.Floor(min(stretch, float64(source.Order())))
	}
	return kernel.NewGraph(m, source, kernel.HubsFirst(source), weighted, kernel.AsListed), demand{Promise: faults.Promise{Stretch: stretch}}
}

// improve returns a spanner that is no longer than the one it starts from, and the steps that it has taken.
func improve(m *work.Meter, source *graph.Graph, start *graph.EdgeSet, weighted bool, p methods.Params) (_ *graph.EdgeSet, steps int) {
	makeRoom(source)
	g, d := number(m, source, weighted, p.Stretch)
	kept := g.Import(m, start)
	if !weighted && g.Directed && int(d.Stretch) == source.Order() && p.Units() > 0 {
		if ends := reach.Thin(m.Stage(0.2), source, false, p.Units()); len(ends) < kept.Count() {
			return kernel.SubsetOf(m, source, ends), 0
		}
	}
	plan := newSchedule(m, g, d, kept)
	makeRoom(source)
	plan.run(p.Units())
	shortest, steps := plan.shortest, plan.meter.Spent()
	makeRoom(source)
	return g.Export(m, shortest), steps
}

// makeRoom lets a stage reuse the memory of the one before.
func makeRoom(g *graph.Graph) { memory.MakeRoom(128 * int64(g.Size())) }
