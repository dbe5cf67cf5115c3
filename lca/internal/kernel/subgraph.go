package kernel

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// Subgraph is a set of a graph's edges that can change, and be searched without reading the others.
type Subgraph struct {
	*Graph
	Kept Edges
	// Along has the lists for each way, which are the same unless the edges are arcs.
	Along [2]*Adjacency
}

// NewSubgraph starts with a copy of some edges.
func NewSubgraph(m *work.Meter, g *Graph, edges Edges) *Subgraph {
	s := &Subgraph{Graph: g, Kept: slices.Clone(edges)}
	for way := range g.Ways() {
		eachLink := func(visit func(from vertex, l Link)) {
			count := 0
			for e := range edges.Each {
				m.Poll(count)
				count++
				ends := g.Ends[e]
				if visit(ends[way], Link{ends[1-way], e}); !g.Directed {
					visit(ends[1], Link{ends[0], e})
				}
			}
		}
		degrees := make([]int32, len(g.Vertices))
		eachLink(func(from vertex, _ Link) { degrees[from]++ })
		a := newAdjacency(g, degrees)
		eachLink(func(from vertex, l Link) { a.Links[from] = append(a.Links[from], l) })
		m.Range(len(degrees), 256, func(_, from, to int) {
			for v := from; v < to; v++ {
				a.finish(vertex(v))
			}
		})
		s.Along[way] = a
	}
	s.Along[Backwards] = s.Along[g.Ways()-1]
	return s
}

// Degree counts a vertex's links both ways. Without arcs, each edge counts twice.
func (s *Subgraph) Degree(v vertex) int {
	return len(s.Along[Forwards].Links[v]) + len(s.Along[Backwards].Links[v])
}

// Add puts in an edge that is not kept. It returns its steps, which grow with the degrees of the ends.
func (s *Subgraph) Add(e Edge) (steps int) {
	s.Kept.Add(e)
	ends, length := s.Ends[e], s.Length(e)
	for way, a := range s.Along {
		place := a.place(ends[way], ends[1-way], length)
		steps += a.stepsAt(ends[way], place)
		a.insert(ends[way], place, Link{ends[1-way], e}, length)
	}
	return steps
}

// Remove takes out a kept edge, none of whose links may be waiting. It returns its steps.
func (s *Subgraph) Remove(e Edge) (steps int) {
	s.Kept.Remove(e)
	ends, length := s.Ends[e], s.Length(e)
	for way, a := range s.Along {
		place := a.place(ends[way], ends[1-way], length)
		steps += a.stepsAt(ends[way], place)
		a.delete(ends[way], place)
	}
	return steps
}

// longShift is the most links that AddSoon moves, on average, to make room for one.
const longShift = 4096

// AddSoon is Add, but a link waits if it would move too many others, as at a hub, and then goes in with more of its kind.
// A search may miss a path meanwhile. It seldom does, since the edge's other end has its link.
func (s *Subgraph) AddSoon(e Edge) {
	s.Kept.Add(e)
	ends, length := s.Ends[e], s.Length(e)
	for way, a := range s.Along {
		from, l := ends[way], Link{ends[1-way], e}
		if place := a.place(from, l.To, length); len(a.Links[from])-place <= longShift {
			a.insert(from, place, l, length)
		} else if a.waiting[from] = append(a.waiting[from], l); longShift*len(a.waiting[from]) >= len(a.Links[from]) {
			a.admit(from)
		}
	}
}

// IsRemovable reports whether Remove would be quick. The edge's links then never wait.
func (s *Subgraph) IsRemovable(e Edge) bool {
	ends := s.Ends[e]
	return max(len(s.Along[Forwards].Links[ends[0]]), len(s.Along[Backwards].Links[ends[1]])) < longShift
}

// Flush leaves no link waiting.
func (s *Subgraph) Flush() {
	for _, a := range s.Along {
		for from := range a.waiting {
			a.admit(from)
		}
	}
}
