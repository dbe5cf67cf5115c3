package paths

import (
	"math"
	"slices"
	"unsafe"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
)

// rings hold the vertices whose edges are yet to be followed, by their labels. They are reused in a circle.
type rings [256][]entry

// reachAll returns the distances from a vertex, or backwards those to it. They last until the next search.
func (f *Finder) reachAll(way int, center vertex) []float64 {
	b := &f.balls[way]
	if b.start(center); !f.spread(way, 4*f.network.full) {
		for b.start(center); len(b.queue) > 0; {
			if label, at := b.queue.pop(); label == b.labels[at] {
				neighbors, lengths := f.follow(way, at)
				for i, v := range neighbors {
					if further := label + lengthAt(lengths, i); !(further >= b.labels[v]) {
						b.set(v, further, further)
					}
				}
			}
		}
	}
	return b.labels
}

// spread grows a ball to its end a ring at a time, which spares the heap all but the longest edges. Within a ring
// the order is any, so a vertex may be visited again. The labels end as Dijkstra's do, since a rounded
// sum never falls when a term rises. It gives up, and returns false, after so much work.
func (f *Finder) spread(way, most int) bool {
	b, perRing := &f.balls[way], f.network.perRing
	ringOf := func(label float64) uint64 {
		if ring := label * perRing; ring < 1<<62 {
			return uint64(int64(ring))
		}
		return 1 << 62
	}
	for i := range f.rings {
		f.rings[i] = f.rings[i][:0]
	}
	labels, waiting := b.labels, 0
	most += f.work
	for now := uint64(0); waiting > 0 || len(b.queue) > 0; now++ {
		if f.work++; waiting == 0 {
			now = ringOf(b.queue.least())
		}
		ring := &f.rings[uint8(now)]
		for ; len(b.queue) > 0 && ringOf(b.queue.least()) <= now; waiting++ {
			label, v := b.queue.pop()
			*ring = append(*ring, entry{math.Float64bits(label), v})
		}
		for i, fetched := 0, 0; i < len(*ring); i++ {
			if i == fetched {
				fetched = min(i+32, len(*ring))
				for _, next := range (*ring)[i:fetched] {
					f.prefetch(way, next.vertex)
				}
			}
			label, at := math.Float64frombits((*ring)[i].key), (*ring)[i].vertex
			if label != labels[at] {
				continue
			} else if f.work > most {
				return false
			}
			neighbors, lengths := f.follow(way, at)
			for j := 0; ; j++ {
				if j = nextShorter(j, label, neighbors, lengths, labels); j == len(neighbors) {
					break
				}
				v, further := neighbors[j], label+lengthAt(lengths, j)
				if later := ringOf(further); later-now < uint64(len(f.rings)) {
					b.reach(v, further)
					f.rings[uint8(later)] = append(f.rings[uint8(later)], entry{math.Float64bits(further), v})
					waiting++
				} else {
					b.set(v, further, further)
				}
			}
		}
		waiting, *ring = waiting-len(*ring), (*ring)[:0]
	}
	return true
}

// nextShorter returns the first edge, from the jth on, that improves the label of its far end, or else their number.
// The loops run twice as fast in a function of their own, where all they need stays in registers.
//
//go:noinline
func nextShorter(j int, label float64, neighbors []vertex, lengths, labels []float64) int {
	if lengths == nil {
		for j < len(neighbors) && label+1 >= labels[neighbors[j]] {
			j++
		}
		return j
	}
	for lengths = lengths[:len(neighbors)]; uint(j) < uint(len(neighbors)) && label+lengths[j] >= labels[neighbors[j]]; {
		j++
	}
	return j
}

// prefetch starts to load a vertex's list, which must be in memory.
func (s *search) prefetch(way int, v vertex) {
	neighbors, lengths := s.lists[way](v)
	prefetch.Value(unsafe.SliceData(neighbors))
	prefetch.Value(unsafe.SliceData(lengths))
}

// sampleLengths returns those at some vertices, sorted, and the number of those vertices.
func (n *Network) sampleLengths() (sample []float64, vertices int) {
	for v := 0; v < n.kept.Order(); v += n.kept.Order()/512 + 1 {
		_, lengths := n.lists[forwards](vertex(v))
		sample, vertices = append(sample, lengths[:min(len(lengths), 64)]...), vertices+1
	}
	slices.Sort(sample)
	return sample, vertices
}

// ringsPerLength picks a width for the rings that few edges fit in: about one for every other vertex of a sample.
func ringsPerLength(sample []float64, vertices int) float64 {
	tiny, _ := slices.BinarySearch(sample, 1e-300)
	if sample = sample[tiny:]; len(sample) == 0 {
		return 1
	}
	return 1 / sample[min(vertices, len(sample))/2]
}
