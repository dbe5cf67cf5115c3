package pairs

import (
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// isDepot reports whether a root has so many pairs that a search of the network for each would be most of the work.
func (d *demands) isDepot(r *root) bool { return len(r.pairs) >= max(64, 8*len(d.roots)) }

func (l *lane) serveDepots(prices pricing, stage *work.Meter) {
	for i := range l.roots {
		if r := &l.roots[i]; l.isDepot(r) {
			if l.along == nil {
				labels := kernel.NewLabels(len(l.Vertices))
				l.along = &labels
			}
			l.serveDepot(r, prices, stage.Stage(1/float64(len(l.roots)-i)))
			l.Flush()
		}
	}
	l.along = nil
}

// serveDepot serves a root's pairs from near to far, by one search of the network that goes on as that grows.
// A new path then need lead only as far as a vertex whose distance along the network leaves enough of the limit.
func (l *lane) serveDepot(r *root, prices pricing, stage *work.Meter) {
	along := l.along
	along.Clear()
	along.Push(r.vertex, 0)
	for i, at := range r.pairs {
		p := &l.pairs[at]
		for along.Distances[p.far] > p.limit && along.Radius() <= p.limit {
			if distance, v := along.Queue.Pop(); distance == along.Distances[v] {
				links := l.Along[r.way].Links[v]
				for _, link := range links {
					l.relax(v, link)
				}
				l.Counter.Add(kernel.VertexSteps + len(links))
			}
		}
		if l.known[at] = along.Distances[p.far]; l.known[at] <= p.limit {
			continue
		}
		stage.Reached(i, len(r.pairs))
		l.added = l.added[:0]
		l.known[at] = l.mendAnyway(p, prices)
		for _, id := range l.added {
			for end, v := range l.Ends[id] {
				if end == r.way || !l.Directed {
					l.relax(v, kernel.Link{To: l.Other(id, v), Edge: id})
				}
			}
		}
	}
}

func (l *lane) relax(from vertex, link kernel.Link) {
	if sum := l.along.Distances[from] + l.Length(link.Edge); sum < l.along.Distances[link.To] {
		l.along.Push(link.To, sum)
	}
}

// mostAtHub is the most edges that a first try reads at a vertex of the network which does not lead to the depot soon enough.
const mostAtHub = 256
