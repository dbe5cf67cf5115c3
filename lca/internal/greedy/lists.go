package greedy

import (
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
)

// link is a kept edge as the fast searches see it. One that is only on trial has the complement of its far end.
type link struct {
	to     vertex
	weight float32
}

// linkLists has each vertex's links in the order in which they came, and so by rising weight.
type linkLists []linkList

// linkList fills a cache line. Most searches need no more than its head, in which a free place weighs NaN.
type linkList struct {
	head [5]link
	tail []link
}

var noLink = link{weight: float32(math.NaN())}

func (l link) free() bool { return l.weight != l.weight }

func newLinkLists(n int) linkLists {
	return slices.Repeat(linkLists{{head: [5]link{noLink, noLink, noLink, noLink, noLink}}}, n)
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
