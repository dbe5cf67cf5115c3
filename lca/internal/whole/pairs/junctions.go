package pairs

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/bitset"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// junction is the number of a place, or of a vertex with more than two neighbours in the network. They count from 1.
type junction = vertex

// junctions is the network with each chain between two junctions as one link. Most of a network's vertices lie on chains,
// so a search here is many times as fast. It catches up with the network's changes only when it is asked to.
type junctions struct {
	subgraph *kernel.Subgraph
	isPlace  []bool
	counter  *work.Counter

	// of has each vertex's, or 0.
	of []junction
	// chains has for each way those that leave each junction.
	chains [2][][]chain
	unused []junction
	// labels are the distances of the junctions, by way.
	labels [2]kernel.Labels
	backs  []back

	// changed has the vertices that have gained or lost an edge, and isChanged marks them.
	changed   []vertex
	isChanged bitset.Set[vertex]
}

type chain struct {
	to     junction
	first  edge
	length float64
}

// back is the chain by which a search has come to a junction.
type back struct {
	from  junction
	first edge
}

func newJunctions(subgraph *kernel.Subgraph, isPlace []bool, places int, counter *work.Counter) *junctions {
	j := &junctions{subgraph: subgraph, isPlace: isPlace, counter: counter, of: make([]junction, len(isPlace)), isChanged: bitset.New[vertex](len(isPlace))}
	for v := range vertex(len(isPlace)) {
		if isPlace[v] || subgraph.Degree(v) > 0 {
			j.noteChange(v)
		}
	}
	room := places + places/8 + 1
	for way := range subgraph.Ways() {
		j.chains[way], j.labels[way].Distances = make([][]chain, 0, room), make([]float64, 0, room)
	}
	j.backs = make([]back, 0, room)
	j.newNumber()
	return j
}

func (j *junctions) noteChange(v vertex) {
	if !j.isChanged.Has(v) {
		j.isChanged.Add(v)
		j.changed = append(j.changed, v)
	}
}

func (j *junctions) newNumber() (number junction) {
	if last := len(j.unused) - 1; last >= 0 {
		number, j.unused = j.unused[last], j.unused[:last]
		return number
	}
	for way := range j.subgraph.Ways() {
		j.chains[way], j.labels[way].Distances = append(j.chains[way], nil), append(j.labels[way].Distances, infinity)
	}
	j.backs = append(j.backs, back{})
	return junction(len(j.backs) - 1)
}

// isJunction counts a neighbour with an arc each way once, so that a street with two-way traffic is a chain.
func (j *junctions) isJunction(v vertex) bool {
	leaving, entering := j.subgraph.Along[forwards].Links[v], j.subgraph.Along[backwards].Links[v]
	if j.isPlace[v] || len(leaving) > 2 || len(entering) > 2 {
		return true
	}
	count := len(leaving) + len(entering)
	for _, a := range leaving {
		for _, b := range entering {
			if a.To == b.To {
				count--
			}
		}
	}
	return count > 2
}

// update follows anew the chains that have changed.
func (j *junctions) update() {
	for _, v := range j.changed {
		if is := j.isJunction(v); is && j.of[v] == 0 {
			j.of[v] = j.newNumber()
		} else if !is && j.of[v] != 0 {
			j.unused, j.of[v] = append(j.unused, j.of[v]), 0
		}
	}
	// A change spreads along chains, as far as their ends.
	for i, count := 0, len(j.changed); i < len(j.changed); i++ {
		v := j.changed[i]
		for way := 0; way < j.subgraph.Ways() && (i < count || j.of[v] == 0); way++ {
			for _, l := range j.subgraph.Along[way].Links[v] {
				j.noteChange(l.To)
			}
		}
		j.counter.Add(kernel.VertexSteps + j.subgraph.Degree(v))
	}
	for _, v := range j.changed {
		for way := 0; way < j.subgraph.Ways() && j.of[v] != 0; way++ {
			j.chains[way][j.of[v]] = j.appendChains(j.chains[way][j.of[v]][:0], v, way)
		}
		j.isChanged.Remove(v)
	}
	j.changed = j.changed[:0]
}

// appendChains appends those that lead from any vertex along a way to a junction.
func (j *junctions) appendChains(chains []chain, from vertex, way int) []chain {
	for _, l := range j.subgraph.Along[way].Links[from] {
		length := 0.0
		if to := j.of[j.follow(from, l, way, func(e edge) { length += j.subgraph.Length(e) })]; to != 0 {
			chains = append(chains, chain{to, l.Edge, length})
		}
	}
	return chains
}

// follow visits the edges of the chain that begins with a link, and returns the vertex at which it ends.
func (j *junctions) follow(from vertex, l kernel.Link, way int, visit func(edge)) vertex {
	for before := from; ; j.counter.Steps += 2 {
		if visit(l.Edge); j.of[l.To] != 0 || l.To == from {
			return l.To
		}
		links := j.subgraph.Along[way].Links[l.To]
		next := slices.IndexFunc(links, func(next kernel.Link) bool { return next.To != before })
		if next < 0 {
			return l.To
		}
		before, l = l.To, links[next]
	}
}

// spread returns the distances of the junctions along a way from the nearest of some vertices, as far as a radius.
func (j *junctions) spread(way int, radius float64, sources ...vertex) []float64 {
	j.update()
	labels, chains := &j.labels[way], j.chains[way]
	labels.Clear()
	reach := func(from junction, distance float64, chains []chain) {
		for _, c := range chains {
			if sum := distance + c.length; sum < labels.Distances[c.to] && sum <= radius {
				labels.Push(c.to, sum)
				j.backs[c.to] = back{from, c.first}
			}
		}
	}
	for _, v := range sources {
		if j.of[v] != 0 {
			reach(0, 0, []chain{{to: j.of[v]}})
		} else {
			reach(0, 0, j.appendChains(nil, v, way))
		}
	}
	for len(labels.Queue) > 0 {
		if distance, at := labels.Queue.Pop(); distance == labels.Distances[at] {
			reach(at, distance, chains[at])
			j.counter.Add(kernel.VertexSteps + len(chains[at]))
		}
	}
	return labels.Distances
}

// markPath adds to a set the edges by which the last spread, from a junction, has reached another. It forgets them.
func (j *junctions) markPath(edges kernel.Edges, way int, to vertex) {
	for at := j.of[to]; j.backs[at].from != 0; j.counter.Steps++ {
		b := j.backs[at]
		if !edges.Has(b.first) {
			from := j.subgraph.Ends[b.first][0]
			if j.of[from] != b.from {
				from = j.subgraph.Ends[b.first][1]
			}
			j.follow(from, kernel.Link{To: j.subgraph.Other(b.first, from), Edge: b.first}, way, edges.Add)
		}
		j.backs[at].from, at = 0, b.from
	}
}
