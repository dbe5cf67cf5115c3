package core

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/groups"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/packed"
)

// A group's key has its value in each column of the option per. Values are equal as IDs are, so that 17, 17.0 and '17'
// are one group in every table of a call. Keys sort by their values, with whole numbers before fractions.

const signBit = 1 << 63

// AppendKey appends the key of a row, given the values of some rows in each of those columns.
func AppendKey(key []byte, c *edgelist.Columns, per [][]Value, row int) ([]byte, error) {
	for i, column := range per {
		v := &column[row]
		id, isID := v.id()
		switch {
		case v.Kind == Null || v.Kind == Float && math.IsNaN(v.Float):
			key = append(key, byte(Null))
		case isID && id.Kind() == graph.Integer:
			key = binary.BigEndian.AppendUint64(append(key, byte(Integer)), uint64(id.Int())^signBit)
		case v.Kind == Float && v.Bytes == "":
			bits := math.Float64bits(v.Float)
			key = binary.BigEndian.AppendUint64(append(key, byte(Float)), bits^(uint64(int64(bits)>>63)|signBit))
		case v.Kind == Other:
			return nil, fmt.Errorf("%v in column %s cannot name a group; per takes numbers, text, booleans, dates and times, so convert the column to text", *v, c.Name(c.Per[i]))
		default:
			key = append(append(append(key, byte(max(v.Kind, Text))), strings.ReplaceAll(v.Bytes, "\x00", "\x00\x01")...), 0, 0)
		}
	}
	return key, nil
}

// GroupValues returns those of a key, or of as much of a text as is one.
func GroupValues(key string) (values []Value) {
	for key != "" {
		v, rest := Value{Kind: Kind(key[0])}, key[1:]
		switch {
		case v.Kind == Text || v.Kind == Blob:
			v.Bytes, rest, _ = strings.Cut(rest, "\x00\x00")
			v.Bytes = strings.ReplaceAll(v.Bytes, "\x00\x01", "\x00")
		case v.Kind == Null:
		case len(rest) < 8:
			return values
		case v.Kind == Integer:
			v.Int, rest = int64(binary.BigEndian.Uint64([]byte(rest[:8]))^signBit), rest[8:]
		default:
			bits := binary.BigEndian.Uint64([]byte(rest[:8]))
			v.Float, rest = math.Float64frombits(bits^(uint64(int64(^bits)>>63)|signBit)), rest[8:]
		}
		values, key = append(values, v), rest
	}
	return values
}

// FindGroups sets each row's group in a loaded table of groups, or -1.
func (s *Snapshot) FindGroups(per [][]Value, found []int32) (err error) {
	var key []byte
	for row := range found {
		if key, err = AppendKey(key[:0], &s.columns, per, row); err != nil {
			return err
		}
		found[row] = s.graph.FindGroup(packed.Text(key))
	}
	return nil
}

// namingGroup adds to the error of a group which that is, and returns any other as it is.
func namingGroup(c *edgelist.Columns, err error) error {
	var failure *groups.Error
	if !errors.As(err, &failure) {
		return err
	}
	return InGroup(c, failure.Key, failure.Err)
}

// InGroup adds to an error the group that it is about.
func InGroup(c *edgelist.Columns, key string, err error) error {
	var parts []string
	for i, v := range GroupValues(key) {
		parts = append(parts, c.Names[c.Per[i]]+" = "+v.String())
	}
	return fmt.Errorf("in the group %s: %w", strings.Join(parts, ", "), err)
}

// groupObject returns a group's values by their columns, for JSON.
func groupObject(c *edgelist.Columns, key string) map[string]any {
	object := map[string]any{}
	for i, v := range GroupValues(key) {
		as := map[Kind]any{Integer: v.Int, Float: v.Float, Text: v.Bytes, Blob: graph.BlobID(v.Bytes).String()}[v.Kind]
		if math.IsInf(v.Float, 0) {
			as = v.String()
		}
		object[c.Names[c.Per[i]]] = as
	}
	return object
}

// CheckGroupKeys fails if one of so many groups, whose keys rise, seems to be written in two ways.
func CheckGroupKeys(c *edgelist.Columns, count int, key func(group int) string) (err error) {
	// Only text can be, and it sorts after numbers.
	if count == 0 || len(c.Per) == 1 && Kind(key(count - 1)[0]) < Text {
		return nil
	}
	columns := make([][]graph.ID, len(c.Per))
	for group := range count {
		for i, v := range GroupValues(key(group)) {
			if id, isID := v.id(); isID {
				columns[i] = append(columns[i], id)
			}
		}
	}
	for i, ids := range columns {
		slices.SortFunc(ids, graph.ID.Compare)
		err = cmp.Or(err, c.CheckGroups(c.Per[i], slices.Compact(ids)))
	}
	return err
}
