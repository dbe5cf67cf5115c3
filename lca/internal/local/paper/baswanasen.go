package paper

import (
	"github.com/sqlspanner/sqlspanner/lca/internal/local/hash"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// baswanaSen simulates the k rounds of Baswana and Sen's distributed (2k−1)-spanner on the edges
// that have a sparse endpoint (section 4.2). A vertex's state after round i depends on its i-neighbourhood alone.
//
// Every vertex starts as a cluster. In each round some clusters survive, and none survives the last.
// A vertex whose cluster does not survive joins the first surviving one next to it. If there is
// none, it keeps its first edge into each neighbouring cluster, and retires.
type baswanaSen struct {
	cells *voronoi
	coins []*hash.Func // one a round

	adjacent rule.Memo[vertex, []vertex]
	steps    rule.Memo[turn, step]
}

type turn struct {
	v     vertex
	round int
}

// step is what a vertex does in a round.
type step struct {
	cluster vertex   // none once it has retired
	kept    []vertex // the neighbours to which it keeps an edge
}

func (b *baswanaSen) neighbors(v vertex) []vertex {
	return b.adjacent.Get(v, func() (neighbors []vertex) {
		for _, w := range rule.AllNeighbors(b.cells.g, v) {
			if b.cells.sparse(v) || b.cells.sparse(w) {
				neighbors = append(neighbors, w)
			}
		}
		return neighbors
	})
}

func (b *baswanaSen) survives(cluster vertex, round int) bool {
	return cluster != none && round < b.cells.K && b.coins[round].Heads(b.cells.g.Key(cluster), b.cells.Sample)
}

func (b *baswanaSen) step(v vertex, round int) step {
	if round == 0 {
		return step{cluster: v}
	}
	return b.steps.Get(turn{v, round}, func() step {
		own := b.step(v, round-1).cluster
		if own == none || b.survives(own, round) {
			return step{cluster: own}
		}
		retire := step{cluster: none}
		seen := map[vertex]bool{none: true, own: true}
		for _, w := range b.neighbors(v) {
			cluster := b.step(w, round-1).cluster
			if seen[cluster] {
				continue
			}
			if b.survives(cluster, round) {
				return step{cluster, []vertex{w}}
			}
			seen[cluster], retire.kept = true, append(retire.kept, w)
		}
		return retire
	})
}

// chooses reports whether u keeps its edge to v in any round.
func (b *baswanaSen) chooses(u, v vertex) bool {
	for round := 1; round <= b.cells.K; round++ {
		for _, w := range b.step(u, round).kept {
			if w == v {
				return true
			}
		}
	}
	return false
}
