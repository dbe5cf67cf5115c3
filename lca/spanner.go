// Package lca holds the spanner constructions of Parter, Rubinfeld, Vakilian and Yodpinyanee,
// "Local Computation Algorithms for Spanners" (ITCS 2019), sparser local ones, and two that need the whole
// graph: the greedy spanner, and the best that a search finds.
//
// A Spanner decides one edge at a time through an oracle's probes. Whole decides all the edges of a
// graph in memory, with the same result.
package lca

import (
	"fmt"

	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Decision is the answer for one pair of vertices.
type Decision struct {
	Kept bool
	// Rule names what decided; docs/algorithms.md lists the names.
	Rule string
}

// NotAnEdge is the Rule for a pair that is no edge.
const NotAnEdge = "not_an_edge"

// Spanner answers queries about one spanner of an oracle's graph, locally. It serves one goroutine.
// Its methods fail as the oracle's probes do: call them within oracle.Catch.
type Spanner struct {
	g      oracle.Oracle
	params Params
	rules  rule.Decider // made at the first edge, since making it may ask for n
}

// New returns the spanner that p picks. The method must be local: only Whole can build Greedy's and Best's.
func New(g oracle.Oracle, p Params) (*Spanner, error) {
	if m := p.Method.find(); m != nil && m.local == nil {
		return nil, fmt.Errorf("method=%s is not local", p.Method)
	}
	s := &Spanner{g: g, params: p}
	if err := p.fits(g); err != nil {
		return nil, err
	}
	return s, p.Validate()
}

// Decide tells whether (u, v) is in the spanner: in a directed graph, the arc from u to v.
func (s *Spanner) Decide(u, v oracle.Vertex) Decision {
	decision := s.decide(u, v)
	return Decision{Kept: decision.Kept, Rule: decision.Rule}
}

// Path returns a simple path of kept edges from u to v within the stretch: the edge itself if it is
// kept. It returns nil if (u, v) is no edge, and for the dropped edges of the O(k²)-spanner.
func (s *Spanner) Path(u, v oracle.Vertex) []oracle.Vertex { return s.decide(u, v).Path(u, v) }

// Bytes returns about how much memory the spanner holds, if its method may need much for one edge, and otherwise 0.
// The oracle may call it from within a probe, and fail the probe if that is too much.
func (s *Spanner) Bytes() int64 {
	if large, ok := s.rules.(rule.Large); ok {
		return large.Bytes()
	}
	return 0
}

func (s *Spanner) decide(u, v oracle.Vertex) rule.Decision {
	if u == v || u == oracle.None || v == oracle.None {
		return rule.Decision{Rule: NotAnEdge}
	}
	if _, ok := s.g.Edge(u, v); !ok {
		return rule.Decision{Rule: NotAnEdge}
	}
	if s.rules == nil {
		s.rules = s.params.decider(s.g)
	}
	return s.rules.Decide(u, v)
}
