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
	h := append(*q, Item[T]{key, value})
	for i := len(h) - 1; i > 0 && h[(i-1)/2].Key > key; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
	*q = h
}

// Pop removes an item with the least key.
func (q *Min[T]) Pop() (float64, T) {
	h := *q
	top := h[0]
	h[0], h = h[len(h)-1], h[:len(h)-1]
	for i, child := 0, 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].Key < h[child].Key {
			child++
		}
		if h[i].Key <= h[child].Key {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	*q = h
	return top.Key, top.Value
}
