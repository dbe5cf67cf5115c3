package paths

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/verify/metric"
)

// Network is a spanner in memory, with what searches have learned about it. Any number of goroutines may use it.
type Network struct {
	graph, kept       *graph.Graph
	lists             [2]lists
	weighted          bool
	shortest, perRing float64
	// full is the work of a search that reaches every vertex.
	full  int
	turns chan struct{} // holds one for each Finder in use
	guide guide

	trees     trees
	shortcuts shortcuts

	mu   sync.Mutex
	idle []*Finder
}

// What a Network takes, in bytes. LeastPerVertex allows for one Finder, and PerEdge is for a weighted spanner's lengths.
const (
	LeastPerVertex = 24 + finderPerVertex
	PerEdge        = 16

	finderPerVertex = 80
	// mostExtra bounds the memory for trees, unless a few take more.
	mostExtra = 64 << 20
)

// Plan is how much a Network may hold.
type Plan struct {
	finders, trees       int
	landmarks, shortcuts bool
	// Bytes is what all that takes beyond the least.
	Bytes int64
}

// PlanFor spends at most so many bytes beyond the least on a graph that so many threads may search at once.
func PlanFor(g *graph.Graph, threads int, bytes int64) Plan {
	n := g.Order()
	p, vertices := Plan{finders: 1}, int64(max(n, 1))
	take := func(each int64, most int) int {
		count := max(min((bytes-p.Bytes)/each, int64(most)), 0)
		p.Bytes += count * each
		return int(count)
	}
	p.finders += take(finderPerVertex*vertices, threads-1)
	p.landmarks = take(landmarksPerVertex*vertices, 1) == 1
	p.trees = take(8*vertices, min(n, max(int(mostExtra/(8*vertices)), 4)))
	searchers := int64(2 * p.finders) // as many measure the edges as wait for that
	p.shortcuts = take((8+metric.BytesPerVertex+searchers*metric.SearcherPerVertex)*vertices+(16+metric.BytesPerEdge)*int64(g.Size()), 1) == 1
	return p
}

// New returns the network of the edges of g that are in kept, which may be g itself. It fails if ctx ends.
func New(ctx context.Context, g, kept *graph.Graph, plan Plan, workers int) (*Network, error) {
	n := &Network{
		graph: g, kept: kept, weighted: g.Weighted(), shortest: 1, perRing: 1, full: 8*g.Order() + 2*kept.Size(),
		turns: make(chan struct{}, plan.finders), trees: trees{most: plan.trees, spent: make([]atomic.Uint32, g.Order()), known: map[vertex][]float64{}},
	}
	n.guide.useless = !plan.landmarks
	n.shortcuts.possible.Store(plan.shortcuts)
	n.shortcuts.workers, n.shortcuts.index.turn, n.shortcuts.table.turn = plan.finders, make(chan struct{}, 1), make(chan struct{}, 1)
	var err error
	if n.lists[forwards], err = listsOf(ctx, g, kept, workers); err != nil {
		return nil, err
	}
	if n.lists[backwards] = n.lists[forwards]; g.Directed() {
		n.full -= kept.Size()
		n.lists[backwards], err = listsOf(ctx, g.Transpose(), kept.Transpose(), workers)
	}
	if n.shortcuts.price = indexPrice * int64(n.full); err == nil && n.weighted {
		sample, vertices := n.sampleLengths()
		if metric.AreUneven(sample) {
			n.shortcuts.price = priceIfUneven * int64(n.full)
		}
		n.shortest, n.perRing = math.Inf(1), ringsPerLength(sample, vertices)
		for v := range vertex(g.Order()) {
			if _, lengths := n.lists[forwards](v); len(lengths) > 0 {
				n.shortest = min(n.shortest, slices.Min(lengths))
			}
		}
	}
	return n, err
}

// listsOf gives the kept edges the lengths that they have in g.
func listsOf(ctx context.Context, g, kept *graph.Graph, workers int) (lists, error) {
	if kept == g || !g.Weighted() {
		return func(v vertex) ([]vertex, []float64) { return kept.List(v), kept.Weights(v, 0, math.MaxInt) }, nil
	}
	starts := listStarts(kept)
	lengths := make([]float64, starts[g.Order()])
	err := parallel.Range(ctx, workers, g.Order(), 1024, func(_, from, to int) {
		for u := vertex(from); int(u) < to; u++ {
			all, weights, at := g.List(u), g.Weights(u, 0, math.MaxInt), 0
			for i, v := range kept.List(u) {
				for all[at] != v {
					at++
				}
				lengths[starts[u]+i] = weights[at]
			}
		}
	})
	return func(v vertex) ([]vertex, []float64) { return kept.List(v), lengths[starts[v]:starts[v+1]] }, err
}

// listStarts returns where each vertex's list starts if they follow one another, and where the last ends.
func listStarts(g *graph.Graph) []int {
	starts := make([]int, g.Order()+1)
	for v := range g.Order() {
		starts[v+1] = starts[v] + g.Degree(vertex(v))
	}
	return starts
}

// Use calls query with a Finder that is its own for so long. It fails as soon as interrupted does.
func (n *Network) Use(interrupted func() error, query func(*Finder)) (err error) {
	if err := awaitTurn(n.turns, interrupted); err != nil {
		return err
	}
	f := n.takeFinder()
	defer func() {
		f.interrupted = nil
		n.mu.Lock()
		n.idle = append(n.idle, f)
		n.mu.Unlock()
		<-n.turns
	}()
	defer parallel.Recover(&err)
	f.interrupted = interrupted
	query(f)
	return nil
}

func awaitTurn(turns chan struct{}, interrupted func() error) error {
	select {
	case turns <- struct{}{}:
		return nil
	default:
	}
	for {
		select {
		case turns <- struct{}{}:
			return nil
		case <-time.After(20 * time.Millisecond):
			if err := interrupted(); err != nil {
				return err
			}
		}
	}
}

func (n *Network) takeFinder() (f *Finder) {
	n.mu.Lock()
	if last := len(n.idle) - 1; last >= 0 {
		f, n.idle = n.idle[last], n.idle[:last]
	}
	n.mu.Unlock()
	if f == nil {
		f = &Finder{network: n, search: search{lists: n.lists, weighted: n.weighted, shortest: n.shortest, compare: cmp.Compare[vertex], perLook: 1 << 20}}
		f.makeRoom(n.kept.Order())
	}
	return f
}
