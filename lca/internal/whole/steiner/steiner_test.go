package steiner

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"slices"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
	"github.com/sqlspanner/sqlspanner/lca/internal/whole/forest"
)

type instance struct {
	*kernel.Graph
	meter   *work.Meter
	fixed   kernel.Edges
	isPlace []bool
}

// newInstance makes each vertex a place, and each edge fixed, with a chance.
func newInstance(t *testing.T, edges testgraphs.Edges, places, fixed float64, seed int) instance {
	m, source, r := work.New(t.Context(), 2), edges.Graph(), testgraphs.Rand(seed)
	g := kernel.NewGraph(m, source, kernel.ByClusters(m, source), true, kernel.AsListed)
	in := instance{g, m, g.NoEdges(), make([]bool, source.Order())}
	for v := range in.isPlace {
		in.isPlace[v] = r.Float64() < places
	}
	for e := range edge(len(g.Ends)) {
		if r.Float64() < fixed {
			in.fixed.Add(e)
		}
	}
	return in
}

func (in instance) cost(e edge) float64 {
	if in.fixed.Has(e) {
		return 0
	}
	return in.Length(e)
}

// span returns the length of a minimum forest of some edges, its size, and into how many groups it leaves the places.
func (in instance) span(has func(edge) bool) (length float64, size, groups int) {
	var edges []edge
	for e := range edge(len(in.Ends)) {
		if has(e) {
			edges = append(edges, e)
		}
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(in.cost(a), in.cost(b)) })
	parts, roots := forest.NewComponents(len(in.isPlace)), map[vertex]bool{}
	for _, e := range edges {
		if parts.Join(in.Ends[e][0], in.Ends[e][1]) {
			length, size = length+in.cost(e), size+1
		}
	}
	for v, isPlace := range in.isPlace {
		if isPlace {
			roots[parts.Root(vertex(v))] = true
		}
	}
	return length, size, len(roots)
}

func (in instance) lengthOfTree(t *testing.T, effort int) float64 {
	t.Helper()
	kept := Join(in.meter, in.Graph, in.fixed, in.isPlace, effort)
	length, size, groups := in.span(kept.Has)
	if _, _, fewest := in.span(func(edge) bool { return true }); groups != fewest || size != kept.Count() {
		t.Fatalf("%d edges, of which a forest has %d, leave %d groups for %d", kept.Count(), size, groups, fewest)
	}
	return length
}

// optimum tries every set of vertices.
func (in instance) optimum() float64 {
	least := math.Inf(1)
	_, _, fewest := in.span(func(edge) bool { return true })
	for set := range 1 << len(in.isPlace) {
		has := func(e edge) bool { return set>>in.Ends[e][0]&(set>>in.Ends[e][1])&1 == 1 }
		if length, _, groups := in.span(has); groups == fewest {
			least = min(least, length)
		}
	}
	return least
}

func TestTinyGraphsGetTheOptimum(t *testing.T) {
	for seed := range 60 {
		r := testgraphs.Rand(seed)
		edges := testgraphs.Random(11, 0.3, seed).Weigh(func(_, _ int64) float64 { return float64(r.IntN(2+seed%20) + seed%2) })
		in := newInstance(t, edges, 0.45, float64(seed%3)/20, seed)
		if got, want := in.lengthOfTree(t, 1), in.optimum(); got != want {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestShapesGetTreesThatEffortOnlyShortens(t *testing.T) {
	t.Parallel()
	kinds := []string{"none", "uniform", "zero", "heavy-tailed"}
	for i, family := range slices.Sorted(maps.Keys(testgraphs.Families)) {
		in := newInstance(t, testgraphs.Shape(family, kinds[i%len(kinds)], false, 1500, i), []float64{0.05, 0.3, 0.7}[i%3], float64(i%2)/10, i)
		if lengths := []float64{in.lengthOfTree(t, 2), in.lengthOfTree(t, 1), in.lengthOfTree(t, 0)}; lengths[0] > lengths[1]*(1+1e-12) || lengths[1] > lengths[2]*(1+1e-12) {
			t.Errorf("%s: by falling effort %v", family, lengths)
		}
		in.isPlace = slices.Repeat([]bool{true}, len(in.isPlace))
		if want, _, _ := in.span(func(edge) bool { return true }); in.lengthOfTree(t, 0) != want {
			t.Errorf("%s: all vertices as places get no minimum spanning forest", family)
		}
	}
}

// The places are the even corners of a cube in 8 dimensions. Each odd corner joins at most 8, so no tree has fewer than 146 edges.
func TestJunctionsAreFoundWhereAllPathsTie(t *testing.T) {
	var edges testgraphs.Edges
	for v := range 256 {
		for bit := 1; bit <= v; bit *= 2 {
			if v&bit != 0 {
				edges.Add(v, v^bit)
			}
		}
	}
	in := newInstance(t, edges, 0, 0, 1)
	for at, v := range in.Vertices {
		in.isPlace[at] = bits.OnesCount(uint(v))%2 == 0
	}
	if length := in.lengthOfTree(t, 1); length > 151 {
		t.Errorf("got %v", length)
	}
}
