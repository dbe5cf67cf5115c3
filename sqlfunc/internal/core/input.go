package core

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// Input is what a function's body works on. A binding fills it in, and calls Value or Rows.
type Input struct {
	*Call
	// Snapshots has a table for each of the Roles, or nil for one that the call does not name.
	Snapshots []*Snapshot
	// RowsRead tells how many rows of the edge table have been read for the call so far.
	RowsRead func() int
	Work     *Work
	// Elsewhere, if it is set, reports whether a group is among the edges that another task has.
	Elsewhere func(key string) bool
}

// Graph returns the snapshot of the edge table.
func (in *Input) Graph() *Snapshot { return in.Snapshots[0] }

// table returns the snapshot for a role, or nil.
func (in *Input) table(role string) *Snapshot { return in.Snapshots[slices.Index(in.Roles(), role)] }

// Value returns the result of a scalar function.
func (in *Input) Value(u, v graph.ID) (Value, error) {
	if err := in.bind(); err != nil {
		return Value{}, err
	}
	value, err := in.value(in, u, v)
	if err == nil && value.Kind == Null && in.Vertices > 0 {
		err = in.Graph().CheckAbsent(in.Call, []graph.ID{u, v}[:in.Vertices]...)
	}
	return value, err
}

// Values is Value for many rows.
func (in *Input) Values(us, vs []graph.ID, out []Value) (err error) {
	if err = in.bind(); err != nil {
		return err
	}
	if values := in.values; values != nil {
		return values(in, us, vs, out)
	}
	for i := 0; i < len(us) && err == nil; i++ {
		if err = in.Graph().interrupted(); err == nil {
			out[i], err = in.Value(us[i], vs[i])
		}
	}
	return err
}

// Rows are a table function's. They come in small parts, so that no one need hold them all. Those of a function
// without vertices may be asked for many times, so its body must be quick once its work is done.
type Rows struct {
	Parts int
	// Append adds the cells of a part, row by row.
	Append func(cells []Value, part int) []Value
}

// Rows returns the result of a table function.
func (in *Input) Rows(u, v graph.ID) (Rows, error) {
	if err := in.bind(); err != nil {
		return Rows{}, err
	}
	return in.rows(in, u, v)
}

// Bulk answers about the vertices of a loaded graph, once a whole spanner has been built. A vertex may be graph.None.
type Bulk struct {
	One  func(u, v graph.Vertex) (Value, error)
	Many func(us, vs []graph.Vertex, out result.Vector) error
	// Lookups, if it is set, may say of a pair that the edge table's rows are likely to follow. It then also says that Many,
	// for a Boolean or a Double, is so cheap for those that it pays to call it for rows that may never be asked about.
	Lookups func(u, v graph.Vertex) bool
	// From, if it is set, may return the Double results from one vertex to all.
	From func(u graph.Vertex) []float64
}

func anyPair(_, _ graph.Vertex) bool { return true }

// Bulk notes that so many more rows are about to be asked about, or with readsAll that the statement goes through
// the whole edge table. It returns nil unless a Bulk has become the cheaper way to answer.
func (in *Input) Bulk(rows int, readsAll bool) (*Bulk, error) {
	if !in.HasBulk() || in.Graph().graph == nil {
		return nil, nil
	}
	if err := in.bind(); err != nil {
		return nil, err
	}
	return in.bulk(in, rows, readsAll)
}

// Prepare starts the call's long work, if it has any, waits a moment, and reports whether that is done.
func (in *Input) Prepare(moment time.Duration) (bool, error) {
	if err := in.bind(); err != nil {
		return false, err
	}
	if start := in.job; start != nil {
		return start(in).Done(moment), nil
	}
	return in.Graph().Prepared(in.Call, moment)
}

// Work holds the jobs of one call in a statement, so that each is done once. The zero value has none.
type Work struct {
	mu   sync.Mutex
	jobs map[jobKey]job
	// admitted has what Snapshot.admit has said.
	admitted map[admission]error
}

type admission struct {
	edges, table *Snapshot
	role         string
}

// once runs a test of two tables, unless it has.
func (w *Work) once(edges, table *Snapshot, role string, test func() error) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	key := admission{edges, table, role}
	if _, known := w.admitted[key]; !known {
		if w.admitted == nil {
			w.admitted = map[admission]error{}
		}
		w.admitted[key] = test()
	}
	return w.admitted[key]
}

type job interface {
	Done(moment time.Duration) bool
	Cancel()
}

const mostRoles = 5

type jobKey struct {
	snapshots [mostRoles]*Snapshot
	params    methods.Params
}

// Cancel asks the jobs to stop.
func (w *Work) Cancel() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, j := range w.jobs {
		j.Cancel()
	}
}

// startOnce returns the job for the input's tables and settings, which it starts if need be.
func startOnce[T any](in *Input, start func() *parallel.Job[T]) *parallel.Job[T] {
	key := jobKey{params: in.Params}
	copy(key.snapshots[:len(in.Snapshots)], in.Snapshots) // fails with too many, rather than leave one out of the key
	w := in.Work
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.jobs == nil {
		w.jobs = map[jobKey]job{}
	}
	if w.jobs[key] == nil {
		w.jobs[key] = start()
	}
	return w.jobs[key].(*parallel.Job[T])
}

// finish waits for a job, unless the host is interrupted.
func finish[T any](s *Snapshot, job *parallel.Job[T]) (T, error) {
	result, err := job.Await(s.host.Interrupted)
	if errors.Is(err, context.Canceled) {
		// Another thread has noticed the interrupt first.
		err = ErrInterrupted
	}
	return result, err
}
