package graph

import (
	"context"
	"math/bits"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
)

// EdgeSet is a subset of a Graph's edges. It never changes, so any number of goroutines may use it.
// That of a directed graph holds arcs: (u, v) and (v, u) are then separate.
type EdgeSet struct {
	names    names
	directed bool
	// The edges as they were given: each under either of its endpoints or both, and an arc under its tail.
	shift  uint // a block holds the lists of 1<<shift consecutive vertices
	blocks [][]Vertex
	ends   []uint32 // of each vertex's list, in its block

	// The edges again, in a hash table that answers from one cache line. An edge's two vertices are
	// scrambled one to one into a code, which its bucket and its low tagBits together pin down exactly.
	vertexBits uint
	buckets    []bucket
	overflow   []uint64 // the sorted codes that found their bucket full
}

type bucket struct {
	count uint32 // includes the codes that found it full
	tags  [15]uint32
}

const (
	bucketLoad = 9
	tagBits    = 30
	// run is how many lookups are made at a time, so that their cache misses overlap.
	run = 256
	// A processor can wait for only so many misses at once. So a long series of lookups starts
	// to fetch a stride of them at a time, lead lookups before they are made, and computes meanwhile.
	stride, lead = 8, 32
)

// Subset returns the set of the edges that list appends for each vertex. It calls list from at most
// workers goroutines, numbered from 0. In a directed graph, list appends the heads of arcs that leave u.
func (g *Graph) Subset(ctx context.Context, workers int, list func(worker int, neighbors []Vertex, u Vertex) []Vertex) (*EdgeSet, error) {
	n := g.Order()
	s := &EdgeSet{names: g.names, directed: g.Directed(), shift: uint(min(bits.Len(uint(n/(32*workers))), 10)), ends: make([]uint32, n)}
	s.blocks = make([][]Vertex, (n+1<<s.shift-1)>>s.shift)
	scratch := make([][]Vertex, workers)
	err := parallel.Range(ctx, workers, n, 1<<s.shift, func(worker, from, to int) {
		block := scratch[worker][:0]
		for u := from; u < to; u++ {
			block = list(worker, block, Vertex(u))
			s.ends[u] = uint32(len(block))
		}
		scratch[worker], s.blocks[from>>s.shift] = block, slices.Clone(block)
	})
	if err != nil {
		return nil, err
	}
	return s, s.index(ctx, workers)
}

// pairs appends the endpoints of the edges in a block.
func (s *EdgeSet) pairs(pairs []Vertex, block int) []Vertex {
	u := block << s.shift
	for i, v := range s.blocks[block] {
		for int(s.ends[u]) <= i {
			u++
		}
		pairs = append(pairs, Vertex(u), v)
	}
	return pairs
}

// index fills the hash table.
func (s *EdgeSet) index(ctx context.Context, workers int) error {
	edges := 0
	for _, block := range s.blocks {
		edges += len(block)
	}
	s.vertexBits = uint(bits.Len(uint(len(s.ends))))
	s.buckets = make([]bucket, max(edges/bucketLoad+1, 1<<(2*s.vertexBits)>>tagBits))
	overflows, scratch := make([][]uint64, workers), make([][]Vertex, workers)
	err := parallel.For(ctx, workers, len(s.blocks), func(worker, block int) {
		var codes [run]uint64
		var homes [run]int32
		scratch[worker] = s.pairs(scratch[worker][:0], block)
		for ends := range slices.Chunk(scratch[worker], 2*run) {
			count := len(ends) / 2
			for i := range count {
				codes[i], homes[i] = s.locate(ends[2*i], ends[2*i+1])
			}
			prefetch.Elements(s.buckets, homes[:count])
			for i, code := range codes[:count] {
				b := &s.buckets[homes[i]]
				if slot := atomic.AddUint32(&b.count, 1) - 1; int(slot) < len(b.tags) {
					b.tags[slot] = tag(code)
				} else {
					overflows[worker] = append(overflows[worker], code)
				}
			}
		}
	})
	s.overflow = slices.Concat(overflows...)
	slices.Sort(s.overflow)
	return err
}

