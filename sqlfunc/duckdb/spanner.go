package duckdb

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// The native functions of macros/spanner.sql. Each takes a run's arguments, and then its own.

func nativesOfSpanner(f *core.Function) []scalar {
	shared, wide := 2+len(f.Settings), plain(typeHugeint)
	return []scalar{
		{name: nativeName(f), serves: f, arguments: shared + 1, result: plain(typeBoolean), run: (*invocation).keptRows},
		{name: nativeName(f) + "_contest", serves: f, arguments: shared + 2, run: (*invocation).contest,
			result: structOf([]string{"slot", "rank", "stay"}, plain(typeBigint), wide, plain(typeUTinyint))},
		{name: nativeName(f) + "_count", serves: f, arguments: shared + 1, result: wide, run: (*invocation).countRows},
	}
}

// own returns one of the arguments that follow a run's.
func (c *invocation) own(i int) *vector { return c.in[2+len(c.serves.Settings)+i] }

// keptRows(..., row) tells whether a row is one of a kept edge.
func (c *invocation) keptRows() error {
	w, out := workspaces.Get().(*workspace), elements[bool](c.out)
	defer w.release()
	return c.eachRun(func(r *run) error {
		kept, err := r.Kept()
		if err == nil {
			err = w.findRows(r, c.own(0), true)
		}
		if err != nil {
			return err
		}
		has := resized(&w.vector.Booleans, len(w.rows))
		kept.HasAll(w.groups, w.vertices[0], w.vertices[1], has)
		clear(out[r.from:r.to])
		for i, row := range w.rows {
			out[row] = has[i]
		}
		if columns := r.Graph().Columns(); columns.Similarity {
			return dropZeros(r, c.own(0), out)
		}
		return nil
	})
}

// dropZeros unmarks the rows of similarity 0, which are no edges, though another row may be one between the same vertices.
func dropZeros(r *run, row *vector, kept []bool) error {
	columns := r.Graph().Columns()
	weights := row.field(columns.Weight)
	for i := r.from; i < r.to; i++ {
		if weight := weights.value(i); kept[i] {
			var err error
			if _, kept[i], err = weight.Length(columns, graph.Anchor, graph.Anchor); err != nil {
				return r.Graph().OtherRows()
			}
		}
	}
	return nil
}

// findRows sets the workspace's rows to those of a run that have both endpoints, with their vertices and groups.
// If asked, it fails for one that the graph was not made of.
func (w *workspace) findRows(r *run, row *vector, checks bool) error {
	s := r.Graph()
	g, columns := s.Graph(), s.Columns()
	ends := []*vector{row.field(columns.Src), row.field(columns.Dst)}
	id := func(i int) (u, v graph.ID) { return w.ids[0][i], w.ids[1][i] }
	if us, vs := ends[0].ints(&w.integers[0]), ends[1].ints(&w.integers[1]); us != nil && vs != nil {
		w.takeAll(r)
		for end, ints := range [2][]int64{us[r.from:r.to], vs[r.from:r.to]} {
			w.vertices[end] = resized(&w.vertices[end], len(ints))
			g.FindInts(ints, w.vertices[end])
		}
		id = func(i int) (u, v graph.ID) { return graph.IntID(us[r.from+i]), graph.IntID(vs[r.from+i]) }
	} else if err := w.readVertices(r, ends, func(int) {}); err != nil {
		return err
	} else {
		for end, ids := range w.ids {
			w.vertices[end] = resized(&w.vertices[end], len(ids))
			g.FindAll(ids, w.vertices[end])
		}
	}
	if !g.Grouped() && checks {
		return w.checkRows(r, id)
	} else if !g.Grouped() {
		return nil
	}
	w.groups = resized(&w.groups, r.to-r.from)
	err := s.FindGroups(groupValues(columns, row, r.from, r.to, &w.per), w.groups)
	for i, row := range w.rows {
		w.groups[i] = w.groups[row-r.from]
	}
	w.groups = w.groups[:len(w.rows)]
	return err
}

