package sqlfunc

import (
	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// leeway is how far working memory may exceed the budget, so that it never fails a small graph.
const leeway = 48 << 20

// workingMemory estimates what a whole spanner, with its neighbour lists if asked, takes beyond the
// graph's oracle.Footprint: once, and for each worker. The rates are measured peaks, rounded up.
func workingMemory(g *oracle.Graph, p lca.Params, lists bool) (once, perWorker int64) {
	vertices, edges := int64(g.Order()), int64(g.Size())
	switch {
	case p.Method == lca.Greedy && p.Weighted:
		once = 192*vertices + 32*edges
	case p.Method == lca.Greedy:
		once = 32*vertices + 8*edges
	case p.K > 0:
		perWorker = 256*vertices + 40*edges
	case p.Method == lca.Paper:
		perWorker = 256 * vertices
	}
	if lists {
		once += 16*edges + 8*vertices
	}
	return once, perWorker
}

// workersFor returns how many workers can build a whole spanner within the budget, or oracle.ErrBudget if none can.
func (s *Snapshot) workersFor(p lca.Params, lists bool) (int, error) {
	once, perWorker := workingMemory(s.graph, p, lists)
	room := s.budget + leeway - oracle.Footprint(s.graph.Size(), s.graph.Order(), s.graph.Weighted()) - once
	if room < perWorker {
		return 0, oracle.ErrBudget
	}
	return int(max(min(int64(s.host.Workers), room/max(perWorker, 1)), 1)), nil
}
