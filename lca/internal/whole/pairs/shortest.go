package pairs

import (
	"sync"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/exact"
)

// exactTree has shortest paths that need no margin. Each sum carries what rounding has lost, so that it has twice the
// digits of a double. That is exact unless a path is some 10¹⁵ times as long as its shortest edge.
type exactTree struct {
	*problem
	kernel.Labels
	rests  []float64
	backs  []edge
	failed *outage
}

func (job *problem) newExactTree() *exactTree {
	n := len(job.arcs.Vertices)
	return &exactTree{job, kernel.NewLabels(n), make([]float64, n), make([]edge, n), nil}
}

// appendPaths appends the edges of a shortest path from a root to each of some vertices that it leads to, each edge once.
func (t *exactTree) appendPaths(edges []edge, r *root, targets []vertex) []edge {
	t.Clear()
	t.Push(r.vertex, 0)
	t.rests[r.vertex], t.backs[r.vertex] = 0, noEdge
	for _, target := range targets {
		// A vertex whose rest alone improves goes through the queue again.
		for len(t.Queue) > 0 && t.Queue[0].Key <= t.Distances[target] {
			if length, v := t.Queue.Pop(); length == t.Distances[v] {
				t.follow(v, r.way)
			}
		}
	}
	for _, v := range targets {
		for t.Distances[v] < infinity && t.backs[v] != noEdge {
			e := t.backs[v]
			edges, t.backs[v], v = append(edges, e), noEdge, t.arcs.Other(e, v)
		}
	}
	return edges
}

func (t *exactTree) follow(v vertex, way int) {
	t.meter.Poll(int(v))
	for _, a := range t.arcs.Along[way].Of(v) {
		if t.failed.blocks(a.Link) {
			continue
		} else if length, rest := exact.Add(t.Distances[v], t.rests[v], a.Length); length < t.Distances[a.To] || length == t.Distances[a.To] && rest < t.rests[a.To] {
			t.Push(a.To, length)
			t.rests[a.To], t.backs[a.To] = rest, a.Edge
		}
	}
}

// shortestPaths gives every pair a shortest path. It serves a stretch so near 1 that rounding could hide what another path lacks.
func (job *problem) shortestPaths() kernel.Edges {
	trees, kept := make([]*exactTree, job.meter.Workers), job.arcs.NoEdges()
	var mu sync.Mutex
	job.meter.For(len(job.roots), func(worker, i int) {
		job.meter.Reached(i, len(job.roots))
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
		for _, e := range found {
			kept.Add(e)
		}
	})
	return kept
}
