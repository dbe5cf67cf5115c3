package pairs

import (
	"fmt"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/strong"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

// demands are the pairs, grouped so that one search serves many.
type demands struct {
	stretch float64
	// pairs come by rising distance, once that is known.
	pairs []pair
	roots []root
	// isTree says that the pairs ask only for one group of places in each component to be connected.
	isTree bool
	// isEstimated says that the distance of a pair may be only a lower bound, and its limit so much lower.
	isEstimated bool
	// mostBounds is how many distances from the roots are worth keeping.
	mostBounds int
	// isPlace marks the vertices of the pairs, which are so many.
	isPlace []bool
	places  int
}

// pair has a root at one end, and leads from there along the root's way.
type pair struct {
	root int32
	far  vertex
	// A path of at most limit is certain to be within the stretch, whatever has been rounded.
	distance, limit float64
}

type root struct {
	vertex vertex
	way    int
	pairs  []int32
	// bounds has for each vertex at most its distance from the root, in units of scale. It is nil if there is no room, or no need.
	bounds []float32
	scale  float64
}

// pairsOf returns a graph whose edges are the pairs.
func pairsOf(m *work.Meter, g *graph.Graph, p methods.Params) *graph.Graph {
	if p.Places == nil {
		return p.Pairs
	} else if !p.JoinsPlaces() {
		return work.Must(p.Places.JoinPlaces(m.Context(), m.Workers, nil))
	}
	// Each place is paired with the first of its component.
	component, _ := strong.Components(m, g.Order(), strong.ArcsOf(g))
	first := map[vertex][]vertex{}
	return work.Must(p.Places.JoinPlaces(m.Context(), m.Workers, func(place vertex) []vertex {
		v := g.Find(p.Places.ID(p.Places.Places()[place]))
		if v == graph.None {
			return nil
		}
		if first[component[v]] == nil {
			first[component[v]] = []vertex{place}
		}
		return first[component[v]]
	}))
}

// list takes the edges of another graph as the pairs. Each goes to its end that has more of them, unless they only ask for groups to be connected.
func (job *problem) list(g, listed *graph.Graph, stretch float64, inGroups bool) {
	job.demands = demands{stretch: stretch, mostBounds: 8 << 20, isPlace: make([]bool, g.Order()), places: listed.Order()}
	inGraph := make([]vertex, listed.Order())
	for v := range inGraph {
		if inGraph[v] = g.Find(listed.ID(vertex(v))); inGraph[v] == graph.None {
			work.Fail(fmt.Errorf("the graph has no vertex %v, which the pairs name", listed.ID(vertex(v))))
		}
	}
	add := func(v vertex, way int, others []vertex) {
		r := root{vertex: job.arcs.Position[inGraph[v]], way: way}
		for _, other := range others {
			far := job.arcs.Position[inGraph[other]]
			r.pairs, job.pairs = append(r.pairs, int32(len(job.pairs))), append(job.pairs, pair{root: int32(len(job.roots)), far: far})
			job.isPlace[r.vertex], job.isPlace[far] = true, true
		}
		if len(others) > 0 {
			job.roots = append(job.roots, r)
		}
	}
	if inGroups {
		for v, others := range job.groups(g, listed, inGraph) {
			add(vertex(v), forwards, others)
		}
		return
	}
	sides := [2]*graph.Graph{listed, listed.Transpose()}
	for v := range vertex(listed.Order()) {
		job.meter.Check()
		for way := range job.arcs.Ways() {
			add(v, way, slices.DeleteFunc(slices.Clone(sides[way].List(v)), func(far vertex) bool {
				own, other := sides[way].Degree(v), sides[1-way].Degree(far)
				return own < other || own == other && (way == backwards || !job.arcs.Directed && far < v)
			}))
		}
	}
}

// groups returns for one vertex of each group that the pairs ask to be connected the others of that group.
func (job *problem) groups(g, listed *graph.Graph, inGraph []vertex) [][]vertex {
	component, _ := strong.Components(job.meter, g.Order(), strong.ArcsOf(g))
	joined, groups := forest.NewComponents(listed.Order()), make([][]vertex, listed.Order())
	for u, v := range listed.Arcs(0, 2*listed.Size()) {
		if component[inGraph[u]] == component[inGraph[v]] {
			joined.Join(u, v)
		}
	}
	hasGroup := make([]bool, g.Order())
	job.isTree = true
	for v := range vertex(len(groups)) {
		if first := joined.Root(v); first != v {
			if part := component[inGraph[v]]; groups[first] == nil {
				job.isTree, hasGroup[part] = job.isTree && !hasGroup[part], true
			}
			groups[first] = append(groups[first], v)
		}
	}
	return groups
}
