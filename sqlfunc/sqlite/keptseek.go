package sqlite

// #include "glue.h"
import "C"

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// seek returns the kept rows at the vertices that a plan gives, or nil if the source's indexes cannot find them.
// It fetches every row of a pair or none, since which of them stays must not depend on the other conditions.
func (k *keptRows) seek(c *cursor, l layout, p plan, wanted []value) (rowSource, error) {
	r := k.reader
	var conditions []string
	var parameters []value
	for i, at := range p.equal {
		if (at == r.columns.Src || at == r.columns.Dst) && !p.inexact && r.columns.Per == nil {
			conditions, parameters = append(conditions, r.column(at)+" COLLATE BINARY IN (?, ?, ?)"), append(parameters, spellingsOf(wanted[i])...)
		}
	}
	if conditions == nil || r.rowid == "" && k.picked != nil {
		return nil, nil // rows have gone by their positions since
	}
	sql := fmt.Sprintf("SELECT %s FROM %v WHERE %s", k.selectList(l), r.relation, strings.Join(conditions, " AND "))
	if _, known := k.seekable[sql]; !known {
		seeks, err := r.conn.seeks(sql)
		if k.seekable[sql] = seeks; err != nil {
			return nil, err
		}
	}
	if !k.seekable[sql] {
		return nil, nil
	}
	if k.comesBack && k.watch == nil {
		var err error
		if k.watch, err = r.newWatch(); err != nil {
			return nil, err
		}
	}
	if k.missesChanges() {
		return nil, nil
	}
	found, err := k.fetchAll(c, l, sql, parameters)
	if err != nil {
		return nil, err
	}
	kept, tied, err := k.pick(found)
	// Without rowids, only a scan can tell which of two tied rows comes first.
	if err != nil || tied && !r.byRowid() || k.missesChanges() {
		return nil, err
	}
	return found.giving(func() (number int) {
		if len(kept) == 0 {
			return -1
		}
		number, kept = kept[0], kept[1:]
		return number
	}), nil
}

// missesChanges reports whether a later seek could not tell that the source has been written. A reader that probes can.
func (k *keptRows) missesChanges() bool { return k.comesBack && k.watch.blind && k.reader.loaded() }

// spellingsOf returns a value, and the two ways in which a column without a type may have its ID.
func spellingsOf(v value) []value {
	if id, err := v.ID(""); err == nil && id.Kind() == graph.Integer {
		return []value{v, core.ValueOf(id), text(strconv.FormatInt(id.Int(), 10))}
	}
	return []value{v, v, v}
}

func (k *keptRows) fetchAll(c *cursor, l layout, sql string, parameters []value) (found *heldRows, err error) {
	st, err := c.prepare(sql)
	if err != nil {
		return nil, err
	}
	defer st.reset()
	if err = st.bind(parameters...); err != nil {
		return nil, err
	}
	conn := k.reader.conn
	err = conn.nested(k.reader.relation, func() error {
		found, err = k.copyOf(l, func(b *C.batch) (bool, error) {
			code := C.sqlspanner_fetch(conn.c.api, st.s, b, b.capacity, b.width)
			return code == C.SQ_ROW, conn.errorFor(code)
		})
		return err
	})
	return found, err
}

// pick returns the numbers of those rows that stay.
func (k *keptRows) pick(found *heldRows) (kept []int, tied bool, err error) {
	r, order := k.reader, make([]int, found.count)
	for number := range order {
		order[number] = number
	}
	if r.byRowid() {
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(found.value(a, rowidCell).Int, found.value(b, rowidCell).Int) })
	}
	var src, dst, weights []value
	for _, number := range order {
		if src, dst = append(src, found.value(number, srcCell)), append(dst, found.value(number, dstCell)); r.columns.Weighted {
			weights = append(weights, found.value(number, weightCell))
		}
	}
	var picked []bool
	err = k.site.runAs(k.site.call.ForFewRows(), func(in *core.Input) (err error) {
		picked, tied, err = in.PickAmong(src, dst, weights)
		return err
	})
	earlier := map[[2]graph.ID]int64{}
	for i := 0; i < len(picked) && err == nil; i++ {
		if picked[i] {
			if kept = append(kept, order[i]); r.rowid == "" {
				cells, _ := found.row(order[i])
				writeCell(&cells[rowidCell], value{Kind: core.Integer, Int: k.number(src[i], dst[i], earlier)})
			}
		}
	}
	return kept, tied, err
}

// number returns the rowid for a kept row of a pair, and counts it among the earlier ones. SQLite needs one to join the rows of src = 1 OR dst = 1.
func (k *keptRows) number(src, dst value, earlier map[[2]graph.ID]int64) int64 {
	u, v, _, _ := core.Endpoints(&src, &dst)
	if k.numbers == nil {
		k.numbers = map[[2]graph.ID]int64{}
	}
	if k.numbers[[2]graph.ID{u, v}] == 0 {
		k.numbers[[2]graph.ID{u.Clone(), v.Clone()}] = -1 - int64(len(k.numbers))
	}
	earlier[[2]graph.ID{u, v}]++
	return k.numbers[[2]graph.ID{u, v}]*int64(k.site.call.ParallelRows()) + earlier[[2]graph.ID{u, v}] - 1
}
