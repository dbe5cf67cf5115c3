package points

import (
	"math"
	"math/bits"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// A bridge of a point p is a known path to another, r. It covers q if the path's length + t |rq| ≤ t |pq|: the pair (r, q) is then
// shorter, and will have its detour. What a bridge covers, it covers further out along the same ray. So a point need only
// remember which directions are still open beyond the pairs that have been decided.
//
// On the Earth, a direction is a bearing. Two sides and the angle between them make a shorter third side there than in the plane,
// so the plane's rule errs on the safe side.

// compass divides the directions into cells, by a grid on the faces of a cube, or one after another around a square.
type compass struct {
	space graph.Space
	axes  []int // those that matter
	// side is how many cells lie along an edge of a face, and words how many a set of them takes.
	side, words int
	centres     []position
	// Every direction is within an angle of its cell's centre that has this sine and cosine.
	sin, cos float64
}

// directions is a set of cells.
type directions []uint64

func (d directions) has(cell int) bool { return d[cell>>6]>>(cell&63)&1 != 0 }

func (d directions) count() (count int) {
	for _, word := range d {
		count += bits.OnesCount64(word)
	}
	return count
}

// remove takes out the cells in [from, to).
func (d directions) remove(from, to int) {
	for ; from < to; from = from | 63 + 1 {
		d[from>>6] &^= (1<<min(to-from, 64) - 1) << (from & 63)
	}
}

// newCompass makes the cells small beside the cone that a single link covers.
func newCompass(space graph.Space, all *box, stretch float64) *compass {
	c := &compass{space: space, axes: []int{0, 1}}
	if space == graph.Flat {
		c.axes = c.axes[:0]
		for axis := range 3 {
			if all.low[axis] < all.high[axis] || len(c.axes) < axis {
				c.axes = append(c.axes, axis)
			}
		}
	}
	cone := math.Acos(1 / stretch)
	if len(c.axes) == 2 {
		c.side = 16 * int(min(math.Ceil(0.3/cone), 16))
		c.sin = 1 / float64(c.side)
		for cell := range 4 * c.side {
			centre := position{1, c.middleOf(cell)}
			for range cell / c.side {
				centre = position{-centre[1], centre[0]}
			}
			c.centres = append(c.centres, centre)
		}
	} else {
		c.side = int(min(math.Ceil(6/cone), 20))
		c.sin = math.Sqrt2 / float64(c.side)
		for cell := range 6 * c.side * c.side {
			var centre position
			face := cell / c.side / c.side
			centre[face/2], centre[(face/2+1)%3], centre[(face/2+2)%3] = float64(1-face%2*2), c.middleOf(cell/c.side), c.middleOf(cell)
			c.centres = append(c.centres, centre)
		}
	}
	for i := range c.centres {
		c.centres[i] = scaled(&c.centres[i], 1/graph.Chord(&c.centres[i], &position{}))
	}
	c.sin *= 1 + 1e-6
	c.cos = math.Sqrt(1 - c.sin*c.sin)
	c.words = (len(c.centres) + 63) / 64
	return c
}

// A face reaches from -1 to 1.

func (c *compass) middleOf(cell int) float64 { return (2*float64(cell%c.side)+1)/float64(c.side) - 1 }

func (c *compass) cellAt(x, main float64) int {
	if main == 0 {
		return 0
	}
	return min(int((x/main+1)/2*float64(c.side)), c.side-1)
}

// around returns the cell of a direction in the plane.
func (c *compass) around(x, y float64) int {
	switch {
	case x >= math.Abs(y):
		return c.cellAt(y, x)
	case y >= math.Abs(x):
		return c.side + c.cellAt(-x, y)
	case -x >= math.Abs(y):
		return 2*c.side + c.cellAt(y, x)
	}
	return 3*c.side + c.cellAt(-x, y)
}

func scaled(v *position, factor float64) position {
	return position{v[0] * factor, v[1] * factor, v[2] * factor}
}

func dot(a, b *position) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// all returns the set of all cells.
func (c *compass) all() directions {
	d := make(directions, c.words)
	for cell := range c.centres {
		d[cell>>6] |= 1 << (cell & 63)
	}
	return d
}

// view is a point with the axes along which it sees the others.
type view struct {
	*compass
	at    *position
	frame [3]position
}

func (c *compass) viewFrom(at *position) (v view) {
	v.compass, v.at = c, at
	if c.space == graph.Flat {
		for i, axis := range c.axes {
			v.frame[i][axis] = 1
		}
		return v
	}
	east, up := position{0, 1, 0}, scaled(at, 1/graph.EarthRadius)
	if radius := math.Sqrt(at[0]*at[0] + at[1]*at[1]); radius > 0 {
		east = position{-at[1] / radius, at[0] / radius, 0}
	}
	v.frame[0], v.frame[1] = east, position{-up[2] * east[1], up[2] * east[0], up[0]*east[1] - up[1]*east[0]}
	return v
}

// finest is the distance on the Earth below which rounding could spoil a bearing. It is a centimetre.
const finest = 1e-5

// towards returns the direction of another position, with any length.
func (v *view) towards(other *position) position {
	d := position{other[0] - v.at[0], other[1] - v.at[1], other[2] - v.at[2]}
	return position{dot(&d, &v.frame[0]), dot(&d, &v.frame[1]), dot(&d, &v.frame[2])}
}

// cellOf returns that of the direction to another position.
func (v *view) cellOf(other *position) (cell int) {
	d, main := v.towards(other), 0
	if len(v.axes) == 2 {
		return v.around(d[0], d[1])
	}
	for axis := range d {
		if math.Abs(d[axis]) > math.Abs(d[main]) {
			main = axis
		}
	}
	if cell = 2 * main; d[main] < 0 {
		cell++
	}
	return (cell*v.side+v.cellAt(d[(main+1)%3], math.Abs(d[main])))*v.side + v.cellAt(d[(main+2)%3], math.Abs(d[main]))
}

// close takes out the cells that a bridge covers from a distance on. Its share is its length over the stretch.
func (v *view) close(open directions, end *position, share, from float64) {
	reach := v.space.Distance(v.at, end)
	if share >= reach || share > from {
		return
	}
	// This is the cosine of the angle at which the rest of the way is just short enough.
	cos := (reach/from+share/reach*(2-share/from))/2 + 1e-6
	d := v.towards(end)
	length := math.Sqrt(dot(&d, &d))
	if cos >= v.cos || v.space == graph.Earth && length < finest {
		return
	}
	sin := math.Sqrt(1 - cos*cos)
	if len(v.axes) == 2 {
		first, last := v.around(cos*d[0]+sin*d[1], cos*d[1]-sin*d[0]), v.around(cos*d[0]-sin*d[1], cos*d[1]+sin*d[0])
		if last < first {
			open.remove(first+1, len(v.centres))
			first = -1
		}
		open.remove(first+1, last)
		return
	}
	least := (cos*v.cos + sin*v.sin) * length
	for i, word := range open {
		for ; word != 0; word &= word - 1 {
			if bit := bits.TrailingZeros64(word); dot(&v.centres[i<<6|bit], &d) >= least {
				open[i] &^= 1 << bit
			}
		}
	}
}

// faces reports whether an open cell may hold a direction to a ball.
func (v *view) faces(open directions, centre *position, radius float64) bool {
	d := v.towards(centre)
	square := dot(&d, &d)
	least := math.Sqrt(max(square-radius*radius, 0))*v.cos - radius*v.sin
	if square <= radius*radius {
		return open.count() > 0
	}
	for i, word := range open {
		for ; word != 0; word &= word - 1 {
			if dot(&v.centres[i<<6|bits.TrailingZeros64(word)], &d) >= least {
				return true
			}
		}
	}
	return false
}
