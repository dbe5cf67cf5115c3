package call

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Table is a stream of rows. Python makes one block of them at a time, so that it never holds a copy of them all.
type Table struct {
	stream  string
	columns edgelist.Columns
	// The present block starts at the row first, and has chunks that any worker can read.
	first  int
	Block  Messages
	Chunks []Chunk
	per    []groupColumn
	// rewrite, if it is set, may change the ends of a row, or leave out one that has no length.
	rewrite func(u, v *core.Value) (stays bool)
}

// groupColumn is one of those of the option per. Each row has the position of its value.
type groupColumn struct {
	codes  []int32
	values []core.Value
}

// Chunk has the columns that chunkColumns names. Those after the first two are empty unless they are read.
type Chunk [len(chunkColumns)]Batch

var chunkColumns = [...]string{"src", "dst", "weight", "x", "y", "z"}

// TableOf returns the table of a stream, before its first block.
func TableOf(stream string, columns edgelist.Columns) *Table {
	return &Table{stream: stream, columns: columns}
}

// Advance goes on to a table's next block, and reports whether there is one.
func (c *Call) Advance(t *Table) bool {
	for _, chunk := range t.Chunks {
		t.first += len(chunk[0].Kinds)
	}
	t.Block, t.Chunks, t.per = c.Next(t.stream), t.Chunks[:0], t.per[:0]
	var rest Chunk
	for i, name := range chunkColumns {
		if batches := t.Block.batches(name); batches != nil {
			rest[i] = batches[0]
		}
	}
	for i, distinct := range t.Block.batches("per.values") {
		column := groupColumn{codes: ArrayOf[int32](t.Block["per.codes"][i])}
		for len(distinct.Kinds) > 0 {
			column.values = append(column.values, distinct.Values(nil)...)
		}
		t.per = append(t.per, column)
	}
	for len(rest[0].Kinds) > 0 {
		var chunk Chunk
		for i := range chunk {
			chunk[i] = rest[i].cut()
		}
		t.Chunks = append(t.Chunks, chunk)
	}
	return len(t.Block) > 0
}

// Reader has one worker's buffers.
type Reader struct {
	values   [len(chunkColumns)][]core.Value
	lengths  []float64
	ids      []graph.ID
	vertices [2][]graph.Vertex
	tags     []int64
	per      [][]core.Value
}

// Load reads a table on all threads. Its error names the first row that is wrong.
func (c *Call) Load(t *Table) (*core.Loader, error) {
	ctx, end := progress.Begin(c.Context, c.Watcher, "reading")
	defer end()
	readers, loaders, used := make([]Reader, c.Threads), make([]*core.Loader, c.Threads), new(atomic.Int64)
	for i := range loaders {
		loaders[i] = core.NewLoader(t.columns, c.Parsed.Memory, used)
	}
	for c.Advance(t) {
		failures := make([]error, len(t.Chunks))
		err := parallel.For(ctx, c.Threads, len(t.Chunks), func(worker, i int) {
			progress.NoteRows(ctx, len(t.Chunks[i][0].Kinds))
			if failures[i] = readers[worker].label(loaders[worker], t, i); failures[i] == nil {
				failures[i] = readers[worker].add(loaders[worker], t, t.Chunks[i])
			}
			parallel.AbortOn(failures[i])
		})
		// Chunks are begun in order, and each that is begun is finished.
		if i := slices.IndexFunc(failures, func(err error) bool { return err != nil }); i >= 0 && !c.Numbered && !errors.Is(failures[i], graph.ErrBudget) {
			return nil, t.blame(i, failures[i])
		} else if err != nil {
			return nil, err
		}
	}
	for _, other := range loaders[1:] {
		loaders[0].Merge(other)
	}
	return loaders[0], nil
}

