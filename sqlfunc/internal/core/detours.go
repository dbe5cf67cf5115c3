package core

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/jsontext"
)

// detour is the body of spanner_path.
func detour(in *Input, u, v graph.ID) (Value, error) {
	text, err := in.Graph().Path(in.Call, u, v)
	return textOrNull(text), err
}

// explanation is the body of spanner_explain.
func explanation(in *Input, u, v graph.ID) (Value, error) {
	e, err := in.Graph().Explain(in.Call, u, v)
	if e.RowsRead = in.RowsRead(); err == nil && e.Rule == methods.NotAnEdge {
		err = in.Graph().CheckAbsent(in.Call, u, v)
	}
	return textOrNull(e.JSON()), err
}

// Path returns spanner_path's JSON, or "" if (u, v) is no edge.
func (s *Snapshot) Path(c *Call, u, v graph.ID) (text string, err error) {
	if c.Local() {
		err = s.locally(c.product(), []graph.ID{u, v}, func(spanner methods.Spanner) {
			text = jsontext.Path(spanner.Path(s.oracle.Find(u), s.oracle.Find(v)), s.oracle.ID)
		})
		return text, err
	}
	from, to := s.graph.Find(u), s.graph.Find(v)
	lists, err := s.Lists(c)
	if err != nil || from == graph.None || to == graph.None {
		return "", err
	}
	if _, kept := lists.Edge(from, to); kept {
		return jsontext.Path([]graph.Vertex{from, to}, s.oracle.ID), nil
	}
	s.mu.Lock()
	known := &s.recall(c.product()).Value
	s.mu.Unlock()
	known.mu.Lock()
	defer known.mu.Unlock()
	if known.detours == nil {
		known.detours = methods.NewDetours(s.graph, lists, c.Params)
	}
	return jsontext.Path(known.detours.Path(from, to), s.oracle.ID), nil
}

// Explanation is spanner_explain's result.
type Explanation struct {
	Kept bool   `json:"kept"`
	Rule string `json:"rule"`
	// Probes are those of a query that starts from nothing, whatever is cached.
	Probes graph.Probes `json:"probes"`
	// RowsRead is for the caller to fill in.
	RowsRead int `json:"rows_read"`
}

// JSON returns the explanation as JSON.
func (e Explanation) JSON() string { return jsontext.Of(e) }

// Explain decides the edge (u, v) afresh.
func (s *Snapshot) Explain(c *Call, u, v graph.ID) (e Explanation, err error) {
	if !c.Local() {
		whole, err := s.Whole(c, 1)
		if err != nil {
			return e, err
		}
		e = Explanation{Rule: methods.NotAnEdge, Probes: graph.Probes{Degree: s.graph.Order(), Neighbor: 2 * s.graph.Size()}}
		if from, to := s.graph.Find(u), s.graph.Find(v); from != graph.None && slices.Contains(s.graph.List(from), to) {
			e.Kept, e.Rule = whole.Has(from, to), string(c.Params.Method)
		}
		return e, nil
	}
	query := func(spanner methods.Spanner) {
		decision := spanner.Decide(s.oracle.Find(u), s.oracle.Find(v))
		e.Kept, e.Rule = decision.Kept, decision.Rule
	}
	err = s.probe(c.product(), []graph.ID{u, v}, query, func() error {
		counter := &graph.Counter{Oracle: s.oracle}
		defer func() { e.Probes = counter.Probes }()
		spanner, _ := methods.New(counter, c.Params)
		counter.Interrupted = func() error { return s.mayGoOn(spanner) }
		return graph.Catch(func() { query(spanner) })
	})
	return e, err
}
