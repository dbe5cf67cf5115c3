package oracle

import (
	"context"
	"math/bits"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/memory"
	"github.com/sqlspanner/sqlspanner/internal/parallel"
)

// EdgeSet is a subset of a Graph's edges, as a hash table in which a lookup touches one cache line.
// It never changes, so any number of goroutines may use it.
type EdgeSet struct {
	names names
	slots []uint64 // the two vertices, the lower one first; 0 when empty
	size  int
}

// run is how many lookups are made at a time. The first access of each comes in a loop without
// branches, so that their cache misses overlap.
const run = 256

// Subset returns a set of g's edges. Each list holds endpoints in consecutive pairs; an edge may
// stand more than once, either way round.
func (g *Graph) Subset(ctx context.Context, workers int, edges [][]Vertex) (*EdgeSet, error) {
	ends := 0
	for _, pairs := range edges {
		ends += len(pairs)
	}
	s := &EdgeSet{names: g.names, slots: memory.Make[uint64](min(ends/2, g.Size())*3/2 + 1)}
	var size atomic.Int64
	err := parallel.For(ctx, workers, len(edges), func(_, list int) {
		added := 0
		for pairs := edges[list]; len(pairs) > 0; {
			var keys, first [run]uint64
			count := min(len(pairs)/2, run)
			for i := range count {
				keys[i] = edgeKey(pairs[2*i], pairs[2*i+1])
				first[i] = atomic.LoadUint64(&s.slots[s.home(keys[i])])
			}
			for i, key := range keys[:count] {
				if first[i] != key && s.insert(key) {
					added++
				}
			}
			pairs = pairs[2*count:]
		}
		size.Add(int64(added))
	})
	s.size = int(size.Load())
	return s, err
}

func edgeKey(u, v Vertex) uint64 { return uint64(uint32(min(u, v)))<<32 | uint64(uint32(max(u, v))) }

func (s *EdgeSet) home(key uint64) int {
	key = (key ^ tableSalt) * 0x9e3779b97f4a7c15
	index, _ := bits.Mul64((key^key>>32)*0xbf58476d1ce4e5b9, uint64(len(s.slots)))
	return int(index)
}

func (s *EdgeSet) next(i int) int {
	if i++; i == len(s.slots) {
		return 0
	}
	return i
}

func (s *EdgeSet) insert(key uint64) bool {
	for i := s.home(key); ; i = s.next(i) {
		if atomic.LoadUint64(&s.slots[i]) == 0 && atomic.CompareAndSwapUint64(&s.slots[i], 0, key) {
			return true
		}
		if atomic.LoadUint64(&s.slots[i]) == key {
			return false
		}
	}
}

func (s *EdgeSet) holds(key uint64, i int) bool {
	for ; s.slots[i] != 0; i = s.next(i) {
		if s.slots[i] == key {
			return true
		}
	}
	return false
}

// Size returns the number of edges.
func (s *EdgeSet) Size() int { return s.size }

// Bytes returns the memory that the set holds.
func (s *EdgeSet) Bytes() int64 { return 8 * int64(len(s.slots)) }

// Has reports whether the edge (u, v) is in the set. Either may be None.
func (s *EdgeSet) Has(u, v Vertex) bool {
	key := edgeKey(u, v)
	return s.holds(key, s.home(key))
}

// HasAll sets has[i] to Has(us[i], vs[i]).
func (s *EdgeSet) HasAll(us, vs []Vertex, has []bool) {
	for len(us) > 0 {
		var keys, first [run]uint64
		var homes [run]int
		count := min(len(us), run)
		for i := range count {
			keys[i] = edgeKey(us[i], vs[i])
			homes[i] = s.home(keys[i])
		}
		for i, home := range homes[:count] {
			first[i] = s.slots[home]
		}
		for i, key := range keys[:count] {
			has[i] = first[i] != 0 && s.holds(key, homes[i])
		}
		us, vs, has = us[count:], vs[count:], has[count:]
	}
}

// Graph returns the set as an unweighted graph, with the vertices of the graph that it came from.
func (s *EdgeSet) Graph(ctx context.Context, workers int) (*Graph, error) {
	edges := make([][]Vertex, (len(s.slots)+blockCodes-1)/blockCodes)
	err := parallel.Range(ctx, workers, len(s.slots), blockCodes, func(_, from, to int) {
		pairs := make([]Vertex, 0, (to-from)*3/2)
		for _, key := range s.slots[from:to] {
			if key != 0 {
				pairs = append(pairs, Vertex(key>>32), Vertex(key))
			}
		}
		edges[from/blockCodes] = pairs
	})
	if err != nil {
		return nil, err
	}
	g := &Graph{names: s.names}
	return g, g.link(ctx, workers, edges)
}
