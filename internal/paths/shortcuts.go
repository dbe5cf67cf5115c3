package paths

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/internal/verify/metric"
)

// shortcuts serve statements that ask for very many distances. The plain search reads whole lists, and so is slow beside
// hubs. Once such searches have cost more than an index does, they give way to one. And once a good share of the
// graph's own edges has been asked about, as for its backbone, all of them are measured together.
type shortcuts struct {
	// possible is false if they have no room, or a sum may overflow.
	possible atomic.Bool
	workers  int
	price    int64 // of the index
	// spent is the work of the plain searches, and edges and edgeWork count the searches for edges in the index.
	spent, edges, edgeWork atomic.Int64

	index lazy[index]
	table lazy[edgeTable]
}

// An index is made after so many times Network.full of plain searches. Those for edges count more, since they seldom come alone.
// Where lengths are uneven, it shrinks the network most and landmarks help least, so it is tried before them.
const indexPrice, priceIfUneven, edgeWeight = 32, 2, 16

// lazy is made by the first goroutine that needs it, while others wait. If that one is interrupted, the next takes over.
type lazy[T any] struct {
	atomic.Pointer[T]
	turn chan struct{}
}

// make panics with a parallel.Abort if interrupted fails.
func (l *lazy[T]) make(interrupted func() error, work func(context.Context) (*T, error)) {
	parallel.AbortOn(awaitTurn(l.turn, interrupted))
	defer func() { <-l.turn }()
	if l.Load() == nil {
		made, err := parallel.Start(progress.Task(0, "distances", work)).Await(interrupted)
		parallel.AbortOn(err)
		l.Store(made)
	}
}

// edgeTable has the distance between the ends of each edge, in the order of the graph's lists.
type edgeTable struct {
	starts    []int
	distances []float64
}

func (n *Network) newEdgeTable(ctx context.Context) (*edgeTable, error) {
	g, x := n.graph, n.shortcuts.index.Load()
	plan, err := x.Plan(ctx, g)
	if err != nil {
		return nil, err
	}
	t := &edgeTable{starts: listStarts(g)}
	t.distances = make([]float64, t.starts[g.Order()])
	work, err := plan.Measure(ctx, n.shortcuts.workers, func(_ int, e metric.Edge) {
		if t.distances[t.starts[e.From]+g.Adjacency(e.From, e.To)] = x.distance(e.Distance); !g.Directed() {
			t.distances[t.starts[e.To]+g.Adjacency(e.To, e.From)] = x.distance(e.Back)
		}
	})
	n.shortcuts.edgeWork.Add(int64(work))
	return t, err
}

// Known returns the distance from u to v, or NaN, if that needs no search: if all edges have been measured, and they are the ends of one or of a loop.
func (n *Network) Known(u, v vertex) (distance float64, ok bool) {
	if t := n.shortcuts.table.Load(); t != nil {
		if u == v {
			return 0, true
		} else if at := n.graph.Adjacency(u, v); at >= 0 {
			return t.distances[t.starts[u]+at], true
		}
	}
	return math.NaN(), false
}

// notePlain takes account of the work that a distance has taken without the index.
func (f *Finder) notePlain(work int, isEdge bool) {
	n := f.network
	if isEdge {
		work *= edgeWeight
	}
	if s := &n.shortcuts; s.spent.Add(int64(work)) > s.price && s.possible.Load() && s.index.Load() == nil {
		s.index.make(f.interrupted, n.newIndex)
	}
}

// inIndex returns a distance, and the work that it has taken.
func (f *Finder) inIndex(x *index, u, v vertex) (float64, int) {
	// An interrupt leaves the searcher in disorder, so it is put back only afterwards.
	s := f.searcher
	if f.searcher = nil; s == nil {
		s = x.NewSearcher(func() error { return f.interrupted() })
	}
	before := s.Work()
	distance := x.distance(s.Distance(u, v))
	f.searcher = s
	return distance, s.Work() - before
}

// noteEdge takes account of a search in the index for the ends of an edge. Measuring all of them takes no more than
// such a search for each, and no more than a full search from each vertex. It is done after a sixteenth of either.
func (f *Finder) noteEdge(work int) {
	n, s := f.network, &f.network.shortcuts
	edges, spent := s.edges.Add(1), s.edgeWork.Add(int64(work))
	if edges > int64(n.graph.Size()/16) || spent/int64(n.full) > int64(n.graph.Order()/16) {
		s.table.make(f.interrupted, n.newEdgeTable)
	}
}
