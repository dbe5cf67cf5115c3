package layered

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/local/rule"
)

// A query works out what single edges depend on, and no more, and remembers it. Whatever it asks
// about a round depends on earlier rounds alone, so it needs one workspace a round.
type query struct {
	*ordering
	whole *tables // if not nil, has every answer

	sites      rule.Memo[end, *site]
	balls      map[inRound]ball
	progress   map[inRound]passState
	workspaces []*workspace
	candidates []edge
	// The memory of the balls, and that of all else.
	ballBytes, bytes int
}

type inRound struct {
	end
	round int32
}

// A site is what is known of one end.
type site struct {
	shortlist []edge
	decided   int    // how many of them are known to be kept or not
	kept      uint32 // their positions
	links     []link

	wide      []link
	wideKnown bool
}

// passState is how far a pass has been run.
type passState struct{ passed, kept []vertex }

type workspace struct {
	search     search
	links      []link
	pair, pass pass
}

// Between edges, a query forgets everything if it has more than so many bytes besides its balls. It forgets those at
// any time, if they take that much and twice as much as the rest.
const maxRemembered = 16 << 20

func newQuery(o *ordering) *query {
	q := &query{ordering: o, workspaces: make([]*workspace, o.last()+1)}
	q.forget()
	return q
}

func (q *query) forget() {
	q.sites, q.progress, q.bytes = nil, map[inRound]passState{}, 0
	q.balls, q.ballBytes = map[inRound]ball{}, 0
}

func (q *query) workspace(round int) *workspace {
	if q.workspaces[round] == nil {
		idle := pass{ordering: q.ordering, earlier: q}
		q.workspaces[round] = &workspace{pair: idle, pass: idle}
	}
	return q.workspaces[round]
}

func (q *query) site(e end) *site {
	return q.sites.Get(e, func() *site {
		q.candidates = q.shortlist(q.candidates, e)
		q.bytes += 160 + 24*len(q.candidates)
		return &site{shortlist: slices.Clone(q.candidates)}
	})
}

func (q *query) layer(e end, v vertex) int {
	return q.layerAt(slices.IndexFunc(q.site(e).shortlist, func(x edge) bool { return x.to == v }))
}

// locate returns the round of e's edge to v, and whether e owns it.
func (q *query) locate(e end, v vertex) (round int, owned bool) {
	layer, far := q.layer(e, v), q.far(e, v)
	if layer == 0 {
		return 0, true
	}
	if round, owned = q.place(e, v, layer, q.layer(far, e.v)); !owned {
		e = far
	}
	if round == q.last() && q.leads(e, q.site(e).shortlist) {
		round--
	}
	return round, owned
}

// fromOwner returns the owner of one of e's edges, the edge as seen from there, and its round.
func (q *query) fromOwner(e end, x edge) (owner end, owned edge, round int) {
	round, mine := q.locate(e, x.to)
	if mine {
		return e, x, round
	}
	return q.far(e, x.to), edge{to: e.v, weight: x.weight}, round
}

func (q *query) links(e end, round int) []link {
	w := q.workspace(round)
	if q.whole != nil {
		return q.whole.linksAt(e, round, &w.links)
	}
	s := q.site(e)
	for ; s.decided < min(q.start(round), len(s.shortlist)); s.decided++ {
		if x := s.shortlist[s.decided]; q.isKept(q.fromOwner(e, x)) {
			s.links, s.kept = append(s.links, linkOf(x)), s.kept|1<<s.decided
		}
	}
	links := s.links[:bits.OnesCount32(s.kept&before(q.start(round)))]
	return joined(links, q.wideIn(round, e), &w.links)
}

func (*query) expect([]vertex, int32) {}

// before returns the set of the positions below one.
func before(position int) uint32 { return uint32(1<<position - 1) }

// joined returns one list after the other, in the buffer if need be.
func joined(links, wide []link, buffer *[]link) []link {
	if len(wide) == 0 {
		return links
	}
	*buffer = append(append((*buffer)[:0], links...), wide...)
	return *buffer
}

// wideIn returns the links that e has in a round from beyond its shortlist.
func (q *query) wideIn(round int, e end) []link {
	if round <= q.wideRound() {
		return nil
	}
	s := q.site(e)
	if !s.wideKnown {
		s.wide, s.wideKnown = q.wideLinksOf(e), true
	}
	return s.wide
}

func (q *query) wideLinksOf(e end) (wide []link) {
	if !q.isWide(e, q.wideRound()) || q.degree(e) == len(q.site(e).shortlist) {
		return nil
	}
	edges := q.edgesOf(e, q.wideRound())
	kept := q.runThrough(e, q.wideRound(), edges).kept
	for _, x := range edges {
		if len(wide) < q.wideLinks && slices.Contains(kept, x.to) && q.layer(e, x.to) == q.last() {
			wide = append(wide, linkOf(x))
		}
	}
	return wide
}

