// Package fingerprint tells whether two scans have read the same rows, in whatever order and on however many threads.
//
// A row (u, v, w) in the group g stands for the polynomial X + u(S) + Y·v(S) + Z·w + W·g(S), where an ID's polynomial has
// the pieces of its kind, length and content as coefficients. Different rows have different polynomials, and
// each is irreducible, being monic and linear in X. Factorisation is unique, so their product
// determines the rows, and how often each occurs. The fingerprint is that product's value modulo the prime
// 2¹²⁸ − 159, at a point (X, Y, Z, W, S) that each process draws at random and never shows.
//
// By the Schwartz–Zippel lemma, two different tables have the same fingerprint with a probability of at most
// d / (2¹²⁸ − 159), whatever their rows. The degree d is at most the number of rows times ⌈1 + longest ID / 15 bytes⌉.
// For four billion rows with IDs of up to 200 bytes, that is below 2⁻⁹².
package fingerprint

import (
	"crypto/rand"
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

var pointX, pointY, pointZ, pointW, pointS = random(), random(), random(), random(), random()

func random() element {
	for {
		var b [16]byte
		rand.Read(b[:])
		if e := (element{binary.LittleEndian.Uint64(b[:]), binary.LittleEndian.Uint64(b[8:])}); e == e.reduced() {
			return e
		}
	}
}

// Rows is the fingerprint of some rows. Those of equal rows are ==. Self-loops do not count.
type Rows struct{ product element }

// Empty returns the fingerprint of no rows.
func Empty() *Rows { return &Rows{element{low: 1}} }

// Add adds the rows (ends[2i], ends[2i+1]). weights and groups are empty, or have one for each.
func (r *Rows) Add(ends []graph.ID, weights []float64, groups []graph.ID) {
	product := r.product
	for i := 0; i+1 < len(ends); i += 2 {
		u, v := &ends[i], &ends[i+1]
		var row element
		if u.Kind() == graph.Integer && v.Kind() == graph.Integer {
			if u.Int() == v.Int() {
				continue
			}
			row = ofIntegers(u.Int(), v.Int())
		} else if *u == *v {
			continue
		} else {
			row = ofEnds(ofID(u), ofID(v))
		}
		if len(weights) > 0 {
			row = row.plus(pointZ.times(element{low: math.Float64bits(weights[i/2])}))
		}
		if len(groups) > 0 {
			row = row.plus(pointW.times(ofID(&groups[i/2])))
		}
		product = product.times(row)
	}
	r.product = product.reduced()
}

// AddLocated adds a point, whose position stands in the place of v. groups is empty, or has its own.
func (r *Rows) AddLocated(id graph.ID, position string, groups []graph.ID) {
	at := graph.BlobID(position)
	row := ofEnds(ofID(&id), ofID(&at))
	if len(groups) > 0 {
		row = row.plus(pointW.times(ofID(&groups[0])))
	}
	r.product = r.product.times(row).reduced()
}

// AddInts is Add for the rows (src[i], dst[i]).
func (r *Rows) AddInts(src, dst []int64, weights []float64) {
	// Two products take turns, so that a multiplication need not wait for the one before it.
	product, other := r.product, element{low: 1}
	for i, u := range src {
		if u == dst[i] {
			continue
		}
		row := ofIntegers(u, dst[i])
		if len(weights) > 0 {
			row = row.plus(pointZ.times(element{low: math.Float64bits(weights[i])}))
		}
		product, other = other, product.times(row)
	}
	r.product = product.times(other).reduced()
}

// Merge adds other's rows.
func (r *Rows) Merge(other *Rows) { r.product = r.product.times(other.product).reduced() }

func ofEnds(u, v element) element { return pointX.plus(u).plus(pointY.times(v)) }

// ofIntegers spares two small integers a multiplication, by putting both in u's place. No other row lacks Y, as no ID is 0.
func ofIntegers(u, v int64) element {
	if (u|v)>>32 == 0 {
		return pointX.plus(element{low: uint64(u)<<32 | uint64(v)})
	}
	return ofEnds(ofInteger(u), ofInteger(v))
}

// A coefficient has pieceBytes bytes of content. In an ID's first, the byte above them tells its form.
const (
	pieceBytes  = 15
	formShift   = 56
	integerForm = 1
	longForm    = 0x40 // plus the kind; a shorter text or blob has 16 times its kind, plus its length
)

func ofInteger(n int64) element { return element{uint64(n), integerForm << formShift} }

func ofID(id *graph.ID) element {
	if id.Kind() == graph.Integer {
		return ofInteger(id.Int())
	}
	kind, content := uint64(id.Kind()), unsafe.Slice(unsafe.StringData(id.Bytes()), len(id.Bytes()))
	if len(content) <= pieceBytes {
		e := piece(content)
		e.high |= (kind<<4 | uint64(len(content))) << formShift
		return e
	}
	e := element{uint64(len(content)), (longForm + kind) << formShift}
	for from := 0; from < len(content); from += pieceBytes {
		e = e.times(pointS).plus(piece(content[from:min(from+pieceBytes, len(content))]))
	}
	return e
}

// piece reads at most pieceBytes bytes as a little-endian number.
func piece(b []byte) (e element) {
	if len(b) >= 8 {
		return element{binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[len(b)-8:]) >> uint(8*(16-len(b)))}
	}
	for i, c := range b {
		e.low |= uint64(c) << (8 * i)
	}
	return e
}
