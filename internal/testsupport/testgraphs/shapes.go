package testgraphs

import (
	"cmp"
	"math"
	"slices"
)

// Renumber returns the same graph with its IDs, which must be below n, in random order.
func (e Edges) Renumber(n, seed int) Edges {
	ids := Rand(seed).Perm(n)
	e.Src, e.Dst = slices.Clone(e.Src), slices.Clone(e.Dst)
	for i := range e.Src {
		e.Src[i], e.Dst[i] = int64(ids[e.Src[i]]), int64(ids[e.Dst[i]])
	}
	return e
}

// Band joins those of n vertices whose numbers differ by at most width.
func Band(n, width int) (e Edges) {
	for u := range n {
		for v := max(u-width, 0); v < u; v++ {
			e.Add(u, v)
		}
	}
	return e
}

// Rings returns arcs that form one or two long cycles of n vertices in all, with short chords, a few of which lead backwards.
// The seed decides how many there are. It also shuffles the IDs.
func Rings(n, seed int) Edges {
	r, e := Rand(seed), Edges{Directed: true}
	size, chords := n/(1+seed%2), []float64{0.1, 1, 2.5}[seed%3]
	for v := range n / size * size {
		onward := func(steps int) int { return v/size*size + (v+size+steps)%size }
		e.Add(v, onward(1))
		for left := chords; r.Float64() < left; left-- {
			e.Add(v, onward(2+r.IntN(2)))
		}
		if r.IntN(30) == 0 {
			e.Add(v, onward(-1-r.IntN(2)))
		}
	}
	e.Add(0, n-1)
	return e.Renumber(n, seed)
}

// LeafyClique returns a clique of n vertices, each with so many leaves of its own. The leaves have the lower IDs.
func LeafyClique(n, leaves int) (e Edges) {
	for u := range n {
		for leaf := range leaves {
			e.Add(n*leaves+u, u*leaves+leaf)
		}
		for v := range u {
			e.Add(n*leaves+u, n*leaves+v)
		}
	}
	return e
}

// Groups returns a clique of n vertices, with weight 1 within each run of size IDs and 10 across.
func Groups(n, size int) Edges {
	return Band(n, n).Weigh(func(u, v int64) float64 {
		if u/int64(size) == v/int64(size) {
			return 1
		}
		return 10
	})
}

// Line returns a clique of n vertices, in which an edge's weight is the difference of its IDs.
func Line(n int) Edges {
	return Band(n, n).Weigh(func(u, v int64) float64 { return float64(u - v) })
}

// Nearest returns about m edges, with their lengths: those from each of some random points in a square to the 30 that
// are nearest to it. IDs and rows are in random order.
func Nearest(m, seed int) (e Edges) {
	const nearest, edgesPerPoint, pointsPerCell = 30, 16.5, 40
	type point struct{ x, y float64 }
	r, points := Rand(seed), make([]point, int(float64(m)/edgesPerPoint))
	side := max(int(math.Sqrt(float64(len(points)/pointsPerCell))), 1)
	cells := make([][]int, side*side)
	for v := range points {
		p := point{r.Float64() * float64(side), r.Float64() * float64(side)}
		cell := &cells[int(p.y)*side+int(p.x)]
		points[v], *cell = p, append(*cell, v)
	}
	length := func(u, v int) float64 {
		dx, dy := points[u].x-points[v].x, points[u].y-points[v].y
		return math.Sqrt(float64(dx*dx) + float64(dy*dy))
	}
	type neighbor struct {
		v      int
		length float64
	}
	var pairs []uint64
	var near []neighbor
	for u, p := range points {
		// A cell is so large that the nearest points are all but certain to be in the nine around.
		near = near[:0]
		for y := max(int(p.y)-1, 0); y < min(int(p.y)+2, side); y++ {
			for x := max(int(p.x)-1, 0); x < min(int(p.x)+2, side); x++ {
				for _, v := range cells[y*side+x] {
					if d := length(u, v); v != u && d < 1 {
						near = append(near, neighbor{v, d})
					}
				}
			}
		}
		slices.SortFunc(near, func(a, b neighbor) int { return cmp.Compare(a.length, b.length) })
		for _, other := range near[:min(len(near), nearest)] {
			pairs = append(pairs, uint64(min(u, other.v))<<32|uint64(max(u, other.v)))
		}
	}
	slices.Sort(pairs)
	pairs = slices.Compact(pairs)
	r.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	for _, pair := range pairs {
		e.Add(int(pair>>32), int(uint32(pair)))
	}
	return e.Weigh(func(u, v int64) float64 { return length(int(u), int(v)) })
}
