package lca

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Params picks one spanner of a graph.
type Params struct {
	Method Method
	// Stretch is the factor by which a distance may grow. It must be whole unless Weighted.
	// For Best it may be infinite, which asks only that what was reachable stays so.
	Stretch float64
	// K, if not zero, asks for the O(k²)-spanner instead, and Stretch must be zero.
	K        int
	Seed     int64
	Weighted bool
	// Directed says that the edges are arcs, which a detour must follow. It must agree with oracle.IsDirected.
	Directed bool
	// R, if not zero, asks for the 5-spanner of about n^(1+1/R) edges (theorem 3.5 of the paper's full version).
	R int
	// N, if not zero, stands in for the number of vertices.
	N int
	// Effort, if not zero, multiplies Best's allowance of work. It is at most MaxEffort, or else NoEffort.
	Effort int
	// Keep, if not nil, has edges that Best must keep, between the same IDs. Those that the graph lacks are passed over.
	Keep *oracle.Graph
	// Pairs, if not nil, has as its edges the only pairs of IDs whose distances Best must keep within the stretch, which then
	// need not be whole. The graph must have all its vertices. Both are directed if the graph is, and their lengths play no part.
	Pairs *oracle.Graph
}

// The bounds of Params.Effort.
const (
	// NoEffort has Best only drop the edges of Greedy's that it can do without. It is effort=0 in SQL.
	NoEffort  = -1
	MaxEffort = 1000
)

// Validate says why no construction fits the parameters, if none does.
func (p Params) Validate() error {
	m := p.Method.find()
	switch {
	case m == nil:
		return fmt.Errorf("unknown method %q; use %s", p.Method, choice("", func(*method) bool { return true }))
	case p.K < 0 || p.R < 0 || p.N < 0:
		return errors.New("k, r and n must be at least 1")
	case p.Effort < NoEffort || p.Effort > MaxEffort:
		return fmt.Errorf("effort must be at most %d, and not below NoEffort, got %d", MaxEffort, p.Effort)
	case p.Effort != 0 && !m.effort:
		return fmt.Errorf("method=%s has no option effort; leave it out, or use %s", m.name, choice("method=", func(m *method) bool { return m.effort }))
	case (p.Keep != nil || p.Pairs != nil) && !m.purposes:
		return fmt.Errorf("method=%s has no options keep and pairs; leave the method out, or use %s", m.name, choice("method=", func(m *method) bool { return m.purposes }))
	case p.K > 0 && p.Directed:
		return fmt.Errorf("the O(k²)-spanner has no directed=true; use in_spanner with %s", choice("method=", takesArcs))
	case p.K > 0 && (!m.k || p.Weighted || p.R > 0 || p.Stretch != 0):
		return fmt.Errorf("the O(k²)-spanner has no %s, and no weighted=true or r; use in_spanner for those",
			choice("method=", func(m *method) bool { return !m.k }))
	case p.K > 0:
		return nil
	case !(p.Stretch >= 1):
		return fmt.Errorf("stretch must be a number of at least 1, got %v", p.Stretch)
	case math.IsInf(p.Stretch, 1) && !m.infinite:
		return fmt.Errorf("stretch must be a finite number for method=%s, got %v; an infinite one needs %s",
			m.name, p.Stretch, choice("method=", func(m *method) bool { return m.infinite }))
	case !p.Weighted && p.Pairs == nil && p.Stretch != math.Trunc(p.Stretch):
		return fmt.Errorf("stretch must be a whole number, got %v; a fractional stretch needs weighted=true", p.Stretch)
	case p.Directed && !m.arcs:
		return fmt.Errorf("method=%s cannot follow arcs; with directed=true, use %s", m.name, choice("method=", takesArcs))
	case p.Weighted && !m.weights:
		return fmt.Errorf("method=%s has no weighted construction; use %s", m.name, choice("method=", func(m *method) bool { return m.weights }))
	case m.stretches != nil && !slices.Contains(m.stretches, p.Stretch):
		only := strings.ReplaceAll(strings.Trim(fmt.Sprint(m.stretches), "[]"), " ", " and ")
		return fmt.Errorf("method=%s has stretch %s only, got %v; use method=local, or in_spanner_k2", m.name, only, p.Stretch)
	case p.R > 0 && (p.Stretch != 5 || p.Weighted || !m.r):
		return fmt.Errorf("option r needs stretch 5, no weights, and %s", choice("method=", func(m *method) bool { return m.r }))
	}
	return nil
}

func takesArcs(m *method) bool { return m.arcs }

// fits refuses to take arcs for edges, or edges for arcs.
func (p Params) fits(g oracle.Oracle) error {
	if directed := oracle.IsDirected(g); directed != p.Directed {
		return fmt.Errorf("Params.Directed is %v, but oracle.IsDirected is %v for the graph", p.Directed, directed)
	}
	if p.Keep != nil && p.Keep.Directed() != p.Directed || p.Pairs != nil && p.Pairs.Directed() != p.Directed {
		return fmt.Errorf("Params.Directed is %v, but not for the graph of Keep or of Pairs", p.Directed)
	}
	return nil
}

func (p Params) forRule() rule.Params {
	return rule.Params{
		Stretch: p.Stretch, K: p.K, Seed: p.Seed, Weighted: p.Weighted, Directed: p.Directed, R: p.R, N: p.N,
		Effort: max(cmp.Or(p.Effort, 1), 0), Keep: p.Keep, Pairs: p.Pairs,
	}
}

// decider is the rule.Maker of a local method.
func (p Params) decider(g oracle.Oracle) rule.Decider { return p.Method.find().local(g, p.forRule()) }
