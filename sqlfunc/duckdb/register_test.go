package duckdb_test

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"log"
	"path/filepath"
	"strings"
	"testing"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/sqlspanner/sqlspanner/internal/testsupport/sqltest"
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

func TestRegisterSparesAnOpenTransaction(t *testing.T) {
	connector, err := duckdb.NewConnector("", func(conn driver.ExecerContext) error {
		_, begun := conn.ExecContext(t.Context(), "BEGIN; CREATE TABLE edges (src INT, dst INT)", nil)
		if err := spanner.Register(conn); err == nil || !strings.Contains(err.Error(), "inside a transaction") {
			t.Errorf("got %v", err)
		}
		_, committed := conn.ExecContext(t.Context(), "COMMIT", nil)
		return errors.Join(begun, committed, spanner.Register(conn))
	})
	if err != nil {
		t.Fatal(err)
	}
	db := sql.OpenDB(connector)
	defer db.Close()
	if _, err := db.Exec("FROM spanner_edges(3, 42)"); err != nil {
		t.Error(err)
	}
}
