package pairs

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

// A pair withstands one fault if it has a path, and another for each failure on that one: within the stretch of its distance in
// what the failure leaves of the graph. Any other failure spares the first path, and cannot bring the pair closer.

// failure is of an edge, or else of a vertex.
type failure struct {
	edge   edge
	vertex vertex
}

// outage is a set of failures.
type outage struct {
	edges    kernel.Edges
	vertices bitset.Set[vertex]
}

func (o *outage) blocks(l kernel.Link) bool {
	return o != nil && (o.edges.Has(l.Edge) || o.vertices.Has(l.To))
}

// during makes some failures the set's members for the time of a call.
func (o *outage) during(failures []failure, call func()) {
	each := func(ofEdge func(edge), ofVertex func(vertex)) {
		for _, f := range failures {
			if f.edge != noEdge {
				ofEdge(f.edge)
			} else {
				ofVertex(f.vertex)
			}
		}
	}
	each(o.edges.Add, o.vertices.Add)
	call()
	each(o.edges.Remove, o.vertices.Remove)
}

// backups is a lane that gives the pairs those paths.
type backups struct {
	*lane
	ofVertices bool
	// inNetwork searches the kept edges, and inGraph all.
	inNetwork, inGraph kernel.Searches
	// witnesses has for each pair the edges of its paths. It is nil once they are too many to hold.
	witnesses [][]edge
	held      int
	// witness is that of the pair in hand. Its new edges cost pricing, and may be so long in all.
	witness []edge
	pricing pricing
	budget  float64
	outage  outage
	// Beyond so much work, one new path goes round many failures, where several short ways round might add less.
	hasteFrom int
	// bottlenecks are failures that are known to part the pair in the graph, and wasted is the work that has gone into finding such.
	bottlenecks map[failure]bool
	wasted      int
}

// withstand adds to a network that serves the pairs without faults, and then searches for a shorter one.
func (job *problem) withstand(m *work.Meter, p methods.Params, kept kernel.Edges) kernel.Edges {
	source := job.arcs.Source[forwards]
	job.meter = m
	if p.JoinsPlaces() {
		job.list(source, ringsOfPlaces(m, source, p.Places), p.Stretch, false)
	} else {
		job.list(source, pairsOf(m, source, p), p.Stretch, false)
	}
	unit := 8 * job.allowance(job.measure(false))
	b := &backups{lane: job.newLane(job.lanes() - 1), ofVertices: p.VertexFaults > 0, witnesses: make([][]edge, len(job.pairs))}
	b.reset(kept)
	all := job.arcs.NoEdges()
	job.arcs.EachEdge(m, all.Add)
	b.inNetwork.Init(b.stage, b.Subgraph, 1, 1)
	b.inGraph.Init(b.stage, kernel.NewSubgraph(m, job.arcs.Graph, all), 1, 1)
	b.pricing, b.budget, b.outage = b.prices(0), infinity, outage{b.NoEdges(), bitset.New[vertex](len(b.Vertices))}
	b.hasteFrom = b.stage.Spent() + 8*unit
	stage := b.stage.Stage(0.6)
	for at := range int32(len(job.pairs)) {
		stage.Reached(int(at), len(job.pairs))
		b.serve(at)
		b.hold(at, b.witness)
	}
	if b.hasteFrom = math.MaxInt; b.witnesses == nil || job.stretch*(1-job.margin) < 1 {
		return b.Kept
	}
	return b.search(unit, p.Units())
}

// mostHeld is how many edges all the witnesses may have.
const mostHeld = 4 << 20

func (b *backups) hold(at int32, witness []edge) {
	if b.witnesses != nil {
		b.held += len(witness) - len(b.witnesses[at])
		if b.witnesses[at] = slices.Clone(witness); b.held > mostHeld {
			b.witnesses = nil
		}
	}
}

// serve finds a pair's witness, if need be through new edges. It reports false if those would be beyond the budget.
func (b *backups) serve(at int32) bool {
	p := &b.pairs[at]
	if b.witness = b.witness[:0]; !b.findPath(p, nil) && !b.addPath(p, nil) {
		return false
	}
	var failures []failure
	root, last := b.roots[p.root].vertex, [2]vertex{graph.None, graph.None}
	for _, e := range b.witness {
		for _, v := range b.Ends[e] {
			if b.ofVertices && v != root && v != p.far && !slices.Contains(last[:], v) {
				failures = append(failures, failure{noEdge, v})
			}
		}
		failures, last = append(failures, failure{e, graph.None}), b.Ends[e]
	}
	b.bottlenecks, b.wasted = nil, 0
	ok := b.serveDespite(p, failures)
	slices.Sort(b.witness)
	b.witness = slices.Compact(b.witness)
	return ok
}

