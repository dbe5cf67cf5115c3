// Package greedy is method=greedy, which is not local.
//
// plain.go has the rule. Everything else reaches the same answers sooner: bylength.go for edges with
// lengths (and sources.go at stretch 1), and byhops.go for those without. They rest on one fact, that the spanner only grows. So a
// detour in an earlier state of it is still one later, whichever thread finds it, or in cluster.go whichever machine.
//
// Distances to a few central vertices show most detours at once, a spanning forest shows those of a large stretch, and levels bound the
// searches among arcs. Ties go to the edges of the vertices of highest degree, which makes the spanner smaller than JGraphT's.
//
// The searches here are not the kernel's. The released edges depend on how plain.go rounds, and the others are
// several times as fast as a search can be that allows for edges to go: see BenchmarkOwnSearches.
package greedy

import (
	"cmp"
	"context"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// Outside Build and the detours, a vertex goes by its position in the order.
type vertex = graph.Vertex

const none = graph.None

// edge points from the earlier vertex to the later, unless it is an arc.
type edge struct {
	from, to vertex
	weight   float64
}

type arc struct {
	to     vertex
	weight float64
}

// Whole builds the greedy spanner of Althöfer, Das, Dobkin, Joseph and Soares: it goes
// through all edges, and keeps one unless those kept so far give it a detour. At stretch 2k−1 that
// leaves O(n^(1+1/k)) edges. Edges go by rising weight, then hubs first. Neither the seed nor the
// number of workers plays a part.
//
// For arcs no bound on the size holds: if all lead from one half of the vertices to the other, none has a detour.
func Whole(ctx context.Context, g *graph.Graph, p methods.Params, workers int) (*graph.EdgeSet, error) {
	return work.Run(ctx, workers, func(m *work.Meter) *graph.EdgeSet { return Build(m, g, p) })
}

// Build is Whole, as a stage of another build.
func Build(m *work.Meter, g *graph.Graph, p methods.Params) *graph.EdgeSet {
	o := hubsFirst(g)
	kept, _ := decideAll(m, o, p)
	return subsetOf(m, o, kept)
}

func subsetOf(m *work.Meter, o order, appendKept keptLists) *graph.EdgeSet {
	g := o.g
	return work.Must(g.Subset(m.Context(), m.Workers, func(_ int, list []vertex, u vertex) []vertex {
		at, count := o.Position[u], len(list)
		list = appendKept(list, at)
		for _, v := range list[count:] {
			if v < at || g.Directed() {
				list[count] = o.Vertices[v]
				count++
			}
		}
		return list[:count]
	}))
}

// decideAll decides every edge. It also returns the work of its searches, which is about the number of links that they have read.
func decideAll(m *work.Meter, o order, p methods.Params) (kept keptLists, steps int) {
	switch {
	case !p.Weighted || lengthsAreHops(o.g, p.Stretch):
		return byHops(m, o, p.Stretch)
	case p.Stretch == 1:
		return atStretchOne(m, o, true)
	}
	return byLength(m, o, p.Stretch)
}

// lengthsAreHops reports whether all lengths are the same, and neither zero nor so extreme that the plain rule would notice.
func lengthsAreHops(g *graph.Graph, stretch float64) bool {
	length := 0.0
	for v := range vertex(g.Order()) {
		for _, weight := range g.Weights(v, 0, math.MaxInt) {
			if length = cmp.Or(length, weight); weight != length || !isModerate(weight, stretch) {
				return false
			}
		}
	}
	return true
}

// keptLists appends the far ends of the kept edges that leave a vertex: at least the earlier ones, unless they are arcs.
type keptLists func(list []vertex, u vertex) []vertex

// twoWays returns one thing for following edges forwards and one for following them backwards: the same, unless they are arcs.
func twoWays[T any](directed bool, make func() T) [2]T {
	forwards := make()
	if directed {
		return [2]T{forwards, make()}
	}
	return [2]T{forwards, forwards}
}

// The indices of twoWays.
const forwards, backwards = kernel.Forwards, kernel.Backwards
