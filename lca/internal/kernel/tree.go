package kernel

import (
	"math"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/internal/helpers/queue"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

var infinity = math.Inf(1)

// Labels are the distances that one of Dijkstra's searches has found so far, and its queue.
type Labels struct {
	// Distances is infinite for the vertices that have not been reached.
	Distances []float64
	Reached   []graph.Vertex
	Queue     queue.Min[graph.Vertex]
}

// NewLabels returns those of n vertices.
func NewLabels(n int) Labels { return Labels{Distances: slices.Repeat([]float64{infinity}, n)} }

// Clear takes time for the vertices that have been reached, and not for all.
func (l *Labels) Clear() {
	for _, v := range l.Reached {
		l.Distances[v] = infinity
	}
	l.Reached, l.Queue = l.Reached[:0], l.Queue[:0]
}

// Set notes a distance without putting the vertex in the queue.
func (l *Labels) Set(v graph.Vertex, distance float64) {
	if l.Distances[v] == infinity {
		l.Reached = append(l.Reached, v)
	}
	l.Distances[v] = distance
}

// Push notes a distance, and puts the vertex in the queue.
func (l *Labels) Push(v graph.Vertex, distance float64) {
	l.Set(v, distance)
	l.Queue.Push(distance, v)
}

// Radius returns the distance below which all are final.
func (l *Labels) Radius() float64 {
	if len(l.Queue) == 0 {
		return infinity
	}
	return l.Queue[0].Key
}

// VertexSteps is what a vertex's turn in the queue costs.
const VertexSteps = 4

// Arc is a link with its length.
type Arc struct {
	Link
	Length float64
}

// Arcs has all of a graph's edges, for each way.
type Arcs struct {
	*Graph
	Along [2]Lists[Arc]
}

// NewArcs lists them.
func NewArcs(m *work.Meter, g *Graph) *Arcs {
	return &Arcs{g, Incidence(m, g, func(l Link) Arc { return Arc{l, g.Length(l.Edge)} })}
}

// Tree has the distances from a root in the whole graph, by Dijkstra's search. It grows no further than it is asked to.
type Tree struct {
	Labels
	Bars
	arcs    *Arcs
	along   *Lists[Arc]
	counter *work.Counter
}

// NewTree returns one that counts its steps on a counter.
func NewTree(arcs *Arcs, counter *work.Counter) *Tree {
	return &Tree{Labels: NewLabels(len(arcs.Vertices)), Bars: Bars{without: NoEdge}, arcs: arcs, counter: counter}
}

// Start begins anew from a root, along a way.
func (t *Tree) Start(root graph.Vertex, way int) {
	t.along = &t.arcs.Along[way]
	t.Clear()
	t.Push(root, 0)
}

// Bar adds to the bars, which hold from the next Start on.
func (t *Tree) Bar(edges []Edge, vertices []graph.Vertex) { t.bar(t.arcs.Graph, edges, vertices) }

// GrowTo makes the distances below a radius final.
func (t *Tree) GrowTo(radius float64) {
	for t.Radius() < radius {
		t.Grow()
	}
}

// Distance returns that of a vertex, which is infinite if there is no path.
func (t *Tree) Distance(v graph.Vertex) float64 {
	for t.Radius() < t.Distances[v] {
		t.Grow()
	}
	return t.Distances[v]
}

// Grow takes the next vertex from the queue, which must not be empty.
func (t *Tree) Grow() {
	distance, v := t.Queue.Pop()
	if distance > t.Distances[v] {
		return
	}
	arcs := t.along.Of(v)
	if len(t.Queue) > 0 {
		prefetch.Value(unsafe.SliceData(t.along.Of(t.Queue[0].Value)))
	}
	for _, a := range arcs {
		if sum := distance + a.Length; sum < t.Distances[a.To] && !t.Blocks(a.Link) {
			t.Push(a.To, sum)
		}
	}
	t.counter.Add(VertexSteps + len(arcs))
}
