package paths

import "math"

// heap is a priority queue with four children to a node. It compares keys by their bits, which rise with them.
type heap []entry

type entry struct {
	key    uint64
	vertex vertex
}

func (h heap) least() float64 { return math.Float64frombits(h[0].key) }

func (h *heap) push(key float64, v vertex) {
	*h = append(*h, entry{})
	h.lift(len(*h)-1, entry{math.Float64bits(key), v})
}

func (h heap) lift(at int, e entry) {
	for ; at > 0 && h[(at-1)>>2].key > e.key; at = (at - 1) >> 2 {
		h[at] = h[(at-1)>>2]
	}
	h[at] = e
}

// pop moves the gap at the root down to a leaf, which takes no branch that is hard to predict, and fills it from there.
func (h *heap) pop() (float64, vertex) {
	all := *h
	top, last := all[0], all[len(all)-1]
	all = all[:len(all)-1]
	if *h = all; len(all) > 0 {
		at := 0
		for first := 1; first+4 <= len(all); first = 4*at + 1 {
			c := all[first : first+4]
			left, right := less(c[1].key, c[0].key), 2+less(c[3].key, c[2].key)
			child := left + (right-left)&-less(c[right&3].key, c[left&3].key)
			all[at], at = c[child&3], first+child
		}
		if child := 4*at + 1; child < len(all) {
			for other := child + 1; other < len(all); other++ {
				if all[other].key < all[child].key {
					child = other
				}
			}
			all[at], at = all[child], child
		}
		all.lift(at, last)
	}
	return math.Float64frombits(top.key), top.vertex
}

// less returns 1 if a < b, and otherwise 0. Neither may have its top bit set.
func less(a, b uint64) int { return int((a - b) >> 63) }
