package importance

import (
	"github.com/sqlspanner/sqlspanner/lca/internal/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/search"
)

// longShift is the most links that are moved, on average, to make room for one.
const longShift = 4096

// lists has the kept edges as the searches read them.
//
// A link waits if it would move too many others, as at a hub, and then goes in with more of its kind. A search that
// misses it meanwhile can only keep an edge too many, and it seldom does, since the edge's other end has its link.
type lists struct {
	*network
	along   [2]*search.Adjacency
	waiting [2]map[vertex][]search.Link
}

func (s *scorer) newLists(n *network, kept bitset.Set) *lists {
	l := &lists{network: n}
	for way := range l.along {
		if l.along[way], l.waiting[way] = l.along[forwards], l.waiting[forwards]; way == backwards && !n.directed {
			break
		}
		each := func(visit func(from vertex, link search.Link)) {
			for id := range kept.Each {
				ends := n.edges[id].ends
				if visit(ends[way], search.Link{To: ends[1-way], Slot: edgeID(id)}); !n.directed {
					visit(ends[1], search.Link{To: ends[0], Slot: edgeID(id)})
				}
			}
		}
		degrees := make([]int32, len(n.vertices))
		each(func(from vertex, _ search.Link) { degrees[from]++ })
		a := search.NewAdjacency(degrees, n.weights != nil)
		each(func(from vertex, link search.Link) { a.Links[from] = append(a.Links[from], link) })
		s.eachVertex(len(degrees), func(_ int, v vertex) { a.Sort(v, l.weightOf) })
		l.along[way], l.waiting[way] = a, map[vertex][]search.Link{}
	}
	return l
}

func (l *lists) weightOf(link search.Link) float64 { return l.weight(link.Slot) }

func (l *lists) add(id edgeID) {
	ends, weight := l.edges[id].ends, l.weight(id)
	for way, a := range l.along {
		from, link := ends[way], search.Link{To: ends[1-way], Slot: id}
		if place := a.Place(from, link.To, weight); len(a.Links[from])-place <= longShift {
			a.Insert(from, place, link, weight)
		} else if l.waiting[way][from] = append(l.waiting[way][from], link); longShift*len(l.waiting[way][from]) >= len(a.Links[from]) {
			l.admit(way, from)
		}
	}
}

// isRemovable reports whether remove would be quick. The edge's links then never wait.
func (l *lists) isRemovable(id edgeID) bool {
	ends := l.edges[id].ends
	return max(len(l.along[forwards].Links[ends[0]]), len(l.along[backwards].Links[ends[1]])) < longShift
}

// remove takes an edge out, whose links must not be waiting.
func (l *lists) remove(id edgeID) {
	ends := l.edges[id].ends
	for way, a := range l.along {
		a.Delete(ends[way], a.Place(ends[way], ends[1-way], l.weight(id)))
	}
}

func (l *lists) admit(way int, from vertex) {
	l.along[way].InsertAll(from, l.waiting[way][from], l.weightOf)
	delete(l.waiting[way], from)
}

// flush leaves no link waiting.
func (l *lists) flush() {
	for way, waiting := range l.waiting {
		for from := range waiting {
			l.admit(way, from)
		}
	}
}
