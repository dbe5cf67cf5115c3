// Package search finds short paths in a spanner that is being built, and counts the work that this takes.
package search

import "github.com/sqlspanner/sqlspanner/oracle"

type vertex = oracle.Vertex

// The ways in which an arc can be followed. An edge is the same either way.
const (
	Forwards = iota
	Backwards
)

// What things cost, in steps. A step is the time that it takes to read a link.
const (
	ListSteps   = 12
	LookupSteps = 12
	visitSteps  = 4
)

// Search finds paths from a root to many targets. It grows a ball around the root, which serves them all,
// and a smaller one around each target. It finds any path that there is, unless its meter runs out.
type Search interface {
	// from starts anew, along a way.
	from(root vertex, way int)
	// To returns the length of a path to the target within the goal, or -1. About so many targets are yet to come.
	To(target oracle.Vertex, g Goal, left int) float64
	// AppendPath appends the edges of the path that has just been found, in any order.
	AppendPath(path []Slot) []Slot
}

// Goal says which paths will do.
type Goal struct {
	Limit float64
	// Shortest asks for the shortest of them.
	Shortest bool
	// Confirm, unless it is Unconfirmed, is handed to the Confirmer with each path that has lengths.
	Confirm int32
}

// Unconfirmed has a search go by the rounded length of a path.
const Unconfirmed = -1

// A Confirmer has the last word on a path of about some length.
type Confirmer func(path []Slot, length float64, confirm int32) bool

// Within is the goal of any path of at most some length.
func Within(limit float64) Goal { return Goal{Limit: limit, Confirm: Unconfirmed} }

// ShortestWithin is the goal of the shortest such path.
func ShortestWithin(limit float64) Goal {
	return Goal{Limit: limit, Shortest: true, Confirm: Unconfirmed}
}

// Searches are one worker's. The latest few keep their balls, since the same roots may come up again and again.
type Searches struct {
	// Without is a kept edge that no path may take, or NoSlot.
	Without Slot
	// Steps is the meter. A search gives up beyond mostSteps.
	Steps     int
	mostSteps int
	along     [2]*Adjacency
	confirm   Confirmer
	recent    []rooted // the latest first
}

type rooted struct {
	Search
	root vertex
	way  int
}

// Init prepares for searches along the two ways, which are one unless the edges are arcs. So many roots keep their balls.
func (s *Searches) Init(along [2]*Adjacency, roots int, confirm Confirmer) {
	s.along, s.confirm, s.recent = along, confirm, make([]rooted, roots)
	n := len(along[Forwards].Links)
	if along[Forwards].Weights == nil {
		far := newHopBall(n, false)
		for i := range s.recent {
			s.recent[i].Search = &hopSearch{Searches: s, near: *newHopBall(n, true), far: far}
		}
		return
	}
	far := newLengthBall(n)
	for i := range s.recent {
		s.recent[i].Search = &lengthSearch{Searches: s, near: newLengthBall(n), far: far}
	}
}

// Begin forgets the balls, and allows so many more steps. What follows then does not depend on what the worker has done before.
func (s *Searches) Begin(without Slot, steps int) {
	s.Without = without
	s.Allow(steps)
	for i := range s.recent {
		s.recent[i].root = oracle.None
	}
}

// Allow lets the searches take so many steps from now on.
func (s *Searches) Allow(steps int) { s.mostSteps = s.Steps + steps }

// Exhausted reports whether the meter has run out.
func (s *Searches) Exhausted() bool { return s.Steps > s.mostSteps }

// From returns a search from a root, along a way.
func (s *Searches) From(root oracle.Vertex, way int) Search {
	if s.along[Forwards] == s.along[Backwards] {
		way = Forwards
	}
	i := 0
	for i < len(s.recent)-1 && (s.recent[i].root != root || s.recent[i].way != way) {
		i++
	}
	found := s.recent[i]
	if found.root != root || found.way != way {
		found.root, found.way = root, way
		found.from(root, way)
	}
	for ; i > 0; i-- {
		s.recent[i] = s.recent[i-1]
	}
	s.recent[0] = found
	return found.Search
}

// Extend takes account of a link that the latest root has gained along its way. It forgets the other balls.
func (s *Searches) Extend(l Link) {
	stale := s.recent
	if hops, ok := stale[0].Search.(*hopSearch); ok {
		hops.extend(l)
		stale = stale[1:]
	}
	for i := range stale {
		stale[i].root = oracle.None
	}
}
