package core

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/fingerprint"
)

// Loader turns an edge table's rows into a graph, within a memory budget. It serves one goroutine.
type Loader struct {
	builder  graph.Builder
	columns  edgelist.Columns
	src, dst string // for errors
	budget   int64
	used     *atomic.Int64
	counted  int64
	rows     *fingerprint.Rows // nil unless it is Reusing
	divert   func(ends []graph.ID, weights []float64) error
	counts   edgelist.Counts
	spaces   edgelist.IDSpaces
	skipped  string // the endpoints of a row that lacks one
	partial  bool
	next     labels

	ends    []graph.ID
	weights []float64
}

// NewLoader returns a loader for the columns that a call's Mapping has found. The loaders of a parallel scan share
// used, so that they share the budget.
func NewLoader(c edgelist.Columns, budget int64, used *atomic.Int64) *Loader {
	return &Loader{
		builder: graph.Builder{Weighted: c.Weighted, Directed: c.Directed, Grouped: c.Per != nil}, columns: c,
		src: "column " + c.Name(c.Src), dst: "column " + c.Name(c.Dst), budget: budget, used: used,
		counts: edgelist.Counts{Zeros: &edgelist.Pairs{}},
	}
}

// KeepRows has the graph remember the order of its rows.
func (l *Loader) KeepRows() { l.builder.KeepRows = true }

// Partial says that the rows are only some of a table's, so that no check of the whole can be made. It returns l.
func (l *Loader) Partial() *Loader {
	l.partial = true
	return l
}

func (l *Loader) skip(src, dst Value) {
	if l.counts.Skipped++; l.skipped == "" {
		l.skipped = fmt.Sprintf("%v and %v", src, dst)
	}
}

// Add adds rows. weights is ignored unless the graph is weighted.
func (l *Loader) Add(src, dst, weights []Value) error {
	l.ends, l.weights = l.ends[:0], l.weights[:0]
	l.counts.Rows += len(src)
	for i := range src {
		if src[i].missing() || dst[i].missing() {
			l.skip(src[i], dst[i])
			l.leaveOut()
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
				l.noteSpaces([]graph.ID{u, v})
				l.leaveOut()
				continue
			}
			weight, isEdge, err := weights[i].Length(&l.columns, u, v)
			if err != nil {
				return err
			}
			if !isEdge {
				if l.divert == nil {
					l.counts.Zeros.Add(u, v)
				}
				l.leaveOut()
				continue
			}
			l.weights = append(l.weights, weight)
		}
		l.ends = append(l.ends, u, v)
	}
	return l.add(l.ends, l.weights)
}

// leaveOut has a self-loop stand for a row that is no edge, if rows must stay in step with their labels.
func (l *Loader) leaveOut() {
	if l.labelled() {
		l.ends = append(l.ends, graph.Anchor, graph.Anchor)
	}
	if l.labelled() && l.builder.Weighted {
		l.weights = append(l.weights, 0)
	}
}

// AddIDs adds the rows (ends[2i], ends[2i+1]) to an unweighted graph. It may overwrite ends.
func (l *Loader) AddIDs(ends []graph.ID) error {
	l.counts.Rows += len(ends) / 2
	for i := range ends {
		if ends[i].Bytes() == "" && edgelist.Missing(ends[i]) {
			if i%2 == 0 || ends[i-1] != ends[i] {
				l.skip(ValueOf(ends[i&^1]), ValueOf(ends[i|1]))
			}
			ends[i^1] = ends[i] // a self-loop, which is dropped
		}
	}
	return l.add(ends, nil)
}

// AddEdges adds the rows (ends[2i], ends[2i+1]), which need no checks. It may overwrite ends.
func (l *Loader) AddEdges(ends []graph.ID, lengths []float64) error {
	if !l.builder.Weighted {
		lengths = nil
	}
	return l.add(ends, lengths)
}

// AddNonEdge notes a row of similarity 0.
func (l *Loader) AddNonEdge(u, v graph.ID) { l.counts.Zeros.Add(u, v) }

// Divert has the rows go to a function, once they are checked, and not into a graph. Those that are no edges
// are left out or become self-loops. It returns l.
func (l *Loader) Divert(to func(ends []graph.ID, lengths []float64) error) *Loader {
	l.divert = to
	return l
}

func (l *Loader) noteSpaces(ends []graph.ID) {
	for i := 0; l.columns.TwoIDSpaces && i < len(ends); i++ {
		l.spaces.Add(ends[i], i%2)
	}
}

func (l *Loader) add(ends []graph.ID, weights []float64) error {
	l.noteSpaces(ends)
	if l.divert != nil {
		for i := 0; i < len(ends) && !l.columns.ExactIDs && !l.columns.Weighted; i += 2 {
			if l.columns.IsHeader(ends[i], ends[i+1]) {
				return l.columns.RepeatedHeader(ends[i], ends[i+1])
			}
		}
		return l.divert(ends, weights)
	}
	for i := 1; i < len(ends) && l.columns.Places; i += 2 {
		ends[i] = graph.Anchor
	}
	if l.rows != nil {
		l.rows.Add(ends, weights, l.nextKeys(len(ends)/2))
	}
	for i := 0; i < len(ends) && l.labelled(); i += 2 {
		l.passLabel(ends[i] != ends[i+1])
	}
	l.builder.Add(ends, weights)
	return l.account()
}

