// Package budget estimates the memory of spanners, from each method's methods.Cost, and says what fits.
package budget

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/paths"
)

// What a spanner's neighbour lists take: while they are made, and afterwards.
var (
	buildingLists = methods.Bytes{Vertex: 8, Edge: 16}
	builtLists    = methods.Bytes{Vertex: 8, Edge: 8}
)

// Product is what a build makes of a graph, and the key by which that is remembered: the spanner of some Params, or else the edges' scores.
type Product struct {
	methods.Params
	Scores bool
}

func (p Product) cost() methods.Cost {
	if p.Scores {
		return methods.ImportanceCost(p.Weighted, p.Directed)
	}
	return p.Cost()
}

// probeBytes is what a construction remembers for each probe that it makes.
const probeBytes = 16

// Budget is the memory for one graph and its spanners.
type Budget struct {
	Bytes int64
	// Graph is nil for a probed table, which has no whole spanners.
	Graph *graph.Graph
}

// Workers returns how many workers, up to most, can build a whole spanner and, if asked, its
// neighbour lists. It fails with graph.ErrBudget if none can.
func (b Budget) Workers(p Product, lists bool, most int) (int, error) {
	if b.Graph.Grouped() {
		return most, nil // each group is charged when its turn comes
	}
	room, perWorker := b.Bytes+memory.Allowance-b.Peak(p, lists, 0), p.cost().Worker.Of(b.Graph)
	if room < perWorker {
		return 0, graph.ErrBudget
	}
	return int(max(min(int64(most), room/max(perWorker, 1)), 1)), nil
}

// Spare returns what is left while so many workers build a whole spanner.
func (b Budget) Spare(p Product, workers int) int64 {
	return b.Bytes + memory.Allowance - b.Peak(p, false, workers)
}

// Peak returns what the graph and such a build take together.
func (b Budget) Peak(p Product, lists bool, workers int) int64 {
	g, cost := b.Graph, p.cost()
	if g.Grouped() {
		return g.Bytes() + b.Whole(p)
	}
	bytes := graph.Footprint(g.Size(), g.Order(), g.Weighted()) + cost.Building.Of(g) + int64(workers)*cost.Worker.Of(g)
	bytes += cost.Pair*int64(p.PairsHeld()) + cost.Place*int64(p.PlacesHeld())
	if lists {
		bytes += buildingLists.Of(g)
	}
	return bytes
}

// Working returns what such a build takes besides the graph.
func (b Budget) Working(p Product, workers int) int64 {
	return b.Peak(p, false, workers) - b.Graph.Bytes()
}

// Reserving returns work that fails with graph.ErrBudget unless the process's own limits leave it so many bytes.
func Reserving[T any](bytes int64, work func(context.Context) (T, error)) func(context.Context) (T, error) {
	return func(ctx context.Context) (result T, err error) {
		release, fits := memory.Reserve(bytes)
		defer release()
		if !fits {
			return result, graph.ErrBudget
		}
		return work(ctx)
	}
}

// Check fails with graph.ErrBudget if a spanner holds too much in the middle of a query.
func (b Budget) Check(s methods.Spanner) error { return b.CheckWith(s, 0) }

// CheckWith is Check for a query that holds so many bytes of its own.
func (b Budget) CheckWith(s methods.Spanner, bytes int64) error {
	room := b.Bytes / 2
	if b.Graph != nil {
		room = max(b.Bytes-b.Graph.Bytes(), 0)
	}
	// What it holds grows by doubling.
	if held := s.Bytes() + bytes; held > room+memory.Allowance || !memory.Fits(held) {
		return graph.ErrBudget
	}
	return nil
}

// ForOthers returns how much a statement's other spanners may hold while the one for p is built.
func (b Budget) ForOthers(p Product, workers int) int64 {
	if b.Graph == nil {
		return b.ForCache()
	}
	return max(b.Bytes-b.Peak(p, true, workers), b.ForCache())
}

// ForCache returns how much may be remembered about spanners for later statements.
func (b Budget) ForCache() int64 {
	if b.Graph == nil {
		return b.Bytes / 4
	}
	return min(b.Bytes-b.Graph.Bytes(), max(32<<20, 4*b.Graph.Bytes()))
}

// Whole returns what a whole spanner holds once it is built.
func (b Budget) Whole(p Product) int64 {
	switch {
	case !b.Graph.Grouped():
		return p.cost().Built.Of(b.Graph)
	case p.Scores:
		return 16 * int64(b.Graph.RowCount())
	}
	return 8 * int64(b.Graph.RowCount())
}

// Built is Whole once the kept edges are known, which may be more than the method usually keeps.
func (b Budget) Built(p Product, kept *graph.EdgeSet) int64 {
	return max(b.Whole(p), methods.Bytes{Vertex: p.cost().Built.Vertex}.Of(b.Graph)+kept.Bytes())
}

// BuildingLists returns what making a whole spanner's neighbour lists takes.
func (b Budget) BuildingLists() int64 { return buildingLists.Of(b.Graph) }

// Lists returns what a whole spanner's neighbour lists hold.
func (b Budget) Lists() int64 { return builtLists.Of(b.Graph) }

// Network returns the least that searches hold, in a subset of the edges or in all.
func (b Budget) Network(subset bool) int64 {
	if subset && b.Graph.Weighted() {
		return methods.Bytes{Vertex: paths.LeastPerVertex, Edge: paths.PerEdge}.Of(b.Graph)
	}
	return methods.Bytes{Vertex: paths.LeastPerVertex}.Of(b.Graph)
}

// ForSearches returns what is left for searches beyond that least. It is negative if not even that fits.
func (b Budget) ForSearches(p Product, subset bool) int64 {
	left := b.Bytes + memory.Allowance - b.Graph.Bytes() - b.Network(subset)
	if subset {
		left -= b.Whole(p) + b.Lists()
	}
	return left
}

// Remembered returns what a methods.Spanner holds after so many probes.
func (b Budget) Remembered(p Product, probes graph.Probes) int64 {
	bytes := probeBytes * int64(probes.Total())
	if b.Graph != nil {
		return min(bytes, p.cost().Remembered*int64(b.Graph.Order()))
	}
	return bytes
}
