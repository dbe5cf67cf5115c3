// Package greedy is method=greedy, the one method that is not local.
//
// plain.go has the rule. Everything else reaches the same answers sooner: bylength.go for edges with
// lengths, and byhops.go for those without. Both rest on one fact, that the spanner only grows. So a
// detour in an earlier state of it is still one later, whichever thread finds it.
package greedy

import (
	"context"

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
	o, build := hubsFirst(g), byHops
	if workers = max(workers, 1); p.Weighted {
		build = byLength
	}
	appendKept, err := build(ctx, o, p.Stretch, workers)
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

// keptLists appends the far ends of the kept edges that leave a vertex.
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
