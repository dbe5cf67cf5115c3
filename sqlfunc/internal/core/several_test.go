//go:build cgo

package core_test

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
)

// The spanners of band take more memory together than is kept from one statement to the next.
const severalSpanners = `CREATE TABLE n AS SELECT src - 1 AS i FROM edges;
	CREATE TABLE band AS SELECT a.i * 5 + b.i AS src, a.i * 5 + b.i + c.i + 1 AS dst, 1.0 + (a.i * 31 + b.i * 17 + c.i * 57) % 99 AS weight
	FROM n a, (SELECT i FROM n WHERE i < 5) b, (SELECT i FROM n WHERE i < 2) c;
	CREATE TABLE choices AS SELECT i AS choice, 2 + i / 2.0 AS stretch, i % 3 AS seed,
		'weighted=true, method=' || CASE i % 4 WHEN 0 THEN 'local' WHEN 1 THEN 'layered' ELSE 'greedy' END AS options FROM n WHERE i < 20;
	CREATE TABLE alternating AS SELECT i AS u, choices.* FROM n, choices WHERE i < 150 ORDER BY i, choice;
	CREATE TABLE sorted AS SELECT * FROM alternating ORDER BY choice, u;
	SELECT 1`

// expectBuiltOnce runs a query on a table that has just changed, and fails if it begins any stage more than 20 times.
func expectBuiltOnce(t *testing.T, db *sql.DB, query string) string {
	t.Helper()
	expect(t, db, "INSERT INTO band SELECT max(dst), max(dst) + 1, 1 FROM band; SELECT 1", "1")
	for stage := range background.Begun {
		background.Begun[stage].Store(0)
	}
	got := printed(db, query)
	for stage := range background.Begun {
		if begun := background.Begun[stage].Load(); begun > 20 || begun < 10 && stage == int(background.Whole) {
			t.Errorf("stage %d was begun %d times for %.100s, which gave %.100s", stage, begun, query, got)
		}
	}
	return got
}

func TestScoresAreWorkedOutOnceForATable(t *testing.T) {
	inBothEngines(t, func(t *testing.T, db *sql.DB, _ bool) {
		begun := &background.Begun[background.Whole]
		before := begun.Load()
		for threshold := range 3 {
			query := fmt.Sprintf("SELECT count(*) > 0 FROM edges WHERE spanner_importance(src, dst) > %d AND spanner_importance(dst, src) > 1", threshold)
			if got := printed(db, query); strings.HasPrefix(got, "error") || begun.Load() != before+1 {
				t.Errorf("got %s, from %d sets of scores", got, begun.Load()-before)
			}
		}
	})
}

func TestTwoCallsInAStatementShareALongBuild(t *testing.T) {
	inBothEngines(t, func(t *testing.T, db *sql.DB, _ bool) {
		const table = "'edges', 'weight=km, method=best')"
		for _, calls := range []string{
			"in_best_spanner(src, dst, 2, " + table + " OR in_best_spanner(dst, src, 2, " + table,
			"in_spanner(src, dst, 3, 0, " + table + " AND spanner_distance(src, dst, 3, 0, " + table + " > 0",
		} {
			begun := &background.Begun[background.Whole]
			before := begun.Load()
			if got := printed(db, "SELECT count(*) > 0 FROM edges WHERE "+calls); got != "1" || begun.Load() != before+1 {
				t.Errorf("%s gave %s, from %d builds", calls, got, begun.Load()-before)
			}
		}
	})
}

func TestEachOfTwentySpannersIsBuiltOnce(t *testing.T) {
	inBothEngines(t, func(t *testing.T, db *sql.DB, _ bool) {
		expect(t, db, severalSpanners, "1")
		for _, function := range []string{"spanner_distance", "in_spanner"} {
			const sum = "sum(CAST(%s(u, u + 2, %s, 'band', %s) AS INTEGER))"
			byRow := "SELECT CAST(" + fmt.Sprintf(sum, function, "stretch, seed", "options") + " AS BIGINT) FROM "
			var columns []string
			for choice := range strings.SplitSeq(printed(db, "SELECT stretch || '|' || seed || '|' || substr(options, 23) FROM choices"), ", ") {
				part := strings.Split(choice, "|")
				columns = append(columns, fmt.Sprintf(sum, function, part[0]+", "+part[1], "'weighted=true, method="+part[2]+"'"))
			}
			want := expectBuiltOnce(t, db, byRow+"sorted")
			for _, query := range []string{byRow + "alternating", "SELECT CAST(" + strings.Join(columns, " + ") + " AS BIGINT) FROM sorted WHERE choice = 0"} {
				if got := expectBuiltOnce(t, db, query); got != want || strings.HasPrefix(got, "error") {
					t.Errorf("%.100s gave %s, and sorted rows %s", query, got, want)
				}
			}
		}
	})
}
