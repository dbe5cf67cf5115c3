package greedy

import (
	"math"
	"math/big"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/queue"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
)

// lengthSearch is Dijkstra's search from both ends of an edge, until it finds any path that is short enough.
type lengthSearch struct {
	sides   [2]side // from the tail forwards, and from the head backwards
	path    []vertex
	weights []float64
	// nearMiss says that the last search came across a path that only rounding made look short enough.
	nearMiss bool
	work     int // links read, by all searches
}

// adjacency gives the kept edges that a search can follow from a vertex.
type adjacency struct {
	// each stops when visit returns false.
	each   func(v vertex, visit func(arc) bool)
	degree func(v vertex) int
	// sorted says that they come by rising weight.
	sorted bool
}

func adjacencyOf(lists [][]arc) adjacency {
	return adjacency{func(v vertex, visit func(arc) bool) {
		for _, e := range lists[v] {
			if !visit(e) {
				break
			}
		}
	}, func(v vertex) int { return len(lists[v]) }, true}
}

type side struct {
	adjacency
	labels  []label
	touched []vertex
	queue   queue.Min[vertex]
	work    int
}

type label struct {
	length float64
	back   arc
	seen   bool
}

func newLengthSearch(n int, forwards, backwards adjacency) *lengthSearch {
	return &lengthSearch{sides: [2]side{{adjacency: forwards, labels: make([]label, n)}, {adjacency: backwards, labels: make([]label, n)}}}
}

func (s *side) start(v vertex) {
	for _, w := range s.touched {
		s.labels[w].seen = false
	}
	s.touched, s.queue, s.work = s.touched[:0], s.queue[:0], 0
	s.improve(v, 0, arc{to: none})
}

func (s *side) improve(v vertex, length float64, back arc) bool {
	if !s.labels[v].seen {
		s.touched = append(s.touched, v)
	} else if s.labels[v].length <= length {
		return false
	}
	s.labels[v] = label{length, back, true}
	s.queue.Push(length, v)
	return true
}

// generously returns a limit that no rounded sum is above if the exact one fits.
func generously(stretch, weight float64) float64 {
	return math.Nextafter(float64(stretch*weight)*(1+exact.Slack), math.Inf(1))
}

// find returns a walk from u to v of length at most stretch·weight, or nil. It is valid until the next call.
func (s *lengthSearch) find(u, v vertex, stretch, weight float64) []vertex {
	limit := generously(stretch, weight)
	s.sides[0].start(u)
	s.sides[1].start(v)
	s.nearMiss = false
	var near, far *side
	var at vertex
	found := false
	visit := func(e arc) bool {
		length := near.labels[at].length + e.weight
		if s.work++; length <= limit && near.improve(e.to, length, arc{at, e.weight}) {
			other := far.labels[e.to]
			found = other.seen && length+other.length <= limit && s.meet(e.to, stretch, weight)
		}
		return !found && (length <= limit || !near.sorted)
	}
	for !found {
		near, far = &s.sides[0], &s.sides[1]
		if len(near.queue) == 0 || len(far.queue) == 0 || near.queue[0].Key+far.queue[0].Key > limit {
			return nil
		}
		if near.work+near.degree(near.queue[0].Value) > far.work+far.degree(far.queue[0].Value) {
			near, far = far, near
		}
		var length float64
		if length, at = near.queue.Pop(); length == near.labels[at].length {
			near.work += near.degree(at)
			near.each(at, visit)
		}
	}
	return s.path
}

// meet sets s.path to the walk through a vertex that both sides have seen, and reports whether it fits.
func (s *lengthSearch) meet(middle vertex, stretch, weight float64) bool {
	s.path, s.weights = append(s.path[:0], middle), s.weights[:0]
	for i := range s.sides {
		slices.Reverse(s.path)
		for back := s.sides[i].labels[middle].back; back.to != none; back = s.sides[i].labels[back.to].back {
			s.path, s.weights = append(s.path, back.to), append(s.weights, back.weight)
		}
	}
	fits := exact.Fits(s.weights, nil, stretch, weight)
	s.nearMiss = s.nearMiss || !fits
	return fits
}

// findAgain is findExactly after find has failed on the same edge. It spares exact arithmetic
// all the paths that floating point can rule out.
func (s *lengthSearch) findAgain(u, v vertex, stretch, weight float64) []vertex {
	near, far, limit := &s.sides[forwards], &s.sides[backwards], generously(stretch, weight)
	radius := math.Inf(1)
	if len(far.queue) > 0 {
		radius = far.queue[0].Key
	}
	for len(near.queue) > 0 {
		length, at := near.queue.Pop()
		rest := radius
		if far.labels[at].seen {
			rest = min(rest, far.labels[at].length)
		}
		if length == near.labels[at].length && length+rest <= limit {
			near.each(at, func(e arc) bool {
				near.improve(e.to, length+e.weight, arc{at, e.weight})
				s.work++
				return length+e.weight <= limit || !near.sorted
			})
		}
	}
	return s.findExactly(u, v, stretch, weight, func(at vertex, rest float64) bool {
		return near.labels[at].seen && near.labels[at].length+rest <= limit
	})
}

// findExactly is a slow search that compares lengths in exact arithmetic. It goes
// to a vertex only if that may be on the way, with about so much of it left.
func (s *lengthSearch) findExactly(u, v vertex, stretch, weight float64, mayPass func(at vertex, rest float64) bool) []vertex {
	limit := new(big.Rat).Mul(exact.Rational(stretch), exact.Rational(weight))
	lengths, next := map[vertex]*big.Rat{v: new(big.Rat)}, map[vertex]vertex{v: none}
	var pending queue.Min[vertex]
	for pending.Push(0, v); len(pending) > 0; {
		rest, at := pending.Pop()
		s.sides[1].each(at, func(e arc) bool {
			if s.work++; !mayPass(e.to, rest+e.weight) {
				return true
			}
			length := new(big.Rat).Add(lengths[at], exact.Rational(e.weight))
			if known := lengths[e.to]; length.Cmp(limit) <= 0 && (known == nil || length.Cmp(known) < 0) {
				lengths[e.to], next[e.to] = length, at
				rounded, _ := length.Float64()
				pending.Push(rounded, e.to)
			}
			return true
		})
	}
	var path []vertex
	for at := u; at != none && lengths[u] != nil; at = next[at] {
		path = append(path, at)
	}
	return path
}
