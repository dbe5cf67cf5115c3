package graph

import (
	"math/bits"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
)

// names numbers the IDs of a graph from 0, in ID order.
type names interface {
	count() int
	id(v Vertex) ID
	find(id ID) Vertex
	findAll(ids []ID, found []Vertex)
	appendIDs(ids []ID, vertices []Vertex) []ID
	size() int64
}

// denseNames numbers integers from a narrow range by their rank in a bitmap, which is small enough
// to stay in the processor's cache.
type denseNames struct {
	first   uint32
	present []uint64
	before  []Vertex // how many IDs precede each word of present
	numbers []uint32
	// consecutive says that the range has no gaps, as is common, so that no counting is needed.
	consecutive bool
}

func newDenseNames(first uint32, present []uint64) *denseNames {
	d := &denseNames{first: first, present: present, before: make([]Vertex, len(present))}
	count := 0
	for i, word := range present {
		d.before[i] = Vertex(count)
		count += bits.OnesCount64(word)
	}
	d.numbers = make([]uint32, 0, count)
	for i, word := range present {
		for ; word != 0; word &= word - 1 {
			d.numbers = append(d.numbers, first+uint32(i*64+bits.TrailingZeros64(word)))
		}
	}
	d.consecutive = int(d.numbers[count-1]-first) == count-1
	return d
}

func (d *denseNames) count() int     { return len(d.numbers) }
func (d *denseNames) id(v Vertex) ID { return IntID(int64(d.numbers[v])) }
func (d *denseNames) size() int64    { return int64(12*len(d.present) + 4*len(d.numbers)) }

func (d *denseNames) find(id ID) Vertex {
	if id.kind != Integer {
		return None
	}
	return d.findInt(id.number)
}

func (d *denseNames) appendIDs(ids []ID, vertices []Vertex) []ID {
	prefetch.Elements(d.numbers, vertices)
	start := len(ids)
	ids = append(ids, make([]ID, len(vertices))...)
	for i, v := range vertices {
		ids[start+i].number = int64(d.numbers[v])
	}
	return ids
}

func (d *denseNames) findAll(ids []ID, found []Vertex) {
	for i, id := range ids {
		found[i] = d.find(id)
	}
}

func (d *denseNames) findInt(number int64) Vertex {
	offset := uint64(number) - uint64(d.first)
	if d.consecutive && offset < uint64(len(d.numbers)) {
		return Vertex(offset)
	}
	if offset/64 >= uint64(len(d.present)) || d.present[offset/64]>>(offset%64)&1 == 0 {
		return None
	}
	return d.before[offset/64] + Vertex(bits.OnesCount64(d.present[offset/64]&(1<<(offset%64)-1)))
}

func (d *denseNames) findInts(numbers []int64, found []Vertex) {
	found = found[:len(numbers)]
	if !d.consecutive {
		for i, number := range numbers {
			found[i] = d.findInt(number)
		}
		return
	}
	first, count := uint64(d.first), uint64(len(d.numbers))
	for i, number := range numbers {
		if offset := uint64(number) - first; offset < count {
			found[i] = Vertex(offset)
		} else {
			found[i] = None
		}
	}
}
