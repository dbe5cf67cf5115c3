// Package testgraphs makes the seeded graphs of the tests and benchmarks.
package testgraphs

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Edges is an edge table with integer IDs. Weights is nil or as long as the others.
type Edges struct {
	Src, Dst []int64
	Weights  []float64
	// Directed makes each row an arc from Src to Dst.
	Directed bool
}

// Add appends a row.
func (e *Edges) Add(u, v int) { e.Src, e.Dst = append(e.Src, int64(u)), append(e.Dst, int64(v)) }

// Weigh returns the same rows with weights.
func (e Edges) Weigh(weight func(u, v int64) float64) Edges {
	e.Weights = make([]float64, len(e.Src))
	for i := range e.Weights {
		e.Weights[i] = weight(e.Src[i], e.Dst[i])
	}
	return e
}

// Orient returns the rows as arcs: each one way, the other way or both, at random. It drops the weights.
func (e Edges) Orient(seed int) Edges {
	r, arcs := Rand(seed), Edges{Directed: true}
	for i, u := range e.Src {
		ways := 1 + r.IntN(3)
		if ways&1 != 0 {
			arcs.Add(int(u), int(e.Dst[i]))
		}
		if ways&2 != 0 {
			arcs.Add(int(e.Dst[i]), int(u))
		}
	}
	return arcs
}

// Graph builds the graph of the rows.
func (e Edges) Graph() *graph.Graph {
	b := graph.Builder{Weighted: e.Weights != nil, Directed: e.Directed}
	for from := 0; from < len(e.Src); from += 2048 {
		to := min(from+2048, len(e.Src))
		b.AddInts(e.Src[from:to], e.Dst[from:to], e.Weights[min(from, len(e.Weights)):])
	}
	return build(&b)
}

func build(b *graph.Builder) *graph.Graph {
	g, err := b.Build(context.Background(), 2, math.MaxInt64)
	if err != nil {
		panic(err)
	}
	return g
}

// Rand returns the generator for a seed.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 1)) }

// Sample returns a graph on n vertices that has each edge with the probability that chance gives it.
func Sample(n, seed int, chance func(u, v int) float64) (e Edges) {
	r := Rand(seed)
	for u := range n {
		for v := range u {
			if r.Float64() < chance(u, v) {
				e.Add(u, v)
			}
		}
	}
	return e
}

// Random returns G(n, p).
func Random(n int, p float64, seed int) Edges {
	return Sample(n, seed, func(_, _ int) float64 { return p })
}

// Grid returns a square grid with side² vertices.
func Grid(side int) (e Edges) {
	for v := range side * side {
		if v%side > 0 {
			e.Add(v-1, v)
		}
		if v >= side {
			e.Add(v-side, v)
		}
	}
	return e
}

// Communities returns m distinct edges on m/20 vertices, with IDs and rows in random order.
// Expected degrees follow a power law with exponent 2.5, cut off at 400 times the least. Communities
// have 200 to 5,000 vertices, and a fifth of the edges end anywhere in the graph.
func Communities(m, seed int) (e Edges) {
	r, n := Rand(seed), m/20
	ids, mass := r.Perm(n), make([]float64, n+1)
	for v := range n {
		mass[v+1] = mass[v] + min(math.Pow(1-r.Float64(), -1/1.5), 400)
	}
	pick := func(from, to int) int {
		x := mass[from] + r.Float64()*(mass[to]-mass[from])
		return ids[from+min(sort.SearchFloat64s(mass[from+1:to+1], x), to-from-1)]
	}
	bounds := []int{0}
	for last := 0; last < n; bounds = append(bounds, last) {
		last = min(n, last+int(200*math.Pow(25, r.Float64())))
	}
	pairs := make([]uint64, 0, m+m/4)
	for len(pairs) < m {
		wanted := float64(m-len(pairs))*1.2 + 1000
		for c, from := range bounds[:len(bounds)-1] {
			to := bounds[c+1]
			for range int(wanted * (mass[to] - mass[from]) / mass[n]) {
				u, v := pick(from, to), pick(from, to)
				if r.IntN(5) == 0 {
					v = pick(0, n)
				}
				if u != v {
					pairs = append(pairs, uint64(min(u, v))<<32|uint64(max(u, v)))
				}
			}
		}
		slices.Sort(pairs)
		pairs = slices.Compact(pairs)
	}
	r.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	e.Src, e.Dst = make([]int64, 0, m), make([]int64, 0, m)
	for _, pair := range pairs[:m] {
		if r.IntN(2) == 0 {
			pair = pair<<32 | pair>>32
		}
		e.Add(int(pair>>32), int(uint32(pair)))
	}
	return e
}

// Regular returns a uniform pairing of d stubs at each of n vertices, less loops and duplicates.
// With the pair (0, 1) fixed, that is the distribution D⁺ of the paper's lower bound (section 6).
// If split, stubs pair only within the even and the odd vertices, so that (0, 1) is a bridge: that
// is D⁻, and needs n/2 and d to be odd.
func Regular(n, d, seed int, split bool) (e Edges) {
	r := Rand(seed)
	var tables [2][]int
	for v := range n {
		table := &tables[0]
		if split {
			table = &tables[v%2]
		}
		stubs := d
		if v < 2 {
			stubs--
		}
		*table = append(*table, slices.Repeat([]int{v}, stubs)...)
	}
	e.Add(0, 1)
	for _, stubs := range tables {
		r.Shuffle(len(stubs), func(i, j int) { stubs[i], stubs[j] = stubs[j], stubs[i] })
		for i := 0; i+1 < len(stubs); i += 2 {
			e.Add(stubs[i], stubs[i+1])
		}
	}
	return e
}

// Zoo returns small graphs of many shapes, by name.
func Zoo(seed int) map[string]Edges {
	when := func(condition bool, p float64) float64 {
		if condition {
			return p
		}
		return 0
	}
	return map[string]Edges{
		"sparse":       Random(90, 0.05, seed),
		"random":       Random(70, 0.2, seed),
		"dense":        Random(50, 0.6, seed),
		"clique":       Random(30, 1, seed),
		"bipartite":    Sample(70, seed, func(u, v int) float64 { return when(u%2 != v%2, 0.5) }),
		"star":         Sample(40, seed, func(_, v int) float64 { return when(v == 0, 1) }),
		"path":         Sample(40, seed, func(u, v int) float64 { return when(u == v+1, 1) }),
		"disconnected": Sample(80, seed, func(u, v int) float64 { return when(u%3 == v%3, 0.5) }),
		"skewed":       Sample(90, seed, func(u, v int) float64 { return 0.1 + when(v < 7, 0.65) }),
		"scattered":    Sample(90, seed, func(u, v int) float64 { return 0.04 + when(u%9 == 8 || v%9 == 8, 0.6) }),
		"ring":         Sample(120, seed, func(u, v int) float64 { return when(u-v <= 4 || u-v >= 116, 0.8) }),
		"grid":         Grid(9),
	}
}
