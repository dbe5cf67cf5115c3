package sqlite

// #include "glue.h"
import "C"

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// keptRows is one statement's use of a table of the function spanner. A cursor gets its rows in one of three ways:
//   - It streams them from the source, given which rows the whole graph has picked. That is the usual way.
//   - It seeks one vertex's rows by the source's index, and has only those decided (keptseek.go).
//   - It takes them from a copy in memory (keptheld.go). That serves a join, and a source that may change meanwhile.
type keptRows struct {
	site   *site
	reader *reader
	// writes says that the statement may write the source, and comesBack that it may start on these rows after it has given one,
	// when the program can have written it.
	writes, comesBack bool
	watch             *watch // nil unless it comes back to seek
	picked            *core.Picked
	// streams counts those that have been started to find some value.
	streams int
	held    []*heldRows

	seekable map[string]bool
	// numbers stand for the rowids of rows that have been sought, if the source has none.
	numbers map[[2]graph.ID]int64
}

// rowSource fills a batch with the next rows, and reports whether more may follow.
type rowSource func(b *C.batch) (more bool, err error)

// layout lists the source's columns that a row in a batch has after its rowid. The graph's own come first.
type layout []int

// The cells of such a row.
const rowidCell, srcCell, dstCell, weightCell = 0, 1, 2, 3

func (k *keptRows) layoutOf(used uint64) layout {
	columns := &k.reader.columns
	l := layout{columns.Src, columns.Dst}
	if columns.Weighted {
		l = append(l, columns.Weight)
	}
	graphs := len(l)
	for at := range columns.Names {
		if used>>min(at, 63)&1 != 0 && !slices.Contains(l[:graphs], at) {
			l = append(l, at)
		}
	}
	return l
}

func (l layout) width() int { return 1 + len(l) }

// rows starts on those that a plan may ask for, given its values.
func (k *keptRows) rows(c *cursor, p plan, wanted []value) (layout, rowSource, error) {
	l := k.layoutOf(p.used)
	held := k.heldFor(l)
	if held == nil && !k.writes {
		if err := k.checkUnchanged(); err != nil {
			return nil, nil, err
		} else if source, err := k.seek(c, l, p, wanted); source != nil || err != nil {
			return l, source, err
		}
		if k.streams += min(len(wanted), 1); !k.comesBack && (k.streams < 2 || len(wanted) == 0) {
			source, err := k.stream(c, l)
			return l, source, err
		}
	}
	if k.writes || k.comesBack {
		// No later call is certain to see the table as it was, and that one may want other columns.
		l = k.layoutOf(^uint64(0))
	}
	if held == nil {
		var err error
		if held, err = k.hold(c, l); err != nil {
			return nil, nil, err
		}
	}
	return held.layout, held.find(p.equal, wanted), nil
}

// checkUnchanged fails if the graph's rows have been written since the first seek.
func (k *keptRows) checkUnchanged() error {
	if k.watch == nil || k.watch.blind {
		return nil
	}
	same, err := k.watch.intact()
	if err == nil && !same {
		err = k.reader.changed()
	}
	return err
}

// selectList returns the cells of a layout as SQL.
func (k *keptRows) selectList(l layout) string {
	list := []string{cmp.Or(k.reader.rowid, "NULL")}
	for _, at := range l {
		list = append(list, k.reader.column(at))
	}
	return strings.Join(list, ", ")
}

// stream reads the source again, and passes over the rows that have not been picked.
func (k *keptRows) stream(c *cursor, l layout) (rowSource, error) {
	if k.picked == nil {
		err := k.site.run(func(in *core.Input) error {
			picked, err := in.PickedRows()
			if err == nil {
				k.picked = &picked
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	r := k.reader
	sql, cells, far := r.allColumns(), r.cellsOf(l), 0
	if r.byRowid() {
		// A seek costs as much as stepping over so many rows.
		sql, cells, far = fmt.Sprintf("SELECT %s%s WHERE %s >= ?1", k.selectList(l), r.inRowOrder(), r.rowid), nil, 1+24/l.width()
	}
	st, err := c.prepare(sql)
	if err != nil {
		return nil, err
	}
	next, blocks := 0, slices.Collect(k.picked.Graph.RowBlocks(1<<30))
	var tags []int64
	var ends []graph.Vertex
	var ids []graph.ID
	fetch := C.fetching{far: C.int(far)}
	return func(b *C.batch) (bool, error) {
		for ; len(tags) < int(b.capacity) && next < len(k.picked.Rows); next++ {
			for next >= blocks[0].First+len(blocks[0].Ends)/2 {
				blocks = blocks[1:]
			}
			if k.picked.Rows[next] {
				tags, ends = append(tags, k.picked.Graph.Tag(next)), append(ends, blocks[0].Ends[2*(next-blocks[0].First):][:2]...)
			}
		}
		if len(tags) == 0 {
			return false, nil
		}
		var code C.int
		err := r.conn.nested(r.relation, func() error {
			code = C.sqlspanner_fetch_tagged(r.conn.c.api, st.s, b, &fetch, unsafe.SliceData(cells), (*C.int64_t)(&tags[0]), C.int(len(tags)))
			return r.conn.errorFor(code)
		})
		if err != nil {
			return false, err
		}
		ids = k.picked.Graph.AppendIDs(ids[:0], ends[:2*b.count])
		if code == C.SQ_DONE || !k.confirm(b, ids) {
			return false, r.snapshot.OtherRows()
		}
		tags, ends = slices.Delete(tags, 0, int(b.count)), slices.Delete(ends, 0, 2*int(b.count))
		return true, nil
	}, nil
}

// confirm reports whether a batch's rows have the endpoints that they had. It gives a row that has been sought its number again.
func (k *keptRows) confirm(b *C.batch, ids []graph.ID) bool {
	cells, texts := unsafe.Slice(b.cells, b.count*b.width), unsafe.String((*byte)(unsafe.Pointer(b.text)), b.text_length)
	for i, id := range ids {
		row := cells[i/2*int(b.width):]
		if cell := &row[srcCell+i%2]; cell._type != C.SQ_INTEGER || id != graph.IntID(*bits(cell)) {
			if v := readCell(cell, &texts); !v.Is(id) {
				return false
			}
		}
		if i%2 == 1 && k.numbers != nil {
			*bits(&row[rowidCell]) = cmp.Or(k.numbers[[2]graph.ID{ids[i-1], id}], *bits(&row[rowidCell]))
		}
	}
	return true
}
