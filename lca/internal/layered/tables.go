package layered

import (
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// tables hold the state of the rule for a whole graph. After the last round they never change.
type tables struct {
	*plan
	sides []*sideTable
}

// A sideTable has the ends of one side.
type sideTable struct {
	g       *oracle.Graph
	records []record // by vertex, and one more
	// shortlists has a place for each shortlisted edge. After each round, the kept edges of that layer move up behind
	// those of the earlier ones, so that an end's links are always the start of its places.
	shortlists []link
	states     []state // by edge, at each of its ends
	wide       map[vertex][]link
	// balls are those of the present round. The code of each centre is the size of its ball.
	balls []member
}

// A record says where the parts of one end begin. They end where the next one's begin, or for its ball at the latest.
type record struct {
	shortlist, states, ball int
	kept                    atomic.Uint32 // the positions in its shortlist that are kept
	hasWide, leads          bool
}

// A state is the round in which the end must decide an edge that it owns, or one of these.
type state = uint8

const (
	settled state = 0 // the edge is dropped, or the other end's to decide
	kept    state = 255
)

// newSideTable makes room for a ball where that takes at most twice as many members as the end has edges, and
// the degree is high enough for the ball to be asked for often. Any other ball is grown each time.
func newSideTable(g *oracle.Graph, p *plan) *sideTable {
	t := &sideTable{g: g, records: make([]record, g.Order()+1)}
	for v := range vertex(g.Order()) {
		degree, this, next := g.Degree(v), &t.records[v], &t.records[v+1]
		next.shortlist, next.states, next.ball = this.shortlist+min(degree, p.shortlisted()), this.states+degree, this.ball
		if size := p.ballSize(degree); size <= 2*degree && degree >= leastStoredDegree {
			next.ball += size
		}
	}
	total := &t.records[g.Order()]
	t.shortlists, t.states, t.balls = make([]link, total.shortlist), make([]state, total.states), make([]member, total.ball)
	return t
}

const leastStoredDegree = 8

func (t *sideTable) shortlistOf(v vertex) []link {
	return t.shortlists[t.records[v].shortlist:t.records[v+1].shortlist]
}

func (t *sideTable) statesOf(v vertex) []state {
	return t.states[t.records[v].states:t.records[v+1].states]
}

func (t *sideTable) roomForBall(v vertex) []member {
	return t.balls[t.records[v].ball:t.records[v+1].ball]
}

// position returns where v's edge to a neighbour is in its shortlist, or -1. It must not be before from.
func (t *sideTable) position(v, to vertex, from int) int {
	list := t.shortlistOf(v)
	for i := from; i < len(list); i++ {
		if list[i].to == to {
			return i
		}
	}
	return -1
}

// linksAt is a view's links, in the buffer if need be.
func (t *tables) linksAt(e end, round int, buffer *[]link) []link {
	side := t.sides[e.side]
	r := &side.records[e.v]
	links := side.shortlists[r.shortlist : r.shortlist+bits.OnesCount32(r.kept.Load()&before(t.start(round)))]
	if r.hasWide && round > t.wideRound() {
		return joined(links, side.wide[e.v], buffer)
	}
	return links
}

// promote makes links of the kept edges in one layer of e's shortlist.
func (t *tables) promote(e end, layer int) {
	side := t.sides[e.side]
	list, positions := side.shortlistOf(e.v), side.records[e.v].kept.Load()
	count := bits.OnesCount32(positions & before(t.start(layer)))
	for i := t.start(layer); i < min(t.layers[layer], len(list)); i++ {
		if positions>>i&1 != 0 {
			list[count] = list[i]
			count++
		}
	}
}

// isKept reports whether an edge that the end owns is kept.
func (t *tables) isKept(owner end, v vertex) bool {
	side := t.sides[owner.side]
	i, _ := slices.BinarySearch(side.g.List(owner.v), v)
	return side.statesOf(owner.v)[i] == kept
}
