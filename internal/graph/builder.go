package graph

import (
	"context"
	"errors"
	"math"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// ErrBudget says that a graph, or the part of it that one answer needs, exceeds the memory budget.
var ErrBudget = errors.New("over the memory budget")

// The memory that building a graph and deciding all its edges take at their peak, besides the IDs' own.
const (
	rowBytes    = 24
	weightBytes = 24
	vertexBytes = 56
)

// Footprint estimates the memory needed to hold so many rows and vertices and to find their spanner.
func Footprint(rows, vertices int, weighted bool) int64 {
	perRow := int64(rowBytes)
	if weighted {
		perRow += weightBytes
	}
	return int64(rows)*perRow + int64(vertices)*vertexBytes
}

// Builder collects the rows of an edge table and makes a Graph of them. It drops self-loops, and
// keeps the lightest of the rows that name one edge. A Builder serves one goroutine; parallel scans
// fill one each, and Merge them. The zero value builds an unweighted graph.
type Builder struct {
	// Weighted says that every row comes with a weight. Set it before the first row.
	Weighted bool
	// Directed says that a row is an arc from its first endpoint to its second.
	Directed bool
	// KeepRows has the graph remember its Rows.
	KeepRows bool
	// KeepBatches makes NonEdges fast for the rows of any one call of Add or AddInts.
	KeepBatches bool
	// Grouped says that every row is assigned to a group, and that only those are graphs.
	Grouped bool

	parts []*part
}

// part holds the rows of one scan, as pairs of 32-bit codes. As long as every ID is an integer that
// fits, a code is the ID itself. From the first that is not, codes are numbers in a dictionary.
type part struct {
	codes    [][]uint32
	weights  [][]float64
	rows     int
	batches  [][2]int // ranges of rows
	words    *dictionary
	min, max uint32
	labels
}

const blockCodes = 64 << 10

func (b *Builder) own() *part {
	if len(b.parts) == 0 {
		b.parts = []*part{{min: math.MaxUint32}}
	}
	return b.parts[0]
}

// room returns the index of a block with room for so many more rows.
func (p *part) room(rows int, weighted bool) int {
	last := len(p.codes) - 1
	if last >= 0 && cap(p.codes[last])-len(p.codes[last]) >= 2*rows {
		return last
	}
	size := max(2*rows, min(blockCodes, 2*p.rows))
	p.codes = append(p.codes, make([]uint32, 0, size))
	if weighted {
		p.weights = append(p.weights, make([]float64, 0, size/2))
	}
	return last + 1
}

// AddInts adds the rows (src[i], dst[i]), faster than Add does.
func (b *Builder) AddInts(src, dst []int64, weights []float64) {
	p := b.own()
	defer b.noteBatch(p.rows)
	var all int64
	for i, u := range src {
		all |= u | dst[i]
	}
	if p.words != nil || all>>32 != 0 {
		ends := make([]ID, 0, 256)
		for i, u := range src {
			if ends = append(ends, IntID(u), IntID(dst[i])); len(ends) == cap(ends) || i == len(src)-1 {
				b.add(ends, clip(weights, i+1-len(ends)/2, i+1))
				ends = ends[:0]
			}
		}
		return
	}
	block := p.room(len(src), b.Weighted)
	start := len(p.codes[block])
	count := p.store(p.codes[block][start:start+2*len(src)], src, dst)
	p.codes[block], p.rows = p.codes[block][:start+count], p.rows+count/2
	if b.Weighted {
		for i, u := range src {
			if u != dst[i] {
				p.weights[block] = append(p.weights[block], weights[i])
			}
		}
	}
}

// store writes the rows that are no self-loops to codes, and returns how many codes they take.
func (p *part) store(codes []uint32, src, dst []int64) (count int) {
	low, high := p.min, p.max
	for i, v := range dst[:len(src)] {
		if u, v := uint32(src[i]), uint32(v); u != v {
			codes[count+1], codes[count] = v, u
			count, low, high = count+2, min(low, min(u, v)), max(high, max(u, v))
		}
	}
	p.min, p.max = low, high
	return count
}

// Add adds the rows (ends[2i], ends[2i+1]). It copies what it keeps of the IDs, and may overwrite ends.
func (b *Builder) Add(ends []ID, weights []float64) {
	defer b.noteBatch(b.own().rows)
	b.add(ends, weights)
}

func (b *Builder) add(ends []ID, weights []float64) {
	p := b.own()
	block := p.room(len(ends)/2, b.Weighted)
	count, narrow := 0, p.words == nil
	for i := 0; i+1 < len(ends); i += 2 {
		u, v := &ends[i], &ends[i+1]
		if *u == *v {
			continue
		}
		narrow = narrow && u.kind == Integer && v.kind == Integer && (u.number|v.number)>>32 == 0
		if count < i {
			ends[count], ends[count+1] = *u, *v
		}
		if count += 2; b.Weighted {
			p.weights[block] = append(p.weights[block], weights[i/2])
		}
	}
	proper := ends[:count]
	if !narrow {
		p.useDictionary(context.Background())
	}
	start := len(p.codes[block])
	p.codes[block] = p.codes[block][:start+len(proper)]
	p.rows += len(proper) / 2
	codes := p.codes[block][start:]
	if !narrow {
		p.words.internAll(proper, codes)
		return
	}
	for i, id := range proper {
		codes[i] = uint32(id.number)
		p.min, p.max = min(p.min, codes[i]), max(p.max, codes[i])
	}
}

func (p *part) useDictionary(ctx context.Context) {
	if p.words != nil {
		return
	}
	p.words = newDictionary()
	ids := make([]ID, 0, 256)
	for _, block := range p.codes {
		parallel.AbortOn(ctx.Err())
		for codes := range slices.Chunk(block, cap(ids)) {
			ids = ids[:0]
			for _, code := range codes {
				ids = append(ids, IntID(int64(code)))
			}
			p.words.internAll(ids, codes)
		}
	}
}

// Merge moves other's rows to b.
func (b *Builder) Merge(other *Builder) {
	b.parts, other.parts = append(b.parts, other.parts...), nil
}

// Footprint estimates the memory that the rows so far will need.
func (b *Builder) Footprint() (bytes int64) {
	for _, p := range b.parts {
		bytes += Footprint(p.rows, 0, b.Weighted) + p.labels.bytes()
		if p.words != nil {
			bytes += p.words.size()
		}
	}
	return bytes
}

// MostFootprint is Footprint with as many vertices as the rows so far can have, which only Build counts.
func (b *Builder) MostFootprint() int64 {
	vertices := 0
	for _, p := range b.parts {
		if p.words != nil {
			vertices += p.words.count()
		} else if p.rows > 0 {
			vertices += int(min(2*int64(p.rows), int64(p.max-p.min)+1))
		}
	}
	return b.Footprint() + Footprint(0, vertices, false)
}

// Bytes returns the memory that the rows so far hold.
func (b *Builder) Bytes() (bytes int64) {
	for _, p := range b.parts {
		if bytes += 8*int64(p.rows) + p.labels.bytes(); b.Weighted {
			bytes += 8 * int64(p.rows)
		}
		if p.words != nil {
			bytes += p.words.size()
		}
	}
	return bytes
}

// Build empties the builder and returns the graph, in time linear in the rows but for sorting the
// IDs. It fails with ErrBudget if the graph's Footprint exceeds budget.
func (b *Builder) Build(ctx context.Context, workers int, budget int64) (*Graph, error) {
	b.own()
	footprint, parts := b.Footprint(), b.parts
	b.parts = nil
	rows, first, last, narrow := 0, uint32(math.MaxUint32), uint32(0), true
	for _, p := range parts {
		rows, first, last, narrow = rows+p.rows, min(first, p.min), max(last, p.max), narrow && p.words == nil
	}
	g := &Graph{}
	var err error
	if narrow && first < last && int(last-first) < 16*rows+1024 {
		g.names, err = numberDensely(ctx, workers, parts, first, last)
	} else {
		g.names, err = numberByDictionary(ctx, workers, parts)
	}
	if err != nil {
		return nil, err
	}
	if footprint+Footprint(0, g.Order(), false) > budget || g.Order() >= math.MaxInt32 {
		return nil, ErrBudget
	}

	var edges [][]Vertex
	var weights [][]float64
	for _, p := range parts {
		for _, codes := range p.codes {
			edges = append(edges, unsafe.Slice((*Vertex)(unsafe.Pointer(unsafe.SliceData(codes))), len(codes)))
		}
		weights = append(weights, p.weights...)
	}
	if g.labels = mergeLabels(parts, b.Grouped); b.KeepRows || g.labels.tags != nil || g.labels.at != nil {
		g.rows = edges
	}
	if b.Directed {
		g.direct()
	}
	if b.Grouped {
		return g, g.group(edges, weights, b.Weighted)
	}
	if b.KeepBatches {
		if g.batches, err = hashBatches(ctx, workers, parts); err != nil {
			return nil, err
		}
	}
	err = g.linkAll(ctx, workers, edges, weights, b.Weighted)
	if g.labels.tags != nil && g.HasRepeats() {
		g.labels.lengths = weights
	}
	return g, err
}

// numberDensely turns codes that are integers between first and last into vertices.
func numberDensely(ctx context.Context, workers int, parts []*part, first, last uint32) (names, error) {
	var blocks [][]uint32
	for _, p := range parts {
		blocks = append(blocks, p.codes...)
	}
	bitmaps := make([][]uint64, max(1, min(workers, len(blocks), 4)))
	for i := range bitmaps {
		bitmaps[i] = make([]uint64, (last-first)/64+1)
	}
	err := parallel.For(ctx, len(bitmaps), len(blocks), func(worker, block int) {
		present := bitmaps[worker]
		for _, code := range blocks[block] {
			present[(code-first)/64] |= 1 << ((code - first) % 64)
		}
	})
	if err != nil {
		return nil, err
	}
	for _, present := range bitmaps[1:] {
		for i, word := range present {
			bitmaps[0][i] |= word
		}
	}
	dense := newDenseNames(first, bitmaps[0])
	if dense.consecutive && first == 0 {
		return dense, nil
	}
	return dense, parallel.For(ctx, workers, len(blocks), func(_, block int) {
		codes := blocks[block]
		for i, code := range codes {
			codes[i] = uint32(dense.findInt(int64(code)))
		}
	})
}

// numberByDictionary merges the parts' dictionaries into the first, sorts it, and turns codes into its vertices.
func numberByDictionary(ctx context.Context, workers int, parts []*part) (names, error) {
	err := parallel.For(ctx, workers, len(parts), func(_, i int) { parts[i].useDictionary(ctx) })
	if err != nil {
		return nil, err
	}
	words := parts[0].words
	merged := make([][]uint32, len(parts))
	for i, p := range parts {
		merged[i] = make([]uint32, p.words.count())
		ids := make([]ID, run)
		for from := 0; from < len(merged[i]) && ctx.Err() == nil; from += run {
			ids = ids[:min(run, len(merged[i])-from)]
			for j := range ids {
				if merged[i][from+j] = uint32(from + j); i > 0 {
					ids[j] = p.words.id(Vertex(from + j))
				}
			}
			if i > 0 {
				words.internAll(ids, merged[i][from:])
			}
		}
		p.words = nil
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	sorted := words.sort()
	for i, p := range parts {
		vertices := merged[i]
		for code, v := range vertices {
			vertices[code] = uint32(sorted[v])
		}
		err := parallel.For(ctx, workers, len(p.codes), func(_, block int) {
			codes := p.codes[block]
			for i, code := range codes {
				codes[i] = vertices[code]
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return words, nil
}
