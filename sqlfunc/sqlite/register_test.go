package sqlite_test

import (
	"database/sql"
	"fmt"
	"log"
	"path/filepath"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/testsupport/sqltest"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite"
)

func ExampleRegister() {
	if err := sqlite.Register(); err != nil {
		log.Fatal(err)
	}
	db, err := sql.Open("sqlite3", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	db.SetMaxOpenConns(1)
	if _, err := db.Exec("CREATE TABLE edges (src, dst); INSERT INTO edges VALUES (1, 2), (2, 3), (1, 3)"); err != nil {
		log.Fatal(err)
	}
	var kept int
	if err := db.QueryRow("SELECT count(*) FROM edges WHERE in_spanner3(src, dst, 42)").Scan(&kept); err != nil {
		log.Fatal(err)
	}
	fmt.Println(kept)
	// Output: 2
}

func TestRegister(t *testing.T) {
	for _, setup := range []string{"SELECT 1", "SELECT spanner_index()"} {
		if err := sqlite.Register(); err != nil {
			t.Fatal(err)
		}
		db, err := sql.Open("sqlite3", filepath.Join(t.TempDir(), "g.db")+"?_journal_mode=WAL&_busy_timeout=60000")
		if err != nil {
			t.Fatal(err)
		}
		sqltest.Run(t, db, setup)
	}
}
