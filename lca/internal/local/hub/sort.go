package hub

import "math/bits"

// oneIf compiles to no branch, for conditions that a processor cannot predict.
func oneIf(condition bool) (n int) {
	if condition {
		n = 1
	}
	return n
}

// sortInto is a merge sort whose branches do not depend on the data.
func sortInto(sorted, edges []queued) {
	if len(edges) <= 8 {
		// An edge's position is the number of edges of higher order, and of earlier ones of the same.
		for i, e := range edges {
			position := 0
			for j := range edges {
				_, before := bits.Sub64(e.order, edges[j].order, uint64(j-i)>>63)
				position += int(before)
			}
			sorted[position] = e
		}
		return
	}
	half := len(edges) / 2
	sortInto(sorted[:half], edges[:half])
	sortInto(sorted[half:], edges[half:])
	copy(edges, sorted)
	// Merging from both ends at once, neither half runs out too soon.
	a, b, c, d := 0, half, half-1, len(edges)-1 // the first of each half, and the last
	for i := range half {
		second := oneIf(edges[b].order > edges[a].order)
		sorted[i] = edges[a+(b-a)&-second]
		a, b = a+1-second, b+second
		first := oneIf(edges[c].order < edges[d].order)
		sorted[len(edges)-1-i] = edges[d+(c-d)&-first]
		c, d = c-first, d-1+first
	}
	if len(edges)%2 == 1 {
		sorted[half] = edges[b+(a-b)&-oneIf(a <= c)]
	}
}