func (q *query) ball(e end, round int) ball {
	key := inRound{e, int32(round)}
	b, known := q.balls[key]
	if !known {
		if b = q.workspace(round).search.grow(nil, q.ordering, q, e, round); q.ballBytes > max(maxRemembered, 2*q.bytes) {
			q.balls, q.ballBytes = map[inRound]ball{}, 0
		}
		q.balls[key], q.ballBytes = b, q.ballBytes+64+8*cap(b)
	}
	return b
}

// meetingIn returns the pass in which the two balls of an edge meet in a round, or nil.
func (q *query) meetingIn(round int, owner end, x edge) *pass {
	p := &q.workspace(round).pair
	if p.begin(owner, round, x.weight); p.meets(x) {
		return p
	}
	return nil
}

func (q *query) isKept(owner end, x edge, round int) bool {
	switch {
	case round == 0:
		return true
	case q.whole != nil:
		return q.whole.isKept(owner, x.to)
	}
	return !q.ballsMeet(owner, x, round) && q.passKeeps(owner, x, round)
}

// passKeeps decides an edge whose balls never meet.
func (q *query) passKeeps(owner end, x edge, round int) bool {
	if q.beyondWindow(owner, x.to) {
		return !q.params.Weighted || !q.afterPass(owner).meets(x)
	}
	done := q.progress[inRound{owner, int32(round)}]
	if !slices.Contains(done.passed, x.to) {
		// Going twice as far each time keeps the work for all of an owner's edges linear.
		edges := q.edgesOf(owner, round)
		done = q.runThrough(owner, round, edges[:min(len(edges), max(len(upTo(edges, x)), 2*len(done.passed)))])
	}
	return slices.Contains(done.kept, x.to)
}

func upTo(edges []edge, last edge) []edge {
	return edges[:slices.IndexFunc(edges, func(x edge) bool { return x.to == last.to })+1]
}

// isWide reports whether e may own edges of a round that are not on its shortlist.
func (q *query) isWide(e end, round int) bool {
	return round == q.last() || round == q.wideRound() && (q.mayTakeOver(e) || q.leads(e, q.site(e).shortlist))
}

// edgesOf returns the edges that a pass goes through, in order.
func (q *query) edgesOf(e end, round int) []edge {
	if shortlist := q.site(e).shortlist; !q.isWide(e, round) {
		return shortlist[:min(len(shortlist), q.layers[round])]
	}
	return q.inOrder(nil, e)
}

func (q *query) runThrough(owner end, round int, edges []edge) passState {
	done := passState{passed: make([]vertex, len(edges))}
	for i, x := range edges {
		done.passed[i] = x.to
	}
	if len(edges) > 0 {
		_, done.kept = q.run(owner, round, edges, edges[len(edges)-1].weight)
	}
	q.progress[inRound{owner, int32(round)}] = done
	q.bytes += 96 + 8*len(edges)
	return done
}

// afterPass returns an owner's last pass at its end, which is all that an edge beyond the window has to go by.
func (q *query) afterPass(owner end) *pass {
	p, _ := q.run(owner, q.last(), q.edgesOf(owner, q.last()), math.MaxFloat64)
	return p
}

func (q *query) run(owner end, round int, edges []edge, heaviest float64) (p *pass, kept []vertex) {
	p = &q.workspace(round).pass
	d := &lazyDocket{query: q, owner: owner, round: round}
	p.begin(owner, round, heaviest)
	p.run(edges, d)
	return p, d.kept
}

type lazyDocket struct {
	*query
	owner end
	round int
	kept  []vertex
}

func (d *lazyDocket) due(x edge) bool {
	// What rules an edge out at this end spares the list of the other.
	switch layer := d.layer(d.owner, x.to); {
	case layer < d.round:
		return false
	case d.round == 1 && d.takeovers && layer > 1 && !d.takesOver(d.owner, d.far(d.owner, x.to)):
		return false
	case d.round > 1 && layer == d.last() && d.Outranks(d.owner.v, x.to):
		return false
	}
	round, owned := d.locate(d.owner, x.to)
	return owned && round == d.round
}

func (d *lazyDocket) keep(x edge) bool {
	kept := d.whole != nil && d.whole.isKept(d.owner, x.to) || d.whole == nil && !d.ballsMeet(d.owner, x, d.round)
	if kept {
		d.kept = append(d.kept, x.to)
	}
	return kept
}
