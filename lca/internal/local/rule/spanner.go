package rule

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
)

// spanner is the methods.Spanner of a construction.
type spanner struct {
	g     graph.Oracle
	maker Maker
	rules Decider // made at the first edge, since making it may ask for n
}

func (s *spanner) Decide(u, v vertex) methods.Decision {
	decision := s.decide(u, v)
	return methods.Decision{Kept: decision.Kept, Rule: decision.Rule}
}

func (s *spanner) Path(u, v vertex) []vertex { return s.decide(u, v).Path(u, v) }

func (s *spanner) Bytes() int64 {
	if large, ok := s.rules.(Large); ok {
		return large.Bytes()
	}
	return 0
}

func (s *spanner) decide(u, v vertex) Decision {
	if u == v || u == graph.None || v == graph.None {
		return Decision{Rule: methods.NotAnEdge}
	}
	if _, ok := s.g.Edge(u, v); !ok {
		return Decision{Rule: methods.NotAnEdge}
	}
	if s.rules == nil {
		s.rules = s.maker(s.g)
	}
	return s.rules.Decide(u, v)
}

// Construction makes a methods.Construction of the function that returns its Decider.
type Construction func(graph.Oracle, methods.Params) Decider

func (c Construction) with(p methods.Params) Maker {
	return func(g graph.Oracle) Decider { return c(g, p) }
}

// New implements methods.Construction.
func (c Construction) New(g graph.Oracle, p methods.Params) methods.Spanner {
	return &spanner{g: g, maker: c.with(p)}
}

// Survey implements methods.Construction.
func (c Construction) Survey(ctx context.Context, g *graph.Graph, p methods.Params, workers int) (methods.Survey, error) {
	return Precompute(ctx, g, c.with(p), workers)
}
