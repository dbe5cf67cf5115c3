// Package lca holds the spanner constructions of Parter, Rubinfeld, Vakilian and Yodpinyanee,
// "Local Computation Algorithms for Spanners" (ITCS 2019), the sparser default built on them, and
// the global greedy spanner. Section numbers refer to the paper's full version.
//
// A Spanner decides one edge at a time through an oracle's probes. Whole decides all the edges of a
// graph in memory, with the same result.
package lca

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/oracle"
)

type vertex = oracle.Vertex

const none = oracle.None

// Method names a family of constructions. A released method never changes its edges.
type Method string

// The methods.
const (
	Local  Method = "local"
	Paper  Method = "paper"
	Greedy Method = "greedy"
)

// Params picks one spanner of a graph.
type Params struct {
	Method Method
	// Stretch is the factor by which a distance may grow. It must be whole unless Weighted.
	Stretch float64
	// K, if not zero, asks for the O(k²)-spanner instead, and Stretch must be zero.
	K        int
	Seed     int64
	Weighted bool
	// R, if not zero, asks for the 5-spanner of about n^(1+1/R) edges (theorem 3.5).
	R int
	// N, if not zero, stands in for the number of vertices.
	N int

	// force lets tests override the constants, which at their sizes would leave most rules idle.
	force *overrides
}

// Validate says why no construction fits the parameters, if none does.
func (p Params) Validate() error {
	switch {
	case p.Method != Local && p.Method != Paper && p.Method != Greedy:
		return fmt.Errorf("unknown method %q; use local, paper or greedy", p.Method)
	case p.K < 0 || p.R < 0 || p.N < 0:
		return errors.New("k, r and n must be at least 1")
	case p.K > 0 && (p.Method == Greedy || p.Weighted || p.R > 0 || p.Stretch != 0):
		return errors.New("the O(k²)-spanner has no method=greedy, weighted=true or r; use in_spanner for those")
	case p.K > 0:
		return nil
	case !(p.Stretch >= 1) || math.IsInf(p.Stretch, 0):
		return fmt.Errorf("stretch must be a finite number of at least 1, got %v", p.Stretch)
	case !p.Weighted && p.Stretch != math.Trunc(p.Stretch):
		return fmt.Errorf("stretch must be a whole number, got %v; a fractional stretch needs weighted=true", p.Stretch)
	case p.Method == Paper && p.Weighted:
		return errors.New("method=paper has no weighted construction; use method=local or method=greedy")
	case p.Method == Paper && p.Stretch != 3 && p.Stretch != 5:
		return fmt.Errorf("method=paper has stretch 3 and 5 only, got %v; use method=local, or in_spanner_k2", p.Stretch)
	case p.R > 0 && (p.Stretch != 5 || p.Weighted || p.Method == Greedy):
		return errors.New("option r needs stretch 5, no weights, and method=local or method=paper")
	}
	return nil
}

func (p Params) order(g oracle.Oracle) int {
	if p.N > 0 {
		return p.N
	}
	return g.Order()
}

// Decision is the answer for one pair of vertices.
type Decision struct {
	Kept bool
	// Rule names what decided; docs/algorithms.md lists the names.
	Rule string

	// detour, for a dropped edge, returns a short walk of kept edges from either endpoint to the other.
	detour func() []vertex
}

// NotAnEdge is the Rule for a pair that is no edge.
const NotAnEdge = "not_an_edge"

func keep(rule string) Decision { return Decision{Kept: true, Rule: rule} }

func drop(rule string, walk ...vertex) Decision {
	return Decision{Rule: rule, detour: func() []vertex { return walk }}
}

// A construction decides pairs that are edges. It remembers what it learns, and serves one goroutine.
type construction interface {
	decide(u, v vertex) Decision
}

type everything struct{}

func (everything) decide(_, _ vertex) Decision { return keep("stretch_1") }

func construct(g oracle.Oracle, p Params) construction {
	switch {
	case p.K > 0:
		return newK2(g, p)
	case p.Weighted:
		return newWeightedRule(g, p)
	case p.Stretch == 1:
		return everything{}
	case p.Method == Local:
		return newLocal(g, p)
	case p.Stretch == 3:
		return newThree(g, p, p.thresholds(p.order(g)), allEdges)
	}
	return newFive(g, p, p.thresholds(p.order(g)), allEdges)
}

// Spanner answers queries about one spanner of an oracle's graph, locally. It serves one goroutine.
// Its methods fail as the oracle's probes do: call them within oracle.Catch.
type Spanner struct {
	g      oracle.Oracle
	params Params
	rules  construction // made at the first edge, since making it may ask for n
}

// New returns the spanner that p picks. The method must not be Greedy, which only Whole can build.
func New(g oracle.Oracle, p Params) (*Spanner, error) {
	if p.Method == Greedy {
		return nil, errors.New("method=greedy is not local")
	}
	return &Spanner{g: g, params: p}, p.Validate()
}

// Decide tells whether (u, v) is in the spanner.
func (s *Spanner) Decide(u, v oracle.Vertex) Decision {
	if u == v || u == none || v == none {
		return Decision{Rule: NotAnEdge}
	}
	if _, ok := s.g.Edge(u, v); !ok {
		return Decision{Rule: NotAnEdge}
	}
	if s.rules == nil {
		s.rules = construct(s.g, s.params)
	}
	return s.rules.decide(u, v)
}

// Path returns a simple path of kept edges from u to v within the stretch: the edge itself if it is
// kept. It returns nil if (u, v) is no edge, and for the dropped edges of the O(k²)-spanner.
func (s *Spanner) Path(u, v oracle.Vertex) []oracle.Vertex {
	decision := s.Decide(u, v)
	if decision.Kept {
		return []vertex{u, v}
	}
	if decision.detour == nil {
		return nil
	}
	return startingAt(u, withoutLoops(decision.detour()))
}

func startingAt(u vertex, path []vertex) []vertex {
	if path[0] != u {
		path = slices.Clone(path)
		slices.Reverse(path)
	}
	return path
}

func withoutLoops(walk []vertex) []vertex {
	last := make(map[vertex]int, len(walk))
	for i, v := range walk {
		last[v] = i
	}
	var path []vertex
	for i := 0; i < len(walk); i = last[walk[i]] + 1 {
		path = append(path, walk[i])
	}
	return path
}

// memo remembers the results of a function.
type memo[K comparable, V any] map[K]V

func (m *memo[K, V]) get(key K, compute func() V) V {
	value, ok := (*m)[key]
	if !ok {
		if value = compute(); *m == nil {
			*m = memo[K, V]{}
		}
		(*m)[key] = value
	}
	return value
}

func allNeighbors(g oracle.Oracle, v vertex) []vertex { return g.Neighbors(v, 0, math.MaxInt) }
