package pairs

import (
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// network is the kept edges of one lane.
type network struct {
	*kernel.Subgraph
	work.Counter
	// loose has the kept edges that are not fixed, and place each one's index in it, counted from 1.
	loose     []edge
	place     []int32
	junctions *junctions
}

// reset makes the network the fixed edges and some others.
func (l *lane) reset(edges kernel.Edges) {
	edges.AddAll(l.fixed)
	l.Subgraph, l.loose = kernel.NewSubgraph(l.stage, l.arcs.Graph, edges), l.loose[:0]
	l.junctions = newJunctions(l.Subgraph, l.isPlace, l.places, &l.Counter)
	clear(l.place)
	edges.EachNotIn(l.fixed, func(e edge) bool {
		l.network.list(e)
		return true
	})
	l.version++
}

func (n *network) add(e edge) {
	n.Steps += n.Subgraph.Add(e) / 32
	n.list(e)
}

// list is add for an edge that the subgraph has.
func (n *network) list(e edge) {
	n.noteChange(e)
	n.loose = append(n.loose, e)
	n.place[e], n.Steps = int32(len(n.loose)), n.Steps+2
}

func (n *network) remove(e edge) {
	n.Steps += n.Remove(e) / 32
	n.noteChange(e)
	last := n.loose[len(n.loose)-1]
	n.loose[n.place[e]-1], n.place[last] = last, n.place[e]
	n.loose, n.place[e], n.Steps = n.loose[:len(n.loose)-1], 0, n.Steps+3
}

// appendLoose appends the edges at a vertex, of either way, that are not fixed.
func (n *network) appendLoose(edges []edge, v vertex) []edge {
	for way := range n.Ways() {
		for _, l := range n.Along[way].Links[v] {
			if n.Steps++; n.place[l.Edge] > 0 {
				edges = append(edges, l.Edge)
			}
		}
	}
	return edges
}

// deadEnd returns a loose edge at a vertex that no simple path can take, unless it ends there, or noEdge.
func (n *network) deadEnd(v vertex) edge {
	for way := range n.Ways() {
		// A path that leaves along this way has come by the other.
		entries := n.Along[1-way].Links[v]
		if len(entries) > 1 {
			continue
		}
		for _, l := range n.Along[way].Links[v] {
			if n.Steps++; n.place[l.Edge] > 0 && (len(entries) == 0 || entries[0].To == l.To) {
				return l.Edge
			}
		}
	}
	return noEdge
}

func (n *network) noteChange(e edge) {
	for _, v := range n.Ends[e] {
		n.junctions.noteChange(v)
	}
}
