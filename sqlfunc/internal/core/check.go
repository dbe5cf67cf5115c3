package core

import (
	"context"
	"encoding/json"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/verify"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/jsontext"
)

// findings are what a check has found, in a table or in one group.
type findings struct {
	verify.Report
	PairsWithoutPath *int              `json:"pairs_without_path,omitempty"`
	MissingKeep      *int              `json:"missing_keep,omitempty"`
	WorstFailure     any               `json:"worst_failure,omitempty"`
	SkippedRows      int               `json:"skipped_rows"`
	SimilarIDs       []json.RawMessage `json:"similar_ids,omitempty"`
	Groups           *int              `json:"groups,omitempty"`
	GroupsNotOK      []map[string]any  `json:"groups_not_ok,omitempty"`

	violations []verify.Violation
	// groupOf has the key of each violation's group, if there are groups.
	groupOf []Value
}

// failure is the report's worst_failure.
type failure struct {
	Group    map[string]any `json:"group,omitempty"`
	Edges    [][2]any       `json:"edges"`
	Vertices []any          `json:"vertices"`
	Src      any            `json:"src"`
	Dst      any            `json:"dst"`
	Length   float64        `json:"length"`
	Distance *float64       `json:"distance"`
}

func failureIn(g *graph.Graph, h *verify.Harm) *failure {
	if h == nil {
		return nil
	}
	id := func(v graph.Vertex) any { return jsontext.ID(g.ID(v)) }
	f := &failure{Edges: [][2]any{}, Vertices: []any{}, Src: id(h.From), Dst: id(h.To), Length: h.Length, Distance: orNull(h.Distance)}
	for _, e := range h.Edges {
		f.Edges = append(f.Edges, [2]any{id(e[0]), id(e[1])})
	}
	for _, v := range h.Vertices {
		f.Vertices = append(f.Vertices, id(v))
	}
	return f
}

// mostExamples is how many similar IDs, or groups, a report lists.
const mostExamples = 5

// checkReport is the body of spanner_check.
func checkReport(in *Input, _, _ graph.ID) (Value, error) {
	found, err := finish(in.Graph(), checkJob(in))
	if err != nil {
		return Value{}, err
	}
	return textOrNull(jsontext.Of(found)), nil
}

// violationRows is the body of spanner_violations.
func violationRows(in *Input, _, _ graph.ID) (Rows, error) {
	const partRows = 128
	g := in.Graph().graph
	found, err := finish(in.Graph(), checkJob(in))
	all := found.violations
	return Rows{Parts: (len(all) + partRows - 1) / partRows, Append: func(cells []Value, part int) []Value {
		for i := part * partRows; i < min((part+1)*partRows, len(all)); i++ {
			v, group := &all[i], Value{}
			if found.groupOf != nil {
				group = found.groupOf[i]
			}
			cells = append(cells, ValueOf(g.ID(v.From)), ValueOf(g.ID(v.To)), Value{Kind: Float, Float: v.Length}, DistanceValue(v.Distance), group)
		}
		return cells
	}}, err
}

// checkJob starts the work of either function.
func checkJob(in *Input) *parallel.Job[findings] {
	s, kept, p, lists := in.Graph(), in.table(keptRole), in.Params, in.Columns != nil
	check := s.check
	if s.graph.Grouped() {
		check = s.checkEachGroup
	}
	return startOnce(in, func() *parallel.Job[findings] {
		return parallel.Start(progress.Task(s.host.Watcher, "checking", func(ctx context.Context) (findings, error) {
			found, err := check(ctx, p, kept, lists)
			if found.SkippedRows = s.columns.Counts.Skipped; s.columns.Names != nil {
				found.Measure, found.IgnoredColumn = s.columns.Measure()
			}
			return found, err
		}))
	})
}

// maxCheckers bounds the workers of a check, each of which has arrays as long as the graph has vertices.
const maxCheckers = 8

// checkBytes is about the most that a check takes besides its graphs.
func checkBytes(g, kept, places *graph.Graph, faults, workers int) int64 {
	each := methods.Bytes{Vertex: 64}
	if faults > 0 {
		each = methods.Bytes{Vertex: 64 * int64(faults+3), Edge: 2}
	}
	return methods.Bytes{Edge: 64, Vertex: 160}.Of(g) + int64(workers)*each.Of(g) + 96*int64(kept.Size()) + placesBytes(places)
}

// placesBytes is what the pairs of some places take, each of which is measured.
func placesBytes(places *graph.Graph) int64 {
	if places == nil {
		return 0
	}
	return 64 * int64(places.PairsOfPlaces())
}

// check measures one graph. It lists the violations if asked, and otherwise looks for what else is amiss.
func (s *Snapshot) check(ctx context.Context, p methods.Params, kept *Snapshot, lists bool) (found findings, err error) {
	workers := min(s.host.Workers, maxCheckers)
	if placesBytes(p.Places) > s.budget.Bytes+memory.Allowance {
		return found, graph.ErrBudget
	}
	release, fits := memory.Reserve(checkBytes(s.graph, kept.graph, p.Places, p.Faults(), workers))
	defer release()
	if !fits {
		return found, graph.ErrBudget
	}
	if p.Places != nil {
		if p.Pairs, err = p.Places.JoinPlaces(ctx, workers, nil); err != nil {
			return found, err
		}
	}
	measure := s.checkEdges
	if s.columns.Space != 0 {
		measure = s.checkPoints
	}
	if found.Report, found.violations, err = measure(ctx, p, kept, lists, workers); err != nil || lists {
		return found, err
	}
	for _, pair := range edgelist.Similar(s.graph, mostExamples) {
		found.SimilarIDs = append(found.SimilarIDs, json.RawMessage(jsontext.Path([]graph.Vertex{s.graph.Find(pair[0]), s.graph.Find(pair[1])}, s.graph.ID)))
	}
	if p.Faults() > 0 {
		found.WorstFailure = failureIn(s.graph, found.Worst)
	}
	if p.Pairs != nil {
		without := p.Pairs.Size() - *found.Pairs
		found.PairsWithoutPath = &without
	}
	if p.Keep != nil {
		missing := s.missingFrom(kept, p.Keep)
		found.MissingKeep, found.OK = &missing, found.OK && missing == 0
	}
	return found, nil
}

func (s *Snapshot) checkEdges(ctx context.Context, p methods.Params, kept *Snapshot, lists bool, workers int) (verify.Report, []verify.Violation, error) {
	// With similarity=weight, that column of spanner_edges has lengths, under the name of the similarities.
	inverted := kept.columns.Similarity && kept.columns.LikeSpannerEdges() && verify.HasInverseWeights(s.graph, kept.graph)
	return verify.Request{
		Graph: s.graph, Kept: kept.graph, OwnWeights: kept.graph.Weighted() && !inverted, Pairs: p.Pairs, Stretch: p.Stretch, List: lists,
		EdgeFaults: p.EdgeFaults, VertexFaults: p.VertexFaults,
	}.Run(ctx, workers)
}

// missingFrom counts the graph's edges that keep has, and kept lacks.
func (s *Snapshot) missingFrom(kept *Snapshot, keep *graph.Graph) (count int) {
	has := s.hasEdge
	if s.columns.Space != 0 {
		has = func(u, v graph.ID) bool { return s.hasEdge(u, graph.Anchor) && s.hasEdge(v, graph.Anchor) }
	}
	for from, to := range keep.Arcs(0, 2*keep.Size()) {
		if u, v := keep.ID(from), keep.ID(to); (from < to || keep.Directed()) && has(u, v) && !kept.hasEdge(u, v) {
			count++
		}
	}
	return count
}
