package duckdb

// #include "glue.h"
import "C"

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

type value = core.Value

// DuckDB's numbers for its types.
const (
	typeBoolean = iota + 1
	typeTinyint
	typeSmallint
	typeInteger
	typeBigint
	typeUTinyint
	typeUSmallint
	typeUInteger
	typeUBigint
	typeFloat
	typeDouble
	typeTimestamp
	typeDate
	typeTime
	typeInterval
	typeHugeint
	typeVarchar
	typeBlob
	typeDecimal
	typeTimestampS
	typeTimestampMS
	typeTimestampNS
	typeEnum
	typeList
	typeStruct
	typeUUID        = 27
	typeTimestampTZ = 31
	typeUHugeint    = 32
	typeAny         = 34
	typeNull        = 36
)

var (
	widths = map[int]int{
		typeTinyint: 1, typeSmallint: 2, typeInteger: 4, typeBigint: 8, typeUTinyint: 1, typeUSmallint: 2, typeUInteger: 4,
		typeUBigint: 8, typeFloat: 4, typeDouble: 8, typeHugeint: 16, typeUHugeint: 16, typeVarchar: 16,
	}
	typeNames = map[int]string{typeTime: "a TIME", typeInterval: "an INTERVAL", typeList: "a LIST", typeStruct: "a STRUCT"}
)

func isInteger(kind int) bool {
	return typeTinyint <= kind && kind <= typeUBigint || kind == typeHugeint || kind == typeUHugeint
}

// vector is a flat vector of a chunk, in the width of its own type.
type vector struct {
	handle   C.dk_handle
	size     int
	kind     int
	storage  int // the type that a DECIMAL or an ENUM is stored as; otherwise kind
	scale    int
	data     unsafe.Pointer
	validity []uint64 // nil if there is no NULL
	labels   map[int64]string
}

func vectorsOf(chunk C.dk_handle) []*vector {
	size := int(C.dk_data_chunk_get_size(chunk))
	vectors := make([]*vector, C.dk_data_chunk_get_column_count(chunk))
	for i := range vectors {
		vectors[i] = newVector(C.dk_data_chunk_get_vector(chunk, C.uint64_t(i)), size)
	}
	return vectors
}

func newVector(handle C.dk_handle, size int) *vector {
	v := &vector{handle: handle, size: size, data: C.dk_vector_get_data(handle)}
	v.withType(func(logical C.dk_handle) {
		switch v.kind = int(C.dk_get_type_id(logical)); v.kind {
		case typeDecimal:
			v.storage, v.scale = int(C.dk_decimal_internal_type(logical)), int(C.dk_decimal_scale(logical))
		case typeEnum:
			v.storage, v.labels = int(C.dk_enum_internal_type(logical)), map[int64]string{}
		default:
			v.storage = v.kind
		}
	})
	if mask := C.dk_vector_get_validity(handle); mask != nil {
		v.validity = unsafe.Slice((*uint64)(unsafe.Pointer(mask)), (size+63)/64)
	}
	return v
}

func (v *vector) withType(use func(logical C.dk_handle)) {
	logical := C.dk_vector_get_column_type(v.handle)
	defer C.dk_destroy_logical_type(&logical)
	use(logical)
}

// fields returns the names and types of a STRUCT's fields.
func (v *vector) fields() (names []string, kinds []int) {
	if v.kind != typeStruct {
		return nil, nil
	}
	v.withType(func(logical C.dk_handle) {
		for i := range C.dk_struct_type_child_count(logical) {
			child := C.dk_struct_type_child_type(logical, i)
			names, kinds = append(names, takeString(C.dk_struct_type_child_name(logical, i))), append(kinds, int(C.dk_get_type_id(child)))
			C.dk_destroy_logical_type(&child)
		}
	})
	return names, kinds
}

func (v *vector) field(index int) *vector {
	return newVector(C.dk_struct_vector_get_child(v.handle, C.uint64_t(index)), v.size)
}

func elements[T any](v *vector) []T { return unsafe.Slice((*T)(v.data), v.size) }

func (v *vector) null(i int) bool { return v.validity != nil && v.validity[i/64]>>(i%64)&1 == 0 }

func (v *vector) hasNulls() bool {
	for word, bits := range v.validity {
		if ^bits<<max(0, 64*(word+1)-v.size) != 0 {
			return true
		}
	}
	return false
}

// runEnd returns where the run of values equal to that at from ends, at most at limit.
func (v *vector) runEnd(from, limit int) int {
	if width := widths[v.storage]; width > 0 && from == 0 && !v.hasNulls() {
		if raw := unsafe.Slice((*byte)(v.data), limit*width); bytes.Equal(raw[width:], raw[:len(raw)-width]) {
			return limit
		}
	}
	first, end := v.value(from), from+1
	for end < limit && v.value(end) == first {
		end++
	}
	return end
}

