package pairs

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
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

// list takes the edges of another graph as the pairs. Each goes to its end that has more of them.
func (job *problem) list(g, listed *graph.Graph, stretch float64) {
	job.demands = demands{stretch: stretch, mostBounds: 8 << 20, isPlace: make([]bool, g.Order()), places: listed.Order()}
	inGraph := make([]vertex, listed.Order())
	for v := range inGraph {
		if inGraph[v] = g.Find(listed.ID(vertex(v))); inGraph[v] == graph.None {
			work.Fail(fmt.Errorf("the graph has no vertex %v, which the pairs name", listed.ID(vertex(v))))
		}
		job.isPlace[inGraph[v]] = true
	}
	add := func(v vertex, way int, others []vertex) {
		r := root{vertex: inGraph[v], way: way}
		for _, far := range others {
			r.pairs, job.pairs = append(r.pairs, int32(len(job.pairs))), append(job.pairs, pair{root: int32(len(job.roots)), far: inGraph[far]})
		}
		if len(others) > 0 {
			job.roots = append(job.roots, r)
		}
	}
	if stretch == infinity && !job.arcs.Directed {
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
	for v := range vertex(len(groups)) {
		if first := joined.Root(v); first != v {
			groups[first] = append(groups[first], v)
		}
	}
	return groups
}

// measure finds the distances, drops the pairs that have none, and sorts the rest. It returns its steps.
func (job *problem) measure() (steps int) {
	trees, stage := make([]*kernel.Tree, job.meter.Workers), job.meter.Stage(0.3)
	keepsBounds := job.stretch < infinity && len(job.roots)*len(job.arcs.Vertices) <= job.mostBounds
	stage.For(len(job.roots), func(worker, i int) {
		stage.Reached(i, len(job.roots))
		if trees[worker] == nil {
			trees[worker] = kernel.NewTree(job.arcs, stage.NewCounter())
		}
		t, r, reach := trees[worker], &job.roots[i], 0.0
		t.Start(r.vertex, r.way)
		for _, at := range r.pairs {
			p := &job.pairs[at]
			if p.distance = t.Distance(p.far); p.distance < infinity {
				p.limit = job.limitOf(p.distance)
				reach = max(reach, p.reach())
			}
		}
		if r.pairs = r.pairs[:0]; keepsBounds {
			t.GrowTo(reach)
			r.keepBounds(t.Distances, reach)
		}
	})
	job.pairs = slices.DeleteFunc(job.pairs, func(p pair) bool { return p.distance == infinity })
	slices.SortFunc(job.pairs, func(a, b pair) int {
		if a.distance != b.distance {
			return cmp.Compare(a.distance, b.distance)
		}
		return cmp.Or(int(a.root-b.root), int(a.far-b.far))
	})
	for at, p := range job.pairs {
		job.roots[p.root].pairs = append(job.roots[p.root].pairs, int32(at))
	}
	return stage.Spent()
}

func (job *problem) limitOf(distance float64) float64 {
	limit := float64(job.stretch * distance)
	switch {
	case job.stretch == infinity || limit == infinity:
		return math.MaxFloat64
	case job.margin > 0:
		return limit * (1 - job.margin)
	case math.FMA(job.stretch, distance, -limit) < 0:
		return math.Nextafter(limit, 0)
	}
	return limit
}

// reach is how far from the root the search for a path is guided by distances.
func (p *pair) reach() float64 { return min(p.limit, 2*p.distance) }

func (r *root) keepBounds(distances []float64, reach float64) {
	if r.bounds = make([]float32, len(distances)); reach > 0 {
		r.scale = reach * (1 - 0x1p-20)
		for v, length := range distances {
			r.bounds[v] = float32(min(length/reach, 1))
		}
	}
}
