package testgraphs

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Layout places the i-th of n points. On the Earth, it gives degrees.
type Layout struct {
	Space graph.Space
	At    func(i, n int, r *rand.Rand) [3]float64
}

func flat(at func(i, n int, r *rand.Rand) (x, y float64)) Layout {
	return Layout{graph.Flat, func(i, n int, r *rand.Rand) [3]float64 {
		x, y := at(i, n, r)
		return [3]float64{x, y}
	}}
}

func onEarth(at func(i, n int, r *rand.Rand) (lon, lat float64)) Layout {
	return Layout{graph.Earth, flat(at).At}
}

func anywhere(r *rand.Rand) (lon, lat float64) {
	return 360*r.Float64() - 180, math.Asin(2*r.Float64()-1) * 180 / math.Pi
}

// around returns a place about so many degrees from one of some centres.
func around(centre int, degrees func() float64) (lon, lat float64) {
	lon, lat = anywhere(Rand(centre))
	return math.Remainder(lon+degrees(), 360), max(min(lat*0.7+degrees(), 90), -90)
}

// Layouts are sets of points, by name.
var Layouts = map[string]Layout{
	"uniform": flat(func(_, _ int, r *rand.Rand) (x, y float64) { return r.Float64(), r.Float64() }),
	"clustered": flat(func(i, _ int, r *rand.Rand) (x, y float64) {
		centre := Rand(i % 20)
		return centre.Float64() + r.NormFloat64()/50, centre.Float64() + r.NormFloat64()/50
	}),
	"far-apart": flat(func(i, _ int, r *rand.Rand) (x, y float64) {
		centre := Rand(i % 7)
		return 1000*centre.Float64() + r.Float64(), 1000*centre.Float64() + r.Float64()
	}),
	"circle": flat(func(_, _ int, r *rand.Rand) (x, y float64) { return math.Sincos(2 * math.Pi * r.Float64()) }),
	"coast": flat(func(i, n int, _ *rand.Rand) (x, y float64) {
		angle, radius := 2*math.Pi*float64(i)/float64(n), 1.0
		for wave := 2.0; wave < 1e5; wave = math.Ceil(1.7 * wave) {
			radius += 0.3 * math.Sin(wave*angle+wave*wave) / math.Pow(wave, 0.8)
		}
		return radius * math.Cos(angle), radius * math.Sin(angle)
	}),
	"parallel": flat(func(i, n int, _ *rand.Rand) (x, y float64) { return float64(i / 2), float64(i%2) * float64(n) / 40 }),
	"grid":     flat(func(i, n int, _ *rand.Rand) (x, y float64) { return float64(i % root(n)), float64(i / root(n)) }),
	"repeats":  flat(func(_, n int, r *rand.Rand) (x, y float64) { return float64(r.IntN(root(n))), float64(r.IntN(root(n))) }),
	"scales": flat(func(_, _ int, r *rand.Rand) (x, y float64) {
		scale := math.Pow(10, -20*r.Float64())
		return scale * r.NormFloat64(), scale * r.NormFloat64()
	}),
	"space":  {graph.Flat, func(_, _ int, r *rand.Rand) [3]float64 { return [3]float64{r.Float64(), r.Float64(), r.Float64()} }},
	"sphere": onEarth(func(_, _ int, r *rand.Rand) (lon, lat float64) { return anywhere(r) }),
	"cities": onEarth(func(i, _ int, r *rand.Rand) (lon, lat float64) {
		return around(i%20, func() float64 { return 3 * r.NormFloat64() })
	}),
	"continents": onEarth(func(i, _ int, r *rand.Rand) (lon, lat float64) {
		return around(i%6, func() float64 { return 44*r.Float64() - 22 })
	}),
	"graticule": onEarth(func(_, _ int, r *rand.Rand) (lon, lat float64) {
		return float64(10*r.IntN(37) - 180), float64(10*r.IntN(19) - 90)
	}),
}

// Points returns n of a layout.
func Points(layout string, n, seed int) graph.Points {
	r, points := Rand(seed+1000), graph.Points{Space: Layouts[layout].Space}
	for i := range n {
		points.At = append(points.At, points.Space.Place(Layouts[layout].At(i, n, r)))
	}
	return points
}

// Stretches returns that of each pair of points along some links, by Floyd and Warshall's rule.
func Stretches(points graph.Points, links []graph.Link) [][]float64 {
	all := make([][]float64, len(points.At))
	for u := range all {
		all[u] = slices.Repeat([]float64{math.Inf(1)}, len(all))
		all[u][u] = 0
	}
	for _, l := range links {
		all[l[0]][l[1]], all[l[1]][l[0]] = points.Length(l[0], l[1]), points.Length(l[0], l[1])
	}
	for via, onwards := range all {
		for _, row := range all {
			for v, first := 0, row[via]; v < len(row) && !math.IsInf(first, 1); v++ {
				if sum := first + onwards[v]; sum < row[v] {
					row[v] = sum
				}
			}
		}
	}
	for u, row := range all {
		for v := range row {
			if row[v] > 0 {
				row[v] /= points.Length(graph.Vertex(u), graph.Vertex(v))
			}
		}
	}
	return all
}
