package steiner

import (
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// search is a tree, with what the moves need for their Dijkstra's searches around it.
type search struct {
	tree
	random kernel.Random
	labels kernel.Labels
	trails []trail
	// own has the vertices whose trails say so.
	own []vertex
	// roots has that of each part of the tree that a move has left.
	roots []vertex
}

// trail is the path by which a search has reached a vertex.
type trail struct {
	back kernel.Arc
	// length is that since it has left the tree.
	length float64
	// isOwn says that the vertex is known to be in the part of the tree that the search has started from.
	isOwn bool
}

// What things cost, in steps.
const vertexSteps, labelSteps, moveSteps = 16, 6, 20

func (p *problem) newSearch(m *work.Meter) *search {
	n := len(p.merged)
	s := &search{tree: tree{problem: p, nodes: make([]node, n)}, labels: kernel.NewLabels(n), trails: make([]trail, n)}
	m.Attach(&s.Counter)
	return s
}

// begin starts a search, with new noise on the edges.
func (s *search) begin(root vertex) {
	for _, v := range s.own {
		s.trails[v].isOwn = false
	}
	s.own = s.own[:0]
	s.labels.Clear()
	s.labels.Push(root, 0)
	s.random.Next()
}

func (s *search) reach(from vertex, a kernel.Arc, cost, length float64) {
	s.labels.Push(a.To, cost)
	s.trails[a.To].back, s.trails[a.To].length, s.Steps = reversed(from, a), length, s.Steps+labelSteps
}

// hang adds the search's path to a vertex, from where that last leaves the tree. The vertex's root stays.
func (s *search) hang(v vertex) {
	for isLast := false; !isLast; v = s.trails[v].back.To {
		back := s.trails[v].back
		isLast = s.has(back.To)
		s.link(back.To, reversed(v, back))
	}
}
