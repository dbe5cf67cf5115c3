package lca

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// ranking orders vertices by degree, then a seeded hash, then ID.
type ranking struct {
	g    oracle.Oracle
	ties *hash

	all   []uint32 // every vertex's rank, once Whole has worked them out
	known memo[vertex, uint32]
}

func newRanking(g oracle.Oracle, p Params) ranking {
	return ranking{g: g, ties: newHash(p.Seed, useTies, 0)}
}

// rank packs v's degree above its hash, in few enough bits for a large graph's ranks to stay in the cache.
func (r *ranking) rank(v vertex) uint32 {
	if uint(v) < uint(len(r.all)) {
		return r.all[v]
	}
	return r.recallRank(v)
}

func (r *ranking) appendRanks(ranks []uint32, vertices []vertex) []uint32 {
	for _, v := range vertices {
		if uint(v) < uint(len(r.all)) {
			ranks = append(ranks, r.all[v])
		} else {
			ranks = append(ranks, r.recallRank(v))
		}
	}
	return ranks
}

func (r *ranking) recallRank(v vertex) uint32 {
	return r.known.get(v, func() uint32 { return r.findRank(v) })
}

func (r *ranking) findRank(v vertex) uint32 {
	return uint32(min(r.g.Degree(v), maxRankedDegree))<<tieBits | uint32(r.ties.of(r.g.Key(v))>>(61-tieBits))
}

func degreeIn(rank uint32) int { return int(rank >> tieBits) }

func (r *ranking) degree(v vertex) int {
	if degree := degreeIn(r.rank(v)); degree < maxRankedDegree {
		return degree
	}
	return r.g.Degree(v)
}

func (r *ranking) outranks(u, v vertex) bool {
	a, b := r.rank(u), r.rank(v)
	return a > b || a == b && r.g.Compare(u, v) > 0
}

// tabulate returns find's result for every vertex below n.
func tabulate[T any](ctx context.Context, workers, n int, find func(vertex) T) ([]T, error) {
	table := make([]T, n)
	return table, parallel.Range(ctx, workers, n, 1024, func(_, from, to int) {
		for v := from; v < to; v++ {
			table[v] = find(vertex(v))
		}
	})
}
