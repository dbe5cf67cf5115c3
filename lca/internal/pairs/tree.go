package pairs

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/queue"
)

var infinity = math.Inf(1)

// labels are the distances that one of Dijkstra's searches has found so far, and its queue.
type labels struct {
	lengths []float64
	touched []vertex
	queue   queue.Min[vertex]
}

func newLabels(n int) labels { return labels{lengths: slices.Repeat([]float64{infinity}, n)} }

func (l *labels) clear() {
	for _, v := range l.touched {
		l.lengths[v] = infinity
	}
	l.touched, l.queue = l.touched[:0], l.queue[:0]
}

// set notes a length without putting the vertex in the queue.
func (l *labels) set(v vertex, length float64) {
	if l.lengths[v] == infinity {
		l.touched = append(l.touched, v)
	}
	l.lengths[v] = length
}

func (l *labels) push(v vertex, length float64) {
	l.set(v, length)
	l.queue.Push(length, v)
}

// tree has shortest paths from a root, in the whole graph. It can grow further at any time.
type tree struct {
	*problem
	labels
	root *root
	// steps counts the work: each link, and four for each vertex.
	steps int
	_     [64]byte // keeps the workers off each other's cache lines
}

const vertexSteps = 4

func (job *problem) newTree() *tree { return &tree{problem: job, labels: newLabels(job.order)} }

func (t *tree) start(r *root) {
	if t.root != r {
		t.clear()
		t.root = r
		t.push(r.vertex, 0)
	}
}

// radius returns the distance below which all lengths are final.
func (t *tree) radius() float64 {
	if len(t.queue) == 0 {
		return infinity
	}
	return t.queue[0].Key
}

func (t *tree) growTo(radius float64) {
	for t.radius() < radius {
		t.grow()
	}
}

// distance is infinite if there is no path.
func (t *tree) distance(v vertex) float64 {
	for t.radius() < t.lengths[v] {
		t.grow()
	}
	return t.lengths[v]
}

func (t *tree) grow() {
	length, v := t.queue.Pop()
	if length > t.lengths[v] {
		return
	}
	links := t.linksOf(v, t.root.way)
	for _, l := range links {
		if sum := length + l.length; sum < t.lengths[l.to] {
			t.push(l.to, sum)
		}
	}
	if t.steps += vertexSteps + len(links); v%1024 == 0 {
		parallel.AbortOn(t.ctx.Err())
	}
}
