package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"
	"hash/maphash"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
)

// heldRows is a copy of some rows.
type heldRows struct {
	layout  layout
	batches []scanned
	firsts  []int32 // the number of each one's first row
	count   int
	bytes   int64
	indexes map[string]*hashIndex // by their columns
}

// hashIndex has for each hash a chain of rows, in their order. A row goes by its number plus one.
type hashIndex struct{ first, next []int32 }

// indexBytes is about what the indexes take for a row.
const indexBytes = 24

func (k *keptRows) heldFor(l layout) *heldRows {
	for _, h := range k.held {
		if !slices.ContainsFunc(l, func(at int) bool { return !slices.Contains(h.layout, at) }) {
			return h
		}
	}
	return nil
}

// hold copies all the kept rows.
func (k *keptRows) hold(c *cursor, l layout) (*heldRows, error) {
	source, err := k.stream(c, l)
	if err != nil {
		return nil, err
	}
	defer c.closeQuery()
	h, err := k.copyOf(l, source)
	if err == nil {
		k.held = append(k.held, h)
	}
	return h, err
}

// copyOf copies rows, within a budget of their own.
func (k *keptRows) copyOf(l layout, source rowSource) (*heldRows, error) {
	h := &heldRows{layout: l}
	return h, withWideBatch(l.width(), 1024, func(b *C.batch) (err error) {
		for more := true; more; {
			b.count, b.text_length = 0, 0
			if more, err = source(b); err != nil {
				return err
			} else if b.count == 0 {
				continue
			}
			cells, texts := contents(b)
			h.batches, h.firsts, h.count = append(h.batches, scanned{slices.Clone(cells), texts}), append(h.firsts, int32(h.count)), h.count+int(b.count)
			h.bytes += int64(len(cells)*C.sizeof_cell + len(texts) + indexBytes*int(b.count))
			if h.bytes > k.site.call.Memory+memory.Allowance || h.count >= math.MaxInt32 || !memory.Fits(h.bytes/4) {
				return k.site.call.OverBudget(graph.ErrBudget, "first store the kept rows in a table, since this statement needs a copy of them")
			}
		}
		return nil
	})
}

// row returns a row's cells, and the text that they refer to.
func (h *heldRows) row(number int) ([]C.cell, *string) {
	at := sort.Search(len(h.firsts), func(i int) bool { return int(h.firsts[i]) > number }) - 1
	width := h.layout.width()
	return h.batches[at].cells[(number-int(h.firsts[at]))*width:][:width], &h.batches[at].texts
}

func (h *heldRows) value(number, cell int) value {
	cells, texts := h.row(number)
	return readCell(&cells[cell], texts)
}

// giving returns the source of the rows that next names, until it returns -1.
func (h *heldRows) giving(next func() int) rowSource {
	return func(b *C.batch) (bool, error) {
		out := unsafe.Slice(b.cells, b.capacity*b.width)
		for ; b.count < b.capacity && b.text_length < C.MAX_TEXT; b.count++ {
			number := next()
			if number < 0 {
				return false, nil
			}
			cells, texts := h.row(number)
			for i := range cells {
				if !keepText(b, &out[int(b.count)*len(cells)+i], readCell(&cells[i], texts)) {
					return false, errNoMemory
				}
			}
		}
		return true, nil
	}
}

// find returns the source of the rows whose columns may equal some values.
func (h *heldRows) find(columns []int, wanted []value) rowSource {
	at := -1
	if len(columns) == 0 {
		return h.giving(func() int {
			if at++; at < h.count {
				return at
			}
			return -1
		})
	}
	index := h.indexOn(columns)
	at = int(index.first[hashOf(wanted)%uint64(len(index.first))])
	return h.giving(func() (number int) {
		if number = at - 1; at > 0 {
			at = int(index.next[number])
		}
		return number
	})
}

func (h *heldRows) indexOn(columns []int) *hashIndex {
	name := fmt.Sprint(columns)
	if index := h.indexes[name]; index != nil {
		return index
	} else if h.indexes == nil {
		h.indexes = map[string]*hashIndex{}
	}
	index, values := &hashIndex{make([]int32, 2*h.count+1), make([]int32, h.count)}, make([]value, len(columns))
	for number := h.count - 1; number >= 0; number-- {
		for i, at := range columns {
			values[i] = h.value(number, 1+slices.Index(h.layout, at))
		}
		// NULL equals nothing, and all such rows would make one long chain.
		if !slices.ContainsFunc(values, func(v value) bool { return v.Kind == core.Null }) {
			first := &index.first[hashOf(values)%uint64(len(index.first))]
			index.next[number], *first = *first, int32(number+1)
		}
	}
	h.indexes[name] = index
	return index
}

var hashSeed = maphash.MakeSeed()

// hashOf is the same for values that SQLite may find equal, under any affinity and any of its own collations.
func hashOf(values []value) (hash uint64) {
	for _, v := range values {
		if v.Kind == core.Text {
			v = asNumberOrPlain(v.Bytes)
		}
		if v.Kind == core.Float && (v.Float != math.Trunc(v.Float) || math.Abs(v.Float) >= 1<<63) {
			// As text, a real has 15 digits.
			v.Float, _ = strconv.ParseFloat(strconv.FormatFloat(v.Float, 'e', 14, 64), 64)
		}
		if v.Kind == core.Float && v.Float == math.Trunc(v.Float) && -(1<<63) <= v.Float && v.Float < 1<<63 {
			v = value{Kind: core.Integer, Int: int64(v.Float)}
		}
		hash = maphash.Comparable(hashSeed, [3]uint64{hash, uint64(v.Int) ^ math.Float64bits(v.Float), maphash.String(hashSeed, v.Bytes)})
	}
	return hash
}

func asNumberOrPlain(given string) value {
	plain := strings.ToLower(strings.TrimSpace(given))
	if plain != "" && plain[0] <= '9' || plain == "inf" {
		if n, err := strconv.ParseInt(plain, 10, 64); err == nil {
			return value{Kind: core.Integer, Int: n}
		} else if x, err := strconv.ParseFloat(plain, 64); err == nil {
			return value{Kind: core.Float, Float: x}
		}
	}
	return text(plain)
}
