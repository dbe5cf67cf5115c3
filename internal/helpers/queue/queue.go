// Package queue is a priority queue for shortest-path searches. Unlike container/heap, it does not
// allocate for each item.
package queue

// Item is a value with its priority.
type Item[T any] struct {
	Key   float64
	Value T
}

// Min is a binary heap with the least key at index 0.
type Min[T any] []Item[T]

// Push adds an item.
func (q *Min[T]) Push(key float64, value T) {
	h, hole := append(*q, Item[T]{}), len(*q)
	for ; hole > 0 && h[(hole-1)>>1].Key > key; hole = (hole - 1) >> 1 {
		h[hole] = h[(hole-1)>>1]
	}
	h[hole], *q = Item[T]{key, value}, h
}

// Pop removes an item with the least key. Released spanners depend on which of several that is.
func (q *Min[T]) Pop() (float64, T) {
	h, size := *q, len(*q)-1
	top, last, hole := h[0], h[size], 0
	// The last item stays in its place meanwhile, so that every child has a sibling.
	for child := 1; child < size; child = 2*hole + 1 {
		if child += oneIf(h[child+1].Key < h[child].Key); last.Key <= h[child].Key {
			break
		}
		h[hole], hole = h[child], child
	}
	h[hole], *q = last, h[:size]
	return top.Key, top.Value
}

// oneIf compiles to no branch, where one could not be predicted.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