// ints returns the values, in buffer if need be, or nil unless they are all integers that need no checks.
func (v *vector) ints(buffer *[]int64) []int64 {
	switch {
	case v.hasNulls():
	case v.kind == typeBigint:
		return elements[int64](v)
	case v.kind == typeInteger:
		return widen(elements[int32](v), buffer)
	case v.kind == typeUInteger:
		return widen(elements[uint32](v), buffer)
	}
	return nil
}

func widen[T int32 | uint32](narrow []T, buffer *[]int64) []int64 {
	wide := resized(buffer, len(narrow))
	for i, x := range narrow {
		wide[i] = int64(x)
	}
	return wide
}

func resized[T any](buffer *[]T, size int) []T {
	if cap(*buffer) < size {
		*buffer = make([]T, size)
	}
	return (*buffer)[:size]
}

// values returns those in [from, to), in buffer.
func (v *vector) values(from, to int, buffer *[]value) []value {
	values := resized(buffer, to-from)
	for i := range values {
		values[i] = v.value(from + i)
	}
	return values
}

func (v *vector) allText() bool { return v.kind == typeVarchar && !v.hasNulls() }

// textIDs puts the IDs of a vector that is allText, from a row on, in every stride-th element of ids. It reports whether one is empty.
func (v *vector) textIDs(from int, ids []graph.ID, stride int) (empty bool) {
	for i := 0; i < len(ids); i, from = i+stride, from+1 {
		text := v.text(from)
		ids[i], empty = graph.TextID(text), empty || text == ""
	}
	return empty
}

// text returns a VARCHAR or BLOB without copying it. Up to 12 bytes are stored in place.
func (v *vector) text(i int) string {
	element := unsafe.Add(v.data, 16*i)
	length := *(*uint32)(element)
	if length <= 12 {
		return unsafe.String((*byte)(unsafe.Add(element, 4)), length)
	}
	return unsafe.String(*(**byte)(unsafe.Add(element, 8)), length)
}

type wideInteger struct {
	low  uint64
	high int64
}

func (v *vector) integer(i int) wideInteger {
	var n int64
	switch v.storage {
	case typeTinyint:
		n = int64(elements[int8](v)[i])
	case typeSmallint:
		n = int64(elements[int16](v)[i])
	case typeInteger:
		n = int64(elements[int32](v)[i])
	case typeBigint:
		n = elements[int64](v)[i]
	case typeUTinyint:
		n = int64(elements[uint8](v)[i])
	case typeUSmallint:
		n = int64(elements[uint16](v)[i])
	case typeUInteger:
		n = int64(elements[uint32](v)[i])
	case typeUBigint:
		return wideInteger{low: elements[uint64](v)[i]}
	default:
		return elements[wideInteger](v)[i]
	}
	return wideInteger{uint64(n), n >> 63}
}

func (v *vector) value(i int) value {
	other := func(text string) value { return value{Kind: core.Other, Bytes: text} }
	switch {
	case v.null(i) || v.kind == typeNull:
		return value{}
	case isInteger(v.kind) || v.kind == typeDecimal:
		return v.number(v.integer(i))
	}
	switch v.kind {
	case typeVarchar:
		return value{Kind: core.Text, Bytes: v.text(i)}
	case typeBlob:
		return value{Kind: core.Blob, Bytes: v.text(i)}
	case typeFloat:
		x := float64(elements[float32](v)[i])
		return value{Kind: core.Float, Float: x, Coarse: math.Abs(x) >= 1<<24}
	case typeDouble:
		return value{Kind: core.Float, Float: elements[float64](v)[i]}
	case typeEnum:
		return value{Kind: core.Text, Bytes: v.label(int64(v.integer(i).low))}
	case typeUUID:
		stored := v.integer(i)
		digits := hex.EncodeToString(binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(make([]byte, 0, 16), uint64(stored.high)^1<<63), stored.low))
		return value{Kind: core.Text, Bytes: digits[:8] + "-" + digits[8:12] + "-" + digits[12:16] + "-" + digits[16:20] + "-" + digits[20:]}
	case typeBoolean:
		return other(strconv.FormatBool(elements[bool](v)[i]))
	case typeDate:
		return other("the DATE " + time.Unix(int64(elements[int32](v)[i])*86400, 0).UTC().Format(time.DateOnly))
	case typeTimestamp:
		return other("the TIMESTAMP " + time.UnixMicro(elements[int64](v)[i]).UTC().Format(time.DateTime))
	}
	return other(cmp.Or(typeNames[v.kind], "a value of an unsupported type"))
}

