package index

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Format 2 is what spanner_index makes.
//
// Before a write, the pairs of vertices that it may join or part go into "pending", with whether rows join
// them in each direction. After it, each is looked up again, and a difference moves the degrees at both ends.
// So duplicates, reversed rows and writes that end up ignored need no cases of their own. "state" notes the
// write in progress, and whatever could break this scheme sets "stale" there.
//
// All of it stays within the limits that sqlite.org/security.html recommends: three terms in a compound SELECT,
// and expressions ten deep, nested ones added up. Hence CASE in place of OR, and subqueries in FROM, which start anew.

const maxCompound = 3

func anyOf(conditions []string) string {
	return "CASE WHEN " + strings.Join(conditions, " THEN 1 WHEN ") + " THEN 1 ELSE 0 END"
}

func allOf(conditions []string) string {
	if half := len(conditions) / 2; half > 0 {
		return "(" + allOf(conditions[:half]) + " AND " + allOf(conditions[half:]) + ")"
	}
	return conditions[0]
}

func exists(from string) string { return "EXISTS (SELECT 1 FROM (SELECT 1 FROM " + from + "))" }

// canonical returns the SQL for the one form of an ID: 17 for 17.0 and '17'.
func canonical(x string) string {
	return strings.ReplaceAll("CASE WHEN @ COLLATE BINARY IN (CAST(@ AS INTEGER), CAST(CAST(@ AS INTEGER) AS TEXT))"+
		" THEN CAST(@ AS INTEGER) ELSE @ END COLLATE BINARY", "@", x)
}

// ends returns the start of a query for the rows (s, d). The plus signs shed the columns' affinities.
func (l *Layout) ends(row string) string {
	return fmt.Sprintf("SELECT +%[1]s.%s AS s, +%[1]s.%[3]s AS d", row, l.src, l.dst)
}

// arcs returns a FROM clause for those of the rows (s, d) that have two different endpoints, as canonical IDs (x, y).
func arcs(rows string) string {
	return fmt.Sprintf("FROM (SELECT %s AS x, %s AS y FROM (%s)) WHERE x <> y AND x <> '' AND y <> ''", canonical("s"), canonical("d"), rows)
}

func (l *Layout) isEdge() string { return "CAST(" + edgelist.Quote(l.weight) + " AS REAL) IS NOT 0" }

// degreesQuery returns a query for every vertex, with its numbers of neighbours, successors and predecessors.
func (l *Layout) degreesQuery() string {
	rows := l.ends("e") + " FROM " + l.String() + " AS e"
	if l.similarity {
		rows += " WHERE " + l.isEdge()
	}
	return "SELECT CASE side WHEN 0 THEN a ELSE b END AS vertex, count(*)," +
		" sum(CASE side WHEN 0 THEN forward ELSE backward END), sum(CASE side WHEN 0 THEN backward ELSE forward END)" +
		" FROM (SELECT min(x, y) AS a, max(x, y) AS b, max(x < y) AS forward, max(x > y) AS backward " + arcs(rows) + " GROUP BY 1, 2)," +
		" (SELECT 0 AS side UNION ALL SELECT 1) GROUP BY 1"
}

// leads returns the SQL for whether the table has a row from one ID to another.
func (l *Layout) leads(table, from, to string) string {
	// Each spelling gets a seek of its own. With IN, SQLite may go through all the rows of one endpoint.
	spellings := []string{"+%s", "CAST(%s AS TEXT)"}
	if l.Typed {
		spellings = spellings[:1]
	}
	holds := func(column, spelling, id string) []string {
		// Only an integer has several spellings. Affinity would match '017' with 17 too.
		return []string{column + " COLLATE BINARY = " + fmt.Sprintf(spelling, id), fmt.Sprintf("typeof(%s) IN ('integer', typeof(%s))", id, column)}
	}
	var seeks []string
	for _, first := range spellings {
		for _, second := range spellings {
			conditions := slices.Concat(holds(l.src, first, from), holds(l.dst, second, to))
			if l.similarity {
				conditions = append(conditions, l.isEdge())
			}
			seeks = append(seeks, exists(table+" AS e WHERE "+allOf(conditions)))
		}
	}
	return anyOf(seeks)
}

// directions returns the SQL for whether rows join the pair (a, b) forwards, and backwards.
func (l *Layout) directions(table, pair string) (forward, backward string) {
	return l.leads(table, pair+".a", pair+".b"), l.leads(table, pair+".b", pair+".a")
}

// stateTable is made after all that keeps the degrees right, so that whatever is made again comes later in the schema.
func (l *Layout) stateTable() object {
	return object{"TABLE", l.name("state"), " (format INTEGER, vertices INTEGER, revision INTEGER, stale INTEGER, weight TEXT," +
		" writing INTEGER, writing_src, writing_dst, deleting INTEGER, deleting_src, deleting_dst)"}
}

