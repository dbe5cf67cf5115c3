package greedy

import (
	"context"
	"iter"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/strong"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// cluster takes a build up where another process has left it. The rule gives the same edges if some that it
// would drop are missing, so the kept edges and the next ones are all the graph that it needs.
type cluster struct {
	n       int
	params  methods.Params
	workers int
}

// NewBatches is the body of methods.NewBatches.
func NewBatches(n int, p methods.Params, workers int) methods.Batches { return cluster{n, p, workers} }

func (c cluster) Positions(degrees []int32) []vertex {
	return kernel.ByDegree(c.n, func(v vertex) int { return int(degrees[v]) }).Position
}

func (c cluster) Sift(ctx context.Context, kept, edges [][]methods.Edge) ([]methods.Edge, error) {
	return c.run(ctx, kept, edges, func(m *work.Meter, all []edge, known int) []edge {
		if known > 0 && c.goesByHops(all) {
			sortByKey(m, all[known:], make([]edge, len(all)-known), 1)
			return newHopBuild(m, c.outline(m, all, known), c.params.Stretch).unserved(all, known)
		}
		left := all[known:]
		if known > 0 {
			left = newLengthBuild(m, c.outline(m, all, known), c.params.Stretch).unserved(all, known)
		}
		sortByKey(m, left, make([]edge, len(left)), 0)
		return left
	})
}

func (c cluster) Extend(ctx context.Context, kept, edges [][]methods.Edge) ([]methods.Edge, error) {
	return c.run(ctx, kept, edges, func(m *work.Meter, all []edge, known int) []edge {
		if !c.goesByHops(all) {
			b := newLengthBuild(m, c.outline(m, all, known), c.params.Stretch)
			b.run(all, known)
			return b.rule.kept[known:]
		}
		// A turn that has been begun is played again.
		first, played := all[known].turn(), known
		for played > 0 && all[played-1].turn() == first {
			played--
		}
		b := newHopBuild(m, c.outline(m, all, played), c.params.Stretch)
		if b.resume(all[:played]); played == 0 {
			first = b.spanSmallComponents(c.params.Stretch)
		}
		b.run(first, slices.Values(all))
		return slices.DeleteFunc(all[known:], func(e edge) bool {
			_, isKept := slices.BinarySearch(b.lists[forwards].of(e.from), e.to)
			return !isKept
		})
	})
}

// run has a function choose among the edges that follow the known ones, if there are any.
func (c cluster) run(ctx context.Context, kept, edges [][]methods.Edge, choose func(m *work.Meter, all []edge, known int) []edge) ([]methods.Edge, error) {
	known, others := methods.Count(kept), methods.Count(edges)
	if others == 0 {
		return nil, nil
	}
	return work.Run(ctx, c.workers, func(m *work.Meter) []methods.Edge {
		all := make([]edge, 0, known+others)
		for _, part := range slices.Concat(kept, edges) {
			for _, e := range part {
				all = append(all, edge{e.From, e.To, e.Length})
			}
		}
		chosen := choose(m, all, known)
		result := make([]methods.Edge, len(chosen))
		for i, e := range chosen {
			result[i] = methods.Edge{From: e.from, To: e.to, Length: e.weight}
		}
		return result
	})
}

// goesByHops is lengthsAreHops for a list.
func (c cluster) goesByHops(edges []edge) bool {
	length := edges[0].weight
	return !c.params.Weighted || isModerate(length, c.params.Stretch) && !slices.ContainsFunc(edges, func(e edge) bool { return e.weight != length })
}

// turn returns the vertex in whose turn an edge is decided, if there are no lengths.
func (e edge) turn() vertex { return min(e.from, e.to) }

// outline returns that of some edges. Its turns are those of the edges from the first on, which must then be in order.
func (c cluster) outline(m *work.Meter, edges []edge, first int) outline {
	degrees := make([]int32, c.n)
	for _, e := range edges {
		degrees[e.from]++
		degrees[e.to]++
	}
	appendLater := func(later []vertex, u vertex, way int) []vertex {
		rest := edges[first:]
		at, _ := slices.BinarySearchFunc(rest, u, func(e edge, u vertex) int { return int(e.turn() - u) })
		for ; at < len(rest) && rest[at].turn() == u; at++ {
			if ends := [2]vertex{rest[at].from, rest[at].to}; ends[way] == u {
				later = append(later, ends[1-way])
			}
		}
		return later
	}
	links := func(arcs iter.Seq[edge], byHops bool) strong.Links {
		if !m.TakeSpare(16*int64(c.n) + 32*int64(len(edges))) {
			return nil
		}
		return linksOf(c.n, arcs, byHops)
	}
	return outline{c.n, len(edges), c.params.Directed, func(v vertex) int { return int(degrees[v]) }, appendLater, links}
}

func linksOf(n int, arcs iter.Seq[edge], byHops bool) strong.Links {
	var lists [2]kernel.Lists[arc]
	for way := range lists {
		lists[way] = kernel.Group(n, func(add func(int, arc)) {
			for e := range arcs {
				ends := [2]vertex{e.from, e.to}
				add(int(ends[way]), arc{ends[1-way], e.weight})
			}
		})
	}
	return func(way int, v vertex, i int) (vertex, float64) {
		switch list := lists[way].Of(v); {
		case i == len(list):
			return none, 0
		case byHops:
			return list[i].to, 1
		default:
			return list[i].to, list[i].weight
		}
	}
}
