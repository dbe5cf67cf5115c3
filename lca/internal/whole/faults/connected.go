package faults

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// Connect returns the shortest network that it finds in which faults leave connected whatever they do in the graph, with the edges of p.Keep.
//
// A network that does so for another does so for the graph. So once greedy's rule has given the first, an edge can go
// whenever it survives among the rest, and no dropped edge needs another look. The lengths are only prices.
func Connect(m *work.Meter, source *graph.Graph, p methods.Params) *graph.EdgeSet {
	priced, promise := Number(m, source, p)
	g := *priced
	g.Lengths, promise.Stretch = nil, 1e15
	n := &network{priced: priced, fixed: g.NoEdges(), meter: m}
	if p.Keep != nil {
		n.fixed = g.Common(m, p.Keep)
	}
	order := kernel.ByLength(m, len(g.Ends), priced.Lengths)
	unit := allowance(len(g.Ends), promise.Faults)
	n.Subgraph = connectGreedily(m.Stage(0.4), &g, promise, n.fixed, slices.Clone(order), 8*unit*max(p.Units(), 1))
	n.meter = m.Stage(1)
	n.prover = newProver(n.meter, n.Subgraph, promise)
	n.meter.Expect(unit * (p.Units() + 1))
	if n.prune(unit); p.Units() == 0 {
		return g.Export(m, n.Kept)
	}
	n.listOffers(order)
	return g.Export(m, n.search(unit, p.Units()))
}

// allowance returns the steps that one unit of effort buys.
func allowance(edges, faults int) int {
	m := float64(edges)
	return faults * int(min(2e5*math.Sqrt(m)+50*m, 15000*(m+100)))
}

func connectGreedily(m *work.Meter, g *kernel.Graph, promise Promise, fixed kernel.Edges, order []edge, steps int) *kernel.Subgraph {
	if promise.Faults > 1 || g.Directed {
		return newPass(m, g, promise, fixed, order).run(steps)
	}
	kept := fragile(m, g, slices.Concat(slices.Collect(fixed.Each), slices.DeleteFunc(order, fixed.Has)), promise.OfVertices)
	kept.AddAll(fixed)
	return kernel.NewSubgraph(m, g, kept)
}

// network is the kept edges at an infinite stretch. Their graph has no lengths, and priced is the same with any.
type network struct {
	*kernel.Subgraph
	priced *kernel.Graph
	fixed  kernel.Edges
	meter  *work.Meter
	prover *Prover
	swapper
}

// loose returns the kept edges that are not fixed.
func (n *network) loose() (edges []edge) {
	n.Kept.EachNotIn(n.fixed, func(e edge) bool {
		edges = append(edges, e)
		return true
	})
	n.prover.Add(len(n.Kept) + 4*len(edges))
	return edges
}

func (n *network) longestFirst(a, b edge) int {
	return cmp.Or(cmp.Compare(n.priced.Length(b), n.priced.Length(a)), int(b-a))
}

// hasSpareLink reports whether a vertex has more links along a way than it needs to withstand the faults.
func (n *network) hasSpareLink(v vertex, way int) bool {
	return len(n.Along[way].Links[v]) > n.prover.Faults+1
}

func (n *network) maySpare(e edge) bool {
	return n.hasSpareLink(n.Ends[e][0], forwards) && n.hasSpareLink(n.Ends[e][1], backwards)
}

// survives asks about an edge, whether or not it is kept, and takes at most so many steps.
func (n *network) survives(e edge, steps int) bool {
	n.prover.Begin(e, steps)
	return n.prover.Survives(e, forwards, 1)
}

// prune drops the edges that it can do without, the longest first, in about so many steps. The quick proofs have the first turn.
func (n *network) prune(steps int) {
	edges, end := n.loose(), n.prover.Steps+steps
	slices.SortFunc(edges, n.longestFirst)
	for most := 0; len(edges) > 0 && n.prover.Steps < end; {
		most = max(8*most, (end-n.prover.Steps)/len(edges))
		edges = slices.DeleteFunc(edges, func(e edge) bool {
			if !n.maySpare(e) || n.prover.Steps >= end {
				return true
			} else if n.survives(e, most) {
				n.prover.Add(n.Remove(e))
				return true
			}
			return !n.prover.Exhausted()
		})
	}
}

// search swaps edges, in rounds, and returns the shortest network that it has had. Each unit of effort starts warm, and cools.
// A small network has so many rounds that it does so several times, and from higher up.
func (n *network) search(unit, effort int) kernel.Edges {
	const heat, coldRounds, cycle, patience = 0.25, 4, 32, 64
	n.sides = [2]bitset.Set[vertex]{bitset.New[vertex](len(n.Vertices)), bitset.New[vertex](len(n.Vertices))}
	edges := n.loose()
	shortest, least, start := slices.Clone(n.Kept), n.lengthOf(edges), n.prover.Steps
	for round, idle := 0, 0; n.prover.Steps < start+unit*effort && idle < patience; round++ {
		n.Random = kernel.RandomFor(round, noEdge)
		kernel.Shuffle(&n.Random, edges)
		warmth := 0.0
		if idle++; round >= coldRounds {
			cooled := max(float64((n.prover.Steps-start)%unit)/float64(unit), float64(round%cycle)/cycle)
			warmth = heat * float64(1+round/cycle%4) * max(0.85-cooled, 0)
		}
		for _, e := range edges {
			if n.prover.Steps < start+unit*effort && n.Kept.Has(e) && n.swap(e, warmth, max(4*unit/len(edges), 1<<13)) {
				idle = 0
			}
		}
		edges = n.loose()
		if length := n.lengthOf(edges); length < least*(1-1e-9) || length <= least && n.Kept.Count() < shortest.Count() {
			copy(shortest, n.Kept)
			least = length
		}
	}
	return shortest
}

func (n *network) lengthOf(edges []edge) (length float64) {
	for _, e := range edges {
		length += n.priced.Length(e)
	}
	return length
}
