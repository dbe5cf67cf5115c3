package index

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// Format 1 is what version 0.1.0 made. It is recognised by this text, and no longer made. It works as format 2
// does, but has no directions, takes empty text for a vertex, and cannot show that no write has passed its triggers by.

// canonical1 returns the SQL for the one form of an ID: 17 for 17.0 and '17'.
func canonical1(x string) string {
	return strings.ReplaceAll("CASE WHEN typeof(@) = 'real' AND @ = CAST(@ AS INTEGER)"+
		" OR typeof(@) = 'text' AND @ COLLATE BINARY = CAST(CAST(@ AS INTEGER) AS TEXT) THEN CAST(@ AS INTEGER) ELSE @ END COLLATE BINARY", "@", x)
}

// pairsQuery1 returns a query for the edges among rows (s, d), as canonical IDs a < b.
func pairsQuery1(rows string) string {
	return fmt.Sprintf("SELECT min(x, y) AS a, max(x, y) AS b FROM (SELECT %s AS x, %s AS y FROM (%s)) WHERE x <> y",
		canonical1("s"), canonical1("d"), rows)
}

// joined returns the SQL for whether the table has a row that joins the pair (a, b) of a row of pairs.
func (l *Layout) joined(pairs, table string) string {
	columns := l.graphColumns()
	// Each spelling gets a seek of its own. With IN, SQLite may go through all the rows of one endpoint.
	spellings := []string{"+%s.%s", "CAST(%s.%s AS TEXT)"}
	if l.Typed {
		spellings = spellings[:1]
	}
	holds := func(column, spelling, end string) string {
		// Only an integer has several spellings. Affinity would match '017' with 17 too.
		return fmt.Sprintf("e.%s COLLATE BINARY = %s AND typeof(%s.%s) IN ('integer', typeof(e.%[1]s))",
			column, fmt.Sprintf(spelling, pairs, end), pairs, end)
	}
	var seeks []string
	for _, first := range spellings {
		for _, second := range spellings {
			for _, ends := range [][2]string{{"a", "b"}, {"b", "a"}} {
				seeks = append(seeks, fmt.Sprintf("EXISTS (SELECT 1 FROM %s AS e WHERE %s AND %s)",
					table, holds(columns[0], first, ends[0]), holds(columns[1], second, ends[1])))
			}
		}
	}
	return "CASE WHEN " + strings.Join(seeks, " OR ") + " THEN 1 ELSE 0 END"
}

// format1 returns the tables and triggers.
func (l *Layout) format1() []object {
	degrees, pending, state := l.local("degrees"), l.local("pending"), l.local("state")
	known := "(SELECT count(*) FROM " + degrees + " WHERE vertex = NEW.a) + (SELECT count(*) FROM " + degrees + " WHERE vertex = NEW.b)"
	count := []string{"UPDATE " + state + " SET vertices = vertices - (" + known + ")"}
	for _, end := range []string{"NEW.a", "NEW.b"} {
		count = append(count,
			fmt.Sprintf("INSERT INTO %s VALUES (%s, 1) ON CONFLICT (vertex) DO UPDATE SET degree = degree + NEW.joined - OLD.joined", degrees, end),
			fmt.Sprintf("DELETE FROM %s WHERE vertex = %s AND degree = 0", degrees, end))
	}
	count = append(count, "UPDATE "+state+" SET vertices = vertices + "+known)

	var differences []string
	for _, column := range l.watched() {
		differences = append(differences, fmt.Sprintf("OLD.%[1]s IS NOT NEW.%[1]s COLLATE BINARY", column))
	}
	return slices.Concat([]object{
		{"TABLE", l.name("state"), " (format INTEGER, vertices INTEGER, revision INTEGER, stale INTEGER)"},
		{"TABLE", l.name("degrees"), " (vertex PRIMARY KEY, degree INTEGER) WITHOUT ROWID"},
		{"TABLE", l.name("pending"), " (a, b, joined INTEGER, held INTEGER, PRIMARY KEY (a, b)) WITHOUT ROWID"},
		l.trigger("count", "AFTER UPDATE OF joined ON "+pending+" WHEN NEW.joined <> OLD.joined", count...),
	},
		l.writeTriggers1("INSERT", "", "NEW"),
		l.writeTriggers1("UPDATE", " WHEN "+strings.Join(differences, " OR "), "OLD", "NEW"),
		l.writeTriggers1("DELETE", "", "OLD"))
}

// writeTriggers1 returns the triggers before and after one kind of write, which concerns the given rows.
func (l *Layout) writeTriggers1(verb, when string, rows ...string) []object {
	table, pending, state := sqlfunc.Quote(l.Name), l.local("pending"), l.local("state")
	var own []string
	for _, row := range rows {
		own = append(own, l.ends(row))
	}
	pairs := func(rows []string) string {
		return " FROM (" + pairsQuery1(strings.Join(rows, " UNION ALL ")) + ") AS p"
	}

	// held marks the pairs of an insert or update, which must outlast the deletes of its REPLACE.
	affected, held, finished := slices.Clone(own), "0", " WHERE NOT held"
	var before []string
	if verb != "DELETE" {
		held, finished = "1", ""
		for _, key := range l.keys {
			var same []string
			for _, column := range key {
				same = append(same, fmt.Sprintf("c.%[1]s = NEW.%[1]s COLLATE %s", column.name, column.collation))
			}
			affected = append(affected, l.ends("c")+" FROM "+table+" AS c WHERE "+strings.Join(same, " AND "))
		}
		unsafe := []string{
			"EXISTS (SELECT 1 FROM " + pending + " AS p WHERE joined <> " + l.joined("p", table) + ")",
			"EXISTS (SELECT 1 FROM sqlite_master WHERE " + l.uniqueCondition() + " AND sql NOT IN (" + strings.Join(l.uniqueIndexes, ", ") + "))",
		}
		for _, column := range l.defaulted {
			unsafe = append(unsafe, "NEW."+column+" IS NULL")
		}
		before = []string{"UPDATE " + state + " SET stale = 1 WHERE " + strings.Join(unsafe, " OR "), "DELETE FROM " + pending}
	}
	before = append(before, "INSERT INTO "+pending+" SELECT a, b, "+l.joined("p", table)+", "+held+pairs(affected)+" WHERE 1 ON CONFLICT DO NOTHING")

	event, role := verb+" ON "+table+when, strings.ToLower(verb)
	return []object{l.trigger("before_"+role, "BEFORE "+event, before...), l.trigger("after_"+role, "AFTER "+event,
		// The pair is missing if another trigger has written the table in between.
		"UPDATE "+state+" SET revision = random(), stale = stale OR EXISTS (SELECT 1"+pairs(own)+
			" WHERE NOT EXISTS (SELECT 1 FROM "+pending+" AS q WHERE q.a = p.a AND q.b = p.b))",
		"UPDATE "+pending+" SET joined = "+l.joined(pending, table),
		"DELETE FROM "+pending+finished)}
}
