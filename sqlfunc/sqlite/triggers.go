package sqlite

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// canonical returns the SQL for the one form of an ID: 17 for 17.0 and '17'.
func canonical(x string) string {
	return strings.ReplaceAll("CASE WHEN typeof(@) = 'real' AND @ = CAST(@ AS INTEGER)"+
		" OR typeof(@) = 'text' AND @ COLLATE BINARY = CAST(CAST(@ AS INTEGER) AS TEXT) THEN CAST(@ AS INTEGER) ELSE @ END COLLATE BINARY", "@", x)
}

// pairsQuery returns a query for the edges among rows (s, d), as canonical IDs a < b.
func pairsQuery(rows string) string {
	return fmt.Sprintf("SELECT min(x, y) AS a, max(x, y) AS b FROM (SELECT %s AS x, %s AS y FROM (%s)) WHERE x <> y",
		canonical("s"), canonical("d"), rows)
}

// endpoints returns the start of a query for the rows (s, d). The plus signs shed the columns' affinities.
func endpoints(row string, columns sqlfunc.Columns) string {
	return fmt.Sprintf("SELECT +%s.%s AS s, +%[1]s.%[3]s AS d", row, sqlfunc.Quote(columns.Names[columns.Src]), sqlfunc.Quote(columns.Names[columns.Dst]))
}

// degreesQuery returns a query for every vertex with its degree.
func degreesQuery(r relation, columns sqlfunc.Columns) string {
	return "SELECT CASE side WHEN 0 THEN a ELSE b END AS vertex, count(*) FROM (SELECT DISTINCT * FROM (" +
		pairsQuery(endpoints("e", columns)+" FROM "+r.String()+" AS e") + ")), (SELECT 0 AS side UNION ALL SELECT 1) GROUP BY 1"
}

// joined returns the SQL for whether the table has a row that joins the pair (a, b) of a row of pairs.
func (f *indexFormat) joined(pairs, table string) string {
	columns := f.graphColumns()
	// Each spelling gets a seek of its own. With IN, SQLite may go through all the rows of one endpoint.
	spellings := []string{"+%s.%s", "CAST(%s.%s AS TEXT)"}
	if f.typed {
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

func (f *indexFormat) trigger(role, event string, statements ...string) object {
	return object{"TRIGGER", objectName(f.name, role), " " + event + " BEGIN\n  " + strings.Join(statements, ";\n  ") + ";\nEND"}
}

// degreeObjects returns the stored degrees, and the triggers that keep them right.
//
// Before a write, the pairs of vertices that it may join or part go into "pending", with whether they
// are joined. After it, each is looked up again, and a difference moves two degrees. So duplicates,
// reversed rows and writes that end up ignored need no cases of their own. Whatever could break this
// scheme sets "stale" instead.
func (f *indexFormat) degreeObjects() []object {
	degrees, pending, state := f.local("degrees"), f.local("pending"), f.local("state")
	known := "(SELECT count(*) FROM " + degrees + " WHERE vertex = NEW.a) + (SELECT count(*) FROM " + degrees + " WHERE vertex = NEW.b)"
	count := []string{"UPDATE " + state + " SET vertices = vertices - (" + known + ")"}
	for _, end := range []string{"NEW.a", "NEW.b"} {
		count = append(count,
			fmt.Sprintf("INSERT INTO %s VALUES (%s, 1) ON CONFLICT (vertex) DO UPDATE SET degree = degree + NEW.joined - OLD.joined", degrees, end),
			fmt.Sprintf("DELETE FROM %s WHERE vertex = %s AND degree = 0", degrees, end))
	}
	count = append(count, "UPDATE "+state+" SET vertices = vertices + "+known)

	var differences []string
	for _, column := range f.watched() {
		differences = append(differences, fmt.Sprintf("OLD.%[1]s IS NOT NEW.%[1]s COLLATE BINARY", column))
	}
	return slices.Concat([]object{
		{"TABLE", objectName(f.name, "state"), " (format INTEGER, vertices INTEGER, revision INTEGER, stale INTEGER)"},
		{"TABLE", objectName(f.name, "degrees"), " (vertex PRIMARY KEY, degree INTEGER) WITHOUT ROWID"},
		{"TABLE", objectName(f.name, "pending"), " (a, b, joined INTEGER, held INTEGER, PRIMARY KEY (a, b)) WITHOUT ROWID"},
		f.trigger("count", "AFTER UPDATE OF joined ON "+pending+" WHEN NEW.joined <> OLD.joined", count...),
	},
		f.writeTriggers("INSERT", "", "NEW"),
		f.writeTriggers("UPDATE", " WHEN "+strings.Join(differences, " OR "), "OLD", "NEW"),
		f.writeTriggers("DELETE", "", "OLD"))
}

// writeTriggers returns the triggers before and after one kind of write, which concerns the given rows.
func (f *indexFormat) writeTriggers(verb, when string, rows ...string) []object {
	table, pending, state := sqlfunc.Quote(f.name), f.local("pending"), f.local("state")
	var own []string
	for _, row := range rows {
		own = append(own, endpoints(row, f.columns))
	}
	pairs := func(rows []string) string {
		return " FROM (" + pairsQuery(strings.Join(rows, " UNION ALL ")) + ") AS p"
	}

	// held marks the pairs of an insert or update, which must outlast the deletes of its REPLACE.
	affected, held, finished := slices.Clone(own), "0", " WHERE NOT held"
	var before []string
	if verb != "DELETE" {
		held, finished = "1", ""
		for _, key := range f.keys {
			var same []string
			for _, column := range key {
				same = append(same, fmt.Sprintf("c.%[1]s = NEW.%[1]s COLLATE %s", column.name, column.collation))
			}
			affected = append(affected, endpoints("c", f.columns)+" FROM "+table+" AS c WHERE "+strings.Join(same, " AND "))
		}
		unsafe := []string{
			"EXISTS (SELECT 1 FROM " + pending + " AS p WHERE joined <> " + f.joined("p", table) + ")",
			"EXISTS (SELECT 1 FROM sqlite_master WHERE " + f.uniqueCondition() + " AND sql NOT IN (" + strings.Join(f.uniqueIndexes, ", ") + "))",
		}
		for _, column := range f.defaulted {
			unsafe = append(unsafe, "NEW."+column+" IS NULL")
		}
		before = []string{"UPDATE " + state + " SET stale = 1 WHERE " + strings.Join(unsafe, " OR "), "DELETE FROM " + pending}
	}
	before = append(before, "INSERT INTO "+pending+" SELECT a, b, "+f.joined("p", table)+", "+held+pairs(affected)+" WHERE 1 ON CONFLICT DO NOTHING")

	event, role := verb+" ON "+table+when, strings.ToLower(verb)
	return []object{f.trigger("before_"+role, "BEFORE "+event, before...), f.trigger("after_"+role, "AFTER "+event,
		// The pair is missing if another trigger has written the table in between.
		"UPDATE "+state+" SET revision = random(), stale = stale OR EXISTS (SELECT 1"+pairs(own)+
			" WHERE NOT EXISTS (SELECT 1 FROM "+pending+" AS q WHERE q.a = p.a AND q.b = p.b))",
		"UPDATE "+pending+" SET joined = "+f.joined(pending, table),
		"DELETE FROM "+pending+finished)}
}
