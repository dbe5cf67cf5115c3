package duckdb

import (
	"database/sql"
	"fmt"
	"sync"
	"testing"

	duckdbgo "github.com/duckdb/duckdb-go/v2"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

func TestStatementsOnTheSameRowsBuildOnce(t *testing.T) {
	connector, err := duckdbgo.NewConnector("", Register)
	if err != nil {
		t.Fatal(err)
	}
	db := sql.OpenDB(connector)
	defer db.Close()
	if _, err := db.Exec("CREATE TABLE t AS SELECT hash(i) % 900 AS src, hash(i, 1) // 7 % 900 AS dst FROM range(9000) t(i)"); err != nil {
		t.Fatal(err)
	}
	// A prepared statement holds its graph until it is closed, so that the graph can be looked at.
	var statements []*sql.Stmt
	defer func() {
		for _, statement := range statements {
			statement.Close()
		}
	}()
	for i, rows := range []string{"FROM t", "FROM t ORDER BY dst", "SELECT src::TEXT AS src, dst::INT AS dst FROM t"} {
		statement, err := db.Prepare(fmt.Sprintf("WITH edges AS (%s) SELECT count(*) FROM edges WHERE in_spanner3(src, dst, 42)", rows))
		if err != nil {
			t.Fatal(err)
		}
		statements = append(statements, statement)
		if _, err := statement.Exec(); err != nil {
			t.Fatal(err)
		}
		if held, built := heldSpanners(t); held != i+1 || built != 1 {
			t.Fatalf("%d statements hold %d spanners, want %d and 1", held, built, i+1)
		}
	}

	var group sync.WaitGroup
	for seed := range 4 {
		group.Add(1)
		go func() {
			defer group.Done()
			if _, err := db.Exec("FROM spanner_edges(3, ?, 't')", seed/2); err != nil {
				t.Error(err)
			}
		}()
	}
	group.Wait()
}

// heldSpanners counts the graphs that statements hold, and the different 3-spanners that those have ready for the seed 42.
func heldSpanners(t *testing.T) (held, built int) {
	spanners := map[*oracle.EdgeSet]bool{}
	for _, g := range graphs.Range {
		call := g.(*graph).request.call
		_, snapshot, err := g.(*graph).snapshot(&call)
		if err == nil {
			err = call.Choose(value{}, value{Kind: sqlfunc.Integer, Int: 42})
		}
		if err != nil {
			t.Fatal(err)
		}
		whole, err := snapshot.Whole(&call, 0)
		if whole == nil {
			t.Fatal("a statement has no spanner", err)
		}
		held, spanners[whole] = held+1, true
	}
	return held, len(spanners)
}
