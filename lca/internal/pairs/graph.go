package pairs

import (
	"context"
	"errors"
	"math"
	"math/bits"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// The ways in which an arc can be followed. An edge is the same either way.
const (
	forwards = iota
	backwards
)

// edgeID is an index of graph.edges.
type edgeID int32

const noEdge edgeID = -1

type edge struct {
	ends   [2]vertex
	length float64
}

func (e *edge) other(v vertex) vertex { return e.ends[0] ^ e.ends[1] ^ v }

type link struct {
	to     vertex
	edge   edgeID
	length float64
}

// graph is the user's, with a number for each edge.
type graph struct {
	order    int
	directed bool
	edges    []edge
	first    [2][]int32 // by way
	links    [2][]link
	// margin bounds the relative error of a sum of lengths. It is 0 if no sum is rounded, as with whole numbers.
	margin float64
	// least is the shortest length above 0, or 1.
	least float64
}

func newGraph(ctx context.Context, source *oracle.Graph, weighted bool) (*graph, error) {
	if source.Size() > math.MaxInt32/2 {
		return nil, errors.New("with pairs, the graph may have at most a billion edges; pass a part of it")
	}
	g := &graph{order: source.Order(), directed: source.Directed(), edges: make([]edge, 0, source.Size())}
	for u := range vertex(g.order) {
		weights := source.Weights(u, 0, math.MaxInt)
		for i, v := range source.List(u) {
			if e := (edge{[2]vertex{u, v}, 1}); v > u || g.directed {
				if weighted && weights != nil {
					e.length = math.Abs(weights[i])
				}
				g.edges = append(g.edges, e)
			}
		}
	}
	for way := range g.ways() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		g.link(way)
	}
	g.first[backwards], g.links[backwards] = g.first[g.ways()-1], g.links[g.ways()-1]
	return g, g.survey()
}

// ways returns how many ways differ.
func (g *graph) ways() int {
	if g.directed {
		return 2
	}
	return 1
}

// wayFrom returns the way that leads along an edge from one of its ends.
func (g *graph) wayFrom(end int) int { return min(end, g.ways()-1) }

// against returns the other way, if that differs.
func (g *graph) against(way int) int { return g.wayFrom(1 - way) }

func (g *graph) link(way int) {
	each := func(visit func(from vertex, l link)) {
		for id := len(g.edges) - 1; id >= 0; id-- {
			for end, from := range g.edges[id].ends {
				if g.wayFrom(end) == way {
					visit(from, link{g.edges[id].other(from), edgeID(id), g.edges[id].length})
				}
			}
		}
	}
	first := make([]int32, g.order+1)
	each(func(from vertex, _ link) { first[from]++ })
	for v := range g.order {
		first[v+1] += first[v]
	}
	// Each list is filled from its end.
	links := make([]link, first[g.order])
	each(func(from vertex, l link) {
		first[from]--
		links[first[from]] = l
	})
	g.first[way], g.links[way] = first, links
}

func (g *graph) linksOf(v vertex, way int) []link {
	return g.links[way][g.first[way][v]:g.first[way][v+1]]
}

// survey sets margin and least, and refuses lengths whose sums could overflow or lose their precision.
func (g *graph) survey() error {
	unit, sum := math.Inf(1), 0.0
	g.least = math.Inf(1)
	for _, e := range g.edges {
		if e.length == 0 {
			continue
		} else if e.length < 1e-250 || e.length > 1e250 {
			return errors.New("with pairs, a length must be 0 or between 1e-250 and 1e250; round the lengths, or multiply them by a constant")
		}
		fraction, exponent := math.Frexp(e.length)
		unit = min(unit, math.Ldexp(1, exponent-53+bits.TrailingZeros64(uint64(fraction*(1<<53)))))
		g.least, sum = min(g.least, e.length), sum+e.length
	}
	if sum == 0 {
		g.least = 1
	} else if sum >= unit*(1<<52) {
		g.margin = float64(g.order+4) * 0x1p-51
	}
	return nil
}