// format2 returns the tables and triggers but "state" and the guards, in the order in which they are made.
func (l *Layout) format2() []object {
	degrees, state := l.local("degrees"), l.local("state")
	known := "(SELECT count(*) FROM " + degrees + " WHERE vertex = NEW.a) + (SELECT count(*) FROM " + degrees + " WHERE vertex = NEW.b)"
	count := []string{"UPDATE " + state + " SET vertices = vertices - (" + known + ")"}
	for _, end := range [][3]string{{"a", "forward", "backward"}, {"b", "backward", "forward"}} {
		count = append(count,
			fmt.Sprintf("INSERT INTO %s VALUES (NEW.%s, 1, NEW.%[3]s, NEW.%[4]s) ON CONFLICT (vertex) DO UPDATE"+
				" SET degree = degree + (NEW.forward OR NEW.backward) - (OLD.forward OR OLD.backward),"+
				" successors = successors + NEW.%[3]s - OLD.%[3]s, predecessors = predecessors + NEW.%[4]s - OLD.%[4]s", degrees, end[0], end[1], end[2]),
			fmt.Sprintf("DELETE FROM %s WHERE vertex = NEW.%s AND degree = 0", degrees, end[0]))
	}
	count = append(count, "UPDATE "+state+" SET vertices = vertices + ("+known+")")

	var differences []string
	for _, column := range l.watched() {
		differences = append(differences, fmt.Sprintf("OLD.%[1]s IS NOT NEW.%[1]s COLLATE BINARY", column))
	}
	return slices.Concat([]object{
		{"TABLE", l.name("degrees"), " (vertex PRIMARY KEY, degree INTEGER, successors INTEGER, predecessors INTEGER) WITHOUT ROWID"},
		{"TABLE", l.name("pending"), " (a, b, forward INTEGER, backward INTEGER, held INTEGER, PRIMARY KEY (a, b)) WITHOUT ROWID"},
		l.trigger("count", "AFTER UPDATE ON "+l.local("pending")+" WHEN NEW.forward <> OLD.forward OR NEW.backward <> OLD.backward", count...),
	},
		l.writeTriggers("INSERT", "", "NEW"),
		l.writeTriggers("UPDATE", " WHEN "+anyOf(differences), "OLD", "NEW"),
		l.writeTriggers("DELETE", "", "OLD"))
}

// writeTriggers returns the triggers before and after one kind of write, which concerns the given rows.
func (l *Layout) writeTriggers(verb, when string, rows ...string) []object {
	table, pending, state := edgelist.Quote(l.Name), l.local("pending"), l.local("state")
	forward, backward := l.directions(table, pending)
	settle := "UPDATE " + pending + " SET forward = " + forward + ", backward = " + backward
	var affected []string
	for _, row := range rows {
		affected = append(affected, l.ends(row))
	}

	// held marks the pairs of an insert or update, which must outlast the deletes of its REPLACE.
	row, note, held, finished := rows[len(rows)-1], "deleting", "0", " WHERE NOT held"
	var before []string
	if verb != "DELETE" {
		note, held, finished = "writing", "1", ""
		affected = append(affected, l.conflicts()...)
		before = []string{"UPDATE " + state + " SET stale = 1 WHERE " + anyOf(l.hazards()), settle, "DELETE FROM " + pending}
	}
	before = append(before, fmt.Sprintf("UPDATE %s SET revision = random(), deleting = NOT %s, %[3]s_src = %[4]s.%[5]s, %[3]s_dst = %[4]s.%[6]s",
		state, held, note, row, l.src, l.dst)+", writing = writing OR "+held)
	forward, backward = l.directions(table, "p")
	for some := range slices.Chunk(affected, maxCompound) {
		before = append(before, fmt.Sprintf("INSERT INTO %s SELECT a, b, %s, %s, %s FROM (SELECT min(x, y) AS a, max(x, y) AS b %s) AS p"+
			" WHERE 1 ON CONFLICT DO NOTHING", pending, forward, backward, held, arcs(strings.Join(some, " UNION ALL "))))
	}

	// The note is gone, or another's, if a trigger has written the table in between.
	overtaken := anyOf([]string{"stale", "NOT " + note, note + "_src IS NOT +" + row + "." + l.src, note + "_dst IS NOT +" + row + "." + l.dst})
	event, role := verb+" ON "+table+when, strings.ToLower(verb)
	return []object{l.trigger("before_"+role, "BEFORE "+event, before...), l.trigger("after_"+role, "AFTER "+event,
		"UPDATE "+state+" SET revision = random(), stale = "+overtaken+", "+note+" = 0", settle, "DELETE FROM "+pending+finished)}
}

// conflicts returns queries for the rows that a REPLACE may delete.
func (l *Layout) conflicts() (queries []string) {
	for _, key := range l.keys {
		var same []string
		for _, column := range key {
			same = append(same, fmt.Sprintf("c.%[1]s = NEW.%[1]s COLLATE %s", column.name, column.collation))
		}
		queries = append(queries, l.ends("c")+" FROM "+edgelist.Quote(l.Name)+" AS c WHERE "+allOf(same))
	}
	return queries
}

// hazards returns the conditions under which a REPLACE may delete other rows than conflicts finds.
func (l *Layout) hazards() []string {
	schema := "sqlite_master"
	if l.Schema == "temp" {
		schema = "sqlite_temp_master"
	}
	hazards := []string{exists(schema + " WHERE " + l.uniqueCondition() + " AND sql NOT IN (" + strings.Join(l.uniqueIndexes, ", ") + ")")}
	for _, column := range l.defaulted {
		hazards = append(hazards, "NEW."+column+" IS NULL")
	}
	return hazards
}
