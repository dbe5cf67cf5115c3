package testgraphs

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// Families make ordinary graphs of about m rows, by name. Each row also has the direction that it would have as an arc.
var Families = map[string]func(m int, r *rand.Rand) Edges{
	"star":     rows(func(i, _ int, _ *rand.Rand) (int, int) { return 0, i + 1 }),
	"two-hubs": rows(func(i, _ int, _ *rand.Rand) (int, int) { return i % 2, i/2 + 2 }),
	"hubs":     rows(func(i, _ int, r *rand.Rand) (int, int) { return eitherWay(r.IntN(40), 40+i/4, r) }),
	"wheel":    rows(func(i, m int, _ *rand.Rand) (int, int) { return i % 2 * (i/2 + 1), (i/2+1)%(m/2) + 1 }),
	"clique": rows(func(i, _ int, r *rand.Rand) (int, int) {
		u := (1 + root(1+8*i)) / 2
		return eitherWay(u, i-u*(u-1)/2, r)
	}),
	"bipartite":   rows(func(i, m int, _ *rand.Rand) (int, int) { return i / root(m), 2*root(m) + i%root(m) }),
	"purchases":   rows(func(i, m int, r *rand.Rand) (int, int) { return m/50 + i/8, skewed(m/50, 3, r) }),
	"path":        rows(func(i, _ int, _ *rand.Rand) (int, int) { return i, i + 1 }),
	"ring":        rows(func(i, m int, _ *rand.Rand) (int, int) { return i / 4, (i/4 + 1 + i%4) % (m / 4) }),
	"grid":        func(m int, _ *rand.Rand) Edges { return Grid(root(m / 2)) },
	"streets":     func(m int, r *rand.Rand) Edges { return Grid(root(m * 3 / 8)).Orient(r.Int()) },
	"tree-chords": withChords(func(v int, r *rand.Rand) int { return r.IntN(v) }),
	"path-chords": withChords(func(v int, _ *rand.Rand) int { return v - 1 }),
	"layers": rows(func(i, m int, r *rand.Rand) (int, int) {
		width := root(m / 3)
		return i / 3, (i/3/width+1)*width + r.IntN(width)
	}),
	"citations":   rows(func(i, _ int, r *rand.Rand) (int, int) { return i/5 + 1, skewed(i/5+1, 2, r) }),
	"components":  rows(func(i, _ int, r *rand.Rand) (int, int) { return i/100*25 + r.IntN(25), i/100*25 + r.IntN(25) }),
	"random":      rows(func(_, m int, r *rand.Rand) (int, int) { return r.IntN(m / 5), r.IntN(m / 5) }),
	"skewed":      rows(func(_, m int, r *rand.Rand) (int, int) { return r.IntN(m / 5), skewed(m/5, 6, r) }),
	"communities": func(m int, r *rand.Rand) Edges { return Communities(m, r.Int()) },
	"nearest-2":   func(m int, r *rand.Rand) Edges { return nearestInSpace(m, 2, r) },
	"nearest-16":  func(m int, r *rand.Rand) Edges { return nearestInSpace(m, 16, r) },
}

// DAGs are families without cycles, in which many arcs skip far ahead. Shape takes their names too.
var DAGs = map[string]func(m int, r *rand.Rand) Edges{
	"random-dag": rows(func(_, m int, r *rand.Rand) (int, int) {
		u, v := r.IntN(m/5), r.IntN(m/5)
		return min(u, v), max(u, v)
	}),
	"layered-dag": withSkips(func(u, n int, r *rand.Rand) int { return (u/root(n)+1)*root(n) + r.IntN(root(n)) }),
	"deep-dag":    withSkips(func(u, _ int, r *rand.Rand) int { return u + 1 + r.IntN(50) }),
}

// withSkips leads from random vertices to those that follow them, and in a fifth of the rows to any beyond.
func withSkips(next func(u, n int, r *rand.Rand) int) func(int, *rand.Rand) Edges {
	return rows(func(i, m int, r *rand.Rand) (int, int) {
		u := r.IntN(m / 5)
		if i%5 == 0 {
			return u, next(u, m/5, r) + r.IntN(m/5-u)
		}
		return u, next(u, m/5, r)
	})
}