func (s *EdgeSet) locate(u, v Vertex) (code uint64, home int32) {
	half := s.vertexBits & 31
	spare := (64 - 2*half) & 63
	// None becomes the highest number of so many bits, which is no vertex.
	a, b := uint64(u)&(1<<half-1), uint64(v)&(1<<half-1)
	if !s.directed {
		a, b = min(a, b), max(a, b)
	}
	code = (a<<half | b) * 0x9e3779b97f4a7c15 << spare >> spare
	top := (code ^ code>>half) * 0xbf58476d1ce4e5b9 << spare
	index, _ := bits.Mul64(top, uint64(len(s.buckets)))
	return top >> spare, int32(index)
}

// tag differs from an empty slot and from a count, and leaves the top bit free.
func tag(code uint64) uint32 { return uint32(code)&(1<<tagBits-1) | 1<<tagBits }

func (s *EdgeSet) holds(code uint64, home int32) bool {
	// Two tags are compared at a time, without a branch: subtracting one sets the top bit of a difference that is zero.
	const ones = 1<<32 | 1
	b, wanted := &s.buckets[home], uint64(tag(code))*ones
	t := (*[8]uint64)(unsafe.Pointer(b))
	borrows := ((t[0] ^ wanted) - ones) | ((t[1] ^ wanted) - ones) | ((t[2] ^ wanted) - ones) | ((t[3] ^ wanted) - ones) |
		((t[4] ^ wanted) - ones) | ((t[5] ^ wanted) - ones) | ((t[6] ^ wanted) - ones) | ((t[7] ^ wanted) - ones)
	found := borrows&(ones<<31) != 0
	if int(b.count) > len(b.tags) && !found {
		_, found = slices.BinarySearch(s.overflow, code)
	}
	return found
}

// Has reports whether the edge (u, v) is in the set. Either may be None.
func (s *EdgeSet) Has(u, v Vertex) bool { return s.holds(s.locate(u, v)) }

// HasAll sets has[i] to Has(us[i], vs[i]).
func (s *EdgeSet) HasAll(us, vs []Vertex, has []bool) {
	var codes [run]uint64
	var homes [run]int32
	for from := 0; from < len(us)+lead; from += stride {
		if count := min(len(us)-from, stride); count > 0 {
			for i := from; i < from+count; i++ {
				codes[i%run], homes[i%run] = s.locate(us[i], vs[i])
			}
			prefetch.Elements(s.buckets, homes[from%run:][:count])
		}
		for i := max(from-lead, 0); i < min(from-lead+stride, len(us)); i++ {
			has[i] = s.holds(codes[i%run], homes[i%run])
		}
	}
}

// AtLeast returns a number of edges that the set is certain to have, and which is at least half of them.
func (s *EdgeSet) AtLeast() (edges int) {
	for _, block := range s.blocks {
		edges += len(block)
	}
	if s.directed {
		return edges
	}
	return (edges + 1) / 2
}

// Bytes returns the memory that the set holds, beyond its graph's.
func (s *EdgeSet) Bytes() int64 {
	bytes := 4*len(s.ends) + len(s.buckets)*int(unsafe.Sizeof(bucket{})) + 8*len(s.overflow)
	for _, block := range s.blocks {
		bytes += 4 * cap(block)
	}
	return int64(bytes)
}

// Graph returns the set as an unweighted graph, with the vertices and the direction of the graph that it came from.
func (s *EdgeSet) Graph(ctx context.Context, workers int) (*Graph, error) {
	edges := make([][]Vertex, len(s.blocks))
	err := parallel.For(ctx, workers, len(edges), func(_, block int) {
		edges[block] = s.pairs(make([]Vertex, 0, 2*len(s.blocks[block])), block)
	})
	if err != nil {
		return nil, err
	}
	g := &Graph{names: s.names}
	if s.directed {
		g.direct()
	}
	return g, g.linkAll(ctx, workers, edges, nil, false)
}
