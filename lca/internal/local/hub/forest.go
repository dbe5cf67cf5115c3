package hub

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rank"
	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// forest points every vertex at a high-ranked neighbour, its hub. The edges to hubs are all kept.
// Since a vertex has one pointer, a path of such edges is found by following pointers from both its ends.
type forest struct {
	g graph.Oracle
	rank.Ranking
	hubLimits

	places      []place // every vertex's place, after Precompute
	knownPlaces rule.Memo[vertex, place]
}

// place is what the hub rule knows about a vertex. It is small, since a whole spanner reads it for every edge.
type place struct {
	rank uint32
	// standing is the rank of the star that the vertex counts as part of: its hub's, unless it is a
	// leader or outranks its hub.
	standing uint32
	link     uint32 // the hub, above one bit for whether this is a leader
}

func (p place) hub() vertex { return vertex(p.link >> 1) }

// A leader outranks nearly all its neighbours without dwarfing them. Such vertices stand in for hubs
// where degrees are even.
func (p place) leader() bool { return p.link&1 != 0 }

func (f *forest) place(v vertex) place {
	if uint(v) < uint(len(f.places)) {
		return f.places[v]
	}
	return f.recallPlace(v)
}

func (f *forest) hub(v vertex) vertex { return f.place(v).hub() }

func (f *forest) recallPlace(v vertex) place {
	return f.knownPlaces.Get(v, func() place { return f.findPlace(v) })
}

// findPlace takes O(window · scouts) probes.
func (f *forest) findPlace(v vertex) place {
	own := f.Rank(v)
	degree, window := rank.DegreeIn(own), f.g.Neighbors(v, 0, f.window)
	var buffer [128]uint32
	ranks := f.AppendRanks(buffer[:0], window)
	// Neighbours come in ID order, so the later of two equal ranks is the higher.
	hub, best := v, uint64(0)
	for i, r := range ranks {
		best = max(best, uint64(r)<<32|uint64(i))
	}
	if len(window) > 0 {
		hub = window[uint32(best)]
	}
	if degree > f.window {
		hub = f.scout(v, window, hub)
	}
	if degree <= f.leader && leads(own, ranks) {
		return place{own, own, uint32(hub)<<1 | 1}
	}
	return place{own, max(own, f.Rank(hub)), uint32(hub) << 1}
}

// scout improves the hub of a vertex that has neighbours beyond its window. Small neighbours see all
// of their own, so their windows hold good candidates, each of which costs one Adjacency probe.
func (f *forest) scout(v vertex, window []vertex, hub vertex) vertex {
	search := func(scout vertex) {
		for _, w := range f.g.Neighbors(scout, 0, f.window) {
			if f.Outranks(w, hub) && w != v {
				if _, adjacent := f.g.Edge(v, w); adjacent {
					hub = w
				}
			}
		}
	}
	sent := 0
	for _, w := range window {
		if f.Degree(w) <= f.window {
			search(w)
			if sent++; sent == f.scouts {
				break
			}
		}
	}
	if sent == 0 {
		search(hub)
	}
	return hub
}

// leads reports whether at most a sixteenth of the window outranks the given rank, and at least
// half of it has half the degree.
func leads(own uint32, window []uint32) bool {
	above, peers := 0, 0
	for _, other := range window {
		if other > own {
			if above++; 16*above > len(window) {
				return false
			}
		}
		if 2*rank.DegreeIn(other) >= rank.DegreeIn(own) {
			peers++
		}
	}
	return 2*peers >= len(window)
}

// seniority decides who owns an edge: the junior endpoint does, or else the one with the lower ID.
// Going by standing makes vertices link up to the few big stars, and not the other way. Vertices of
// high degree are senior to all others and go by rank, so that owners have few edges to go through.
func (f *forest) seniority(p place) uint64 {
	standing := p.standing
	if rank.DegreeIn(p.rank) > f.owner {
		standing = math.MaxUint32
	}
	return uint64(standing)<<32 | uint64(p.rank)
}

func (f *forest) owns(u, v vertex) bool {
	a, b := f.seniority(f.place(u)), f.seniority(f.place(v))
	return a < b || a == b && f.g.Compare(u, v) < 0
}
