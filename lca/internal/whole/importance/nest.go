package importance

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

// nest is a spanner that only grows, with a score for every edge. One promise holds throughout: at any threshold
// from an edge's score up, the edges that score above the threshold give it a detour within the threshold.
//
// An edge's score falls only when a search finds it a detour of kept edges, and those are then raised to its old score.
// So neither the order of the searches nor any that gives up can break the promise. They only decide how few edges score high.
type nest struct {
	*scorer
	// The subgraph has the settled edges, which are kept for good, and at times some more on trial.
	*kernel.Subgraph
	// fresh has those of the settled edges that the present step has added.
	settled, fresh kernel.Edges
	marks          []mark
	team           []worker
	// floor is the stretch of the last whole step. The edges that were kept by then score above it.
	floor float64
	// searching counts the work of all steps, and step reports the progress of the present one.
	searching, step *work.Meter
}

type worker struct {
	kernel.Searches
	path []edge
	_    [64]byte // keeps the workers off each other's cache lines
}

// nest scores a graph all of whose edges some stretch needs.
func (s *scorer) nest(g *graph.Graph, weighted bool) *Scores {
	spanning := s.spanning(g, weighted)
	makeRoom(g)
	numbered := kernel.NewGraph(s.meter, g, kernel.HubsFirst(g), weighted, kernel.ByPosition)
	kept := numbered.Import(s.meter, spanning)
	for e, length := range numbered.Lengths {
		if length == 0 {
			kept.Add(edge(e))
		}
	}
	n := &nest{
		scorer: s, Subgraph: kernel.NewSubgraph(s.meter, numbered, kept), settled: kept, fresh: numbered.NoEdges(),
		marks: make([]mark, g.Size()), team: make([]worker, s.meter.Workers), floor: infinity, searching: s.meter.Stage(0),
	}
	n.scoreFirst()
	for i := range n.team {
		n.team[i].Init(n.searching, n.Subgraph, infinity, 1)
	}
	near := 0
	if weighted {
		near = s.near(g)
	}
	n.run(near)
	marks := n.marks
	makeRoom(g)
	scores := newScores(g)
	numbered.EachEdge(s.meter, func(e edge) {
		ends := numbered.InSource(e)
		scores.values[scores.place(ends[0], ends[1])] = marks[e].untied(e, numbered)
	})
	return scores
}

// scoreFirst gives the kept edges an infinite score, and the others their stretch along those, or a bound on it.
func (n *nest) scoreFirst() {
	var distance func(u, v vertex) float64
	if n.Directed {
		total := 0.0
		for id := range n.settled.Each {
			total += n.Length(id)
		}
		distance = func(_, _ vertex) float64 { return total }
	} else {
		distance = forest.New(n.meter, len(n.Vertices), func(yield func([2]vertex, float64) bool) {
			n.settled.Each(func(id edge) bool { return yield(n.Ends[id], n.Length(id)) })
		}).Distance
	}
	// Without arcs, no edge on the path is longer than the one that it stands in for.
	hops := math.Float32bits(float32(len(n.Vertices))) + 1
	n.EachEdge(n.meter, func(id edge) {
		e, ends := &n.marks[id], n.Ends[id]
		switch {
		case n.settled.Has(id):
			e.score = math.Float32bits(float32(infinity))
		case n.Lengths == nil:
			e.score = n.stretchOf(id, math.Floor(min(distance(ends[0], ends[1]), float64(len(n.Vertices)-1))))
		case n.Directed:
			e.score = n.stretchOf(id, distance(ends[0], ends[1]))
		default:
			e.score = min(n.stretchOf(id, distance(ends[0], ends[1])), hops)
		}
	})
}

// untied returns an edge's score with a little added: the more edges it helps, and then the earlier it is, the more.
func (m mark) untied(id edge, g *kernel.Graph) float64 {
	merit := float64(m.helps) + 1 - float64(id+1)/float64(len(g.Ends)+1)
	share := merit / (merit + 8)
	if score := float64(math.Float32frombits(m.score)); g.Lengths == nil {
		return score + share/1024
	} else if score > 1 {
		return score * (1 + float64(share*0x1p-24))
	}
	return 1 - float64((1-share)*0x1p-50)
}

// isAbove reports whether an edge is not kept, and has no known detour within a stretch.
func (n *nest) isAbove(id edge, stretch float64) bool {
	return n.score(id) > stretch && !n.settled.Has(id)
}

// above returns all such edges.
func (n *nest) above(stretch float64) []edge {
	const run = 1 << 16
	parts := make([][]edge, len(n.Ends)/run+1)
	n.meter.Range(len(n.Ends), run, func(_, from, to int) {
		var part []edge
		for id := edge(from); int(id) < to; id++ {
			if n.isAbove(id, stretch) {
				part = append(part, id)
			}
		}
		parts[from/run] = part
	})
	return slices.Concat(parts...)
}
