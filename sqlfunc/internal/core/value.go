package core

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Kind is the kind of a Value.
type Kind uint8

// The kinds of Value.
const (
	Null Kind = iota
	Integer
	Float
	Text
	Blob
	// Other is a value of a type that no function takes, such as a date. Bytes describes it.
	Other
)

// Value is a SQL value, from either engine. Bytes may point into the engine's memory, and so be
// valid during one call only. An integer beyond int64 comes as its decimal Text. A Float that has
// been rounded from a wider type has its exact digits in Bytes, and is no ID.
type Value struct {
	Kind Kind
	// Coarse says that a Float comes from a narrower type, which at its size cannot hold every whole number.
	Coarse bool
	Int    int64
	Float  float64
	Bytes  string
}

// String returns the value as error messages show it.
func (v Value) String() string {
	switch v.Kind {
	case Null:
		return "NULL"
	case Integer:
		return strconv.FormatInt(v.Int, 10)
	case Float:
		return cmp.Or(v.Bytes, strconv.FormatFloat(v.Float, 'g', -1, 64))
	case Text:
		return "'" + strings.ToValidUTF8(strings.ReplaceAll(edgelist.Shorten(v.Bytes), "\x00", `\0`), "?") + "'"
	case Blob:
		return edgelist.Shorten(graph.BlobID(v.Bytes).String())
	}
	return edgelist.Shorten(v.Bytes)
}

func (v *Value) id() (id graph.ID, ok bool) {
	switch v.Kind {
	case Integer:
		return graph.IntID(v.Int), true
	case Text:
		return graph.TextID(v.Bytes), true
	case Blob:
		return graph.BlobID(v.Bytes), true
	case Float:
		if v.Bytes == "" && v.Float == math.Trunc(v.Float) && v.Float >= -(1<<63) && v.Float < 1<<63 {
			return graph.IntID(int64(v.Float)), true
		}
	}
	return id, false
}

// ID returns the vertex that a value other than NULL names. place, such as "argument u", is for the error.
func (v *Value) ID(place string) (graph.ID, error) {
	id, ok := v.id()
	if v.Kind == Float && v.Bytes == "" && !math.IsInf(v.Float, 0) && (v.Coarse || math.Abs(v.Float) >= 1<<53) {
		return graph.ID{}, fmt.Errorf("%v in %s is a float too large to be exact, so two vertices may have become one; read the IDs again as integers or text "+
			"(in pandas, with dtype='Int64'), or if they are right, CAST the column to BIGINT", *v, place)
	} else if !ok {
		return id, fmt.Errorf("%v in %s is not a vertex ID; use integers of up to 64 bits, text, blobs or UUIDs, "+
			"or CAST it to text", *v, place)
	}
	return id, nil
}

// Is reports whether the value names a vertex.
func (v *Value) Is(id graph.ID) bool {
	own, ok := v.id()
	return ok && own == id
}

// ValueOf returns an ID as a Value.
func ValueOf(id graph.ID) Value {
	switch id.Kind() {
	case graph.Text:
		return Value{Kind: Text, Bytes: id.Bytes()}
	case graph.Blob:
		return Value{Kind: Blob, Bytes: id.Bytes()}
	}
	return Value{Kind: Integer, Int: id.Int()}
}

func booleanValue(b bool) Value {
	if b {
		return Value{Kind: Integer, Int: 1}
	}
	return Value{Kind: Integer}
}

func textOrNull(text string) Value {
	if text == "" {
		return Value{}
	}
	return Value{Kind: Text, Bytes: text}
}

// number reads text too, since SQLite's CSV import makes every column text.
func (v *Value) number() (float64, bool) {
	switch v.Kind {
	case Integer:
		return float64(v.Int), true
	case Float:
		return v.Float, true
	case Text:
		number, err := strconv.ParseFloat(strings.TrimSpace(v.Bytes), 64)
		return number, err == nil && !strings.ContainsAny(v.Bytes, "_xX")
	}
	return 0, false
}

// missing reports whether the value is NULL or, as an import stores an empty cell, empty text.
func (v *Value) missing() bool { return v.Kind == Null || v.Kind == Text && v.Bytes == "" }

// Length reads the value in the weight column of a row from u to w. A row of similarity 0 is no edge.
// A kept row without a weight gets 0.
func (v *Value) Length(c *edgelist.Columns, u, w graph.ID) (length float64, isEdge bool, err error) {
	number, ok := v.number()
	if c.Similarity && v.Kind == Text {
		// spanner_index's triggers must read the same number, and SQLite skips no other blanks.
		ok = ok && strings.TrimLeft(v.Bytes, " \t\n\v\f\r")[0] < utf8.RuneSelf
	}
	if length = math.Abs(number); c.Similarity && number != 0 {
		length = 1 / length
	}
	switch {
	case ok && number >= 0 && !math.IsInf(number, 0) && !math.IsInf(length, 0):
		return length, number != 0 || !c.Similarity, nil
	case c.Kept && v.missing():
		return 0, true, nil
	case c.IsHeader(u, w) && v.Bytes == c.Names[c.Weight]:
		return 0, false, fmt.Errorf("the edge (%v, %v) has %v in column %s, and so repeats the header; delete that row, or leave it out",
			ValueOf(u), ValueOf(w), *v, c.Name(c.Weight))
	}
	noun, rule := "weight", "weights must be finite numbers of at least 0"
	if c.Similarity {
		noun, rule = "similarity", "similarities must be finite numbers of at least 0, with a finite inverse"
	}
	return 0, false, fmt.Errorf("the edge (%v, %v) has %s %v in column %s, and %s; %s",
		ValueOf(u), ValueOf(w), noun, *v, c.Name(c.Weight), rule, c.MendLength(number, v.Bytes, v.missing()))
}

func (v *Value) seed() (int64, bool) {
	if id, ok := v.id(); ok && id.Kind() == graph.Integer {
		return id.Int(), true
	}
	large, ok := edgelist.LargeInteger(v.Bytes)
	return int64(large), ok && v.Kind == Text
}
