package importance

import (
	"context"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/lca/internal/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/forest"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// nest is a spanner that only grows, with a score for every edge. One promise holds throughout: at any threshold
// from an edge's score up, the edges that score above the threshold give it a detour within the threshold.
//
// An edge's score falls only when a search finds it a detour of kept edges, and those are then raised to its old score.
// So neither the order of the searches nor any that gives up can break the promise. They only decide how few edges score high.
type nest struct {
	*scorer
	*lists
	// fresh has those of the kept edges that the present step has added.
	kept, fresh bitset.Set
	team        []worker
	crew        parallel.Crew
	// floor is the stretch of the last whole step. The edges that were kept by then score above it.
	floor float64
	// step is the present one, for reports of progress.
	step context.Context
}

type worker struct {
	search.Searches
	path []edgeID
	_    [64]byte // keeps the workers off each other's cache lines
}

// nest scores a graph all of whose edges some stretch needs.
func (s *scorer) nest(g *oracle.Graph, weighted bool) *Scores {
	spanning := s.spanning(g, weighted)
	makeRoom(g)
	network := s.newNetwork(g, weighted)
	kept := bitset.New(len(network.edges))
	s.eachEdge(network, func(id edgeID) {
		if ends := network.edges[id].ends; network.weight(id) == 0 || spanning.Has(network.vertices[ends[0]], network.vertices[ends[1]]) {
			kept.Add(int32(id))
		}
	})
	n := &nest{scorer: s, lists: s.newLists(network, kept), kept: kept, fresh: bitset.New(len(network.edges)), team: make([]worker, s.workers), floor: infinity}
	n.scoreFirst()
	for i := range n.team {
		n.team[i].Init(n.along, 1, nil)
	}
	near := 0
	if weighted {
		near = s.near(g)
	}
	n.run(near)
	makeRoom(g)
	scores := newScores(g)
	s.eachEdge(network, func(id edgeID) {
		ends := network.edges[id].ends
		scores.values[scores.place(network.vertices[ends[0]], network.vertices[ends[1]])] = network.untied(id)
	})
	return scores
}

// eachEdge shares the edges out among the workers, in runs that are whole words of a bitset.
func (s *scorer) eachEdge(n *network, visit func(edgeID)) {
	parallel.AbortOn(parallel.Range(s.ctx, s.workers, len(n.edges), 4096, func(_, from, to int) {
		for id := from; id < to; id++ {
			visit(edgeID(id))
		}
	}))
}

// scoreFirst gives the kept edges an infinite score, and the others their stretch along those, or a bound on it.
func (n *nest) scoreFirst() {
	var distance func(u, v vertex) float64
	if n.directed {
		total := 0.0
		for id := range n.kept.Each {
			total += n.weight(edgeID(id))
		}
		distance = func(_, _ vertex) float64 { return total }
	} else {
		distance = forest.New(n.ctx, len(n.vertices), func(yield func([2]vertex, float64) bool) {
			n.kept.Each(func(id int32) bool { return yield(n.edges[id].ends, n.weight(edgeID(id))) })
		}).Distance
	}
	// Without arcs, no edge on the path is longer than the one that it stands in for.
	hops := math.Float32bits(float32(len(n.vertices))) + 1
	n.eachEdge(n.network, func(id edgeID) {
		e := &n.edges[id]
		switch {
		case n.kept.Has(int32(id)):
			e.score = math.Float32bits(float32(infinity))
		case n.weights == nil:
			e.score = n.stretchOf(id, math.Floor(min(distance(e.ends[0], e.ends[1]), float64(len(n.vertices)-1))))
		case n.directed:
			e.score = n.stretchOf(id, distance(e.ends[0], e.ends[1]))
		default:
			e.score = min(n.stretchOf(id, distance(e.ends[0], e.ends[1])), hops)
		}
	})
}

// untied returns an edge's score with a little added: the more edges it helps, and then the earlier it is, the more.
func (n *network) untied(id edgeID) float64 {
	merit := float64(n.edges[id].helps) + 1 - float64(id+1)/float64(len(n.edges)+1)
	share := merit / (merit + 8)
	if score := n.score(id); n.weights == nil {
		return score + share/1024
	} else if score > 1 {
		return score * (1 + float64(share*0x1p-24))
	}
	return 1 - float64((1-share)*0x1p-50)
}

// isAbove reports whether an edge is not kept, and has no known detour within a stretch.
func (n *nest) isAbove(id edgeID, stretch float64) bool {
	return n.score(id) > stretch && !n.kept.Has(int32(id))
}

// above returns all such edges.
func (n *nest) above(stretch float64) []edgeID {
	const run = 1 << 16
	parts := make([][]edgeID, len(n.edges)/run+1)
	parallel.AbortOn(parallel.Range(n.ctx, n.workers, len(n.edges), run, func(_, from, to int) {
		var part []edgeID
		for id := edgeID(from); int(id) < to; id++ {
			if n.isAbove(id, stretch) {
				part = append(part, id)
			}
		}
		parts[from/run] = part
	}))
	return slices.Concat(parts...)
}
