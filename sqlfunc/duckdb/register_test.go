package duckdb_test

import (
	"database/sql"
	"fmt"
	"log"
	"path/filepath"
	"testing"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/sqlspanner/sqlspanner/internal/sqltest"
	spanner "github.com/sqlspanner/sqlspanner/sqlfunc/duckdb"
)

func ExampleRegister() {
	connector, err := duckdb.NewConnector("", spanner.Register)
	if err != nil {
		log.Fatal(err)
	}
	db := sql.OpenDB(connector)
	defer db.Close()
	var kept int
	err = db.QueryRow(`WITH edges(src, dst) AS (VALUES (1, 2), (2, 3), (1, 3))
		SELECT count(*) FROM edges WHERE in_spanner3(src, dst, 42)`).Scan(&kept)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(kept)
	// Output: 2
}

func TestRegister(t *testing.T) {
	for _, path := range []string{"", filepath.Join(t.TempDir(), "g.db")} {
		connector, err := duckdb.NewConnector(path, spanner.Register)
		if err != nil {
			t.Fatal(err)
		}
		sqltest.Run(t, sql.OpenDB(connector), "SELECT 1")
	}
}

func TestRegisterRefusesOtherConnections(t *testing.T) {
	if spanner.Register(nil) == nil {
		t.Error("no error")
	}
}
