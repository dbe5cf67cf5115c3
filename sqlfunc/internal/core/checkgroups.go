package core

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/groups"
)

// checkEachGroup is check for tables of groups. A group that only the kept rows have is one of foreign edges.
func (s *Snapshot) checkEachGroup(ctx context.Context, p methods.Params, kept *Snapshot, lists bool) (findings, error) {
	tables := []*graph.Graph{s.graph, kept.graph, p.Keep, p.Pairs, p.Places}
	extra := groups.Lacking(s.graph, kept.graph)
	each := make([]findings, s.graph.Groups()+len(extra))
	job := groups.Job{
		Tables: tables, Extra: extra, Workers: min(s.host.Workers, maxCheckers), Room: s.budget.Bytes + memory.Allowance,
		// As for a table of one graph, the budget refuses only the pairs of too many places. But it bounds the groups in hand.
		Need: func(own []*graph.Graph, workers int) int64 {
			return min(checkBytes(own[0], own[1], own[4], p.Faults(), workers), s.budget.Bytes)
		},
		Visit: func(ctx context.Context, at int, own []*graph.Graph, workers int) (err error) {
			p := p
			p.Keep, p.Pairs, p.Places = own[2], own[3], own[4]
			each[at], err = s.ofGroup(ctx, own[0], workers).check(ctx, p, kept.ofGroup(ctx, own[1], workers), lists)
			for i := range each[at].violations {
				v := &each[at].violations[i]
				v.From, v.To = own[0].InTable()[v.From], own[0].InTable()[v.To]
			}
			return err
		},
	}
	if err := job.Run(ctx); err != nil {
		return findings{}, namingGroup(&s.columns, err)
	}
	return s.sum(job.Key, each), nil
}

// sum returns the findings of all the groups together.
func (s *Snapshot) sum(key func(group int) string, each []findings) findings {
	all := findings{Groups: new(int)}
	all.OK, all.Directed = true, s.graph.Directed()
	// A number that is null is NaN here.
	var length, keptLength, mean, measured float64
	most := 1.0
	for at, own := range each {
		if own.Edges+own.Kept > 0 {
			*all.Groups++
		}
		if all.OK = all.OK && own.OK; !own.OK && len(all.GroupsNotOK) < mostExamples {
			all.GroupsNotOK = append(all.GroupsNotOK, groupObject(&s.columns, key(at)))
		}
		all.Vertices, all.Edges, all.Kept = all.Vertices+own.Vertices, all.Edges+own.Edges, all.Kept+own.Kept
		all.Violations, all.ForeignEdges = all.Violations+own.Violations, all.ForeignEdges+own.ForeignEdges
		if worst, _ := own.WorstFailure.(*failure); all.WorstFailure == nil || own.Worst.Exceeds(all.Worst) {
			if all.Worst, all.WorstFailure = own.Worst, own.WorstFailure; worst != nil {
				worst.Group = groupObject(&s.columns, key(at))
			}
		}
		all.AllViolations = cmp.Or(all.AllViolations, own.AllViolations)
		addCount(&all.Pairs, own.Pairs)
		addCount(&all.PairsWithoutPath, own.PairsWithoutPath)
		addCount(&all.MissingKeep, own.MissingKeep)
		length, keptLength, most = length+orNaN(own.Length), keptLength+orNaN(own.KeptLength), max(most, orNaN(own.MaxStretch))
		count := float64(own.Edges)
		if own.Pairs != nil {
			count = float64(*own.Pairs)
		}
		if measured += count; count > 0 {
			mean += (orNaN(own.MeanStretch) - mean) * (count / measured)
		}
		for _, pair := range own.SimilarIDs {
			if len(all.SimilarIDs) < mostExamples && !slices.ContainsFunc(all.SimilarIDs, func(other json.RawMessage) bool { return bytes.Equal(pair, other) }) {
				all.SimilarIDs = append(all.SimilarIDs, pair)
			}
		}
		all.violations = append(all.violations, own.violations...)
		all.groupOf = append(all.groupOf, slices.Repeat([]Value{{Kind: Blob, Bytes: key(at)}}, len(own.violations))...)
	}
	if measured == 0 {
		mean = 1
	}
	all.Length, all.KeptLength, all.MaxStretch, all.MeanStretch = orNull(length), orNull(keptLength), orNull(most), orNull(mean)
	return all
}

func addCount(sum **int, count *int) {
	if count != nil && *sum == nil {
		*sum = new(int)
	}
	if count != nil {
		**sum += *count
	}
}

func orNaN(x *float64) float64 {
	if x == nil {
		return math.NaN()
	}
	return *x
}

func orNull(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}
