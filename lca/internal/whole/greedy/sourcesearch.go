package greedy

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
)

// sourceSearch is Dijkstra's search in the graph itself, as far as the longest edge of its source. Its sums are exact.
type sourceSearch struct {
	*sources
	kernel.Labels
	// bounds are a little above the distances, so that a tie is not missed.
	bounds []float64
	notes  []sourceNote
	// ties counts the edges that it has found a path of about their own length for.
	work, ties int
	_          [64]byte // keeps the workers off each other's cache lines
}

type sourceNote struct {
	// rest is what rounding has lost of the distance.
	rest float64
	// longest is the longest edge of the path, which among shortest paths is as short as can be.
	longest float64
	// place is that of the vertex in the source's list, counted from 1.
	place  int32
	isOpen bool
}

// decide lowers the verdicts of a vertex's edges for the paths that it finds along some lists, in at most about so many steps.
// If it is hasty, it does not go on from a neighbour whose own edge is spare. It reports whether it has left nothing out.
func (s *sourceSearch) decide(u vertex, lists func(vertex) ([]vertex, []float64), isHasty bool, steps int) (isWhole bool) {
	if n := s.g.Order(); s.notes == nil {
		s.Labels, s.notes = kernel.NewLabels(n), make([]sourceNote, n)
		s.bounds = slices.Clone(s.Distances)
	}
	list, weights := s.whole(u)
	horizon, verdicts := 0.0, s.verdictsOf(u)
	s.bounds[u], s.work, s.ties, isWhole = -1, len(list), 0, true
	for i, v := range list {
		s.label(v, weights[i], 0, weights[i])
		s.notes[v].place, horizon = int32(i+1), max(horizon, weights[i])
	}
	for s.Radius() <= horizon && s.work <= steps {
		_, x := s.Queue.Pop()
		at := &s.notes[x]
		if !at.isOpen {
			continue
		} else if at.isOpen = false; isHasty && at.place > 0 && s.isSpare(verdicts[at.place-1]) {
			isWhole = false
			continue
		}
		heads, lengths := lists(x)
		from := s.Distances[x]
		for i := nextWithin(heads, lengths, 0, from, s.bounds); i < len(heads); i = nextWithin(heads, lengths, i+1, from, s.bounds) {
			v := heads[i]
			length, rest := exact.Add(from, at.rest, lengths[i])
			known, longest := &s.notes[v], max(at.longest, lengths[i])
			if place := known.place - 1; place >= 0 && verdicts[place] != drop && (length < weights[place] || length == weights[place] && rest <= 0) {
				verdicts[place] = s.judge(verdicts[place], length, longest, weights[place])
			}
			isBetter := rest < known.rest || rest == known.rest && s.hasZeros && longest < known.longest
			if length <= horizon && (length < s.Distances[v] || length == s.Distances[v] && isBetter) {
				s.label(v, length, rest, longest)
			}
		}
		s.work += len(heads)
	}
	for _, v := range s.Reached {
		s.bounds[v], s.notes[v] = math.Inf(1), sourceNote{}
	}
	s.bounds[u] = math.Inf(1)
	s.Clear()
	return isWhole && s.work <= steps
}

func (s *sourceSearch) label(v vertex, length, rest, longest float64) {
	at := &s.notes[v]
	if !at.isOpen || length < s.Distances[v] {
		s.Push(v, length)
	}
	s.bounds[v], at.rest, at.longest, at.isOpen = length*(1+exact.Slack), rest, longest, true
}

// judge is for an edge that has another path of at most its length.
func (s *sourceSearch) judge(before verdict, length, longest, weight float64) verdict {
	if length < weight*(1-exact.Slack) {
		return drop
	} else if s.ties++; weight < s.certainBelow {
		return drop
	} else if longest == weight && before != unsure && !s.g.Directed() {
		return twin
	}
	return unsure
}

// nextWithin returns the first index from i on whose edge leads within its far end's bound. Nearly all the time is spent here.
//
//go:noinline
func nextWithin(list []vertex, weights []float64, i int, from float64, bounds []float64) int {
	weights = weights[:len(list)]
	for uint(i) < uint(len(list)) && from+weights[i] > bounds[list[i]] {
		i++
	}
	return i
}