// blame adds to the failure of a chunk which row has caused it.
func (t *Table) blame(i int, failure error) error {
	var r Reader
	r.read(t.Chunks[i])
	columns := t.columns
	columns.Per, columns.Tagged = nil, false
	loader := core.NewLoader(columns, math.MaxInt64, new(atomic.Int64))
	for row := range r.values[0] {
		values := r.values
		for column := range values {
			values[column] = values[column][min(row, len(values[column])):min(row+1, len(values[column]))]
		}
		if err := addValues(loader, &columns, values[:]); err != nil {
			return fmt.Errorf("in row %d of %s: %w", t.first+i*ChunkRows+row, t.columns.Table, err)
		}
	}
	return failure
}

func addValues(loader *core.Loader, columns *edgelist.Columns, values [][]core.Value) error {
	if columns.Space != 0 {
		return loader.AddPoints(values[0], values[3:][:len(columns.Coordinates)])
	}
	return loader.Add(values[0], values[1], values[2])
}

// room returns the buffer of IDs, with so many.
func (r *Reader) room(size int) []graph.ID {
	r.ids = slices.Grow(r.ids[:0], size)[:size]
	return r.ids
}

func (r *Reader) read(c Chunk) {
	for i := range c {
		r.values[i] = c[i].Values(r.values[i])
	}
}

// label tags the rows of a chunk with their positions, and gives them their groups.
func (r *Reader) label(loader *core.Loader, t *Table, chunk int) error {
	first, rows := chunk*ChunkRows, len(t.Chunks[chunk][0].Kinds)
	r.tags = r.tags[:0]
	for row := first; row < first+rows && t.columns.Tagged; row++ {
		r.tags = append(r.tags, int64(t.first+row))
	}
	return loader.Label(rows, r.tags, r.Groups(t, chunk))
}

// Groups returns a chunk's values in each column of the option per.
func (r *Reader) Groups(t *Table, chunk int) [][]core.Value {
	if r.per == nil {
		r.per = make([][]core.Value, len(t.per))
	}
	for i, column := range t.per {
		r.per[i] = r.per[i][:0]
		for _, code := range column.codes[chunk*ChunkRows:][:len(t.Chunks[chunk][0].Kinds)] {
			r.per[i] = append(r.per[i], column.values[code])
		}
	}
	return r.per
}

func (r *Reader) add(loader *core.Loader, t *Table, c Chunk) error {
	if t.columns.Space != 0 {
		r.read(c)
		return addValues(loader, &t.columns, r.values[:])
	}
	if t.rewrite == nil && c[0].Integers() && c[1].Integers() {
		if !t.columns.Weighted {
			return loader.AddInts(c[0].Words, c[1].Words)
		}
		if lengths, ok := c[2].numbers(&r.lengths); ok {
			if added, err := loader.AddLengths(c[0].Words, c[1].Words, lengths); added {
				return err
			}
		}
	}
	if t.rewrite == nil && !t.columns.Weighted && c[0].texts() && c[1].texts() {
		ends := r.room(2 * len(c[0].Kinds))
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

// Find returns the vertices at one end of a chunk's rows, with graph.None for any that the graph lacks.
func (r *Reader) Find(g *graph.Graph, c Chunk, end int) []graph.Vertex {
	column := c[end]
	found := slices.Grow(r.vertices[end][:0], len(column.Kinds))[:len(column.Kinds)]
	if r.vertices[end] = found; column.Integers() {
		g.FindInts(column.Words, found)
		return found
	}
	if column.texts() {
		ids := r.room(len(found))
		column.textIDs(ids, 1)
		g.FindAll(ids, found)
		return found
	}
	r.values[end], r.ids = column.Values(r.values[end]), r.ids[:0]
	for i := range r.values[end] {
		// Loading has refused any value that is no ID, unless its row lacks an end. No edge has empty text as one.
		id := graph.TextID("")
		if value := &r.values[end][i]; value.Kind != core.Null {
			if valid, err := value.ID(""); err == nil {
				id = valid
			}
		}
		r.ids = append(r.ids, id)
	}
	g.FindAll(r.ids, found)
	return found
}
