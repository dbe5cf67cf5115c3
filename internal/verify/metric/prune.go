package metric

import (
	"context"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
)

// prune leaves out the edges that are longer than their paths in a minimum spanning forest. It tries that only if the
// lengths span orders of magnitude: a path is then about as long as its longest edge, and little but trees and chains is left.
// Arcs have no such forest.
func prune(ctx context.Context, stop *cancellation, ways Ways, sums Sums, workers int) Ways {
	all := ways[forward]
	if len(ways) > 1 || !spreadsWidely(all.links) {
		return ways
	}
	f := minimumForest(stop, all)
	heights := f.heights(stop, forward)
	// Rounding can favour an edge over a shorter path by this share of the sum at which they are added.
	rounding, farthest := float64(2*f.deepest+4)*0x1p-52, 0.0
	if sums == FromTheSource {
		farthest = 2 * slices.Max(heights)
	}
	kept := make([]bool, len(all.links))
	parallel.AbortOn(parallel.Range(ctx, workers, all.order(), 1024, func(_, from, to int) {
		stop := &cancellation{look: ctx.Err}
		for u := vertex(from); int(u) < to; u++ {
			for i, l := range all.of(u) {
				if most := l.length - rounding*(farthest+l.length); u < l.to && heights[u]+heights[l.to] >= most {
					kept[all.first[u]+i] = f.distance(stop, u, l.to) >= most
				}
			}
		}
	}))
	return Ways{bothWays(stop, all, kept)}
}

func spreadsWidely(links []link) bool {
	var sample []float64
	for i := 0; i < len(links); i += len(links)/256 + 1 {
		sample = append(sample, links[i].length)
	}
	slices.Sort(sample)
	return AreUneven(sample)
}

// AreUneven reports whether the middle half of some sorted lengths spans a factor of 64, or starts at zero.
func AreUneven(sorted []float64) bool {
	return len(sorted) > 0 && sorted[len(sorted)*3/4] >= 64*sorted[len(sorted)/4]
}

// minimumForest is Prim's algorithm.
func minimumForest(stop *cancellation, all *Lists) *forest {
	n := all.order()
	f, done := &forest{branches: slices.Repeat([]branch{{parent: graph.None}}, n)}, make([]bool, n)
	var nearest queue
	for root := range vertex(n) {
		for nearest.push(0, root, 0); len(nearest.entries) > 0; {
			v, _ := nearest.pop()
			if done[v] {
				continue
			}
			if done[v] = true; v != root {
				f.removed = append(f.removed, v)
			}
			stop.poll(len(all.of(v)))
			for _, l := range all.of(v) {
				if b := &f.branches[l.to]; !done[l.to] && (b.parent == graph.None || l.length < b.length[forward]) {
					b.parent, b.length = v, [2]float64{l.length, l.length}
					nearest.push(l.length, l.to, 0)
				}
			}
		}
	}
	slices.Reverse(f.removed)
	f.finish(stop)
	return f
}

// bothWays returns the lists of the edges that have a link marked.
func bothWays(stop *cancellation, all *Lists, marked []bool) *Lists {
	each := func(visit func(from, to vertex, length float64)) {
		for u := range vertex(all.order()) {
			stop.poll(len(all.of(u)))
			for i, l := range all.of(u) {
				if marked[all.first[u]+i] {
					visit(u, l.to, l.length)
					visit(l.to, u, l.length)
				}
			}
		}
	}
	// Each list is filled from its end.
	first := make([]int, all.order()+1)
	each(func(from, _ vertex, _ float64) { first[from]++ })
	for v := range all.order() {
		first[v+1] += first[v]
	}
	links := make([]link, first[all.order()])
	each(func(from, to vertex, length float64) {
		first[from]--
		links[first[from]] = link{length: length, to: to}
	})
	return &Lists{first, links}
}
