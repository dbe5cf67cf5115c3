package methods

import (
	"cmp"
	"fmt"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Decision is the answer for one pair of vertices.
type Decision struct {
	Kept bool
	// Rule names what decided; lca.Decision lists the names.
	Rule string
}

// NotAnEdge is the Rule for a pair that is no edge.
const NotAnEdge = "not_an_edge"

// Spanner answers queries about one spanner of an oracle's graph, locally. It serves one goroutine.
// Its methods fail as the oracle's probes do: call them within graph.Catch.
type Spanner interface {
	// Decide tells whether (u, v) is in the spanner: in a directed graph, the arc from u to v.
	Decide(u, v graph.Vertex) Decision
	// Path returns a simple path of kept edges from u to v within the stretch: the edge itself if it is
	// kept. It returns nil if (u, v) is no edge, and for the dropped edges of the O(k²)-spanner.
	Path(u, v graph.Vertex) []graph.Vertex
	// Bytes returns about how much memory the spanner holds, if its method may need much for one edge, and otherwise 0.
	// The oracle may call it from within a probe, and fail the probe if that is too much.
	Bytes() int64
}

// New returns the spanner that p picks. The method must be local.
func New(g graph.Oracle, p Params) (Spanner, error) {
	if p.Method.Exists() && !p.Method.IsLocal() {
		return nil, fmt.Errorf("method=%s is not local", p.Method)
	}
	if err := cmp.Or(p.fits(g), p.Validate()); err != nil {
		return nil, err
	}
	return p.Method.entry().Local.New(g, p), nil
}
