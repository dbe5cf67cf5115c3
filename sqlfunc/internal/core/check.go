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

// checkReport is the body of spanner_check.
func checkReport(in *Input, _, _ graph.ID) (Value, error) {
	report, err := finish(in.Graph(), checkJob(in))
	return textOrNull(report), err
}

func checkJob(in *Input) *parallel.Job[string] {
	return startOnce(in, func() *parallel.Job[string] { return in.Graph().Check(in.Call, in.table("kept")) })
}

// violationRows is the body of spanner_violations.
func violationRows(in *Input, _, _ graph.ID) (Rows, error) {
	const partRows = 128
	g := in.Graph().graph
	all, err := finish(in.Graph(), violationsJob(in))
	return Rows{Parts: (len(all) + partRows - 1) / partRows, Append: func(cells []Value, part int) []Value {
		for _, v := range all[part*partRows : min((part+1)*partRows, len(all))] {
			cells = append(cells, ValueOf(g.ID(v.From)), ValueOf(g.ID(v.To)), Value{Kind: Float, Float: v.Length}, DistanceValue(v.Distance))
		}
		return cells
	}}, err
}

func violationsJob(in *Input) *parallel.Job[[]verify.Violation] {
	s, kept, p := in.Graph(), in.table("kept"), in.Params
	return startOnce(in, func() *parallel.Job[[]verify.Violation] {
		return parallel.Start(func(ctx context.Context) ([]verify.Violation, error) {
			_, list, err := s.check(ctx, p, kept, true)
			return list, err
		})
	})
}

// maxCheckers bounds the workers of a check, each of which has arrays as long as the graph has vertices.
const maxCheckers = 8

// checkBytes is about the most that a check takes besides its graphs.
func checkBytes(g, kept *graph.Graph, workers int) int64 {
	return methods.Bytes{Edge: 64, Vertex: 160 + 64*int64(workers)}.Of(g) + 96*int64(kept.Size())
}

const mostSimilarIDs = 5

// fullReport adds to the measures of the graph what is amiss in its table.
type fullReport struct {
	verify.Report
	PairsWithoutPath *int              `json:"pairs_without_path,omitempty"`
	MissingKeep      *int              `json:"missing_keep,omitempty"`
	SkippedRows      int               `json:"skipped_rows"`
	SimilarIDs       []json.RawMessage `json:"similar_ids,omitempty"`
}

func (s *Snapshot) check(ctx context.Context, p methods.Params, kept *Snapshot, list bool) (verify.Report, []verify.Violation, error) {
	workers := min(s.host.Workers, maxCheckers)
	release, fits := memory.Reserve(checkBytes(s.graph, kept.graph, workers))
	defer release()
	if !fits {
		return verify.Report{}, nil, graph.ErrBudget
	}
	ctx, end := progress.Begin(ctx, s.host.Watcher, "checking")
	defer end()
	// With similarity=weight, that column of spanner_edges has lengths, under the name of the similarities.
	inverted := kept.columns.Similarity && kept.columns.LikeSpannerEdges() && verify.HasInverseWeights(s.graph, kept.graph)
	request := verify.Request{
		Graph: s.graph, Kept: kept.graph, OwnWeights: kept.graph.Weighted() && !inverted, Pairs: p.Pairs, Stretch: p.Stretch, List: list,
	}
	return request.Run(ctx, workers)
}

// Check starts to compute spanner_check's JSON, on two loaded snapshots.
func (s *Snapshot) Check(c *Call, kept *Snapshot) *parallel.Job[string] {
	p := c.Params
	return parallel.Start(func(ctx context.Context) (string, error) {
		report, _, err := s.check(ctx, p, kept, false)
		if err != nil {
			return "", err
		}
		full := fullReport{SkippedRows: s.columns.Counts.Skipped}
		for _, pair := range edgelist.Similar(s.graph, mostSimilarIDs) {
			full.SimilarIDs = append(full.SimilarIDs, json.RawMessage(jsontext.Path([]graph.Vertex{s.graph.Find(pair[0]), s.graph.Find(pair[1])}, s.graph.ID)))
		}
		if p.Pairs != nil {
			without := p.Pairs.Size() - *report.Pairs
			full.PairsWithoutPath = &without
		}
		if p.Keep != nil {
			missing := s.missingFrom(kept, p.Keep)
			full.MissingKeep, report.OK = &missing, report.OK && missing == 0
		}
		if s.columns.Names != nil {
			report.Measure, report.IgnoredColumn = s.columns.Measure()
		}
		full.Report = report
		return jsontext.Of(full), nil
	})
}

// missingFrom counts the graph's edges that keep has, and kept lacks.
func (s *Snapshot) missingFrom(kept *Snapshot, keep *graph.Graph) (count int) {
	for from, to := range keep.Arcs(0, 2*keep.Size()) {
		if u, v := keep.ID(from), keep.ID(to); (from < to || keep.Directed()) && s.hasEdge(u, v) && !kept.hasEdge(u, v) {
			count++
		}
	}
	return count
}
