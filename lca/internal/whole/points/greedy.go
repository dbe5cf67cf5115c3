package points

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// pass is greedy's rule for all the pairs of some distinct points, in rounds of rising length. A point goes by its place in the tree.
//
// Most points soon have bridges in all directions, and are done (compass.go). Until then, each proposes its own pairs (near.go).
// One that has seen many others and is still not done, as on a coast, becomes remote. The pairs of two such go by regions (remote.go).
type pass struct {
	*tree
	*compass
	meter   *work.Meter
	stretch float64
	team    []*searcher
	links   [][]link
	// count is how many links there are, and most how many fit.
	count, most int

	// The round is of the pairs whose lengths are in [from, to).
	from, to float64
	// open has each point's directions, and due at most the length of its next pair, which is infinite if it is done or remote.
	open directions
	due  []float64
	// crowd is how many others a point sees before it becomes remote.
	crowd    int
	isRemote bitset.Set[vertex]
	// remote has for each node the box of those points.
	remote []box
	// closing has the directions that are closed once the round is over.
	closing directions

	proposals []proposal
	// unsettled has the remote points that may yet get a link in this round.
	unsettled bitset.Set[vertex]
}

// proposal is a pair that has no detour along the links of earlier rounds.
type proposal struct {
	pair
	verdict verdict
}

type verdict uint8

const (
	undecided verdict = iota
	keep
	drop
)

// growth is the ratio of a round's longest pair to its shortest.
const growth = 1.5

// tolerance is the share by which a detour may be too long. Sums that tie with the limit but for rounding are then all within it.
const tolerance = 1e-13

// greedy returns some given links, and those that the rule adds to them. It also returns the pairs whose detours were hard to find.
func greedy(m *work.Meter, space graph.Space, t *tree, stretch float64, given []graph.Link, most int) (all, tight []graph.Link) {
	n := len(t.spots)
	p := &pass{
		tree: t, compass: newCompass(space, &t.nodes[1].box, stretch), meter: m, stretch: stretch * (1 + tolerance), most: most,
		links: make([][]link, n), due: make([]float64, n), isRemote: bitset.New[vertex](n), unsettled: bitset.New[vertex](n),
		remote: slices.Repeat([]box{noBox}, len(t.nodes)),
	}
	if p.most -= 2 * (p.words - 1) * n / wordsPerLink; p.most < n {
		work.Fail(graph.ErrBudget)
	}
	p.open, p.crowd = slices.Repeat(p.all(), n), int(min(12*math.Pow(1.2*float64(len(p.axes))/math.Acos(1/stretch), float64(len(p.axes))), 4096))
	p.closing = make(directions, len(p.open))
	for range m.Workers {
		p.team = append(p.team, p.newSearcher())
	}
	for _, l := range given {
		p.connect(&pair{p.distance(l[0], l[1]), l[0], l[1]}, 0)
	}
	for p.count, p.to = len(given), math.SmallestNonzeroFloat64; p.from <= furthest(space, &t.nodes[1].box, &t.nodes[1].box); {
		p.round()
		if p.from = p.to; p.remote[1].isEmpty() {
			p.from = max(p.from, slices.Min(p.due))
		}
		p.to = growth * p.from
	}
	for _, s := range p.team {
		tight = append(tight, s.tight...)
	}
	all = make([]graph.Link, 0, p.count)
	for u, links := range p.links {
		for _, l := range links {
			if vertex(u) < l.to {
				all = append(all, graph.Link{vertex(u), l.to})
			}
		}
	}
	return all, tight
}

func (p *pass) distance(u, v vertex) float64 { return p.space.Distance(&p.spots[u].at, &p.spots[v].at) }

func (p *pass) openAt(v vertex) directions { return p.open[int(v)*p.words:][:p.words] }

// isOpen reports whether the direction from one point to another is.
func (p *pass) isOpen(u, v vertex) bool {
	view := p.viewFrom(&p.spots[u].at)
	return p.openAt(u).has(view.cellOf(&p.spots[v].at))
}

func (p *pass) connect(e *pair, proposal int) {
	for _, ends := range [2]graph.Link{{e.a, e.b}, {e.b, e.a}} {
		if p.links[ends[0]] == nil {
			p.links[ends[0]] = make([]link, 0, 4)
		}
		p.links[ends[0]] = append(p.links[ends[0]], link{e.length, ends[1], int32(proposal)})
	}
}

func (p *pass) propose(e pair, v verdict) {
	p.proposals = append(p.proposals, proposal{e, v})
	if p.connect(&e, len(p.proposals)); p.count+len(p.proposals)/2 > p.most {
		work.Fail(graph.ErrBudget)
	}
}

func (p *pass) round() {
	near := p.nearPairs()
	regions := p.remoteRegions()
	p.proposals = p.proposals[:0]
	for _, pairs := range near {
		for _, e := range pairs {
			p.propose(e, undecided)
		}
	}
	p.decideInOrder(p.decideSideBySide(), regions)
	for i := range p.proposals {
		e := &p.proposals[i]
		for _, v := range [2]vertex{e.a, e.b} {
			at := slices.IndexFunc(p.links[v], func(l link) bool { return int(l.proposal) == i+1 })
			if p.links[v][at].proposal = 0; e.verdict == drop {
				p.links[v] = slices.Delete(p.links[v], at, at+1)
			}
		}
		if e.verdict == keep {
			p.count++
		}
	}
	p.eachRemote(1, func(v vertex) {
		for i := int(v) * p.words; i < int(v+1)*p.words; i++ {
			p.open[i] &^= p.closing[i]
		}
	})
}

// decideSideBySide keeps the proposals that have no detour even if all earlier ones are made, and drops those that have one for certain.
// It returns the rest.
func (p *pass) decideSideBySide() (left []int32) {
	left = make([]int32, len(p.proposals))
	for i := range left {
		left[i] = int32(i)
	}
	for before := math.MaxInt; len(left) > 64 && 4*len(left)/3 < before; {
		before = len(left)
		for _, g := range [2]goal{anyHope, anyBridge} {
			verdicts := make([]verdict, len(left))
			p.meter.Range(len(left), 256, func(worker, from, to int) {
				for i := from; i < to; i++ {
					switch found := p.team[worker].detour(&p.proposals[left[i]].pair, g) != graph.None; {
					case g == anyHope && !found:
						verdicts[i] = keep
					case g == anyBridge && found:
						verdicts[i] = drop
					}
				}
			})
			for i, v := range verdicts {
				p.proposals[left[i]].verdict = v
			}
			left = slices.DeleteFunc(left, func(i int32) bool { return p.proposals[i].verdict != undecided })
		}
	}
	return left
}

// decideInOrder is the plain rule, for some proposals and the next pair of each region.
func (p *pass) decideInOrder(left []int32, regions *regionQueue) {
	s := p.team[0]
	slices.SortFunc(left, func(i, j int32) int { return p.compare(&p.proposals[i].pair, &p.proposals[j].pair) })
	for len(left) > 0 || regions.Len() > 0 {
		if regions.Len() > 0 && (len(left) == 0 || p.compare(&regions.first().next, &p.proposals[left[0]].pair) < 0) {
			regions.decideFirst(s)
			continue
		}
		e := &p.proposals[left[0]]
		if e.verdict, left = drop, left[1:]; s.detour(&e.pair, anyBridge) == graph.None {
			e.verdict = keep
		}
	}
	clear(p.unsettled)
}
