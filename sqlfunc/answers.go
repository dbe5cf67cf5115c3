package sqlfunc

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/algorithms/check"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/jsontext"
)

// Decide sets kept[i] to whether the edge (us[i], vs[i]) is in the spanner of a Local call, edge by edge.
func (s *Snapshot) Decide(c *Call, us, vs []oracle.ID, kept []bool) error {
	// A probed table fetches for a group of edges at once, if they fit in the budget together.
	for from, group := 0, 16; from < len(us); {
		to := min(from+group, len(us))
		var strangers []oracle.ID // the ends of pairs that are no edges
		err := s.locally(c.Params, func(spanner *lca.Spanner) {
			strangers = nil
			for i := from; i < to; i++ {
				decision := spanner.Decide(s.oracle.Find(us[i]), s.oracle.Find(vs[i]))
				if kept[i] = decision.Kept; decision.Rule == lca.NotAnEdge {
					strangers = append(strangers, us[i], vs[i])
				}
			}
		})
		if err == nil && strangers != nil {
			err = s.CheckAbsent(c, strangers...)
		}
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

// Answer returns the result of a function about two vertices. rowsRead tells how many rows the call has read so far.
func (s *Snapshot) Answer(c *Call, u, v oracle.ID, rowsRead func() int) (Value, error) {
	result, err := c.definition().answer(s, c, u, v, rowsRead)
	if err == nil && result.Kind == Null {
		err = s.CheckAbsent(c, u, v)
	}
	return result, err
}

// answerMembership decides one edge. Whole is faster for many.
func (s *Snapshot) answerMembership(c *Call, u, v oracle.ID, _ func() int) (Value, error) {
	kept := make([]bool, 1)
	err := s.Decide(c, []oracle.ID{u}, []oracle.ID{v}, kept)
	if kept[0] {
		return Value{Kind: Integer, Int: 1}, err
	}
	return Value{Kind: Integer}, err
}

func (s *Snapshot) answerPath(c *Call, u, v oracle.ID, _ func() int) (Value, error) {
	text, err := s.Path(c, u, v)
	return textOrNull(text), err
}

func textOrNull(text string) Value {
	if text == "" {
		return Value{}
	}
	return Value{Kind: Text, Bytes: text}
}

func (s *Snapshot) answerExplain(c *Call, u, v oracle.ID, rowsRead func() int) (Value, error) {
	explanation, err := s.Explain(c, u, v)
	if explanation.RowsRead = rowsRead(); err == nil && explanation.Rule == lca.NotAnEdge {
		err = s.CheckAbsent(c, u, v)
	}
	return Value{Kind: Text, Bytes: explanation.JSON()}, err
}

// Neighbors returns u's neighbours in the spanner, in ID order. It follows arcs outwards.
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
	if err == nil && len(kept) == 0 {
		err = s.CheckAbsent(c, u)
	}
	return kept, err
}

// Path returns spanner_path's JSON, or "" if (u, v) is no edge.
func (s *Snapshot) Path(c *Call, u, v oracle.ID) (text string, err error) {
	if c.Local() {
		err = s.locally(c.Params, func(spanner *lca.Spanner) {
			text = jsontext.Path(spanner.Path(s.oracle.Find(u), s.oracle.Find(v)), s.oracle.ID)
		})
		return text, err
	}
	from, to := s.graph.Find(u), s.graph.Find(v)
	lists, err := s.Lists(c)
	if err != nil || from == oracle.None || to == oracle.None {
		return "", err
	}
	if _, kept := lists.Edge(from, to); kept {
		return jsontext.Path([]oracle.Vertex{from, to}, s.oracle.ID), nil
	}
	s.mu.Lock()
	known := &s.recall(c.Params).Value
	s.mu.Unlock()
	known.mu.Lock()
	defer known.mu.Unlock()
	if known.detours == nil {
		known.detours = lca.NewDetours(s.graph, lists, c.Params)
	}
	return jsontext.Path(known.detours.Path(from, to), s.oracle.ID), nil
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
func (e Explanation) JSON() string { return jsontext.Of(e) }

// Explain decides the edge (u, v) afresh.
func (s *Snapshot) Explain(c *Call, u, v oracle.ID) (e Explanation, err error) {
	if !c.Local() {
		whole, err := s.Whole(c, 1)
		if err != nil {
			return e, err
		}
		e = Explanation{Rule: lca.NotAnEdge, Probes: oracle.Probes{Degree: s.graph.Order(), Neighbor: 2 * s.graph.Size()}}
		if from, to := s.graph.Find(u), s.graph.Find(v); from != oracle.None && slices.Contains(s.graph.List(from), to) {
			e.Kept, e.Rule = whole.Has(from, to), string(c.Params.Method)
		}
		return e, nil
	}
	query := func(spanner *lca.Spanner) {
		decision := spanner.Decide(s.oracle.Find(u), s.oracle.Find(v))
		e.Kept, e.Rule = decision.Kept, decision.Rule
	}
	err = s.probe(c.Params, query, func() error {
		counter := &oracle.Counter{Oracle: s.oracle}
		defer func() { e.Probes = counter.Probes }()
		spanner, _ := lca.New(counter, c.Params)
		counter.Interrupted = func() error { return s.mayGoOn(spanner) }
		return oracle.Catch(func() { query(spanner) })
	})
	return e, err
}

// maxCheckers bounds the workers of a check, each of which has arrays as long as the graph has vertices.
const maxCheckers = 8

const mostSimilarIDs = 5

// fullReport adds to the measures of the graph what is amiss in its table.
type fullReport struct {
	check.Report
	SkippedRows int               `json:"skipped_rows"`
	SimilarIDs  []json.RawMessage `json:"similar_ids,omitempty"`
}

// Check starts to compute spanner_check's JSON, on two loaded snapshots.
func (s *Snapshot) Check(c *Call, kept *Snapshot) *parallel.Job[string] {
	stretch := c.Params.Stretch
	return parallel.Start(func(ctx context.Context) (string, error) {
		// With similarity=weight, that column of spanner_edges has lengths, under the name of the similarities.
		inverted := kept.columns.Similarity && kept.columns.LikeSpannerEdges() && check.HasInverseWeights(s.graph, kept.graph)
		report, err := check.Spanner(ctx, s.graph, kept.graph, kept.graph.Weighted() && !inverted, stretch, min(s.host.Workers, maxCheckers))
		if err != nil {
			return "", err
		}
		counts := s.columns.Counts
		report.OK = report.OK && (counts.Skipped < counts.Rows || counts.Skipped == 0)
		similar, err := edgelist.Similar(s.graph, mostSimilarIDs, ctx.Err)
		var pairs []json.RawMessage
		for _, pair := range similar {
			pairs = append(pairs, json.RawMessage(jsontext.Path(pair[:], s.graph.ID)))
		}
		if s.columns.Names != nil {
			report.Measure, report.IgnoredColumn = s.columns.Measure()
		}
		return jsontext.Of(fullReport{report, counts.Skipped, pairs}), err
	})
}
