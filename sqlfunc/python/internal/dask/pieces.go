package dask

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/python/internal/call"
)

// In a shuffle, each share sends a piece to each part, and notes in its routes where its rows have gone.
// A part's verdicts have the position of each piece's first bit, and then a bit for each thing in each piece.

// nowhere is in place of a part, for a row that has not gone to one.
const nowhere = math.MaxUint16

// piecesOf returns empty ones with so much room.
func piecesOf[T any](sizes []int) [][]T {
	pieces := make([][]T, len(sizes))
	for i, size := range sizes {
		pieces[i] = make([]T, 0, size)
	}
	return pieces
}

func emitAll[T any](s step, pieces [][]T) {
	for _, piece := range pieces {
		s.Emit(call.BytesOf(piece))
	}
}

// verdictsOf returns those for pieces of some sizes.
func verdictsOf(sizes []int, stays []bool) []byte {
	words := make([]uint64, len(sizes)+(len(stays)+63)/64)
	at := 64 * len(sizes)
	for i, size := range sizes {
		words[i], at = uint64(at), at+size
	}
	for i, is := range stays {
		if is {
			words[len(sizes)+i/64] |= 1 << (i % 64)
		}
	}
	return call.BytesOf(words)
}

// collect takes a share's routes and every part's verdicts. It gives a byte for each row, which is 1 if that stays.
func (s step) collect() error { return s.followRoutes(1) }

// selectByEnds is collect for rows that have gone to the parts of both their ends, either of which may keep them.
func (s step) selectByEnds() error { return s.followRoutes(2) }

func (s step) followRoutes(ofARow int) error {
	verdicts := arrays[uint64](s, "verdicts")
	next := make([]uint64, len(verdicts))
	for part := range next {
		next[part] = verdicts[part][s.Number]
	}
	routes := call.One[uint16](s.Call, "routes")
	stays := make([]byte, len(routes)/ofARow)
	for i, part := range routes {
		if part != nowhere {
			stays[i>>(ofARow-1)] |= byte(verdicts[part][next[part]/64] >> (next[part] % 64) & 1)
			next[part]++
		}
	}
	s.Emit(stays)
	return nil
}

// fillLists puts what each adds into lists that lie one after another, and sets their ends, which must be 0. It calls each twice.
func fillLists[T any](ends []graph.Vertex, lists []T, each func(add func(list int, item T))) {
	each(func(list int, _ T) { ends[list]++ })
	start := graph.Vertex(0)
	for i, size := range ends {
		ends[i], start = start, start+size
	}
	each(func(list int, item T) {
		lists[ends[list]] = item
		ends[list]++
	})
}
