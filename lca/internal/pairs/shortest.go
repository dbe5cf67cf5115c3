package pairs

import (
	"slices"
	"sync"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/helpers/progress"
)

// exactTree has shortest paths that need no margin. Each sum carries what rounding has lost, so that it has twice the
// digits of a double. That is exact unless a path is some 10¹⁵ times as long as its shortest edge.
type exactTree struct {
	*problem
	labels
	rests []float64
	backs []edgeID
}

func (job *problem) newExactTree() *exactTree {
	return &exactTree{job, newLabels(job.order), make([]float64, job.order), make([]edgeID, job.order)}
}

// appendPaths appends the edges of a shortest path from a root to each of some vertices that it leads to, each edge once.
func (t *exactTree) appendPaths(edges []edgeID, r *root, targets []vertex) []edgeID {
	t.clear()
	t.push(r.vertex, 0)
	t.rests[r.vertex], t.backs[r.vertex] = 0, noEdge
	for _, target := range targets {
		// A vertex whose rest alone improves goes through the queue again.
		for len(t.queue) > 0 && t.queue[0].Key <= t.lengths[target] {
			if length, v := t.queue.Pop(); length == t.lengths[v] {
				t.follow(v, r.way)
			}
		}
	}
	for _, v := range targets {
		for t.lengths[v] < infinity && t.backs[v] != noEdge {
			id := t.backs[v]
			edges, t.backs[v], v = append(edges, id), noEdge, t.edges[id].other(v)
		}
	}
	return edges
}

func (t *exactTree) follow(v vertex, way int) {
	if v%1024 == 0 {
		parallel.AbortOn(t.ctx.Err())
	}
	for _, l := range t.linksOf(v, way) {
		rounded := t.lengths[v] + l.length
		lost := t.rests[v] + (min(t.lengths[v], l.length) - (rounded - max(t.lengths[v], l.length)))
		length := rounded + lost
		if rest := lost - (length - rounded); length < t.lengths[l.to] || length == t.lengths[l.to] && rest < t.rests[l.to] {
			t.push(l.to, length)
			t.rests[l.to], t.backs[l.to] = rest, l.edge
		}
	}
}

// shortestPaths gives every pair a shortest path. It serves a stretch so near 1 that rounding could hide what another path lacks.
func (job *problem) shortestPaths() (edges []edgeID) {
	trees, taken := make([]*exactTree, job.workers), slices.Clone(job.isFixed)
	var mu sync.Mutex
	parallel.AbortOn(parallel.For(job.ctx, job.workers, len(job.roots), func(worker, i int) {
		progress.Note(job.ctx, i, len(job.roots))
		if trees[worker] == nil {
			trees[worker] = job.newExactTree()
		}
		r, targets := &job.roots[i], []vertex{}
		for _, p := range r.pairs {
			targets = append(targets, job.pairs[p].far)
		}
		found := trees[worker].appendPaths(nil, r, targets)
		mu.Lock()
		defer mu.Unlock()
		for _, id := range found {
			if !taken[id] {
				edges, taken[id] = append(edges, id), true
			}
		}
	}))
	return edges
}
