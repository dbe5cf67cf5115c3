package rule

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/internal/methods"
)

// A Batch is a Decider that has a faster way to decide every edge than one by one.
type Batch interface {
	Decider
	// Precompute works out, for all vertices at once, what would otherwise be remembered one at a time.
	// g is the graph that the Batch was made on.
	Precompute(ctx context.Context, g *graph.Graph, workers int) error
	// Fork returns a copy for another goroutine that shares what is precomputed. g is a Counter on the graph, or the graph.
	Fork(g graph.Oracle) Batch
	// AppendKept appends the far ends of kept edges at u. Every kept edge comes from one endpoint or both,
	// and every kept arc from its tail alone.
	AppendKept(kept []graph.Vertex, u graph.Vertex) []graph.Vertex
}

// oneByOne is the Batch of any other Decider.
type oneByOne struct {
	Decider
	g     graph.Oracle
	maker Maker
}

func (oneByOne) Precompute(context.Context, *graph.Graph, int) error { return nil }

func (o oneByOne) Fork(g graph.Oracle) Batch { return oneByOne{o.maker(g), g, o.maker} }

func (o oneByOne) AppendKept(kept []vertex, u vertex) []vertex {
	directed := graph.IsDirected(o.g)
	for _, v := range AllNeighbors(o.g, u) {
		if (v > u || directed) && o.Decide(u, v).Kept {
			kept = append(kept, v)
		}
	}
	return kept
}

// maxOneByOneWorkers bounds the workers of a Decider that is no Batch, since each remembers vertices for itself.
const maxOneByOneWorkers = 4

// Precomputed is a construction that is ready to decide all the edges of a graph. Any number of goroutines may use it.
type Precomputed struct {
	g       *graph.Graph
	workers int
	batch   Batch
}

// Precompute does the work that all of g's edges share, with at most workers goroutines. It fails if ctx ends.
func Precompute(ctx context.Context, g *graph.Graph, maker Maker, workers int) (*Precomputed, error) {
	p := &Precomputed{g: g, workers: max(workers, 1), batch: oneByOne{maker: maker}}
	if g.Size() == 0 {
		return p, nil
	}
	if batch, ok := maker(g).(Batch); ok {
		p.batch = batch
	} else {
		p.workers = min(p.workers, maxOneByOneWorkers)
	}
	return p, p.batch.Precompute(ctx, g, p.workers)
}

// Spanner implements methods.Survey.
func (p *Precomputed) Spanner(g graph.Oracle) methods.Spanner {
	return &spanner{g: g, rules: p.batch.Fork(g)}
}

// Whole decides every edge. It fails if ctx ends.
func (p *Precomputed) Whole(ctx context.Context) (*graph.EdgeSet, error) {
	forks := make([]Batch, p.workers)
	return p.g.Subset(ctx, p.workers, func(worker int, kept []vertex, u vertex) []vertex {
		if forks[worker] == nil {
			forks[worker] = p.batch.Fork(&graph.Counter{Oracle: p.g, Interrupted: ctx.Err})
		}
		if u%64 == 0 {
			progress.Note(ctx, int(u), p.g.Order())
		}
		return forks[worker].AppendKept(kept, u)
	})
}

// Tabulate returns find's result for every vertex below n.
func Tabulate[T any](ctx context.Context, workers, n int, find func(graph.Vertex) T) ([]T, error) {
	table := make([]T, n)
	return table, parallel.Range(ctx, workers, n, 1024, func(_, from, to int) {
		progress.Note(ctx, from, n)
		for v := from; v < to; v++ {
			table[v] = find(vertex(v))
		}
	})
}