// AddInts adds rows of integers to an unweighted graph.
func (l *Loader) AddInts(src, dst []int64) error { return l.addInts(src, dst, nil) }

// AddLengths is AddInts for a weighted graph. It adds nothing, and returns false, unless
// all the weights are lengths as they stand. Add then says what they mean, or what is wrong.
func (l *Loader) AddLengths(src, dst []int64, weights []float64) (added bool, err error) {
	needsCare := func(weight float64) bool { return math.Signbit(weight) || !(weight <= math.MaxFloat64) }
	if l.columns.Similarity || slices.ContainsFunc(weights, needsCare) {
		return false, nil
	}
	return true, l.addInts(src, dst, weights)
}

func (l *Loader) addInts(src, dst []int64, weights []float64) error {
	if l.counts.Rows += len(src); l.divert != nil || l.columns.TwoIDSpaces || l.columns.Places || l.builder.Grouped && l.rows != nil {
		l.ends = l.ends[:0]
		for i, u := range src {
			l.ends = append(l.ends, graph.IntID(u), graph.IntID(dst[i]))
		}
		return l.add(l.ends, weights)
	}
	if l.rows != nil {
		l.rows.AddInts(src, dst, weights)
	}
	for i := 0; i < len(src) && l.labelled(); i++ {
		l.passLabel(src[i] != dst[i])
	}
	l.builder.AddInts(src, dst, weights)
	return l.account()
}

func (l *Loader) account() error {
	footprint := l.builder.Footprint() + l.counts.Zeros.Bytes()
	used := l.used.Add(footprint - l.counted)
	// The table of IDs grows by doubling.
	if l.counted = footprint; used > l.budget || !memory.Fits(l.Bytes()) {
		return graph.ErrBudget
	}
	return nil
}

// Bytes returns the memory that the rows hold until the graph is built, which is less than they are charged.
func (l *Loader) Bytes() int64 { return l.builder.Bytes() + l.counts.Zeros.Bytes() }

// Merge moves other's rows to l. Both or neither must be Reusing.
func (l *Loader) Merge(other *Loader) {
	if l.rows != nil {
		l.rows.Merge(other.rows)
		other.rows = fingerprint.Empty()
	}
	l.builder.Merge(&other.builder)
	l.spaces.Merge(&other.spaces)
	l.counts.Zeros.Merge(other.counts.Zeros)
	l.skipped = cmp.Or(l.skipped, other.skipped)
	l.counts.Rows, l.counts.Skipped = l.counts.Rows+other.counts.Rows, l.counts.Skipped+other.counts.Skipped
	l.counted, other.counted = l.counted+other.counted, 0
}

// Counts returns how many rows there were, or an error that only all of them together show.
func (l *Loader) Counts() (edgelist.Counts, error) {
	if l.counts.Rows > 0 && l.counts.Skipped == l.counts.Rows && !l.partial {
		if l.columns.Space != 0 {
			return l.counts, fmt.Errorf("%s has only empty rows in its columns of IDs and coordinates; fill them in, or name other columns", l.columns.Table)
		}
		return l.counts, l.columns.NoEdges(l.skipped)
	}
	return l.counts, l.spaces.Check(&l.columns)
}

// Skipped returns the endpoints of a row that lacks one, as an error shows them, or "".
func (l *Loader) Skipped() string { return l.skipped }

// Discard drops the rows, and gives their share of the budget back.
func (l *Loader) Discard() {
	if l.rows != nil {
		l.rows = fingerprint.Empty()
	}
	l.used.Add(-l.counted)
	l.builder, l.counted = graph.Builder{Weighted: l.builder.Weighted, Directed: l.builder.Directed, Grouped: l.builder.Grouped}, 0
}

// Build returns the graph of the rows. Unless IDs are exact, it fails if they are suspect.
func (l *Loader) Build(ctx context.Context, workers int) (*graph.Graph, error) {
	defer l.Discard()
	if _, err := l.Counts(); err != nil {
		return nil, err
	}
	g, err := budget.Reserving(min(l.builder.MostFootprint(), 2*l.budget), func(ctx context.Context) (*graph.Graph, error) {
		return l.builder.Build(ctx, workers, l.budget)
	})(ctx)
	if err == nil {
		err = l.check(ctx, g, workers, !l.partial)
	}
	if err != nil {
		return nil, err
	}
	return g, nil
}

// check looks for a repeated header and, if asked, at all the IDs. Places need no look, since they must be vertices of another table.
func (l *Loader) check(ctx context.Context, g *graph.Graph, workers int, allIDs bool) error {
	switch {
	case g.Grouped():
		return l.checkGroups(ctx, g, workers)
	case l.columns.Space != 0:
		return l.checkPoints(g)
	case l.columns.Places:
		return nil
	case allIDs:
		return l.columns.CheckGraph(g)
	}
	return l.columns.CheckHeader(g)
}
