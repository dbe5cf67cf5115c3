package points

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

// spanning is Borůvka's rule: each part takes its shortest link to another, until one is left. Chords are in the order of the distances.
type spanning struct {
	*tree
	// parts has each point's, and ofNodes that of all a node's points, or graph.None.
	parts, ofNodes []vertex
	// nearest has each point's link to another part, by its square. If that has no far end, the square is only a bound from below.
	nearest []pair
	// bounds has for each part the bits of a square that its shortest link does not exceed.
	bounds []atomic.Uint64
}

// spanningTree returns some given links, and the shortest that join all points together with those.
func spanningTree(m *work.Meter, t *tree, given []graph.Link) []graph.Link {
	n, links := len(t.spots), slices.Clone(given)
	s := &spanning{t, make([]vertex, n), make([]vertex, len(t.nodes)), slices.Repeat([]pair{{b: graph.None}}, n), make([]atomic.Uint64, n)}
	parts, count, shortest := forest.NewComponents(n), n, make([]*pair, n)
	for _, l := range given {
		if parts.Join(l[0], l[1]) {
			count--
		}
	}
	for count > 1 {
		m.Reached(n-count, 2*n)
		s.label(parts)
		m.Range(n, 4*run, func(_, from, to int) {
			for v := vertex(from); int(v) < to; v++ {
				s.findNearest(v)
			}
		})
		clear(shortest)
		for v := range s.nearest {
			if p, best := &s.nearest[v], &shortest[s.parts[v]]; p.b != graph.None && (*best == nil || t.compare(p, *best) < 0) {
				*best = p
			}
		}
		for _, p := range shortest {
			if p != nil && parts.Join(p.a, p.b) {
				links, count = append(links, graph.Link{p.a, p.b}), count-1
			}
		}
	}
	return links
}

func (s *spanning) label(parts forest.Components) {
	for v := range s.parts {
		s.parts[v] = parts.Root(vertex(v))
		s.bounds[v].Store(math.Float64bits(infinity))
	}
	for v, part := range s.parts {
		if p := &s.nearest[v]; p.b != graph.None && s.parts[p.b] == part {
			p.b = graph.None
		} else if p.b != graph.None {
			s.lower(part, p.length)
		}
	}
	for i := len(s.nodes) - 1; i > 0; i-- {
		var below []vertex
		if s.isLeaf(i) {
			below = s.parts[s.nodes[i].from:s.nodes[i].to]
		} else {
			below = s.ofNodes[2*i : 2*i+2]
		}
		if s.ofNodes[i] = below[0]; slices.Min(below) < slices.Max(below) {
			s.ofNodes[i] = graph.None
		}
	}
}

func (s *spanning) lower(part vertex, square float64) {
	for old := s.bounds[part].Load(); math.Float64bits(square) < old && !s.bounds[part].CompareAndSwap(old, math.Float64bits(square)); {
		old = s.bounds[part].Load()
	}
}

func (s *spanning) findNearest(v vertex) {
	p, bound := &s.nearest[v], math.Float64frombits(s.bounds[s.parts[v]].Load())
	if p.b != graph.None || p.length > bound {
		return
	}
	*p = pair{bound, v, graph.None}
	if s.descend(1, p); p.b != graph.None {
		s.lower(s.parts[v], p.length)
	}
}

func (s *spanning) descend(i int, best *pair) {
	at, part := &s.spots[best.a].at, s.parts[best.a]
	if s.isLeaf(i) {
		for v := s.nodes[i].from; v < s.nodes[i].to; v++ {
			p := pair{squareOf(at, &s.spots[v].at), best.a, v}
			if p.length <= best.length && s.parts[v] != part && (best.b == graph.None || s.compare(&p, best) < 0) {
				*best = p
			}
		}
		return
	}
	gaps, first := [2]float64{s.nodes[2*i].squareTo(at, at), s.nodes[2*i+1].squareTo(at, at)}, 0
	if gaps[1] < gaps[0] {
		first = 1
	}
	for _, child := range [2]int{first, 1 - first} {
		if gaps[child] <= best.length && s.ofNodes[2*i+child] != part {
			s.descend(2*i+child, best)
		}
	}
}
