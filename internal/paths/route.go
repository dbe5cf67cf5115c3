package paths

// step is an edge of a shortest path.
type step struct{ from, to vertex }

// route picks the route to v, given labels that are exact on all shortest paths from u. It calls visit,
// if that is not nil, for every edge of every such path.
func (s *search) route(u, v vertex, label func(vertex) float64, visit func(step)) []vertex {
	type onward struct {
		next vertex
		hops int
	}
	// A breadth-first search back from v finds for each vertex the fewest edges to v, and the lowest vertex to go on with.
	ways, queue := map[vertex]onward{v: {}}, []vertex{v}
	for i := 0; i < len(queue); i++ {
		at := queue[i]
		if at == u {
			if visit == nil {
				break
			}
			continue
		}
		here, hops := label(at), ways[at].hops+1
		neighbors, lengths := s.follow(backwards, at)
		for j, before := range neighbors {
			if label(before)+lengthAt(lengths, j) != here {
				continue
			}
			if visit != nil {
				visit(step{before, at})
			}
			known, seen := ways[before]
			if !seen {
				queue = append(queue, before)
			}
			if !seen || known.hops == hops && s.compare(at, known.next) < 0 {
				ways[before] = onward{at, hops}
			}
		}
	}
	path := []vertex{u}
	for range ways[u].hops {
		path = append(path, ways[path[len(path)-1]].next)
	}
	return path
}
