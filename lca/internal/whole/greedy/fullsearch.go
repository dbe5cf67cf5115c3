package greedy

import (
	"math"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// fullSearch finds short paths from one vertex to all. It is Dijkstra's search with narrow rings in place
// of a heap, and so may miss the shortest by a little, which only costs a landmark a few of its drops.
type fullSearch struct {
	lengths []float32 // negative once the vertex's links have been followed
	rings   [256]fullRing
	work    int
	_       [64]byte
}

type fullRing struct {
	vertices []vertex
	lengths  []float64
}

func (s *fullSearch) reset(n int) {
	if s.lengths == nil {
		s.lengths = make([]float32, n)
	}
	for v := range s.lengths {
		s.lengths[v] = float32(math.Inf(1))
	}
	s.work += n/2 + 1024
}

// hopsFrom is from for edges without lengths.
func (s *fullSearch) hopsFrom(m *work.Meter, source vertex, lists *hopLists, horizon float64) []float32 {
	s.reset(len(lists.heads))
	queue := append(s.rings[0].vertices, source)
	s.lengths[source] = 0
	for i := 0; i < len(queue) && float64(s.lengths[queue[i]]) < horizon; i++ {
		m.Poll(i)
		if i%8 == 0 && i+16 < len(queue) {
			lists.prefetch(queue[i+16 : min(i+24, len(queue))])
		}
		list, hops := lists.of(queue[i]), s.lengths[queue[i]]+1
		for _, v := range list {
			if hops < s.lengths[v] {
				s.lengths[v], queue = hops, append(queue, v)
			}
		}
		s.work += 8 + 2*len(list)
	}
	s.rings[0].vertices = queue[:0]
	return s.lengths
}

// from returns for each vertex the length of a path, or infinity if it has found none within the horizon.
func (s *fullSearch) from(m *work.Meter, source vertex, links *linkLists, horizon float64) []float32 {
	lists := links.all
	s.reset(int(links.n))
	perRing := float64(len(s.rings)-1) / horizon
	s.lengths[source], s.rings[0] = 0, fullRing{append(s.rings[0].vertices, source), append(s.rings[0].lengths, 0)}
	follow := func(from float64, links []link) {
		for _, l := range links {
			length := from + float64(l.weight)
			if !(length <= horizon) {
				return
			}
			if s.work++; float32(length) < s.lengths[l.to] {
				r := &s.rings[uint8(length*perRing)]
				s.lengths[l.to], r.vertices, r.lengths = float32(length), append(r.vertices, l.to), append(r.lengths, length)
			}
		}
	}
	for i := range s.rings {
		r := &s.rings[i]
		for from, to := 0, 0; from < len(r.vertices); from = to {
			m.Check()
			to = min(from+32, len(r.vertices))
			prefetch.Elements(lists, r.vertices[from:to])
			for _, v := range r.vertices[from:to] {
				if tail := lists[v].tail; len(tail) > 0 {
					prefetch.Value(&tail[0])
				}
			}
			for j := from; j < to; j++ {
				if v, length := r.vertices[j], r.lengths[j]; s.lengths[v] == float32(length) {
					s.lengths[v] = -s.lengths[v]
					follow(length, lists[v].head[:])
					if follow(length, lists[v].tail); links.hasSpokes(v) {
						follow(length, lists[links.n+v].head[:])
						follow(length, lists[links.n+v].tail)
					}
				}
			}
		}
		*r = fullRing{r.vertices[:0], r.lengths[:0]}
	}
	return s.lengths
}
