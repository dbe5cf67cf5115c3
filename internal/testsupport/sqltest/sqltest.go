// Package sqltest is the test that both Go drivers must pass.
package sqltest

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/testsupport/testgraphs"
)

// state is a version of the table, with a digest of its spanner that SQL can compute too.
type state struct {
	insert string
	digest int64
}

func newState(t *testing.T, seed int) state {
	edges := testgraphs.Random(80, 0.3, seed)
	g := edges.Graph()
	kept, err := methods.Whole(context.Background(), g, methods.Params{Method: methods.Local, Stretch: 3, Seed: 42}, 1)
	if err != nil {
		t.Fatal(err)
	}
	var rows []string
	var digest int64
	for i, u := range edges.Src {
		rows = append(rows, fmt.Sprintf("(%d, %d)", u, edges.Dst[i]))
	}
	for u, v := range g.Arcs(0, 2*g.Size()) {
		if u < v && kept.Has(u, v) {
			digest += 1_000_000 + g.ID(u).Int()*g.ID(v).Int()
		}
	}
	return state{"DELETE FROM edges; INSERT INTO edges VALUES " + strings.Join(rows, ", "), digest}
}

// Run checks that the SQL functions give package lca's answers, on eight connections while another
// writes, and closes db. setup runs once the table exists.
func Run(t *testing.T, db *sql.DB, setup string) {
	defer db.Close()
	states := []state{newState(t, 1), newState(t, 2)}
	exec := func(statement string) {
		if _, err := db.Exec(statement); err != nil {
			t.Error(err)
		}
	}
	exec("CREATE TABLE edges (src INTEGER, dst INTEGER)")
	exec(states[0].insert)
	exec(setup)

	var readers sync.WaitGroup
	for reader := range 8 {
		readers.Add(1)
		go func() {
			defer readers.Done()
			from := []string{"edges WHERE in_spanner3(src, dst, 42)", "spanner_edges(3, 42)"}[reader%2]
			for range 6 {
				var digest int64
				err := db.QueryRow("SELECT CAST(sum(1000000 + src * dst) AS BIGINT) FROM " + from).Scan(&digest)
				if err != nil || !slices.ContainsFunc(states, func(s state) bool { return s.digest == digest }) {
					t.Errorf("%s: got the digest %d of no committed state, or the error %v", from, digest, err)
				}
			}
		}()
	}
	for turn := range 5 {
		exec("BEGIN; " + states[(turn+1)%2].insert + "; COMMIT")
	}
	readers.Wait()

	exec("DELETE FROM edges WHERE NOT in_spanner3(src, dst, 42)")
	var digest int64
	if err := db.QueryRow("SELECT CAST(sum(1000000 + src * dst) AS BIGINT) FROM edges").Scan(&digest); err != nil || digest != states[1].digest {
		t.Errorf("the DELETE left the digest %d, or the error %v", digest, err)
	}
	if _, err := db.Exec("SELECT in_spanner3(1, 2, NULL)"); err == nil || !strings.Contains(err.Error(), "in_spanner3: seed") {
		t.Errorf("a NULL seed gave the error %v", err)
	}
}
