package points

import (
	"math"
	"math/bits"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// spot is a point in a tree, with the number that it has outside.
type spot struct {
	at     position
	number vertex
}

// box has the least and the greatest of each coordinate.
type box struct{ low, high position }

var noBox = box{position{infinity, infinity, infinity}, position{-infinity, -infinity, -infinity}}

func (b *box) isEmpty() bool { return b.low[0] > b.high[0] }

func (b *box) add(at *position) {
	for i, x := range at {
		if x < b.low[i] {
			b.low[i] = x
		}
		if x > b.high[i] {
			b.high[i] = x
		}
	}
}

func (b *box) diameter() float64 { return graph.Chord(&b.low, &b.high) }

func (b *box) centre() position {
	return position{(b.low[0] + b.high[0]) / 2, (b.low[1] + b.high[1]) / 2, (b.low[2] + b.high[2]) / 2}
}

// squareTo returns the square of at most the chord between a point of the box and one of another.
func (b *box) squareTo(low, high *position) (sum float64) {
	for i := range low {
		if gap := b.low[i] - high[i]; gap > 0 {
			sum += float64(gap * gap)
		} else if gap = low[i] - b.high[i]; gap > 0 {
			sum += float64(gap * gap)
		}
	}
	return sum
}

// rounding is beyond the relative error of a distance.
const rounding = 1e-14

// nearest and furthest bound the distance between a point of one box and one of another.
func nearest(space graph.Space, a, b *box) float64 {
	return space.Along(math.Sqrt(a.squareTo(&b.low, &b.high)) * (1 - rounding))
}

func furthest(space graph.Space, a, b *box) float64 {
	var span position
	for i := range span {
		span[i] = max(a.high[i]-b.low[i], b.high[i]-a.low[i])
	}
	return space.Along(graph.Chord(&span, &position{})*(1+rounding)) * (1 + rounding)
}

// tree is a k-d tree. The root is node 1, and node i has the children 2i and 2i + 1, each with half of its spots.
type tree struct {
	spots []spot
	nodes []node
}

type node struct {
	box
	from, to vertex
}

// newTree puts the spots in its own order. Its leaves have at most eight.
func newTree(m *work.Meter, spots []spot) *tree {
	const sharedDepth = 4
	depth := bits.Len(uint(max(len(spots)-1, 0) / 8))
	t := &tree{spots, make([]node, 2<<depth)}
	t.nodes[1].to = vertex(len(spots))
	if depth < 2*sharedDepth {
		t.grow(1)
		return t
	}
	for level := range sharedDepth {
		m.For(1<<level, func(_, i int) { t.split(1<<level + i) })
	}
	m.For(1<<sharedDepth, func(_, i int) { t.grow(1<<sharedDepth + i) })
	return t
}

func (t *tree) isLeaf(i int) bool { return 2*i >= len(t.nodes) }

func (t *tree) spotsOf(i int) []spot { return t.spots[t.nodes[i].from:t.nodes[i].to] }

func (t *tree) grow(i int) {
	if t.split(i); !t.isLeaf(i) {
		t.grow(2 * i)
		t.grow(2*i + 1)
	}
}

// split finds a node's box, and divides its spots across the longest side.
func (t *tree) split(i int) {
	n, spots := &t.nodes[i], t.spotsOf(i)
	n.box = noBox
	for j := range spots {
		n.add(&spots[j].at)
	}
	if t.isLeaf(i) {
		return
	}
	axis := 0
	for other := range n.low {
		if n.high[other]-n.low[other] > n.high[axis]-n.low[axis] {
			axis = other
		}
	}
	putInPlace(spots, len(spots)/2, axis)
	middle := n.from + vertex(len(spots)/2)
	t.nodes[2*i], t.nodes[2*i+1] = node{from: n.from, to: middle}, node{from: middle, to: n.to}
}

// putInPlace is Hoare's selection: no spot before the k-th is then beyond it along an axis, and none after it short of it.
func putInPlace(spots []spot, k, axis int) {
	for low, high, turn := 0, len(spots)-1, uint(0); low < high; {
		turn = turn*1664525 + 1013904223
		i, j, pivot := low, high, spots[low+int(turn>>8)%(high-low+1)].at[axis]
		for i <= j {
			for ; spots[i].at[axis] < pivot; i++ {
			}
			for ; spots[j].at[axis] > pivot; j-- {
			}
			if i <= j {
				spots[i], spots[j], i, j = spots[j], spots[i], i+1, j-1
			}
		}
		if k > j {
			low = i
		}
		if k < i {
			high = j
		}
	}
}

// within appends the spots whose chord to a position is at most a radius, but stops at about so many.
// It also returns at most the chord to any other.
func (t *tree) within(found []vertex, at *position, radius float64, most int) (_ []vertex, beyond float64) {
	square, beyond := radius*radius*(1+rounding), infinity
	for i := 1; i > 0 && len(found) < most; {
		if gap := t.nodes[i].squareTo(at, at); gap > square {
			beyond = min(beyond, gap)
		} else if !t.isLeaf(i) {
			i *= 2
			continue
		} else {
			for v := t.nodes[i].from; v < t.nodes[i].to; v++ {
				if gap := squareOf(at, &t.spots[v].at); gap <= square {
					found = append(found, v)
				} else if gap < beyond {
					beyond = gap
				}
			}
		}
		// The next node is the sibling of the lowest one that is a first child.
		if i >>= bits.TrailingZeros(^uint(i)); i > 0 {
			i++
		}
	}
	return found, math.Sqrt(beyond) * (1 - rounding)
}

func squareOf(a, b *position) float64 {
	x, y, z := a[0]-b[0], a[1]-b[1], a[2]-b[2]
	return float64(x*x) + float64(y*y) + float64(z*z)
}