// serveDespite serves a pair after each of some failures. One path may well avoid them all, or half of them.
func (b *backups) serveDespite(p *pair, failures []failure) bool {
	failures = slices.DeleteFunc(failures, func(f failure) bool { return b.bottlenecks[f] })
	before := b.stage.Spent()
	if len(failures) == 0 || b.findPath(p, failures) {
		return true
	} else if half := len(failures) / 2; half > 0 {
		if before > b.hasteFrom && half > 1 && b.searchIn(&b.inGraph, p, failures).To(p.far, b.goal(p.limit, false), 1) >= 0 {
			return b.addPath(p, failures)
		}
		return b.serveDespite(p, failures[:half]) && b.serveDespite(p, failures[half:])
	}
	distance := b.searchIn(&b.inGraph, p, failures).To(p.far, b.goal(math.MaxFloat64, b.stretch < infinity), 1)
	if distance < 0 {
		if b.wasted += b.stage.Spent() - before; b.bottlenecks == nil && b.wasted > 8*len(b.Ends) {
			b.bottlenecks = b.findBottlenecks(p)
		}
		return true
	}
	further := *p
	b.setDistance(&further, distance)
	return further.limit > p.limit && b.findPath(&further, failures) || b.addPath(&further, failures)
}

func (b *backups) goal(limit float64, shortest bool) kernel.Goal {
	if b.Lengths == nil {
		limit = min(limit, float64(len(b.Vertices)))
	}
	return kernel.Goal{Limit: limit, Shortest: shortest}
}

func (b *backups) searchIn(s *kernel.Searches, p *pair, failures []failure) kernel.Search {
	var edges []edge
	var vertices []vertex
	for _, f := range failures {
		if f.edge != noEdge {
			edges = append(edges, f.edge)
		} else {
			vertices = append(vertices, f.vertex)
		}
	}
	s.Begin(noEdge, math.MaxInt)
	s.Bar(edges, vertices)
	return s.From(b.roots[p.root].vertex, b.roots[p.root].way)
}

// findPath adds to the witness a path of kept edges that is within a pair's limit and avoids some failures, if there is one.
func (b *backups) findPath(p *pair, failures []failure) bool {
	s := b.searchIn(&b.inNetwork, p, failures)
	found := s.To(p.far, b.goal(p.limit, false), 1) >= 0
	if found {
		b.witness = s.AppendPath(b.witness)
	}
	return found
}

// addPath is findPath through new edges.
func (b *backups) addPath(p *pair, failures []failure) bool {
	if b.budget < 0 {
		return false
	}
	prices, first := b.pricing, len(b.added)
	prices.failed = &b.outage
	b.outage.during(failures, func() {
		if _, ok := b.mendAtAnyPrice(p, prices); !ok || !b.findPath(p, failures) {
			b.witness = append(b.witness, b.keepShortest(p, prices.failed)...)
		}
	})
	b.budget -= b.lengthOf(b.added[first:])
	return b.budget >= 0
}

// search tries to do without each chain, the longest first, and then to replace chains. It takes no move that lengthens the network.
func (b *backups) search(unit, effort int) kernel.Edges {
	end := b.stage.Spent() + unit
	b.stage.Expect(unit * (effort + 1))
	b.dropUnused()
	edges, tried := slices.Clone(b.loose), b.NoEdges()
	slices.SortFunc(edges, func(x, y edge) int { return cmp.Or(cmp.Compare(b.Length(y), b.Length(x)), int(x-y)) })
	for _, e := range edges {
		if !tried.Has(e) && b.Kept.Has(e) && b.stage.Spent() < end {
			b.replace(e, 0, pricing{}, math.Inf(-1))
			for _, e := range b.removed {
				tried.Add(e)
			}
		}
	}
	for end = b.stage.Spent() + effort*unit; b.stage.Spent() < end && len(b.loose) > 0 && b.witnesses != nil; {
		e, widenings, prices := b.drawMove()
		b.replace(e, widenings, prices, 0)
	}
	b.dropUnused()
	return b.Kept
}

func (b *backups) dropUnused() {
	if b.witnesses == nil {
		return
	}
	used := b.NoEdges()
	for _, witness := range b.witnesses {
		for _, e := range witness {
			used.Add(e)
		}
	}
	for _, e := range slices.Clone(b.loose) {
		if !used.Has(e) {
			b.remove(e)
		}
	}
}

// replace is the lane's try, for the pairs whose witnesses it cuts.
func (b *backups) replace(e edge, widenings int, prices pricing, slack float64) {
	if b.witnesses == nil {
		return
	}
	b.takeOutAround(e, widenings)
	b.pricing, b.budget = prices, b.lengthOf(b.removed)+slack
	var renewed [][]edge
	for at, witness := range b.witnesses {
		if b.Counter.Add(16 + len(witness)); !slices.ContainsFunc(witness, func(e edge) bool { return !b.Kept.Has(e) }) {
			continue
		} else if !b.serve(int32(at)) {
			b.undo()
			return
		}
		b.opened, renewed = append(b.opened, int32(at)), append(renewed, slices.Clone(b.witness))
	}
	for i, at := range b.opened {
		b.hold(at, renewed[i])
	}
}
