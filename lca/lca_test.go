package lca_test

import (
	"os/exec"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
	"github.com/sqlspanner/sqlspanner/lca"
	"github.com/sqlspanner/sqlspanner/oracle"
)

// own hides that a graph is one of ours, as a program's own store would.
type own struct{ oracle.Oracle }

type ownArcs struct{ oracle.Directed }

func (g ownArcs) Reverse() oracle.Oracle { return ownArcs{g.Directed.Reverse().(oracle.Directed)} }

func TestAProgramsOwnOracleGetsTheEdgesOfWhole(t *testing.T) {
	for _, c := range []struct {
		method         lca.Method
		weighted, arcs bool
	}{{lca.Local, false, false}, {lca.Local, true, false}, {lca.Paper, false, false}, {lca.Layered, true, false}, {lca.Layered, true, true}} {
		rows, builder := testgraphs.Shape("clique", "uniform", c.arcs, 800, 1), oracle.Builder{Weighted: c.weighted, Directed: c.arcs}
		for i, u := range rows.Src {
			builder.Add([]oracle.ID{oracle.IntID(u), oracle.IntID(rows.Dst[i])}, rows.Weights[i:])
		}
		g, p := built(t, &builder), lca.Params{Method: c.method, Stretch: 3, Seed: 7, Weighted: c.weighted, Directed: c.arcs}
		spanner, err := lca.New(map[bool]oracle.Oracle{false: own{g}, true: ownArcs{g}}[c.arcs], p)
		if err != nil {
			t.Fatal(err)
		}
		kept, dropped := whole(t, g, p), 0
		eachEdge(g, func(u, v oracle.Vertex) {
			if path := spanner.Path(u, v); spanner.Decide(u, v).Kept != kept.Has(u, v) || (len(path) == 2) != kept.Has(u, v) || !kept.Has(path[0], path[1]) {
				t.Fatalf("%+v: (%d, %d) has the path %v", c, u, v, path)
			} else if len(path) > 2 {
				dropped++
			}
		})
		if dropped == 0 && c.method != lca.Paper {
			t.Errorf("%+v drops nothing", c)
		}
	}
}

func TestTheExampleRuns(t *testing.T) {
	const want = "local keeps (1, 2): false\nvia 1\nvia 3\nvia 2\ngreedy keeps (1, 2): true\n"
	if printed, err := exec.Command("go", "run", "../examples/go/lca").Output(); err != nil || string(printed) != want {
		t.Errorf("it printed %q, %v", printed, err)
	}
}
