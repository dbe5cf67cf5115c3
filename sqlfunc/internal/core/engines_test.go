//go:build cgo

package core_test

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/duckdb/duckdb-go/v2"

	inDuckDB "github.com/sqlspanner/sqlspanner/sqlfunc/duckdb"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	inSQLite "github.com/sqlspanner/sqlspanner/sqlfunc/sqlite"
)

func inBothEngines(t *testing.T, test func(t *testing.T, db *sql.DB, isSQLite bool)) {
	connector, err := duckdb.NewConnector("", inDuckDB.Register)
	if err != nil || inSQLite.Register() != nil {
		t.Fatal("cannot register the functions:", err)
	}
	sqlite, _ := sql.Open("sqlite3", ":memory:")
	for name, db := range map[string]*sql.DB{"SQLite": sqlite, "DuckDB": sql.OpenDB(connector)} {
		db.SetMaxOpenConns(1)
		t.Run(name, func(t *testing.T) {
			defer db.Close()
			expect(t, db, `CREATE TABLE edges AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
				SELECT i AS src, i + 1 AS dst, CAST(i AS DOUBLE) / 4 AS km FROM n;
				CREATE TABLE kept AS SELECT * FROM edges WHERE src > 10;
				CREATE TABLE places (u INTEGER, v INTEGER); INSERT INTO places VALUES (7, 9); SELECT 1`, "1")
			test(t, db, db == sqlite)
		})
	}
}

// printed returns a query's rows, or its error. Booleans are numbers, as in SQLite.
func printed(db *sql.DB, query string) string {
	statements := strings.Split(query, ";")
	for _, statement := range statements[:len(statements)-1] {
		if _, err := db.Exec(statement); err != nil {
			return "error: " + err.Error()
		}
	}
	rows, err := db.Query(statements[len(statements)-1])
	if err != nil {
		return "error: " + err.Error()
	}
	defer rows.Close()
	columns, _ := rows.Columns()
	var lines []string
	for rows.Next() {
		cells := make([]any, len(columns))
		pointers := make([]any, len(columns))
		for i := range cells {
			pointers[i] = &cells[i]
		}
		if err := rows.Scan(pointers...); err != nil {
			return "error: " + err.Error()
		}
		lines = append(lines, strings.TrimSpace(fmt.Sprintln(cells...)))
	}
	if err := rows.Err(); err != nil {
		return "error: " + err.Error()
	}
	return strings.NewReplacer("true", "1", "false", "0").Replace(strings.Join(lines, ", "))
}

func expect(t *testing.T, db *sql.DB, query, want string) {
	t.Helper()
	got := printed(db, query)
	if cause, isError := strings.CutPrefix(want, "error: "); got != want && !(isError && strings.HasPrefix(got, "error: ") && strings.Contains(got, cause)) {
		t.Errorf("%s\n got %s\nwant %s", query, got, want)
	}
}

func TestEveryEntryHasASummaryAndAnExampleThatRuns(t *testing.T) {
	inBothEngines(t, func(t *testing.T, db *sql.DB, isSQLite bool) {
		if _, err := db.Exec("CREATE TABLE points AS SELECT 1 AS id, 0 AS x, 0 AS y UNION ALL SELECT 2, 3, 4"); err != nil {
			t.Fatal(err)
		}
		for _, f := range core.Functions() {
			if isSQLite && f.GivesRows {
				// Only DuckDB shows the examples, and this one is written otherwise here.
				f.Example = "CREATE VIRTUAL TABLE temp.thin USING spanner(edges, 1.5, weight=km);SELECT * FROM thin"
			}
			got := printed(db, f.Example)
			if f.Summary == "" || !strings.Contains(f.Example, f.Name+"(") || got == "" ||
				strings.HasPrefix(got, "error: ") != (isSQLite && f.InSQLite() != nil) {
				t.Errorf("%s: the example gives %.200s", f.Name, got)
			}
		}
	})
}

// The functions are those of samples_test.go.
func TestANewFunctionNeedsNothingInTheBindings(t *testing.T) {
	inBothEngines(t, func(t *testing.T, db *sql.DB, isSQLite bool) {
		const sizes = "SELECT * FROM sample_sizes('kept', 1.5, 'edges', '%s') ORDER BY 1"
		for _, c := range [][2]string{
			{"SELECT count(*) FROM edges WHERE sample_length(src, dst, 'edges', 'weight=km') = km", "5000"},
			{"SELECT sample_length(1, 3), sample_length(NULL, 3), sample_length('2', '1')", "<nil> <nil> 1"},
			{"SELECT sample_degree(1), sample_degree(2), sample_degree(NULL), sample_last() + 1, sample_last('places')", "1 2 <nil> 5002 9"},
			{fmt.Sprintf(sizes, ""), "edges 1 5000 1.5 0, kept 11 4990 1.5 0"},
			{fmt.Sprintf(sizes, "pairs=places, directed=true"), "edges 1 5000 1.5 1, kept 11 4990 1.5 1, pairs 7 1 1.5 1"},
			{"INSERT INTO places VALUES (3, 4);" + fmt.Sprintf(sizes, "pairs=places"), "edges 1 5000 1.5 0, kept 11 4990 1.5 0, pairs 3 2 1.5 0"},
			{fmt.Sprintf(sizes, "pairs=nowhere"), "error: nowhere"},
			{"SELECT * FROM sample_sizes('places', 1, 'places', 'pairs=edges, memory=10KB')", "error: sample_sizes: the graph is over the memory budget"},
			{"SELECT sample_degree(2, 'edges', 'pairs=places'), sample_degree(2, 'edges', 'pairs=kept'), sample_degree(2)", "4 4992 2"},
			{"SELECT sample_degree(2, 'edges', 'r=' || src) FROM edges WHERE src < 3", "2, 2"},
			{"SELECT sample_length(1, 2, 'edges', 'pairs=places')", "error: no option pairs"},
		} {
			expect(t, db, c[0], c[1])
		}
		const count = "sample_degree(1, 'edges', 'pairs=places') - 1"
		if isSQLite {
			expect(t, db, "DELETE FROM places WHERE u = 7 OR "+count+" = 0; SELECT 1", "error: can change the edge table before this call")
		} else {
			expect(t, db, "SELECT * FROM (SELECT 'pairs=places' || repeat(' ', range) AS o FROM range(2)), sample_sizes('kept', 1, 'edges', o)",
				"error: options that name a table must be a constant")
		}
		expect(t, db, "DELETE FROM places WHERE "+count+" = 2; SELECT count(*) FROM places", "0")
	})
}
