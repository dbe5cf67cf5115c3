package metric

import "math"

// entry stands for the links of a vertex from next on.
type entry struct {
	// key has the bits of a float that is not negative, which are ordered as the floats are.
	key    uint64
	vertex vertex
	next   int32
}

// queue gives out entries by rising key. It is a binary heap, unless they come inOrder.
type queue struct {
	entries []entry
	inOrder bool
	head    int
}

func (q *queue) clear() { q.entries, q.head = q.entries[:0], 0 }

func (q *queue) first() entry { return q.entries[q.head] }

// least returns the first key, or infinity if there is none.
func (q *queue) least() float64 {
	if q.head == len(q.entries) {
		return math.Inf(1)
	}
	return math.Float64frombits(q.first().key)
}

func (q *queue) push(key float64, v vertex, next int) {
	e := entry{math.Float64bits(key), v, int32(next)}
	q.entries = append(q.entries, e)
	if !q.inOrder {
		rise(q.entries, len(q.entries)-1, e)
	}
}

func (q *queue) pop() (v vertex, next int) {
	top := q.first()
	if q.inOrder {
		q.head++
		return top.vertex, int(top.next)
	}
	// The hole sinks to the bottom, with no branch on a key, and the last entry rises from there.
	heap, last, hole := q.entries, len(q.entries)-1, 0
	for child := 1; child < last; child = 2*hole + 1 {
		child += int((heap[child+1].key - heap[child].key) >> 63)
		heap[hole], hole = heap[child], child
	}
	rise(heap, hole, heap[last])
	q.entries = heap[:last]
	return top.vertex, int(top.next)
}

// rise puts e into a hole of the heap, or as far above it as e belongs.
func rise(heap []entry, hole int, e entry) {
	for hole > 0 && heap[(hole-1)>>1].key > e.key {
		heap[hole], hole = heap[(hole-1)>>1], (hole-1)>>1
	}
	heap[hole] = e
}
