package greedy

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
)

// link is a kept edge as the fast searches see it. One that is only on trial has the complement of its far end.
type link struct {
	to     vertex
	weight float32
}

// linkLists has each vertex's links in the order in which they came, and so by rising weight.
//
// If there are hubs, the spokes, which join one to a vertex that is none, are in a second list at both their ends.
type linkLists struct {
	all []linkList
	// The vertices below hubs are such, and v's spokes are in list n+v.
	n, hubs vertex
	// spoked has the vertices that may have spokes. It spares a search the cache miss.
	spoked bitset.Set[vertex]
}

// holding returns the list that has a vertex's link to another.
func (l *linkLists) holding(v, to vertex) *linkList {
	if (v < l.hubs) != (to < l.hubs) {
		l.spoked.Add(v)
		v += l.n
	}
	return &l.all[v]
}

func (l *linkLists) hasSpokes(v vertex) bool { return l.hubs > 0 && l.spoked.Has(v) }

func (l *linkLists) isEmpty(v vertex) bool {
	return l.all[v].head[0].free() && (!l.hasSpokes(v) || l.all[l.n+v].head[0].free())
}

// share returns how much of a link of a list a ball must hold before it follows that. The shares of a link's two ends
// add up to 1. So a spoke is left to its far end for as long as can be, and most of a hub's are never read.
func (l *linkLists) share(list vertex) float64 {
	switch {
	case list < l.n:
		return 0.5
	case list < l.n+l.hubs:
		return 1
	}
	return 0
}

// linkList fills a cache line. Most searches need no more than its head, in which a free place weighs NaN.
type linkList struct {
	head [5]link
	tail []link
}

var noLink = link{weight: float32(math.NaN())}

func (l link) free() bool { return l.weight != l.weight }

const linkListBytes = 64

func newLinkLists(n, hubs int) *linkLists {
	empty := []linkList{{head: [5]link{noLink, noLink, noLink, noLink, noLink}}}
	return &linkLists{slices.Repeat(empty, n+n*min(hubs, 1)), vertex(n), vertex(hubs), bitset.New[vertex](n)}
}

func (l *linkList) push(next link) {
	if i := slices.IndexFunc(l.head[:], link.free); i >= 0 {
		l.head[i] = next
	} else if l.tail == nil {
		l.tail = append(make([]link, 0, 4), next)
	} else {
		l.tail = append(l.tail, next)
	}
}

func (l *linkList) pop() {
	if len(l.tail) > 0 {
		l.tail = l.tail[:len(l.tail)-1]
		return
	}
	i := len(l.head) - 1
	for l.head[i].free() {
		i--
	}
	l.head[i] = noLink
}

// hopLists has each vertex's kept neighbours, in the order in which they came, which is also that of their positions.
// A short list lies beside its count, in half a cache line.
type hopLists struct {
	heads []hopHead
	long  [][]vertex
}

type hopHead struct {
	count int32
	short [7]vertex // or, first, the index of a long list
}

func newHopLists(n int) *hopLists { return &hopLists{heads: make([]hopHead, n)} }

func (l *hopLists) degree(v vertex) int { return int(l.heads[v].count) }

func (l *hopLists) of(v vertex) []vertex {
	h := &l.heads[v]
	if int(h.count) <= len(h.short) {
		return h.short[:h.count]
	}
	return l.long[h.short[0]]
}

func (l *hopLists) prefetch(vertices []vertex) { prefetch.Elements(l.heads, vertices) }

func (l *hopLists) push(v, next vertex) {
	switch h := &l.heads[v]; {
	case int(h.count) < len(h.short):
		h.short[h.count] = next
	case int(h.count) == len(h.short):
		l.long = append(l.long, append(append(make([]vertex, 0, 16), h.short[:]...), next))
		h.short[0] = vertex(len(l.long) - 1)
	default:
		l.long[h.short[0]] = append(l.long[h.short[0]], next)
	}
	l.heads[v].count++
}
