package graph

import (
	"context"
	"math"
)

// Position is a point's place in a Space.
type Position = [3]float64

// Space says how far apart positions are.
type Space uint8

// The spaces. A position on the Earth is one in three dimensions, in kilometres from the centre.
const (
	Flat Space = iota + 1
	Earth
)

// EarthRadius is the mean one, in kilometres.
const EarthRadius = 6371.0088

// MostCoordinate bounds those of a Flat space, so that no square overflows. One below its inverse counts as 0.
const MostCoordinate = 1e100

// Place returns the position of x, y and z, or on the Earth of a longitude and a latitude in degrees. Each place has just one.
func (s Space) Place(at [3]float64) Position {
	if s == Earth {
		sinLon, cosLon := sinCosDegrees(at[0])
		sinLat, cosLat := sinCosDegrees(at[1])
		at = Position{EarthRadius * cosLat * cosLon, EarthRadius * cosLat * sinLon, EarthRadius * sinLat}
	}
	for i, x := range at {
		if math.Abs(x) < 1/MostCoordinate {
			at[i] = 0
		}
	}
	return at
}

// sinCosDegrees is exact at the right angles, and so at the poles and on the date line.
func sinCosDegrees(degrees float64) (sin, cos float64) {
	quarters := math.Floor(degrees/90 + 0.5)
	sin, cos = math.Sincos((degrees - float64(90*quarters)) * (math.Pi / 180))
	for range int(quarters) & 3 {
		sin, cos = cos, -sin
	}
	return sin, cos
}

// Chord returns the length of the straight line between two positions. It is rounded alike on all platforms.
func Chord(a, b *Position) float64 {
	x, y, z := a[0]-b[0], a[1]-b[1], a[2]-b[2]
	return math.Sqrt(float64(x*x) + float64(y*y) + float64(z*z))
}

// Distance is the Chord, or on the Earth the length of the great circle's arc.
func (s Space) Distance(a, b *Position) float64 {
	if s == Flat {
		return Chord(a, b)
	}
	return arc(a, b)
}

func arc(a, b *Position) float64 {
	chord := Chord(a, b)
	if chord > EarthRadius {
		return 2 * EarthRadius * math.Atan2(chord, Chord(a, &Position{-b[0], -b[1], -b[2]}))
	}
	return Earth.Along(chord)
}

// Along returns the Distance that has a Chord. Only near the far side of the Earth is that less precise.
func (s Space) Along(chord float64) float64 {
	if s == Flat {
		return chord
	}
	x := chord / (2 * EarthRadius)
	if square := x * x; x < 0.01 {
		return chord * (1 + square*(1.0/6+square*(3.0/40+square*(5.0/112))))
	}
	return 2 * EarthRadius * math.Asin(min(x, 1))
}

// Points are numbered positions.
type Points struct {
	Space Space
	At    []Position
}

// Length returns the distance between two of them.
func (p Points) Length(u, v Vertex) float64 { return p.Space.Distance(&p.At[u], &p.At[v]) }

// Link joins two points, of which the first has the lower number.
type Link = [2]Vertex

// AllPairs returns the graph with an edge for each, in which a point's number is both its ID and its vertex.
func (p Points) AllPairs(ctx context.Context, workers int) (*Graph, error) {
	b := Builder{Weighted: true}
	var src, dst []int64
	var lengths []float64
	for u := Vertex(0); int(u) < len(p.At) && ctx.Err() == nil; u++ {
		src, dst, lengths = src[:0], dst[:0], lengths[:0]
		for v := range u {
			src, dst, lengths = append(src, int64(v)), append(dst, int64(u)), append(lengths, p.Length(v, u))
		}
		b.AddInts(src, dst, lengths)
	}
	return b.Build(ctx, workers, math.MaxInt64)
}
