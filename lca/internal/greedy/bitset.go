package greedy

type bitset []uint32

func newBitset(n int) bitset { return make(bitset, n/32+1) }

func (b bitset) has(v vertex) bool { return b[v>>5]>>(v&31)&1 != 0 }

func (b bitset) add(v vertex) { b[v>>5] |= 1 << (v & 31) }

// addUpTo adds the vertices of a sorted list as far as last, and returns their number.
func (b bitset) addUpTo(list []vertex, last vertex) int {
	for i, v := range list {
		if v > last {
			return i
		}
		b.add(v)
	}
	return len(list)
}

// clearAround removes the vertices, and others with them. It empties a set that has no others.
func (b bitset) clearAround(vertices []vertex) {
	for _, v := range vertices {
		b[v>>5] = 0
	}
}
