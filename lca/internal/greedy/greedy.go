// Package greedy is method=greedy, which is not local.
//
// plain.go has the rule. Everything else reaches the same answers sooner: bylength.go for edges with
// lengths, and byhops.go for those without. Both rest on one fact, that the spanner only grows. So a
// detour in an earlier state of it is still one later, whichever thread finds it.
package greedy

import (
	"cmp"
	"context"
	"math"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/lca/internal/rule"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// Outside Whole and Detours, a vertex goes by its position in the order.
type vertex = oracle.Vertex

const none = oracle.None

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
func Whole(ctx context.Context, g *oracle.Graph, p rule.Params, workers int) (*oracle.EdgeSet, error) {
	o, workers := hubsFirst(g), max(workers, 1)
	appendKept, _, err := build(ctx, o, p, workers)
	if err != nil {
		return nil, err
	}
	return g.Subset(ctx, workers, func(_ int, list []vertex, u vertex) []vertex {
		at, count := o.position[u], len(list)
		list = appendKept(list, at)
		for _, v := range list[count:] {
			if v < at || g.Directed() {
				list[count] = o.vertices[v]
				count++
			}
		}
		return list[:count]
	})
}

// build decides every edge. It also returns the work of its searches, which is about the number of links that they have read.
func build(ctx context.Context, o order, p rule.Params, workers int) (kept keptLists, work int, err error) {
	defer parallel.Recover(&err)
	if p.Weighted && !lengthsAreHops(o.g, p.Stretch) {
		return byLength(ctx, o, p.Stretch, workers)
	}
	return byHops(ctx, o, p.Stretch, workers)
}

// lengthsAreHops reports whether all lengths are the same, and neither zero nor so extreme that the plain rule would notice.
func lengthsAreHops(g *oracle.Graph, stretch float64) bool {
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
const (
	forwards = iota
	backwards
)
