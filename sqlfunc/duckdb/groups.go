package duckdb

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// groupColumn has the key of a group in a table function's rows, until the macro replaces it.
const groupColumn = "sqlspanner_group"

// groupValues returns the values of some rows in the fields of a struct that the option per names.
func groupValues(columns *edgelist.Columns, row *vector, from, to int, buffers *[][]value) [][]value {
	*buffers = resized(buffers, len(columns.Per))
	for i, at := range columns.Per {
		field := row.field(at)
		values := resized(&(*buffers)[i], to-from)
		texts := map[wideInteger]value{}
		for j := range values {
			raw, isSpelt := field.raw(from + j)
			if !isSpelt {
				values[j] = field.value(from + j)
			} else if values[j] = texts[raw]; values[j].Kind == core.Null {
				values[j] = value{Kind: core.Text, Bytes: spell(field.kind, raw)}
				texts[raw] = values[j]
			}
		}
		(*buffers)[i] = values
	}
	return *buffers
}

// raw returns the bits of a boolean, a date or a time. Those are no IDs, but can name a group by their text.
func (v *vector) raw(i int) (bits wideInteger, isSuch bool) {
	switch _, isTimestamp := timestampUnits[v.kind]; {
	case v.null(i):
		return bits, false
	case v.kind == typeBoolean:
		return wideInteger{high: int64(elements[uint8](v)[i])}, true
	case v.kind == typeDate:
		return wideInteger{high: int64(elements[int32](v)[i])}, true
	case v.kind == typeInterval:
		return elements[wideInteger](v)[i], true
	case v.kind == typeTime || isTimestamp:
		return wideInteger{high: elements[int64](v)[i]}, true
	}
	return bits, false
}

// timestampUnits has how many of each make a second.
var timestampUnits = map[int]int64{typeTimestampS: 1, typeTimestampMS: 1e3, typeTimestamp: 1e6, typeTimestampTZ: 1e6, typeTimestampNS: 1e9}

// spell returns the text that DuckDB casts back to such a value. Midnight is left out, so that it is the same group as its date.
func spell(kind int, bits wideInteger) string {
	const clock = "15:04:05.999999999"
	n := bits.high
	switch unit, isTimestamp := timestampUnits[kind]; {
	case kind == typeBoolean:
		return strconv.FormatBool(n != 0)
	case kind == typeInterval:
		return fmt.Sprintf("%d months %d days %d microseconds", int32(bits.low), int32(bits.low>>32), n)
	case kind == typeTime:
		return fmt.Sprintf("%02d", n/3600e6) + time.UnixMicro(n).UTC().Format(clock)[2:]
	case kind == typeDate && n == 1<<31-1 || isTimestamp && n == 1<<63-1:
		return "infinity"
	case kind == typeDate && n == 1-1<<31 || isTimestamp && n == 1-1<<63:
		return "-infinity"
	case kind == typeDate:
		return time.Unix(n*86400, 0).UTC().Format(time.DateOnly)
	case kind == typeTimestampTZ:
		return time.UnixMicro(n).UTC().Format("2006-01-02 " + clock + "+00")
	default:
		return strings.TrimSuffix(time.Unix(n/unit, n%unit*(1e9/unit)).UTC().Format("2006-01-02 "+clock), " 00:00:00")
	}
}

// needsRow(request, row) tells whether the table's rows are in groups, or are points.
func (c *invocation) needsRow() error {
	names, _ := c.in[1].fields()
	return c.eachRequest(func(row int, r *tableRequest) error {
		r.Fields = names
		// Bad columns are for sqlspanner_column to report.
		columns, _ := r.columns(r.call.Mapping)
		elements[bool](c.out)[row] = columns.Per != nil || columns.Space != 0
		return nil
	})
}

// withGroups(function, role, name, constant options) is the query for a table function's rows, after the columns of their groups.
func (c *invocation) withGroups() error {
	return c.eachText(func(row int) (string, error) {
		r := c.requestAt(row)
		options, _ := constantIn(c.in[3].value(row))
		// Bad options and columns have been reported by the query that this one reads.
		call, _ := r.parse(options)
		parts, err := r.tableName(c.in[2].value(row), value{})
		query := "SELECT "
		for i, name := range call.Mapping.Per.Names() {
			query += fmt.Sprintf("system.main.cast_to_type(system.main.sqlspanner_group(%s::BLOB, %d), (SELECT %s FROM %s LIMIT 0)) AS %[3]s, ",
				groupColumn, i, edgelist.Quote(name), core.QuoteAll(parts...))
		}
		return query + "* EXCLUDE (" + groupColumn + ") FROM sqlspanner_found", err
	})
}

// group(key, position) is one of a group's values, as text.
func (c *invocation) group() error {
	for row := range c.out.size {
		values, at := core.GroupValues(c.in[0].value(row).Bytes), c.in[1].value(row).Int
		switch {
		case at < 0 || at >= int64(len(values)):
			return errInternal
		case values[at].Kind == core.Float:
			c.out.setText(row, values[at].String())
		default:
			c.out.set(row, result.Text, &values[at])
		}
	}
	return nil
}
