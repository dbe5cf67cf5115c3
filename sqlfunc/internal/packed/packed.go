// Package packed writes numbers and rising IDs in few bytes. The adjacency table's stored format depends on it.
package packed

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Writer appends to Bytes. The zero value is ready.
type Writer struct {
	Bytes []byte

	last       int64
	hasInteger bool
}

// Reset empties the writer, and keeps its memory.
func (w *Writer) Reset() { *w = Writer{Bytes: w.Bytes[:0]} }

// Number writes a number that is not negative.
func (w *Writer) Number(n int) { w.Bytes = binary.AppendUvarint(w.Bytes, uint64(n)) }

// Float writes a double.
func (w *Writer) Float(x float64) {
	w.Bytes = binary.LittleEndian.AppendUint64(w.Bytes, math.Float64bits(x))
}

// Text writes a length and so many bytes.
func (w *Writer) Text(text string) {
	w.Number(len(text))
	w.Bytes = append(w.Bytes, text...)
}

// ID writes an ID that is above those before it: an integer as the step from the last one. Any other has a zero, its kind and its content.
func (w *Writer) ID(id graph.ID) {
	switch {
	case id.Kind() != graph.Integer:
		w.Bytes = append(w.Bytes, 0, byte(id.Kind()))
		w.Text(id.Bytes())
	case w.hasInteger && id.Int() > w.last:
		w.Bytes = binary.AppendUvarint(w.Bytes, uint64(id.Int()-w.last))
	default:
		w.Bytes = binary.AppendVarint(append(w.Bytes, 0, byte(graph.Integer)), id.Int())
	}
	w.last, w.hasInteger = id.Int(), id.Kind() == graph.Integer
}

// Reader reads what a Writer wrote. At bytes that make no sense, it is Broken and gives zeros.
type Reader struct {
	Rest   string
	Broken bool

	last    graph.ID
	started bool
}

func (r *Reader) fail() { r.Rest, r.Broken = "", true }

func (r *Reader) unsigned() (n uint64) {
	for i := 0; i < len(r.Rest) && i < binary.MaxVarintLen64; i++ {
		b := r.Rest[i]
		if n |= uint64(b&127) << (7 * i & 63); b < 128 {
			r.Rest = r.Rest[i+1:]
			return n
		}
	}
	r.fail()
	return 0
}

// Number reads a number that must not be above most.
func (r *Reader) Number(most int) int {
	n := r.unsigned()
	if n > uint64(most) {
		r.fail()
		return 0
	}
	return int(n)
}

func (r *Reader) take(count int) (text string) {
	if count > len(r.Rest) {
		r.fail()
		return ""
	}
	text, r.Rest = r.Rest[:count], r.Rest[count:]
	return text
}

// Float reads a double.
func (r *Reader) Float() float64 {
	var raw [8]byte
	copy(raw[:], r.take(len(raw)))
	return math.Float64frombits(binary.LittleEndian.Uint64(raw[:]))
}

// Text returns a part of Rest, not a copy.
func (r *Reader) Text() string { return r.take(r.Number(len(r.Rest))) }

// ID reads an ID, which must be above the last one. Its bytes are a part of Rest.
func (r *Reader) ID() graph.ID {
	if step := r.unsigned(); step > 0 {
		next := r.last.Int() + int64(step)
		if !r.started || r.last.Kind() != graph.Integer || next <= r.last.Int() {
			r.fail()
		}
		r.last = graph.IntID(next)
		return r.last
	}
	var id graph.ID
	kind := graph.Kind(r.Number(int(graph.Blob)))
	switch kind {
	case graph.Integer:
		n := r.unsigned()
		id = graph.IntID(int64(n>>1) ^ -int64(n&1))
	case graph.Text:
		id = graph.TextID(r.Text())
	default:
		id = graph.BlobID(r.Text())
	}
	if id.Kind() != kind || r.started && id.Compare(r.last) <= 0 {
		r.fail()
	}
	r.last, r.started = id, true
	return id
}

// Text returns bytes as a string, without a copy. They must not change while it is in use.
func Text(bytes []byte) string { return unsafe.String(unsafe.SliceData(bytes), len(bytes)) }
