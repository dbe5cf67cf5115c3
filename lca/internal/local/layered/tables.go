package layered

import (
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/memory"
)

// tables hold the state of the rule for a whole graph. After the last round they never change.
type tables struct {
	*plan
	sides []*sideTable
}

// A sideTable has the ends of one side. Cache misses take most of the time, so what is looked
// up at random is packed tightly, in the order in which the vertices are gone through.
type sideTable struct {
	g       *graph.Graph
	blocks  []block
	records []record // by vertex

	// shortlists has a place for each shortlisted edge. After each round, the kept edges of that layer move up behind
	// those of the earlier ones, so that an end's links are always the start of its places.
	shortlists []link
	cutoffs    []uint32 // by vertex: no edge with a greater roughKey is on its shortlist
	wide       map[vertex][]link
	balls      []member // those of the present round

	states   []state // by edge, at each of its ends
	statesAt []int
}

// A block says where the shortlists and balls of a run of blockSize vertices begin.
type block struct{ shortlists, balls int }

const blockSize = 64

type record struct {
	kept  atomic.Uint32 // the positions in its shortlist that are kept
	block int32
	// Where its parts begin in the block, and their sizes. A ball that is not stored has size 0.
	shortlist, ball       uint16
	shortlisted, ballSize uint8
	leads, hasWide        bool
}

// A state is the round in which the end must decide an edge that it owns, or one of these.
type state = uint8

const (
	settled state = 0 // the edge is dropped, or the other end's to decide
	kept    state = 255
)

func newSideTable(g *graph.Graph, p *plan, order []vertex) *sideTable {
	n := g.Order()
	t := &sideTable{g: g, records: make([]record, n), cutoffs: make([]uint32, n), statesAt: make([]int, n+1)}
	var next block
	for i, v := range order {
		if i%blockSize == 0 {
			t.blocks = append(t.blocks, next)
		}
		degree, r := g.Degree(v), &t.records[v]
		r.block, r.shortlisted = int32(i/blockSize), uint8(min(degree, p.shortlisted()))
		r.shortlist = uint16(next.shortlists - t.blocks[r.block].shortlists)
		if next.shortlists += int(r.shortlisted); storesBall(p, degree) {
			next.balls += p.ballSize(degree)
		}
		t.statesAt[i+1] = t.statesAt[i] + g.Degree(vertex(i))
	}
	memory.MakeRoom(8 * int64(next.shortlists+next.balls))
	t.shortlists, t.balls, t.states = make([]link, next.shortlists), make([]member, next.balls), make([]state, t.statesAt[n])
	return t
}

// storesBall is true where a ball is asked for often, and takes little memory an edge. Any other is grown each time.
func storesBall(p *plan, degree int) bool { return degree >= 8 && p.ballSize(degree) <= 2*degree }

func (t *sideTable) shortlistAt(v vertex) int {
	return t.blocks[t.records[v].block].shortlists + int(t.records[v].shortlist)
}

func (t *sideTable) shortlistOf(v vertex) []link {
	return t.shortlists[t.shortlistAt(v):][:t.records[v].shortlisted]
}

func (t *sideTable) statesOf(v vertex) []state { return t.states[t.statesAt[v]:t.statesAt[v+1]] }

func (t *sideTable) ballAt(v vertex) int {
	return t.blocks[t.records[v].block].balls + int(t.records[v].ball)
}

// position returns where v's edge to a neighbour is in its shortlist, or -1. It must not be before from.
func (t *sideTable) position(v, neighbor vertex, from int) int {
	list := t.shortlistOf(v)
	for i := from; i < len(list); i++ {
		if list[i].to == neighbor {
			return i
		}
	}
	return -1
}

// linksAt is a view's links, in the buffer if need be.
func (t *tables) linksAt(e end, round int, buffer *[]link) []link {
	side := t.sides[e.side]
	r := &side.records[e.v]
	links := side.shortlists[side.shortlistAt(e.v):][:bits.OnesCount32(r.kept.Load()&before(t.start(round)))]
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
