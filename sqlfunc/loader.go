package sqlfunc

import (
	"context"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Loader turns an edge table's rows into a graph, within a memory budget. It serves one goroutine.
type Loader struct {
	builder  oracle.Builder
	columns  edgelist.Columns
	src, dst string // for errors
	budget   int64
	used     *atomic.Int64
	counted  int64

	ends    []oracle.ID
	weights []float64
}

// NewLoader returns a loader for the given endpoint columns. The loaders of a parallel scan share
// used, so that they share the budget.
func NewLoader(src, dst string, weighted bool, budget int64, used *atomic.Int64) *Loader {
	names := []string{src, dst, edgelist.StandardWeight}
	return LoaderOf(edgelist.Columns{Table: "<table>", Names: names, Src: 0, Dst: 1, Weight: 2, Weighted: weighted}, budget, used)
}

// LoaderOf is NewLoader for the columns that a call's Mapping has found.
func LoaderOf(c edgelist.Columns, budget int64, used *atomic.Int64) *Loader {
	return &Loader{
		builder: oracle.Builder{Weighted: c.Weighted, Directed: c.Directed}, columns: c,
		src: "column " + c.Name(c.Src), dst: "column " + c.Name(c.Dst), budget: budget, used: used,
	}
}

// KeepRows has the graph remember the order of its rows.
func (l *Loader) KeepRows() { l.builder.KeepRows = true }

// Add adds rows. weights is ignored unless the graph is weighted.
func (l *Loader) Add(src, dst, weights []Value) error {
	l.ends, l.weights = l.ends[:0], l.weights[:0]
	for i := range src {
		if src[i].missing() || dst[i].missing() {
			continue
		}
		u, err := src[i].ID(l.src)
		if err != nil {
			return err
		}
		v, err := dst[i].ID(l.dst)
		if err != nil {
			return err
		}
		if l.builder.Weighted {
			if u == v {
				continue
			}
			weight, isEdge, err := weights[i].Length(&l.columns, u, v)
			if err != nil {
				return err
			}
			if !isEdge {
				continue
			}
			l.weights = append(l.weights, weight)
		}
		l.ends = append(l.ends, u, v)
	}
	l.builder.Add(l.ends, l.weights)
	return l.account()
}

// AddIDs adds the rows (ends[2i], ends[2i+1]) to an unweighted graph. It may overwrite ends.
func (l *Loader) AddIDs(ends []oracle.ID) error {
	for i := range ends {
		if ends[i].Bytes() == "" && edgelist.Missing(ends[i]) {
			ends[i^1] = ends[i] // a self-loop, which is dropped
		}
	}
	l.builder.Add(ends, nil)
	return l.account()
}

// AddInts adds rows of integers to an unweighted graph.
func (l *Loader) AddInts(src, dst []int64) error {
	l.builder.AddInts(src, dst, nil)
	return l.account()
}

func (l *Loader) account() error {
	footprint := l.builder.Footprint()
	used := l.used.Add(footprint - l.counted)
	if l.counted = footprint; used > l.budget {
		return oracle.ErrBudget
	}
	return nil
}

// Merge moves other's rows to l.
func (l *Loader) Merge(other *Loader) {
	l.builder.Merge(&other.builder)
	l.counted, other.counted = l.counted+other.counted, 0
}

// Discard drops the rows, and gives their share of the budget back.
func (l *Loader) Discard() {
	l.used.Add(-l.counted)
	l.builder, l.counted = oracle.Builder{Weighted: l.builder.Weighted, Directed: l.builder.Directed}, 0
}

// Build returns the graph of the rows. Unless IDs are exact, it fails if two look like one vertex written twice.
func (l *Loader) Build(ctx context.Context, workers int) (*oracle.Graph, error) {
	defer l.Discard()
	g, err := l.builder.Build(ctx, workers, l.budget)
	if err == nil && !l.columns.ExactIDs {
		err = new(edgelist.Lookalikes).AddAll(g)
	}
	if err != nil {
		return nil, err
	}
	return g, nil
}
