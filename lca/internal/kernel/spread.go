package kernel

// Spread finds the distances along a way of the subgraph from the vertices in a queue, as far as a radius. It returns its steps.
//
// It is for thin networks, most of whose vertices lie on chains. Unlike a Tree it runs along those without the queue,
// so no distance is final before it ends.
func (s *Subgraph) Spread(l *Labels, way int, radius float64, bars *Bars) (steps int) {
	ahead, behind, distances := s.Along[way], s.Along[1-way].Links, l.Distances
	// A chain's vertex has at most two edges, or one arc by which a search can come to it.
	mostOnChain := 3 - s.Ways()
	for len(l.Queue) > 0 {
		distance, v := l.Queue.Pop()
		for onward := distance == distances[v]; onward; {
			next, nextDistance, links, lengths := v, 0.0, ahead.Links[v], []float64(nil)
			if ahead.Lengths != nil {
				lengths = ahead.Lengths[v]
			}
			for i, link := range links {
				sum := distance + 1
				if i < len(lengths) {
					sum = distance + lengths[i]
				}
				if sum >= distances[link.To] || sum > radius || bars != nil && bars.Blocks(link) {
					continue
				}
				if l.Set(link.To, sum); next == v && len(behind[link.To]) <= mostOnChain {
					next, nextDistance = link.To, sum
				} else {
					l.Queue.Push(sum, link.To)
					steps += VertexSteps
				}
			}
			onward, v, distance, steps = next != v, next, nextDistance, steps+len(links)
		}
	}
	return steps
}
