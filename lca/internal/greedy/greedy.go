// Package greedy is method=greedy, the one method that is not local.
package greedy

import (
	"cmp"
	"context"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

type vertex = oracle.Vertex

const none = oracle.None

type edge struct{ from, to vertex }

type arc struct {
	to     vertex
	weight float64
}

// Whole builds the greedy spanner of Althöfer, Das, Dobkin, Joseph and Soares: it goes
// through all edges, and keeps one unless those kept so far give it a detour. At stretch 2k−1 that
// leaves O(n^(1+1/k)) edges. Edges go by rising weight, then hubs first. The seed plays no part.
func Whole(ctx context.Context, g *oracle.Graph, p rule.Params) (*oracle.EdgeSet, error) {
	if g.Directed() {
		return greedyOnArcs(ctx, g, p)
	}
	order, position := hubsFirst(g)
	// From here on, a vertex goes by its position.
	later := func(arcs []arc, u vertex) []arc {
		weights := g.Weights(order[u], 0, g.Degree(order[u]))
		for i, v := range g.List(order[u]) {
			if position[v] > u {
				if arcs = append(arcs, arc{position[v], 1}); p.Weighted {
					arcs[len(arcs)-1].weight = weights[i]
				}
			}
		}
		return arcs
	}
	kept := make([][]vertex, len(order))
	build := greedyByHops
	if p.Weighted {
		build = greedyByWeight
	}
	if err := build(ctx, g, p.Stretch, later, kept); err != nil {
		return nil, err
	}
	return g.Subset(ctx, 1, func(_ int, list []vertex, u vertex) []vertex {
		for _, v := range kept[position[u]] {
			if v < position[u] {
				list = append(list, order[v])
			}
		}
		return list
	})
}

func greedyByHops(ctx context.Context, g *oracle.Graph, stretch float64, later func([]arc, vertex) []arc, kept [][]vertex) error {
	n := g.Order()
	s := &hopSearch{adjacent: kept, near: newBall(n), far: newBall(n), stretch: int32(min(stretch, float64(n)))}
	parts := newComponents(n)
	var arcs []arc
	for u := range vertex(n) {
		arcs = later(arcs[:0], u)
		slices.SortFunc(arcs, func(a, b arc) int { return cmp.Compare(a.to, b.to) })
		s.near.start(u, s.adjacent)
		for i, e := range arcs {
			if err := ctx.Err(); err != nil {
				return err
			}
			// No path is longer than its component has vertices.
			if parts.join(u, e.to) || parts.size(u) > int(s.stretch)+1 && !s.within(e.to, len(arcs)-i) {
				s.add(u, e.to)
			}
		}
	}
	return nil
}

// hopSearch is a breadth-first search from both ends of an edge. The ball around the near end serves
// all of that vertex's edges.
type hopSearch struct {
	adjacent  [][]vertex
	near, far *ball
	stretch   int32
	queue     []vertex
}

// ball holds exact distances from a vertex, up to a radius.
type ball struct {
	distance []int32 // plus one; 0 outside
	inside   []vertex
	rim      []vertex // those at the radius, and perhaps some that have since come nearer
	radius   int32
	cost     int // of growing by one
}

func newBall(n int) *ball { return &ball{distance: make([]int32, n)} }

func (b *ball) start(v vertex, adjacent [][]vertex) {
	for _, w := range b.inside {
		b.distance[w] = 0
	}
	b.inside, b.rim, b.radius, b.cost = b.inside[:0], b.rim[:0], 0, 0
	b.set(v, 0, adjacent)
}

func (b *ball) set(v vertex, distance int32, adjacent [][]vertex) {
	if b.distance[v] == 0 {
		b.inside = append(b.inside, v)
	}
	if b.distance[v] = distance + 1; distance == b.radius {
		b.rim, b.cost = append(b.rim, v), b.cost+len(adjacent[v])
	}
}

// grow adds one to the radius, and reports whether the ball now touches the other. If hasty, it stops when it does.
func (b *ball) grow(adjacent [][]vertex, other *ball, hasty bool) (touches bool) {
	old := len(b.rim)
	b.radius, b.cost = b.radius+1, 0
	for i := range old {
		for _, w := range adjacent[b.rim[i]] {
			if b.distance[w] != 0 {
				continue
			}
			if touches = touches || other.distance[w] != 0; touches && hasty {
				return true
			}
			b.set(w, b.radius, adjacent)
		}
	}
	b.rim = b.rim[:copy(b.rim, b.rim[old:])]
	return touches
}

// within reports whether v is within the stretch of the near end, which has so many edges left to decide.
func (s *hopSearch) within(v vertex, left int) bool {
	found := s.near.distance[v] != 0
	s.far.start(v, s.adjacent)
	for !found && s.near.radius+s.far.radius < s.stretch {
		if s.near.cost <= s.far.cost*left {
			found = s.near.grow(s.adjacent, s.far, false)
		} else {
			found = s.far.grow(s.adjacent, s.near, true)
		}
	}
	return found
}

// add keeps the edge from the near end u to v, and mends the ball around u.
func (s *hopSearch) add(u, v vertex) {
	s.adjacent[u], s.adjacent[v] = append(s.adjacent[u], v), append(s.adjacent[v], u)
	s.queue = append(s.queue[:0], u)
	for i := 0; i < len(s.queue); i++ {
		next, neighbors := s.near.distance[s.queue[i]], s.adjacent[s.queue[i]]
		if next > s.near.radius {
			return
		}
		if i == 0 {
			neighbors = neighbors[len(neighbors)-1:]
		}
		for _, w := range neighbors {
			if known := s.near.distance[w]; known == 0 || known > next+1 {
				s.near.set(w, next, s.adjacent)
				s.queue = append(s.queue, w)
			}
		}
	}
}

// components is a union-find structure. A root holds minus its component's size.
type components []vertex

func newComponents(n int) components { return slices.Repeat(components{-1}, n) }

func (c components) root(v vertex) vertex {
	for c[v] >= 0 {
		if c[c[v]] >= 0 {
			c[v] = c[c[v]]
		}
		v = c[v]
	}
	return v
}

func (c components) size(v vertex) int { return int(-c[c.root(v)]) }

// join merges two components, and reports whether they were two.
func (c components) join(u, v vertex) bool {
	if u, v = c.root(u), c.root(v); u == v {
		return false
	}
	if c[u] > c[v] {
		u, v = v, u
	}
	c[u], c[v] = c[u]+c[v], u
	return true
}
