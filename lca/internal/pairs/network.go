package pairs

import "slices"

// network is a set of the graph's edges that can change quickly, and be searched without reading the others.
type network struct {
	*problem
	// Each vertex has a chain of halves for each way. Half 2e+i is edge e as seen from its end i.
	heads  [2][]int32
	halves []half
	// loose has the kept edges that are not fixed, and place each one's index in it, counted from 1. That is -1 for a fixed one.
	loose []edgeID
	place []int32
	steps int
}

type half struct {
	next   int32
	to     vertex
	length float64
}

const noHalf = -1

func (job *problem) newNetwork() network {
	n := network{problem: job, halves: make([]half, 2*len(job.edges)), place: make([]int32, len(job.edges))}
	for way := range job.ways() {
		n.heads[way] = slices.Repeat([]int32{noHalf}, job.order)
	}
	n.heads[backwards] = n.heads[job.ways()-1]
	for _, id := range job.fixed {
		n.add(id)
		n.loose, n.place[id] = n.loose[:0], -1
	}
	return n
}

func (n *network) has(id edgeID) bool { return n.place[id] != 0 }

func (n *network) add(id edgeID) {
	e := &n.edges[id]
	for end, from := range e.ends {
		h := 2*int32(id) + int32(end)
		n.halves[h], n.heads[end][from] = half{n.heads[end][from], e.other(from), e.length}, h
	}
	n.loose = append(n.loose, id)
	n.place[id], n.steps = int32(len(n.loose)), n.steps+2
}

func (n *network) remove(id edgeID) {
	for end, from := range n.edges[id].ends {
		at := &n.heads[end][from]
		for ; *at != 2*int32(id)+int32(end); n.steps++ {
			at = &n.halves[*at].next
		}
		*at = n.halves[*at].next
	}
	last := n.loose[len(n.loose)-1]
	n.loose[n.place[id]-1], n.place[last] = last, n.place[id]
	n.loose, n.place[id], n.steps = n.loose[:len(n.loose)-1], 0, n.steps+2
}

// appendLoose appends the edges at a vertex, of either way, that are not fixed.
func (n *network) appendLoose(edges []edgeID, v vertex) []edgeID {
	for way := range n.ways() {
		for h := n.heads[way][v]; h != noHalf; h = n.halves[h].next {
			if n.steps++; n.place[h/2] > 0 {
				edges = append(edges, edgeID(h/2))
			}
		}
	}
	return edges
}

// deadEnd returns a loose edge at a vertex that no simple path can take, unless it ends there, or noEdge.
func (n *network) deadEnd(v vertex) edgeID {
	for way := range n.ways() {
		// A path that leaves along this way has come by the other.
		entry := n.heads[1-way][v]
		if entry != noHalf && n.halves[entry].next != noHalf {
			continue
		}
		for h := n.heads[way][v]; h != noHalf; h = n.halves[h].next {
			if n.steps++; n.place[h/2] > 0 && (entry == noHalf || n.halves[entry].to == n.halves[h].to) {
				return edgeID(h / 2)
			}
		}
	}
	return noEdge
}

// spread is Dijkstra's search along the network, from the vertices in the queue, as far as a radius.
func (n *network) spread(l *labels, way int, radius float64) {
	heads, steps := n.heads[way], 0
	for len(l.queue) > 0 {
		length, v := l.queue.Pop()
		// Most vertices lie on chains, along which the search goes on without the queue.
		for onward := length == l.lengths[v]; onward; {
			next, nextLength := v, 0.0
			for h := heads[v]; h != noHalf; h = n.halves[h].next {
				to, sum := n.halves[h].to, length+n.halves[h].length
				if steps++; sum >= l.lengths[to] || sum > radius {
					continue
				}
				if l.set(to, sum); next == v && n.isOnChain(to, way) {
					next, nextLength = to, sum
				} else {
					l.queue.Push(sum, to)
					steps += vertexSteps
				}
			}
			onward, v, length = next != v, next, nextLength
		}
	}
	n.steps += steps
}

// isOnChain reports whether a vertex has at most two edges, or one arc by which a search can come to it.
func (n *network) isOnChain(v vertex, way int) bool {
	h := n.heads[1-way][v]
	if h = n.halves[h].next; h == noHalf {
		return true
	}
	return !n.directed && n.halves[h].next == noHalf
}
