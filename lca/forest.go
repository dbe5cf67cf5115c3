package lca

// forest points every vertex at a high-ranked neighbour, its hub. The edges to hubs are all kept.
// Since a vertex has one pointer, a path of such edges is found by following pointers from both its ends.
type forest struct {
	ranking
	hubLimits

	places      []place // every vertex's place, once Whole has worked them out
	knownPlaces memo[vertex, *place]
}

// place is what the hub rule knows about a vertex.
type place struct {
	// standing is the rank of the star that the vertex counts as part of: its hub's, unless it is a
	// leader or outranks its hub.
	standing uint64
	rank     uint64
	hub      vertex
	// A leader outranks nearly all its neighbours without dwarfing them. Such vertices stand in for
	// hubs where degrees are even.
	leader bool
	// A large vertex has too many neighbours to own edges by its standing.
	large bool
}

func (f *forest) place(v vertex) *place {
	if uint(v) < uint(len(f.places)) {
		return &f.places[v]
	}
	return f.recallPlace(v)
}

func (f *forest) hub(v vertex) vertex { return f.place(v).hub }

func (f *forest) recallPlace(v vertex) *place {
	return f.knownPlaces.get(v, func() *place {
		found := f.findPlace(v)
		return &found
	})
}

// findPlace takes O(window · scouts) probes.
func (f *forest) findPlace(v vertex) place {
	own := f.rank(v)
	degree, window := degreeIn(own), f.g.Neighbors(v, 0, f.window)
	hub, best := v, uint64(0)
	for _, w := range window {
		// Neighbours come in ID order, so the later of two equal ranks is the higher.
		if rank := f.rank(w); rank >= best {
			hub, best = w, rank
		}
	}
	if degree > f.window {
		hub = f.scout(v, window, hub)
	}
	p := place{standing: own, rank: own, hub: hub, leader: degree <= f.leader && f.leads(own, window), large: degree > f.owner}
	if !p.leader {
		p.standing = max(own, f.rank(hub))
	}
	return p
}

// scout improves the hub of a vertex that has neighbours beyond its window. Small neighbours see all
// of their own, so their windows hold good candidates, each of which costs one Adjacency probe.
func (f *forest) scout(v vertex, window []vertex, hub vertex) vertex {
	search := func(scout vertex) {
		for _, w := range f.g.Neighbors(scout, 0, f.window) {
			if f.outranks(w, hub) && w != v {
				if _, adjacent := f.g.Edge(v, w); adjacent {
					hub = w
				}
			}
		}
	}
	sent := 0
	for _, w := range window {
		if sent < f.scouts && f.degree(w) <= f.window {
			search(w)
			sent++
		}
	}
	if sent == 0 {
		search(hub)
	}
	return hub
}

// leads reports whether at most a sixteenth of the window outranks the given rank, and at least
// half of it has half the degree.
func (f *forest) leads(own uint64, window []vertex) bool {
	above, peers := 0, 0
	for _, w := range window {
		rank := f.rank(w)
		if rank > own {
			if above++; 16*above > len(window) {
				return false
			}
		}
		if 2*degreeIn(rank) >= degreeIn(own) {
			peers++
		}
	}
	return 2*peers >= len(window)
}

// owns reports whether u, not v, decides the edge between them: the one of lower standing does, so
// that vertices link up to the few big stars and not the other way. Rank settles the rest.
func (f *forest) owns(u, v vertex) bool { return f.ownsAt(u, v, f.place(u), f.place(v)) }

func (f *forest) ownsAt(u, v vertex, a, b *place) bool {
	switch {
	case !a.large && !b.large && a.standing != b.standing:
		return a.standing < b.standing
	case a.rank != b.rank:
		return a.rank < b.rank
	}
	return f.g.Compare(u, v) < 0
}
