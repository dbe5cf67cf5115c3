package groups

import (
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
)

// Answers has each group's kept edges, or all its edges with their scores. Vertices are those of the table's graph.
// It never changes, so any number of goroutines may use it.
type Answers struct {
	directed bool
	// Those of group i are edges[first[i]:first[i+1]]. An edge is its code, plus 1 if it may have several rows. They are sorted.
	edges  []uint64
	first  []int
	scores []float64 // beside the edges
}

func (a *Answers) code(u, v graph.Vertex) uint64 {
	if !a.directed && u > v {
		u, v = v, u
	}
	return uint64(uint32(u))<<33 | uint64(uint32(v))<<1
}

// Solve works out a product for each group of g, in so much memory. Each gets what it would get alone.
func Solve(ctx context.Context, g *graph.Graph, p budget.Product, room int64, workers int) (*Answers, error) {
	a := &Answers{directed: g.Directed(), edges: make([]uint64, g.RowCount()), first: make([]int, g.Groups()+1)}
	if p.Scores {
		a.scores = make([]float64, g.RowCount())
	}
	// At first, each group has room for all its rows.
	for group := range g.Groups() {
		a.first[group+1] = a.first[group] + g.GroupRows(int32(group))
	}
	of := func(tables []*graph.Graph) budget.Product {
		own := p
		own.Keep, own.Pairs, own.Places = tables[1], tables[2], tables[3]
		return own
	}
	counts := make([]int, g.Groups())
	err := Job{
		Tables: []*graph.Graph{g, p.Keep, p.Pairs, p.Places}, Room: room, Workers: workers,
		Need: func(tables []*graph.Graph, workers int) int64 {
			return budget.Budget{Graph: tables[0]}.Peak(of(tables), false, workers)
		},
		Visit: func(ctx context.Context, group int, tables []*graph.Graph, workers int) (err error) {
			if tables[0].Size() > 0 {
				counts[group], err = a.solve(ctx, a.first[group], tables[0], of(tables), workers)
			}
			return err
		},
	}.Run(ctx)
	end := 0
	for group, count := range counts {
		if copy(a.edges[end:], a.edges[a.first[group]:][:count]); p.Scores {
			copy(a.scores[end:], a.scores[a.first[group]:][:count])
		}
		a.first[group], end = end, end+count
	}
	a.first[len(counts)] = end
	return a, err
}

// solve writes the answers for a group's graph from a position on, and returns their number.
func (a *Answers) solve(ctx context.Context, first int, g *graph.Graph, p budget.Product, workers int) (count int, err error) {
	var kept *graph.EdgeSet
	var scores methods.Scores
	if p.Scores {
		scores, err = methods.Importance(ctx, g, workers)
	} else {
		kept, err = methods.Whole(ctx, g, p.Params, workers)
	}
	if err != nil {
		return 0, err
	}
	at, inTable := first, g.InTable()
	for u := range graph.Vertex(g.Order()) {
		for _, v := range g.List(u) {
			if v < u && !a.directed || !p.Scores && !kept.Has(u, v) {
				continue
			}
			if a.edges[at] = a.code(inTable[u], inTable[v]); g.MayRepeat(u, v) {
				a.edges[at]++
			}
			if p.Scores {
				a.scores[at], _ = scores.Of(u, v)
			}
			at++
		}
	}
	return at - first, nil
}

// Find returns an edge's number, which is below Size, or -1, and whether it may have several rows.
// The group may be -1, and a vertex graph.None.
func (a *Answers) Find(group int32, u, v graph.Vertex) (at int, mayRepeat bool) {
	if group < 0 || u == graph.None || v == graph.None {
		return -1, false
	}
	edges, code := a.edges[a.first[group]:a.first[group+1]], a.code(u, v)
	if at, _ = slices.BinarySearch(edges, code); at == len(edges) || edges[at]&^1 != code {
		return -1, false
	}
	return a.first[group] + at, edges[at] != code
}

// Score returns an edge's, or NaN.
func (a *Answers) Score(group int32, u, v graph.Vertex) float64 {
	if at, _ := a.Find(group, u, v); at >= 0 {
		return a.scores[at]
	}
	return math.NaN()
}

// Size returns the number of edges in all groups.
func (a *Answers) Size() int { return a.first[len(a.first)-1] }
