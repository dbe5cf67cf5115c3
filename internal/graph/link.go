package graph

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// bucketArcs is about how many arcs are sorted at a time: few enough to stay in the cache.
const bucketArcs = 32 << 10

// listedEnds tells which of a list of endpoint pairs have their row in g's lists: every step-th, from first on.
func (g *Graph) listedEnds() (first, step int) {
	switch {
	case g.inwards:
		return 1, 2
	case g.Directed():
		return 0, 2
	}
	return 0, 1
}

// linkAll makes the lists of both of g's sides. weights[i] belongs to edges[i].
func (g *Graph) linkAll(ctx context.Context, workers int, edges [][]Vertex, weights [][]float64, weighted bool) error {
	for _, side := range g.sides() {
		err := side.link(ctx, workers, edges)
		if err == nil && weighted {
			err = side.weigh(ctx, max(workers, 1), edges, weights)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// link fills in g's sorted, duplicate-free neighbour lists from lists of endpoint pairs.
//
// Writing each arc straight to its list would miss the cache every time. Instead, arcs go to buckets
// of consecutive vertices, each packed as (vertex within the bucket, neighbour) in the 32 bits that
// the neighbour will finally take. Sorting a bucket then sorts all its lists, in place.
func (g *Graph) link(ctx context.Context, workers int, edges [][]Vertex) error {
	n, total := g.Order(), 0
	first, step := g.listedEnds()
	for _, pairs := range edges {
		total += len(pairs) / step
	}
	low := uint(bits.Len(uint(n)))
	shift := min(32-low, low, uint(max(bits.Len(uint(bucketArcs*n/(total+1)))-1, 0)))
	buckets := n>>shift + 1
	workers = max(1, min(workers, total/bucketArcs))

	cursors := make([][]int, workers)
	err := parallel.For(ctx, workers, workers, func(_, part int) {
		counts := make([]int, buckets)
		for i := part; i < len(edges) && ctx.Err() == nil; i += workers {
			for j, ends := first, edges[i]; j < len(ends); j += step {
				counts[ends[j]>>(shift&31)]++
			}
		}
		cursors[part] = counts
	})
	if err != nil {
		return err
	}
	starts := make([]int, buckets+1)
	for b := range buckets {
		starts[b+1] = starts[b]
		for _, cursor := range cursors {
			cursor[b], starts[b+1] = starts[b+1], starts[b+1]+cursor[b]
		}
	}

	arcs := make([]uint32, total)
	err = parallel.For(ctx, workers, workers, func(_, part int) {
		for i := part; i < len(edges) && ctx.Err() == nil; i += workers {
			if g.Directed() {
				scatterOneWay(edges[i], first, arcs, cursors[part], shift, low)
			} else {
				scatter(edges[i], arcs, cursors[part], shift, low)
			}
		}
	})
	if err != nil {
		return err
	}

	g.offsets = make([]int, n+1)
	repeats := make([]bool, n)
	distinct := make([]int, buckets)
	scratch := make([][]uint32, workers)
	err = parallel.For(ctx, workers, buckets, func(worker, b int) {
		bucket := arcs[starts[b]:starts[b+1]]
		scratch[worker] = slices.Grow(scratch[worker][:0], len(bucket))
		sorted := radixSort(bucket, scratch[worker][:len(bucket)], shift+low)
		distinct[b] = unpack(sorted, bucket, g.offsets[min(b<<shift, n)+1:], repeats[min(b<<shift, n):], low)
	})
	if err != nil {
		return err
	}

	end := 0
	for b, count := range distinct {
		if end != starts[b] {
			copy(arcs[end:], arcs[starts[b]:starts[b]+count])
		}
		end += count
	}
	if end < total && !g.inwards {
		g.repeats = repeats
	}
	if arcs = arcs[:end]; end < total*3/4 {
		arcs = slices.Clone(arcs)
	}
	for v := range n {
		g.offsets[v+1] += g.offsets[v]
	}
	g.neighbors = unsafe.Slice((*Vertex)(unsafe.Pointer(unsafe.SliceData(arcs))), end)
	return nil
}

func scatter(pairs []Vertex, arcs []uint32, cursors []int, shift, low uint) {
	shift, low = shift&31, low&31
	mask := uint32(1)<<shift - 1
	for i := 0; i+1 < len(pairs); i += 2 {
		u, v := uint32(pairs[i]), uint32(pairs[i+1])
		arcs[cursors[u>>shift]] = u&mask<<low | v
		cursors[u>>shift]++
		arcs[cursors[v>>shift]] = v&mask<<low | u
		cursors[v>>shift]++
	}
}

func scatterOneWay(pairs []Vertex, first int, arcs []uint32, cursors []int, shift, low uint) {
	for i := first; i < len(pairs); i += 2 {
		u, v := uint32(pairs[i]), uint32(pairs[i^1])
		arcs[cursors[u>>shift]] = u&(1<<shift-1)<<low | v
		cursors[u>>shift]++
	}
}

// unpack writes the neighbours of the distinct sorted arcs to lists, counts them in degrees, and returns their number.
// It marks the vertices at which an arc repeats.
func unpack(sorted, lists []uint32, degrees []int, repeats []bool, low uint) int {
	low &= 31
	count, last := 0, uint64(math.MaxUint64)
	for _, arc := range sorted {
		if uint64(arc) != last {
			last = uint64(arc)
			degrees[arc>>low]++
			lists[count] = arc & (1<<low - 1)
			count++
		} else {
			repeats[arc>>low] = true
		}
	}
	return count
}

// radixSort sorts keys of the given width into keys or scratch, and returns that one.
func radixSort(keys, scratch []uint32, width uint) []uint32 {
	if len(keys) < 256 {
		slices.Sort(keys)
		return keys
	}
	const maxDigit = 11
	passes := min(max((width+maxDigit-1)/maxDigit, 2), 3)
	digit := (width + passes - 1) / passes & 15
	mask := (uint32(1)<<digit - 1) & (1<<maxDigit - 1)
	var counts [3][1 << maxDigit]uint32
	for _, key := range keys {
		counts[0][key&mask]++
		counts[1][key>>digit&mask]++
		if passes > 2 {
			counts[2][key>>(2*digit)&mask]++
		}
	}
	for pass := range passes {
		places, sum := &counts[pass], uint32(0)
		for i, count := range places[:mask+1] {
			places[i], sum = sum, sum+count
		}
		shift := pass * digit & 31
		for _, key := range keys {
			place := &places[key>>shift&mask]
			scratch[*place] = key
			*place++
		}
		keys, scratch = scratch, keys
	}
	return keys
}

// weigh gives each edge the least weight among its rows.
func (g *Graph) weigh(ctx context.Context, workers int, edges [][]Vertex, weights [][]float64) error {
	g.weights = make([]float64, len(g.neighbors))
	for i := range g.weights {
		g.weights[i] = math.Inf(1)
	}
	first, step := g.listedEnds()
	// Each part writes the lists of its own vertices only.
	return parallel.For(ctx, workers, workers, func(_, part int) {
		for i := 0; i < len(edges) && ctx.Err() == nil; i++ {
			for j := first; j < len(edges[i]); j += step {
				if u := edges[i][j]; int(u>>6)%workers == part {
					weight := &g.weights[g.offsets[u]+g.Adjacency(u, edges[i][j^1])]
					*weight = min(*weight, weights[i][j/2])
				}
			}
		}
	})
}
