package lca

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/memory"
	"github.com/sqlspanner/sqlspanner/internal/parallel"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// ranking orders vertices by degree, then a seeded hash, then ID.
type ranking struct {
	g    oracle.Oracle
	ties *hash

	all   []uint64 // every vertex's rank, once Whole has worked them out
	known memo[vertex, uint64]
}

func newRanking(g oracle.Oracle, p Params) ranking {
	return ranking{g: g, ties: newHash(p.Seed, useTies, 0)}
}

// rank packs v's degree above its hash.
func (r *ranking) rank(v vertex) uint64 {
	if uint(v) < uint(len(r.all)) {
		return r.all[v]
	}
	return r.recallRank(v)
}

func (r *ranking) recallRank(v vertex) uint64 {
	return r.known.get(v, func() uint64 { return r.findRank(v) })
}

func (r *ranking) findRank(v vertex) uint64 {
	return uint64(r.g.Degree(v))<<32 | r.ties.of(r.g.Key(v))>>29
}

func degreeIn(rank uint64) int { return int(rank >> 32) }

func (r *ranking) degree(v vertex) int { return degreeIn(r.rank(v)) }

func (r *ranking) outranks(u, v vertex) bool {
	a, b := r.rank(u), r.rank(v)
	return a > b || a == b && r.g.Compare(u, v) > 0
}

// tabulate returns find's result for every vertex below n.
func tabulate[T any](ctx context.Context, workers, n int, find func(vertex) T) ([]T, error) {
	table := memory.Make[T](n)
	return table, parallel.Range(ctx, workers, n, 1024, func(_, from, to int) {
		for v := from; v < to; v++ {
			table[v] = find(vertex(v))
		}
	})
}
