package metric

import (
	"math"
	"math/bits"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

type vector = graph.Position

func inner(a, b *vector) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func cross(a, b *vector) vector {
	return vector{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

func unit(v vector) vector {
	size := math.Sqrt(inner(&v, &v))
	return vector{v[0] / size, v[1] / size, v[2] / size}
}

// spokes are unit vectors, of which one is within a small angle of any direction. On the Earth, they are bearings.
type spokes struct {
	all      []vector
	axes     float64
	sin, cos float64 // of that angle
}

// newSpokes makes the angle small beside that of the cone in which one link is a good start at a stretch.
func newSpokes(isSolid bool, stretch float64) *spokes {
	s, cone := &spokes{axes: 3}, math.Acos(1/stretch)
	if !isSolid {
		count := 64 * min(int(0.3/cone+1), 16)
		for i := range count {
			y, x := math.Sincos(2 * math.Pi * float64(i) / float64(count))
			s.all = append(s.all, vector{x, y})
		}
		s.axes = 2
		s.sin, s.cos = math.Sincos(math.Pi / float64(count) * 1.001)
		return s
	}
	// They go through the whole points on the surface of a cube.
	half := min(int(3/cone+1), 10)
	for x := -half; x <= half; x++ {
		for y := -half; y <= half; y++ {
			for z := -half; z <= half; z++ {
				if max(x, -x, y, -y, z, -z) == half {
					s.all = append(s.all, unit(vector{float64(x), float64(y), float64(z)}))
				}
			}
		}
	}
	s.sin, s.cos = math.Sincos(math.Asin(math.Sqrt2/2/float64(half)) * 1.001)
	return s
}

// outlook is where a point may have pairs that are still to be proved: beyond a distance, and around some spokes.
type outlook struct {
	vertex vertex
	reach  float64
	open   []uint64
}

// heading returns the direction from one vertex to a position, as the spokes have it. Its length is at most the chord.
func (a *Atlas) heading(v vertex, to *vector) vector {
	from := &a.At[v]
	d := vector{to[0] - from[0], to[1] - from[1], to[2] - from[2]}
	if a.Space == graph.Flat {
		return d
	}
	axis := vector{0, 0, 1}
	if math.Abs(from[2]) > graph.EarthRadius/2 {
		axis = vector{1, 0, 0}
	}
	across := unit(cross(&axis, from))
	along := cross(from, &across)
	return vector{inner(&d, &across), inner(&d, &along) / graph.EarthRadius}
}

// within finds the open spokes whose inner product with a vector is at least so much. It shuts them if asked, and otherwise reports whether there is one.
func (s *spokes) within(open []uint64, d *vector, least float64, shuts bool) bool {
	for i := range open {
		for rest := open[i]; rest != 0; rest &= rest - 1 {
			if inner(&s.all[64*i+bits.TrailingZeros64(rest)], d) < least {
				continue
			} else if !shuts {
				return true
			}
			open[i] ^= rest & -rest
		}
	}
	return false
}

// shut takes out the spokes around which every point beyond the reach is closer by some gain to a vertex at a distance, in a heading.
// That follows from the law of cosines, and on the Earth all the more.
func (s *spokes) shut(o *outlook, heading vector, distance, gain float64) {
	third := o.reach - gain
	cos := 1e-6 + (distance*distance+gain*(o.reach+third))/(2*o.reach*distance)
	if third > 0 && gain < distance && cos < s.cos {
		s.within(o.open, &heading, math.Sqrt(inner(&heading, &heading))*(cos*s.cos+math.Sqrt(1-cos*cos)*s.sin), true)
	}
}

// sees reports whether a ball, whose centre has some heading, may lie around an open spoke.
func (s *spokes) sees(o *outlook, heading vector, radius float64) bool {
	square := inner(&heading, &heading) - radius*radius
	return square <= 0 || s.within(o.open, &heading, math.Sqrt(square)*s.cos-radius*s.sin, false)
}
