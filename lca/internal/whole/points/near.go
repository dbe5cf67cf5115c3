package points

import (
	"slices"
	"sync/atomic"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// run is how many points a worker takes at a time. It is a whole number of a set's words.
const run = 256

// pairsPerLink is how many take the memory of one, and likewise wordsPerLink.
const pairsPerLink, wordsPerLink = 6, 12

// nearPairs returns the round's pairs that have no detour along the earlier links, but for those of two remote points.
func (p *pass) nearPairs() [][]pair {
	n := len(p.spots)
	pairs, remote := make([][]pair, (n+run-1)/run), make([][]vertex, (n+run-1)/run)
	var done, found atomic.Int64
	p.meter.Range(n, run, func(worker, from, to int) {
		count := 0
		for v := vertex(from); int(v) < to; v++ {
			if p.due[v] < p.to && !p.team[worker].survey(v, &pairs[from/run]) {
				p.isRemote.Add(v)
				p.due[v], remote[from/run] = infinity, append(remote[from/run], v)
			}
			if p.due[v] == infinity {
				count++
			}
		}
		if done.Add(int64(count)); found.Add(int64(len(pairs[from/run]))) > pairsPerLink*int64(p.most) {
			work.Fail(graph.ErrBudget)
		}
	})
	p.meter.Reached(int(done.Load())*9/10, n)
	for _, v := range slices.Concat(remote...) {
		for i := 1; i < len(p.nodes); i *= 2 {
			if v >= p.nodes[i].to {
				i++
			}
			p.remote[i].add(&p.spots[v].at)
		}
	}
	p.meter.For(len(pairs), func(worker, i int) {
		pairs[i] = slices.DeleteFunc(pairs[i], func(e pair) bool {
			if e.a > e.b && !p.isRemote.Has(e.b) || !p.isOpen(e.b, e.a) {
				return true
			}
			s := p.team[worker]
			before := s.Steps
			found := s.detour(&e, anyBridge) != graph.None
			if s.Steps-before > tightSteps {
				s.noteTight(&e)
			}
			return found
		})
	})
	return pairs
}

// survey appends a point's pairs that are in the round and in its open directions. It reports false instead if it sees a crowd.
func (s *searcher) survey(u vertex, pairs *[]pair) bool {
	view, open := s.viewFrom(&s.spots[u].at), s.openAt(u)
	isCrowded := s.closeDirections(u, &view)
	if open.count() == 0 {
		s.due[u] = infinity
		return true
	} else if isCrowded {
		return false
	}
	if s.near, s.due[u] = s.within(s.near[:0], view.at, s.to, 4*s.crowd); len(s.near) >= 4*s.crowd {
		return false
	}
	before := len(*pairs)
	for _, v := range s.near {
		switch length := s.distance(u, v); {
		case length >= s.to:
			s.due[u] = min(s.due[u], length)
		case length >= s.from && v != u && s.Distances[v] > s.stretch*length && open.has(view.cellOf(&s.spots[v].at)):
			*pairs = append(*pairs, pair{length, u, v})
		}
	}
	if own, count := (*pairs)[before:], 0; len(own) > s.crowd/8 {
		// Across a gap, one link may serve very many.
		own = slices.DeleteFunc(own, func(p pair) bool {
			if count > s.crowd/8 || s.detour(&p, anyBridge) != graph.None {
				return true
			}
			count++
			return false
		})
		if *pairs = (*pairs)[:before+len(own)]; count > s.crowd/8 {
			*pairs = (*pairs)[:before]
			return false
		}
	}
	return true
}

// closeDirections takes the shortest paths to the points around one as bridges. It reports whether those are a crowd, or many that do little.
func (s *searcher) closeDirections(u vertex, view *view) bool {
	open, radius, seen := s.openAt(u), s.from*(1+s.stretch)/2, 0
	before := open.count()
	s.start(u)
	for v := s.next(); v != graph.None; v = s.next() {
		// A path that has left the open directions is unlikely to come back. Only in space does passing over it pay.
		if len(s.axes) == 3 && s.Distances[v] > 0.4*s.from && !open.has(view.cellOf(&s.spots[v].at)) {
			continue
		} else if view.close(open, &s.spots[v].at, s.Distances[v]/s.stretch, s.from); open.count() == 0 {
			break
		} else if seen++; seen > s.crowd {
			return true
		}
		for _, l := range s.links[v] {
			if sum := s.Distances[v] + l.length; sum < s.Distances[l.to] && (sum <= radius || v == u) {
				s.reach(l.to, v, sum, sum)
			}
		}
	}
	return seen > s.crowd/8 && 8*open.count() > len(s.centres) && 8*open.count() > 7*before
}
