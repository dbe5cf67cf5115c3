// Package rank orders vertices by degree, then a seeded hash, then ID.
package rank

import (
	"context"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/hash"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// A rank has so many bits of hash, and treats all degrees from MaxDegree on as equal. Released spanners depend on both.
const (
	tieBits   = 12
	MaxDegree = 1<<(32-tieBits) - 1
)

// Ranking gives each vertex a rank. In a directed graph, it counts the arcs both in and out as the degree.
// It serves one goroutine.
type Ranking struct {
	g, reverse graph.Oracle
	ties       *hash.Func

	all   []uint32 // every vertex's rank, after Precompute
	known rule.Memo[graph.Vertex, uint32]
}

// New returns the ranking of g's vertices for a seed.
func New(g graph.Oracle, seed int64) Ranking {
	r := Ranking{g: g, ties: hash.New(seed, hash.Ties, 0)}
	if directed, ok := g.(graph.Directed); ok {
		r.reverse = directed.Reverse()
	}
	return r
}

// Precompute works out the rank of every vertex of a graph in memory.
func (r *Ranking) Precompute(ctx context.Context, workers int) (err error) {
	r.all, err = rule.Tabulate(progress.Share(ctx, 0.1), workers, r.g.Order(), r.find)
	return err
}

// Share gives r what another ranking of the same graph and seed has precomputed.
func (r *Ranking) Share(other *Ranking) { r.all = other.all }

// Use gives r the ranks of all vertices, or none.
func (r *Ranking) Use(all []uint32) { r.all = all }

// FindRank is Rank, without remembering it.
func (r *Ranking) FindRank(v graph.Vertex) uint32 { return r.find(v) }

// Rank packs v's degree above its hash, in few enough bits for a large graph's ranks to stay in the cache.
func (r *Ranking) Rank(v graph.Vertex) uint32 {
	if uint(v) < uint(len(r.all)) {
		return r.all[v]
	}
	return r.recall(v)
}

// AppendRanks appends the Rank of each vertex.
func (r *Ranking) AppendRanks(ranks []uint32, vertices []graph.Vertex) []uint32 {
	for _, v := range vertices {
		if uint(v) < uint(len(r.all)) {
			ranks = append(ranks, r.all[v])
		} else {
			ranks = append(ranks, r.recall(v))
		}
	}
	return ranks
}

func (r *Ranking) recall(v graph.Vertex) uint32 {
	return r.known.Get(v, func() uint32 { return r.find(v) })
}

func (r *Ranking) find(v graph.Vertex) uint32 {
	return uint32(min(r.probeDegree(v), MaxDegree))<<tieBits | uint32(r.ties.Of(r.g.Key(v))>>(61-tieBits))
}

func (r *Ranking) probeDegree(v graph.Vertex) int {
	if r.reverse != nil {
		return r.g.Degree(v) + r.reverse.Degree(v)
	}
	return r.g.Degree(v)
}

// DegreeIn returns the degree that a rank holds, which is at most MaxDegree.
func DegreeIn(rank uint32) int { return int(rank >> tieBits) }

// Degree returns v's degree, without a probe if its rank is known and tells it.
func (r *Ranking) Degree(v graph.Vertex) int {
	if degree := DegreeIn(r.Rank(v)); degree < MaxDegree {
		return degree
	}
	return r.probeDegree(v)
}

// Outranks reports whether u has the higher rank, or the same and the higher ID.
func (r *Ranking) Outranks(u, v graph.Vertex) bool {
	a, b := r.Rank(u), r.Rank(v)
	return a > b || a == b && r.g.Compare(u, v) > 0
}
