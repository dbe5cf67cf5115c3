package sqlfunc

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/check"
	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Decide sets kept[i] to whether the edge (us[i], vs[i]) is in the spanner of a Local call, edge by edge.
func (s *Snapshot) Decide(c *Call, us, vs []oracle.ID, kept []bool) error {
	// A probed table fetches for a group of edges at once, if they fit in the budget together.
	for from, group := 0, 16; from < len(us); {
		to := min(from+group, len(us))
		err := s.locally(c.Params, func(spanner *lca.Spanner) {
			for i := from; i < to; i++ {
				kept[i] = spanner.Decide(s.oracle.Find(us[i]), s.oracle.Find(vs[i])).Kept
			}
		})
		switch {
		case err == oracle.ErrBudget && to-from > 1:
			group = 1
		case err != nil:
			return err
		default:
			from = to
		}
	}
	return nil
}

// Neighbors returns u's neighbours in the spanner, in ID order.
func (s *Snapshot) Neighbors(c *Call, u oracle.ID) (kept []oracle.ID, err error) {
	collect := func(keeps func(u, v oracle.Vertex) bool) {
		kept = nil
		if u := s.oracle.Find(u); u != oracle.None {
			for _, v := range s.oracle.Neighbors(u, 0, s.oracle.Degree(u)) {
				if keeps(u, v) {
					kept = append(kept, s.oracle.ID(v))
				}
			}
		}
	}
	degree := 0
	if s.graph != nil && s.graph.Find(u) != oracle.None {
		degree = s.graph.Degree(s.graph.Find(u))
	}
	whole, err := s.Whole(c, degree)
	if whole != nil && err == nil {
		collect(whole.Has)
	} else if err == nil {
		err = s.locally(c.Params, func(spanner *lca.Spanner) {
			collect(func(u, v oracle.Vertex) bool { return spanner.Decide(u, v).Kept })
		})
	}
	return kept, err
}

// Path returns spanner_path's JSON, or "" if (u, v) is no edge.
func (s *Snapshot) Path(c *Call, u, v oracle.ID) (text string, err error) {
	if c.Local() {
		err = s.locally(c.Params, func(spanner *lca.Spanner) {
			text = s.pathJSON(spanner.Path(s.oracle.Find(u), s.oracle.Find(v)))
		})
		return text, err
	}
	from, to := s.graph.Find(u), s.graph.Find(v)
	lists, err := s.Lists(c)
	if err != nil || from == oracle.None || to == oracle.None {
		return "", err
	}
	if _, kept := lists.Edge(from, to); kept {
		return s.pathJSON([]oracle.Vertex{from, to}), nil
	}
	s.mu.Lock()
	known := s.recall(c.Params)
	s.mu.Unlock()
	known.mu.Lock()
	defer known.mu.Unlock()
	if known.detours == nil {
		known.detours = lca.NewDetours(s.graph, lists, c.Params)
	}
	return s.pathJSON(known.detours.Path(from, to)), nil
}

func (s *Snapshot) pathJSON(path []oracle.Vertex) string {
	if path == nil {
		return ""
	}
	ids := make([]any, len(path))
	for i, v := range path {
		switch id := s.oracle.ID(v); id.Kind() {
		case oracle.Integer:
			ids[i] = id.Int()
		case oracle.Blob:
			ids[i] = id.String()
		default:
			ids[i] = id.Bytes()
			if large, ok := largeInteger(id.Bytes()); ok {
				ids[i] = large
			}
		}
	}
	return toJSON(ids)
}

func toJSON(value any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err)
	}
	return strings.TrimSuffix(text.String(), "\n")
}

// Explanation is spanner_explain's result.
type Explanation struct {
	Kept bool   `json:"kept"`
	Rule string `json:"rule"`
	// Probes are those of a query that starts from nothing, whatever is cached.
	Probes oracle.Probes `json:"probes"`
	// RowsRead is for the binding to fill in.
	RowsRead int `json:"rows_read"`
}

// JSON returns the explanation as JSON.
func (e Explanation) JSON() string { return toJSON(e) }

// Explain decides the edge (u, v) afresh.
func (s *Snapshot) Explain(c *Call, u, v oracle.ID) (e Explanation, err error) {
	if !c.Local() {
		whole, err := s.Whole(c, 1)
		if err != nil {
			return e, err
		}
		e = Explanation{Rule: lca.NotAnEdge, Probes: oracle.Probes{Degree: s.graph.Order(), Neighbor: 2 * s.graph.Size()}}
		if from, to := s.graph.Find(u), s.graph.Find(v); from != oracle.None && slices.Contains(s.graph.List(from), to) {
			e.Kept, e.Rule = whole.Has(from, to), "greedy"
		}
		return e, nil
	}
	query := func(spanner *lca.Spanner) {
		decision := spanner.Decide(s.oracle.Find(u), s.oracle.Find(v))
		e.Kept, e.Rule = decision.Kept, decision.Rule
	}
	err = s.probe(c.Params, query, func() error {
		counter := s.counter()
		defer func() { e.Probes = counter.Probes }()
		spanner, _ := lca.New(counter, c.Params)
		return oracle.Catch(func() { query(spanner) })
	})
	return e, err
}

// maxCheckers bounds the workers of a check, each of which has arrays as long as the graph has vertices.
const maxCheckers = 8

// Check starts to compute spanner_check's JSON, on two loaded snapshots.
func (s *Snapshot) Check(c *Call, kept *Snapshot) *parallel.Job[string] {
	stretch := c.Params.Stretch
	return parallel.Start(func(ctx context.Context) (string, error) {
		// With similarity=weight, that column of spanner_edges has lengths, under the name of the similarities.
		inverted := kept.columns.Similarity && kept.columns.LikeSpannerEdges() && check.HasInverseWeights(s.graph, kept.graph)
		report, err := check.Spanner(ctx, s.graph, kept.graph, kept.graph.Weighted() && !inverted, stretch, min(s.host.Workers, maxCheckers))
		if s.columns.Names != nil {
			report.Measure, report.IgnoredColumn = s.columns.Measure()
		}
		return toJSON(report), err
	})
}
