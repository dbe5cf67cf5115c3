package ruletest

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

// Weigh gives weights of a kind that depends on the seed: with ties, zeros, rounding or extremes.
func Weigh(edges testgraphs.Edges, seed int) *graph.Graph {
	r := testgraphs.Rand(seed)
	kinds := []func() float64{
		r.Float64,
		func() float64 { return float64(r.IntN(4)) },
		func() float64 { return float64(1+r.IntN(6)) / 10 },
		func() float64 { return 0.1 },
		func() float64 { return math.Exp(20 * r.NormFloat64()) },
		func() float64 { return []float64{0, 5e-324, 1e-323, 1, 1e308, 1.7e308}[r.IntN(6)] },
	}
	return edges.Weigh(func(_, _ int64) float64 { return kinds[seed%len(kinds)]() }).Graph()
}

// WeightedStretches are stretches to try with weights.
var WeightedStretches = []float64{3, 1.5, 1, 5, 2.1, 1e300, 3}

// HeavyGraph has 24 vertices above the real threshold for heavy ones, adjacent to each other beyond their windows.
func HeavyGraph() *graph.Graph {
	var e testgraphs.Edges
	const heavy, leaves = 24, 4200
	for u := range heavy {
		for v := range leaves {
			e.Add(1e6+u, u*leaves+v)
		}
		for v := range u {
			e.Add(1e6+u, 1e6+v)
		}
	}
	return e.Graph()
}

// Uneven returns a graph whose expected degrees are spread widely, in no order.
func Uneven(seed int) *graph.Graph {
	r := testgraphs.Rand(seed)
	pull, spread := make([]float64, 40+r.IntN(40)), 0.3+2*r.Float64()
	for v := range pull {
		pull[v] = 0.15 + math.Pow(r.Float64(), spread)
	}
	return testgraphs.Sample(len(pull), seed, func(u, v int) float64 { return 0.6 * pull[u] * pull[v] }).Graph()
}

// CrowdedGraph has 90 vertices with degrees on both sides of the real thresholds. Their first neighbours
// are leaves, some of them shared, or each other.
func CrowdedGraph() *graph.Graph {
	var e testgraphs.Edges
	r := testgraphs.Rand(1)
	oneIf := map[bool]int{true: 1}
	const heavy, own, pool = 90, 130, 7000
	id := func(u int) int { return u + oneIf[u >= 30]*1e6 }
	for u := range heavy {
		for leaf := range own {
			e.Add(id(u), 100+u*own+leaf)
		}
		for leaf := range 3900 + 40*((u*37)%heavy) {
			e.Add(id(u), 1e5+(leaf+u%3*50)%pool)
		}
		for v := range u {
			if r.Float64() < 0.05+0.4*float64(oneIf[v >= 30]) {
				e.Add(id(u), id(v))
			}
		}
	}
	return e.Graph()
}