// Lengths draw the length of an edge, by the name of their kind.
var Lengths = map[string]func(r *rand.Rand) float64{
	"equal":        func(*rand.Rand) float64 { return 0.1 },
	"zero":         func(r *rand.Rand) float64 { return float64(r.IntN(2)) * (1 + 99*r.Float64()) },
	"uniform":      func(r *rand.Rand) float64 { return 1 + 99*r.Float64() },
	"heavy-tailed": func(r *rand.Rand) float64 { return math.Pow(10, 12*r.Float64()-6) },
}

// Shape returns a graph of a family, with a kind of lengths. Any other word for those leaves it without.
func Shape(family, lengths string, directed bool, m, seed int) Edges {
	r := Rand(seed)
	generate := Families[family]
	if generate == nil {
		generate = DAGs[family]
	}
	e := generate(m, r)
	if e.Directed = directed; Lengths[lengths] != nil {
		e = e.Weigh(func(_, _ int64) float64 { return Lengths[lengths](r) })
	}
	return e
}

func rows(row func(i, m int, r *rand.Rand) (u, v int)) func(int, *rand.Rand) Edges {
	return func(m int, r *rand.Rand) (e Edges) {
		for i := range m {
			e.Add(row(i, m, r))
		}
		return e
	}
}

// withChords makes a tree from each vertex's parent, and spends a fifth of the rows on random pairs.
func withChords(parent func(v int, r *rand.Rand) int) func(int, *rand.Rand) Edges {
	return rows(func(i, m int, r *rand.Rand) (int, int) {
		n := m * 4 / 5
		if i+1 < n {
			return parent(i+1, r), i + 1
		}
		return r.IntN(n), r.IntN(n)
	})
}

func root(x int) int { return int(math.Sqrt(float64(x))) }

// skewed draws a number below n, and favours the low ones the more, the higher the power.
func skewed(n int, power float64, r *rand.Rand) int {
	return int(float64(n) * math.Pow(r.Float64(), power))
}

func eitherWay(u, v int, r *rand.Rand) (int, int) {
	if r.IntN(2) == 0 {
		return v, u
	}
	return u, v
}

// nearestInSpace leads from each of some random points in a cube to ten near ones: the nearest of those that
// share a cell with it, in any of several divisions of the cube by random planes.
func nearestInSpace(m, dimensions int, r *rand.Rand) (e Edges) {
	const nearest, divisions, cell = 10, 6, 64
	type neighbor struct {
		v   int
		gap float64
	}
	points, order := make([][]float64, m/nearest), r.Perm(m/nearest)
	for v := range points {
		for range dimensions {
			points[v] = append(points[v], r.Float64())
		}
	}
	found, side := make([][]neighbor, len(points)), make([]float64, len(points))
	compare := func(u int, others []int) {
		list := found[u]
		for _, v := range others {
			gap := 0.0
			for i, x := range points[u] {
				gap += float64((x - points[v][i]) * (x - points[v][i]))
			}
			if v != u && (len(list) < nearest || gap < list[nearest-1].gap) {
				if at, known := slices.BinarySearchFunc(list, gap, func(n neighbor, gap float64) int { return cmp.Compare(n.gap, gap) }); !known {
					list = slices.Insert(list[:min(len(list), nearest-1)], at, neighbor{v, gap})
				}
			}
		}
		found[u] = list
	}
	var divide func(part []int)
	divide = func(part []int) {
		if len(part) <= cell {
			for _, u := range part {
				compare(u, part)
			}
			return
		}
		a, b := points[part[r.IntN(len(part))]], points[part[r.IntN(len(part))]]
		for _, v := range part {
			side[v] = 0
			for i, x := range points[v] {
				side[v] += float64(x * (a[i] - b[i]))
			}
		}
		slices.SortFunc(part, func(u, v int) int { return cmp.Or(cmp.Compare(side[u], side[v]), u-v) })
		divide(part[:len(part)/2])
		divide(part[len(part)/2:])
	}
	for range divisions {
		divide(order)
	}
	for u, list := range found {
		for _, n := range list {
			e.Add(u, n.v)
		}
	}
	return e
}