// contest(..., row, number) gives the slot and the rank of a kept row, or NULLs if it has no rival, and how many stay, or NULL for one.
// Ranks are above 0, and sort by length and then by number.
func (c *invocation) contest() error {
	w, slots, ranks, stay := workspaces.Get().(*workspace), c.out.field(0), c.out.field(1), c.out.field(2)
	defer w.release()
	slots.setAllNull()
	ranks.setAllNull()
	stay.setAllNull()
	return c.eachRun(func(r *run) error {
		kept, err := r.Kept()
		if err != nil || !kept.MayHaveRivals() {
			return err
		} else if err = w.findRows(r, c.own(0), false); err != nil {
			return err
		}
		columns, numbers, weights := r.Graph().Columns(), c.own(1), (*vector)(nil)
		if numbers.kind != typeBigint {
			return errInternal
		} else if columns.Weighted {
			weights = c.own(0).field(columns.Weight)
		}
		for i, row := range w.rows {
			u, v, length := w.vertices[0][i], w.vertices[1][i], 0.0
			if u == graph.None || v == graph.None || u == v {
				continue
			}
			slot, hasRivals := kept.Slot(w.groups, i, u, v)
			if !hasRivals {
				continue
			} else if weights != nil {
				weight := weights.value(row)
				length, _, _ = weight.Length(columns, graph.Anchor, graph.Anchor)
			}
			if count := r.ParallelRows(); count > 1 {
				stay.setValid(row)
				elements[uint8](stay)[row] = uint8(count)
			}
			slots.setValid(row)
			ranks.setValid(row)
			elements[int64](slots)[row] = slot
			elements[wideInteger](ranks)[row] = wideInteger{uint64(elements[int64](numbers)[row]), int64(math.Float64bits(length))}
		}
		return nil
	})
}

// countRows(..., count) gives 0, unless so many rows are too few for the kept edges.
func (c *invocation) countRows() error {
	return c.eachRun(func(r *run) error {
		kept, err := r.Kept()
		for row := r.from; row < r.to && err == nil; row++ {
			if elements[wideInteger](c.out)[row] = (wideInteger{}); c.own(0).value(row).Int < int64(kept.AtLeast()) {
				err = r.Graph().OtherRows()
			}
		}
		return err
	})
}

// refusedOptions starts a text that says why there are no options. An error would only make them seem to vary.
const refusedOptions = "\x01"

// options(text, named...) adds to a text of options the core.NamedOptions that are not NULL.
func (c *invocation) options() error {
	c.function = c.serves.Name
	return c.eachText(func(row int) (string, error) {
		given := c.in[0].value(row)
		if given.Kind != core.Text {
			return fmt.Sprintf("%sthe third argument must be a text of options, such as 'weight=km', got %v; give a seed as seed := 42", refusedOptions, given), nil
		}
		text := given.Bytes
		for i, name := range core.NamedOptions {
			if argument := c.in[1+i]; !argument.null(row) && argument.kind != typeNull {
				value, err := optionText(argument, row, name == "per")
				if err != nil {
					return fmt.Sprintf("%sthe argument %s %v", refusedOptions, name, err), nil
				}
				text += ", " + name + "=" + value
			}
		}
		return text, nil
	})
}

func optionText(argument *vector, row int, takesList bool) (string, error) {
	if argument.kind == typeList && takesList {
		items, from, to := argument.list(row)
		var names []string
		for i := from; i < to; i++ {
			name, err := optionText(items, i, false)
			if err != nil {
				return "", err
			}
			names = append(names, name)
		}
		return strings.Join(names, "+"), nil
	}
	switch v := argument.value(row); {
	case v.Kind == core.Text && v.Bytes != "":
		return edgelist.Quote(v.Bytes), nil
	case v.Kind == core.Integer || v.Kind == core.Float || argument.kind == typeBoolean && v.Kind != core.Null:
		return v.String(), nil
	}
	return "", errors.New("must be a name in single quotes, a number, true or false")
}
