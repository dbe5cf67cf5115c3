package steiner

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
)

const (
	// The chances that a move takes out more, that it takes all the key paths at a vertex, and that it bars one of their edges.
	widenChance, allChance, barChance = 0.3, 0.5, 0.3
	// mostAtJunction is the most key paths that it takes out at one vertex.
	mostAtJunction = 16
	// A new edge costs up to this share more than its length, and one of the search's own part between these shares of it.
	mostNoise, leastShare, mostShare = 0.3, 0.1, 0.5
)

// rejoin takes out some key paths around a key vertex, and joins the parts again, each by a short path to another.
// It reports false as soon as the tree would grow by more than some slack.
func (s *search) rejoin(at vertex, slack float64) bool {
	s.makeRoot(at)
	s.roots = append(s.roots[:0], at)
	for s.takeOut(0); s.random.Fraction() < widenChance; {
		s.takeOut(s.random.Below(len(s.roots)))
	}
	barred := kernel.NoEdge
	if s.random.Fraction() < barChance {
		barred = s.changes[s.random.Below(len(s.changes))].arc.Edge
	}
	kernel.Shuffle(&s.random, s.roots)
	// A lone place has the least to search.
	slices.SortStableFunc(s.roots, func(a, b vertex) int { return int(min(s.nodes[a].degree, 1) - min(s.nodes[b].degree, 1)) })
	noise := mostNoise * s.random.Fraction()
	for _, root := range s.roots[:len(s.roots)-1] {
		if !s.join(root, slack-s.growth, noise, barred) {
			return false
		}
	}
	return true
}

// takeOut cuts one key path at the ith root, or all of them. Each part that is left has one of the roots.
func (s *search) takeOut(i int) {
	v := s.roots[i]
	degree := int(s.nodes[v].degree)
	count := min(degree, 1)
	if !s.nodes[v].isEnd && degree == 2 || degree <= mostAtJunction && s.random.Fraction() < allChance {
		count = degree
	}
	for range count {
		a := s.branch(v, s.random.Below(int(s.nodes[v].degree)))
		s.cut(v, a)
		s.roots = append(s.roots, s.retreat(a.To))
	}
	if !s.has(v) {
		s.roots = slices.Delete(s.roots, i, i+1)
	}
}

// join hangs the part of a root on another, by a path of at most some length, and reports whether it has found one.
//
// The search starts at the root, and pays a little for going along its own part, so that it stays nearby.
func (s *search) join(root vertex, budget, noise float64, barred edge) bool {
	labels, share := &s.labels, leastShare+float64((mostShare-leastShare)*s.random.Fraction())
	s.begin(root)
	s.claim(root)
	for len(labels.Queue) > 0 {
		cost, v := labels.Queue.Pop()
		if cost > labels.Distances[v] {
			continue
		}
		at := &s.trails[v]
		if s.has(v) {
			if !s.isOwn(v) {
				s.hang(v)
				return true
			}
			at.length = 0
		}
		arcs, from := s.arcs.Of(v), at.length
		s.Add(vertexSteps + len(arcs))
		for _, a := range arcs {
			onward, isOwn := cost+a.Length, from == 0 && s.hasArc(v, a)
			if isOwn {
				onward = cost + float64(share*a.Length)
			} else if from+a.Length > budget || onward >= labels.Distances[a.To] || a.Edge == barred {
				continue
			} else {
				onward += float64(a.Length * float64(noise*s.random.FractionOf(a.Edge)))
			}
			if onward < labels.Distances[a.To] && onward <= 1.5*budget {
				if s.reach(v, a, onward, from+a.Length); isOwn {
					s.claim(a.To)
				}
			}
		}
	}
	return false
}

// isOwn reports whether a vertex of the tree is in the part that the search has started from.
func (s *search) isOwn(v vertex) bool {
	top := v
	for ; top != none && !s.trails[top].isOwn; top = s.nodes[top].up.To {
		s.Steps++
	}
	for ; top != none && v != top; v = s.nodes[v].up.To {
		s.claim(v)
	}
	return top != none
}

func (s *search) claim(v vertex) { s.trails[v].isOwn, s.own = true, append(s.own, v) }
