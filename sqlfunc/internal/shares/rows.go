package shares

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// rows is a whole job, for a table that Python holds as the columns src, dst and perhaps weight.
// It writes what the function gives for each row into the message answers: a byte, or a float that is NaN for NULL.
func (s *step) rows() error {
	t := s.tableOf("", s.columns)
	loader, err := s.load(t)
	if err != nil {
		return err
	}
	g, bulk, err := s.solve(loader)
	if err != nil {
		return err
	}
	readers := make([]reader, s.Threads)
	return parallel.For(s.ctx, s.Threads, len(t.chunks), func(worker, i int) {
		r, c := &readers[worker], t.chunks[i]
		us, vs := r.find(g, c, 0), r.find(g, c, 1)
		var out result.Vector
		if first := i * chunkRows; s.call.Returns() == result.Boolean {
			out.Booleans = one[bool](s, "answers")[first:]
		} else {
			out.Doubles = one[float64](s, "answers")[first:]
		}
		parallel.AbortOn(bulk.Many(us, vs, out))
	})
}

// table is some rows, in chunks that any worker can read.
type table struct {
	columns edgelist.Columns
	chunks  []chunk
	// rewrite, if it is set, may change the ends of a row, or leave it out.
	rewrite func(u, v *sqlfunc.Value) (stays bool)
}

// chunk has src, dst and weight. The last is empty unless it is read.
type chunk [3]batch

func (s *step) tableOf(prefix string, columns edgelist.Columns) *table {
	t, rest := &table{columns: columns}, chunk{}
	for i, name := range []string{"src", "dst", "weight"} {
		if batches := s.batches(prefix + name); batches != nil {
			rest[i] = batches[0]
		}
	}
	for len(rest[0].kinds) > 0 {
		t.chunks = append(t.chunks, chunk{rest[0].cut(), rest[1].cut(), rest[2].cut()})
	}
	return t
}

// reader has one worker's buffers.
type reader struct {
	values   [3][]sqlfunc.Value
	lengths  []float64
	ids      []oracle.ID
	vertices [2][]oracle.Vertex
}

// load reads a table on all threads. Its error names the first row that is wrong.
func (s *step) load(t *table) (*sqlfunc.Loader, error) {
	ctx, end := progress.Begin(s.ctx, s.Watcher, "reading")
	defer end()
	readers, loaders, used := make([]reader, s.Threads), make([]*sqlfunc.Loader, s.Threads), new(atomic.Int64)
	for i := range loaders {
		loaders[i] = sqlfunc.LoaderOf(t.columns, s.call.Memory, used)
	}
	failures := make([]error, len(t.chunks))
	err := parallel.For(ctx, s.Threads, len(t.chunks), func(worker, i int) {
		progress.NoteRows(ctx, len(t.chunks[i][0].kinds))
		failures[i] = readers[worker].add(loaders[worker], t, t.chunks[i])
		parallel.AbortOn(failures[i])
	})
	// Chunks are begun in order, and each that is begun is finished.
	if i := slices.IndexFunc(failures, func(err error) bool { return err != nil }); i >= 0 && !s.Numbered && !errors.Is(failures[i], oracle.ErrBudget) {
		return nil, t.blame(i, failures[i])
	}
	if err != nil {
		return nil, err
	}
	for _, other := range loaders[1:] {
		loaders[0].Merge(other)
	}
	return loaders[0], nil
}

// blame adds to the failure of a chunk which row has caused it.
func (t *table) blame(i int, failure error) error {
	var r reader
	r.read(t.chunks[i])
	loader := sqlfunc.LoaderOf(t.columns, math.MaxInt64, new(atomic.Int64))
	for row := range r.values[0] {
		if err := loader.Add(r.values[0][row:row+1], r.values[1][row:], r.values[2][min(row, len(r.values[2])):]); err != nil {
			return fmt.Errorf("in row %d of %s: %w", i*chunkRows+row, t.columns.Table, err)
		}
	}
	return failure
}

// room returns the buffer of IDs, with so many.
func (r *reader) room(size int) []oracle.ID {
	r.ids = slices.Grow(r.ids[:0], size)[:size]
	return r.ids
}

func (r *reader) read(c chunk) {
	for i := range c {
		r.values[i] = c[i].values(r.values[i])
	}
}

func (r *reader) add(loader *sqlfunc.Loader, t *table, c chunk) error {
	if t.rewrite == nil && c[0].integers() && c[1].integers() {
		if !t.columns.Weighted {
			return loader.AddInts(c[0].words, c[1].words)
		}
		if lengths, ok := c[2].numbers(&r.lengths); ok {
			if added, err := loader.AddLengths(c[0].words, c[1].words, lengths); added {
				return err
			}
		}
	}
	if t.rewrite == nil && !t.columns.Weighted && c[0].texts() && c[1].texts() {
		ends := r.room(2 * len(c[0].kinds))
		c[0].textIDs(ends, 2)
		c[1].textIDs(ends[1:], 2)
		return loader.AddIDs(ends)
	}
	r.read(c)
	us, vs := r.values[0], r.values[1]
	if t.rewrite != nil {
		us, vs = us[:0], vs[:0]
		for i, u := range r.values[0] {
			if v := r.values[1][i]; t.rewrite(&u, &v) {
				us, vs = append(us, u), append(vs, v)
			}
		}
	}
	return loader.Add(us, vs, r.values[2])
}

// find returns the vertices at one end of a chunk's rows, with oracle.None for any that the graph lacks.
func (r *reader) find(g *oracle.Graph, c chunk, end int) []oracle.Vertex {
	column := c[end]
	found := slices.Grow(r.vertices[end][:0], len(column.kinds))[:len(column.kinds)]
	if r.vertices[end] = found; column.integers() {
		g.FindInts(column.words, found)
		return found
	}
	if column.texts() {
		ids := r.room(len(found))
		column.textIDs(ids, 1)
		g.FindAll(ids, found)
		return found
	}
	r.values[end], r.ids = column.values(r.values[end]), r.ids[:0]
	for i := range r.values[end] {
		// Loading has refused any value that is no ID, unless its row lacks an end. No edge has empty text as one.
		id := oracle.TextID("")
		if value := &r.values[end][i]; value.Kind != sqlfunc.Null {
			if valid, err := value.ID(""); err == nil {
				id = valid
			}
		}
		r.ids = append(r.ids, id)
	}
	g.FindAll(r.ids, found)
	return found
}
