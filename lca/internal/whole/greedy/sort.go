package greedy

import (
	"math"
	"math/bits"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// maxDigit is how many bits of the keys one pass sorts by.
const maxDigit = 11

// sortByKey is a radix sort, from the highest bits in which the keys differ. The keys agree before the given
// word, and scratch has the capacity for the edges.
func sortByKey(m *work.Meter, edges, scratch []edge, word int) {
	if len(edges) <= 24 {
		for i := 1; i < len(edges); i++ {
			e, j := edges[i], i
			for ; j > 0 && (e.weight < edges[j-1].weight || e.weight == edges[j-1].weight && e.key(1) < edges[j-1].key(1)); j-- {
				edges[j] = edges[j-1]
			}
			edges[j] = e
		}
		return
	}
	m.Check()
	least, most := uint64(math.MaxUint64), uint64(0)
	for i := range edges {
		least, most = min(least, edges[i].key(word)), max(most, edges[i].key(word))
	}
	if least == most {
		// No two edges have the same ends, so this is the first word.
		sortByKey(m, edges, scratch, 1)
		return
	}
	shift := max(bits.Len64(most-least)-min(bits.Len(uint(len(edges)))-1, maxDigit), 0) & 63
	var room [1<<maxDigit + 1]int
	next := room[:(most-least)>>shift+2]
	for i := range edges {
		next[(edges[i].key(word)-least)>>shift+1]++
	}
	for b := 1; b < len(next); b++ {
		next[b] += next[b-1]
	}
	scratch = scratch[:len(edges)]
	for i := range edges {
		at := &next[(edges[i].key(word)-least)>>shift]
		scratch[*at] = edges[i]
		*at++
	}
	copy(edges, scratch)
	start := 0
	for _, end := range next {
		if end-start > 1 {
			sortByKey(m, edges[start:end], scratch, word)
		}
		start = end
	}
}