// number converts an integer of any width, or a DECIMAL.
func (v *vector) number(n wideInteger) value {
	if small := int64(n.low); n.high == small>>63 && v.scale <= 15 && (v.kind != typeUHugeint || n.high == 0) {
		unit := int64(math.Pow10(v.scale))
		switch {
		case unit == 1 || small%unit == 0:
			return value{Kind: core.Integer, Int: small / unit}
		case -1e15 < small && small < 1e15:
			return value{Kind: core.Float, Float: float64(small) / float64(unit)}
		}
	}
	if n.high == 0 && v.scale == 0 {
		return value{Kind: core.Text, Bytes: strconv.FormatUint(n.low, 10)}
	}
	digits := big.NewInt(n.high)
	if v.kind == typeUHugeint {
		digits.SetUint64(uint64(n.high))
	}
	digits.Lsh(digits, 64).Add(digits, new(big.Int).SetUint64(n.low))
	exact := new(big.Rat).SetFrac(digits, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(v.scale)), nil))
	if exact.IsInt() && (exact.Num().IsInt64() || exact.Num().IsUint64()) {
		return core.ValueOf(graph.TextID(exact.Num().String()))
	}
	rounded, _ := exact.Float64()
	return value{Kind: core.Float, Float: rounded, Bytes: exact.FloatString(v.scale)}
}

func (v *vector) label(index int64) string {
	label, ok := v.labels[index]
	if !ok {
		v.withType(func(logical C.dk_handle) { label = takeString(C.dk_enum_dictionary_value(logical, C.uint64_t(index))) })
		v.labels[index] = label
	}
	return label
}

func (v *vector) setNull(i int) {
	if v.validity == nil {
		C.dk_vector_ensure_validity_writable(v.handle)
		v.validity = unsafe.Slice((*uint64)(unsafe.Pointer(C.dk_vector_get_validity(v.handle))), (v.size+63)/64)
	}
	v.validity[i/64] &^= 1 << (i % 64)
}

// setAllNull leaves it to setValid to say which rows have a value.
func (v *vector) setAllNull() {
	if v.size > 0 {
		v.setNull(0)
		clear(v.validity)
	}
}

func (v *vector) setValid(i int) { v.validity[i/64] |= 1 << (i % 64) }

// list returns the child of a LIST vector, and where one row's elements are in it.
func (v *vector) list(i int) (child *vector, from, to int) {
	entry := elements[[2]uint64](v)[i]
	from, to = int(entry[0]), int(entry[0]+entry[1])
	return newVector(C.dk_list_vector_get_child(v.handle), to), from, to
}

func (v *vector) setText(i int, text string) {
	if text == "" || len(text) > 12 || strings.ContainsFunc(text, func(r rune) bool { return r > 127 }) {
		C.dk_vector_assign_string_element_len(v.handle, C.uint64_t(i), cText(text), C.uint64_t(len(text)))
		return
	}
	element := &elements[struct {
		length uint32
		bytes  [12]byte
	}](v)[i]
	element.length, element.bytes = uint32(len(text)), [12]byte{}
	copy(element.bytes[:], text)
}

// set writes a result of a type. An ID goes as text, which the macro casts to the type of the endpoints.
func (v *vector) set(i int, kind result.Type, x *value) {
	switch {
	case x.Kind == core.Null:
		v.setNull(i)
	case kind == result.Boolean:
		elements[bool](v)[i] = x.Int != 0
	case kind == result.Integer:
		elements[int64](v)[i] = x.Int
	case kind == result.Double:
		elements[float64](v)[i] = x.Float
	case x.Kind == core.Integer:
		v.setText(i, castable(graph.IntID(x.Int)))
	case x.Kind == core.Blob:
		v.setText(i, castable(graph.BlobID(x.Bytes)))
	default:
		v.setText(i, x.Bytes)
	}
}

// setLists makes row i of a LIST vector the next lengths[i] elements of its child.
func (v *vector) setLists(lengths []int) (total int) {
	for i, length := range lengths {
		elements[[2]uint64](v)[i] = [2]uint64{uint64(total), uint64(length)}
		total += length
	}
	return total
}

// growLists returns the child of a LIST vector, with that many elements. It keeps those that it had, but may move them.
func (v *vector) growLists(total int) (*vector, error) {
	if C.dk_list_vector_reserve(v.handle, C.uint64_t(total)) != 0 || C.dk_list_vector_set_size(v.handle, C.uint64_t(total)) != 0 {
		return nil, fmt.Errorf("no room for a result of %d rows", total)
	}
	return newVector(C.dk_list_vector_get_child(v.handle), total), nil
}

// castable returns the text that DuckDB casts to an ID, in a column of the ID's type.
func castable(id graph.ID) string {
	switch id.Kind() {
	case graph.Integer:
		return strconv.FormatInt(id.Int(), 10)
	case graph.Blob:
		var escaped []byte
		for _, b := range []byte(id.Bytes()) {
			escaped = fmt.Appendf(escaped, `\x%02x`, b)
		}
		return string(escaped)
	}
	return id.Bytes()
}
