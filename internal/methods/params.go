package methods

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Params picks one spanner of a graph. lca.Params says what the fields mean.
type Params struct {
	Method             Method
	Stretch            float64
	Seed               int64
	Weighted, Directed bool
	K, R, N, Effort    int
	// At most one of these is above 0.
	EdgeFaults, VertexFaults int
	Keep, Pairs              *graph.Graph
	// Places stands for Pairs with all the pairs of its graph.Graph.Places.
	Places *graph.Graph
}

// HasPairs reports whether only the distances of some pairs matter.
func (p Params) HasPairs() bool { return p.Pairs != nil || p.Places != nil }

// Faults returns how many edges, or vertices, may fail at a time.
func (p Params) Faults() int { return max(p.EdgeFaults, p.VertexFaults) }

// JoinsPlaces reports whether the places need only be connected, for which one pair each will do.
func (p Params) JoinsPlaces() bool { return p.Places != nil && math.IsInf(p.Stretch, 1) && !p.Directed }

// PairsHeld returns how many pairs a construction holds.
func (p Params) PairsHeld() int {
	switch {
	case p.JoinsPlaces():
		return len(p.Places.Places())
	case p.Places != nil:
		return p.Places.PairsOfPlaces()
	case p.Pairs != nil:
		return p.Pairs.Size()
	}
	return 0
}

// PlacesHeld returns how many vertices those have.
func (p Params) PlacesHeld() int {
	if !p.HasPairs() {
		return 0
	}
	return cmp.Or(p.Places, p.Pairs).Order()
}

// The bounds of Params.Effort.
const (
	// NoEffort has Best only drop the edges of Greedy's that it can do without. It is effort=0 in SQL.
	NoEffort  = -1
	MaxEffort = 1000
)

// MaxFaults bounds Params.EdgeFaults and VertexFaults. The time that an edge may take is exponential in them.
const MaxFaults = 3

// ErrBothFaults refuses the two kinds together.
var ErrBothFaults = errors.New("the options edge_faults and vertex_faults exclude each other; give vertex_faults alone, which implies as many edge faults")

// Validate says why no construction fits the parameters, if none does.
func (p Params) Validate() error {
	m := p.Method.entry()
	switch {
	case m == nil:
		return fmt.Errorf("unknown method %q; use %s", p.Method, Names())
	case p.K < 0 || p.R < 0 || p.N < 0:
		return errors.New("k, r and n must be at least 1")
	case p.Effort < NoEffort || p.Effort > MaxEffort:
		return fmt.Errorf("effort must be at most %d, and not below NoEffort, got %d", MaxEffort, p.Effort)
	case p.Effort != 0 && !m.Effort:
		return fmt.Errorf("method=%s has no option effort; leave it out, or use %s", m.Name, choice("method=", func(m *Entry) bool { return m.Effort }))
	case (p.Keep != nil || p.HasPairs()) && !m.Purposes:
		return fmt.Errorf("method=%s has no options keep, pairs and places; leave the method out, or use %s", m.Name, choice("method=", func(m *Entry) bool { return m.Purposes }))
	case min(p.EdgeFaults, p.VertexFaults) < 0 || p.Faults() > MaxFaults:
		return fmt.Errorf("edge_faults and vertex_faults must be from 0 to %d, got %d and %d", MaxFaults, p.EdgeFaults, p.VertexFaults)
	case p.EdgeFaults > 0 && p.VertexFaults > 0:
		return ErrBothFaults
	case p.Faults() > 0 && !m.Faults:
		return fmt.Errorf("method=%s has no options edge_faults and vertex_faults; leave the method out, or use %s", m.Name, choice("method=", func(m *Entry) bool { return m.Faults }))
	case p.Faults() > 1 && p.HasPairs():
		return fmt.Errorf("pairs and places go with one fault at most, got %d; allow one, or leave them out to serve all pairs", p.Faults())
	case p.K > 0 && p.Directed:
		return fmt.Errorf("the O(k²)-spanner has no directed=true; use in_spanner with %s", choice("method=", takesArcs))
	case p.K > 0 && (!m.K || p.Weighted || p.R > 0 || p.Stretch != 0):
		return fmt.Errorf("the O(k²)-spanner has no %s, and no weighted=true or r; use in_spanner for those",
			choice("method=", func(m *Entry) bool { return !m.K }))
	case p.K > 0:
		return nil
	case !(p.Stretch >= 1):
		return fmt.Errorf("stretch must be a number of at least 1, got %v", p.Stretch)
	case math.IsInf(p.Stretch, 1) && !m.Infinite:
		return fmt.Errorf("stretch must be a finite number for method=%s, got %v; an infinite one needs %s",
			m.Name, p.Stretch, choice("method=", func(m *Entry) bool { return m.Infinite }))
	case !p.Weighted && !p.HasPairs() && p.Stretch != math.Trunc(p.Stretch):
		return fmt.Errorf("stretch must be a whole number, got %v; a fractional stretch needs weighted=true, or a column of lengths as in weight=km", p.Stretch)
	case p.Directed && !m.Arcs:
		return fmt.Errorf("method=%s cannot follow arcs; with directed=true, use %s", m.Name, choice("method=", takesArcs))
	case p.Weighted && !m.Weights:
		return fmt.Errorf("method=%s has no weighted construction; use %s", m.Name, choice("method=", func(m *Entry) bool { return m.Weights }))
	case m.Stretches != nil && !slices.Contains(m.Stretches, p.Stretch):
		only := strings.ReplaceAll(strings.Trim(fmt.Sprint(m.Stretches), "[]"), " ", " and ")
		return fmt.Errorf("method=%s has stretch %s only, got %v; use method=local, or in_spanner_k2", m.Name, only, p.Stretch)
	case p.R > 0 && (p.Stretch != 5 || p.Weighted || !m.R):
		return fmt.Errorf("option r needs stretch 5, no weights, and %s", choice("method=", func(m *Entry) bool { return m.R }))
	}
	return nil
}

func takesArcs(m *Entry) bool { return m.Arcs }

// fits refuses to take arcs for edges, or edges for arcs.
func (p Params) fits(g graph.Oracle) error {
	if graph.IsDirected(g) != p.Directed {
		return fmt.Errorf("Params.Directed is %v, but not for the graph", p.Directed)
	}
	if p.Keep != nil && p.Keep.Directed() != p.Directed || p.Pairs != nil && p.Pairs.Directed() != p.Directed {
		return fmt.Errorf("Params.Directed is %v, but not for the graph of Keep or of Pairs", p.Directed)
	}
	return nil
}

// Units returns how many units of work Best may spend on its search.
func (p Params) Units() int { return max(cmp.Or(p.Effort, 1), 0) }

// Order returns the n that a construction goes by. Unless N is set, it may cost a scan.
func (p Params) Order(g graph.Oracle) int {
	if p.N > 0 {
		return p.N
	}
	return g.Order()
}
