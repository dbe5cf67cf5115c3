package duckdb

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"slices"
	"sync"
	"testing"

	duckdbgo "github.com/duckdb/duckdb-go/v2"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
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
	conn, err := db.Conn(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	seen := &peek{}
	if err := duckdbgo.RegisterScalarUDF(conn, "peek", seen); err != nil {
		t.Fatal(err)
	}
	for _, rows := range []string{"FROM t", "FROM t ORDER BY dst", "SELECT src::TEXT AS src, dst::INT AS dst FROM t"} {
		query := fmt.Sprintf("WITH edges AS (%s) SELECT peek(count(*)) FROM edges WHERE in_spanner3(src, dst, 42)", rows)
		if _, err := conn.ExecContext(context.Background(), query); err != nil {
			t.Fatal(err)
		}
	}
	if len(*seen) < 3 || (*seen)[0] == nil || len(slices.Compact(*seen)) != 1 {
		t.Errorf("three statements had the spanners %v, want one", *seen)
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

// peek is a SQL function that notes the 3-spanner for the seed 42 that each running statement has ready.
type peek []*graph.EdgeSet

func (*peek) Config() duckdbgo.ScalarFuncConfig {
	number, _ := duckdbgo.NewTypeInfo(duckdbgo.TYPE_BIGINT)
	return duckdbgo.ScalarFuncConfig{InputTypeInfos: []duckdbgo.TypeInfo{number}, ResultTypeInfo: number}
}

func (p *peek) Executor() duckdbgo.ScalarFuncExecutor {
	return duckdbgo.ScalarFuncExecutor{RowExecutor: func(arguments []driver.Value) (any, error) {
		for _, g := range graphs.Range {
			call := g.(*source).request.call
			in, _, err := tables{g.(*source)}.input(&call, nil)
			if err = cmp.Or(err, call.Set([]value{{Kind: core.Integer, Int: 42}})); err != nil {
				return nil, err
			}
			whole, err := in.Graph().Whole(&call, 0)
			if *p = append(*p, whole); err != nil {
				return nil, err
			}
		}
		return arguments[0], nil
	}}
}
