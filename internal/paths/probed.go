package paths

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Probed finds paths in a spanner whose edges are decided one by one, which is expensive. So it searches the graph itself,
// less the edges that it knows to be dropped, and asks only about the edges of what it finds. If one is dropped,
// it searches again. It serves one goroutine, and fails as the oracle's probes do.
type Probed struct {
	search
	sides [2]graph.Oracle
	keeps func(u, v vertex) bool

	kept map[step]bool
	// hasDropped has the ends of the dropped edges, and wasted the work of the searches that have led to those.
	hasDropped map[vertex]bool
	wasted     map[vertex]int
	neighbors  []vertex
	lengths    []float64
}

// decisionWork is about what deciding an edge costs, in edges followed.
const decisionWork = 2000

// WorkPerLook is about how many edges a Probed follows before it asks whether it has been interrupted.
const WorkPerLook = 1 << 16

// NewProbed returns a finder of paths along those edges of g for which keeps is true. It calls interrupted, with the
// bytes that it holds, every so often.
func NewProbed(g graph.Oracle, weighted bool, keeps func(u, v vertex) bool, interrupted func(bytes int64) error) *Probed {
	p := &Probed{sides: [2]graph.Oracle{g, g}, keeps: keeps, kept: map[step]bool{}, hasDropped: map[vertex]bool{}, wasted: map[vertex]int{}}
	if graph.IsDirected(g) {
		p.sides[backwards] = g.(graph.Directed).Reverse()
	}
	p.search = search{weighted: weighted, compare: g.Compare, perLook: WorkPerLook, interrupted: func() error {
		return interrupted(int64(finderPerVertex*len(p.corridor.labels) + 40*(len(p.kept)+len(p.hasDropped)+len(p.wasted))))
	}}
	if !weighted {
		p.shortest = 1
	}
	for way := range p.lists {
		p.lists[way] = func(v vertex) ([]vertex, []float64) { return p.list(way, v) }
	}
	return p
}

// edge names the edge that leads one way from a vertex to a neighbour.
func (p *Probed) edge(way int, v, neighbor vertex) step {
	if p.sides[forwards] == p.sides[backwards] {
		return step{min(v, neighbor), max(v, neighbor)}
	} else if way == backwards {
		return step{neighbor, v}
	}
	return step{v, neighbor}
}

func (p *Probed) list(way int, v vertex) ([]vertex, []float64) {
	neighbors, lengths := p.sides[way].Neighbors(v, 0, math.MaxInt), p.sides[way].Weights(v, 0, math.MaxInt)
	if len(neighbors) > 0 {
		p.makeRoom(int(slices.Max(neighbors)) + 1)
	}
	if !p.hasDropped[v] {
		return neighbors, lengths
	}
	p.neighbors, p.lengths = p.neighbors[:0], p.lengths[:0]
	for i, neighbor := range neighbors {
		if kept, known := p.kept[p.edge(way, v, neighbor)]; kept || !known {
			p.neighbors, p.lengths = append(p.neighbors, neighbor), append(p.lengths, lengthAt(lengths, i))
		}
	}
	return p.neighbors, p.lengths
}

// Find returns the distance from u to v and, if asked, the route. They are NaN and nil if there is no path.
func (p *Probed) Find(u, v vertex, routed bool) (distance float64, route []vertex) {
	if u == graph.None || v == graph.None || !p.has(u) || !p.has(v) {
		return math.NaN(), nil
	}
	p.makeRoom(int(max(u, v)) + 1)
	for {
		before := p.work
		p.forget()
		p.start(u, v)
		p.meet(false, math.MaxInt)
		if distance = p.finish(); math.IsNaN(distance) {
			return distance, nil
		}
		var steps []step
		if routed && p.weighted {
			// Rounding can make a path shortest only once another is gone, so the choice is sure only if all are kept.
			route = p.route(u, v, p.label, func(s step) { steps = append(steps, s) })
		} else {
			route = p.route(u, v, p.label, nil)
			for i, to := range route[1:] {
				steps = append(steps, step{route[i], to})
			}
		}
		if p.confirm(steps, p.work-before) {
			return distance, route
		}
	}
}

func (p *Probed) has(v vertex) bool {
	return p.sides[forwards].Degree(v) > 0 || p.sides[backwards].Degree(v) > 0
}

// confirm reports whether all the steps are kept, which a search has taken so much work to find.
func (p *Probed) confirm(steps []step, work int) bool {
	all := true
	for _, s := range steps {
		if p.decide(p.edge(forwards, s.from, s.to)) {
			continue
		}
		all = false
		// Once a vertex has led to failed searches that cost as much as deciding all its edges, that is done.
		for way, v := range [2]vertex{s.from, s.to} {
			if p.wasted[v] += work; p.wasted[v] > decisionWork*p.sides[way].Degree(v) {
				for _, neighbor := range p.sides[way].Neighbors(v, 0, math.MaxInt) {
					p.decide(p.edge(way, v, neighbor))
				}
			}
		}
	}
	return all
}

func (p *Probed) decide(e step) bool {
	kept, known := p.kept[e]
	if !known {
		if kept = p.keeps(e.from, e.to); !kept {
			p.hasDropped[e.from], p.hasDropped[e.to] = true, true
		}
		p.kept[e] = kept
	}
	return kept
}
