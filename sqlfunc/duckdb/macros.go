package duckdb

import (
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// In these templates, macro fills in each {x}. Names that the caller's SQL could collide with start with sqlspanner.
//
// A macro repeats an argument's expression wherever it is named, and random() would give each place another value.
// So an argument is evaluated in one place, by the function that gives the result. All others see it through constant.
//
// No function in them may be volatile: DuckDB 2.0 would then read the table anew for every row of a
// query that the call is correlated with.
const (
	// constant is an argument's value if that is known while the statement is bound, and otherwise NULL. It never evaluates
	// the argument, of which typeof leaves only the type. The first typeof makes DuckDB wait for a parameter's value.
	constant = `sqlspanner_constant(typeof({x}), typeof(sqlspanner_note({x})))`

	// loaded is bound before anything else. A transaction that began before LOAD sees no native function, and the error shows this name.
	loadedName = "sqlspanner (LOAD it before BEGIN, or end this transaction)"
	loaded     = `"` + loadedName + `"()`

	request = `sqlspanner_request('{name}', '{role}', {constant_table}, {constant_options})`

	// columns is the table, under names that no argument means, and with two more columns that lend their types.
	columns = `(SELECT COLUMNS('(?s)(.*)') AS '` + columnPrefix + `\1', NULL::VARCHAR AS ` + textColumn + `, NULL::BIGINT AS ` + integerColumn + `
		FROM query(CASE WHEN {loaded} THEN sqlspanner_table('{name}', '{role}', {table}) END))`

	// rows has the table's rows as structs. The optimiser turns the fields that do not matter into NULLs, and does not read them.
	rows = `(SELECT struct_pack(*COLUMNS(*)) AS sqlspanner_row FROM (
		SELECT CASE WHEN sqlspanner_reads('{role}', {constant_options}, cast_to_type(NULL, struct_pack(COLUMNS(*)))) THEN COLUMNS(*) END FROM {columns}))`

	// picked has the three columns that a graph is made of. They are
	// picked while the statement is bound, so that a table without them fails even if it is empty.
	picked = `(SELECT struct_pack(src := {src}, dst := {dst}, weight := {weight}) AS sqlspanner_edge, sqlspanner_row FROM {rows})`
	column = `struct_extract(sqlspanner_row, sqlspanner_column({request}, cast_to_type(NULL, sqlspanner_row), '{part}'))`

	// hold starts to build the graph of the rows, and gives the ticket by which other functions find it.
	hold = `sqlspanner_hold(` + canary + `, sqlspanner_collect(sqlspanner_named({request}, cast_to_type(NULL, sqlspanner_row)), sqlspanner_edge),
		sqlspanner_named({request}, cast_to_type(NULL, any_value(sqlspanner_row))), current_setting('threads'), {file})`
	holdFrom = `FROM {picked} WHERE NOT sqlspanner_probes({request})`

	// file serves the option probe. It is that of the table's database, if that is read-only.
	file = `(SELECT any_value(sqlspanner_path) FROM (SELECT path AS sqlspanner_path, database_name AS sqlspanner_database
			FROM duckdb_databases() WHERE readonly AND type = 'duckdb')
		WHERE lower(sqlspanner_database) = lower(sqlspanner_catalog({request})))`

	// ready is the ticket, once its graph is ready. DuckDB notices an interrupt only between
	// operators, so the work runs in the background, and this loop waits for it a moment at a time.
	ready = `(WITH RECURSIVE sqlspanner_wait(sqlspanner_ticket, sqlspanner_kept, sqlspanner_done) AS (
			SELECT {hold}, {kept_ticket}, false {hold_from} UNION ALL
			SELECT sqlspanner_ticket, sqlspanner_kept, sqlspanner_ready(sqlspanner_ticket, {known_stretch}, {known_seed}, sqlspanner_kept)
			FROM sqlspanner_wait WHERE NOT sqlspanner_done)
		SELECT {tickets} FROM sqlspanner_wait WHERE sqlspanner_done)`

	// idType is a value of the type that the table's IDs are returned in.
	idType = `(SELECT coalesce({src_type}, {dst_type}) FROM (SELECT struct_pack(*COLUMNS(*)) AS sqlspanner_row FROM {columns}) LIMIT 0)`
)

var bodies = map[sqlfunc.Result]string{
	sqlfunc.Membership:  `CASE WHEN {loaded} THEN sqlspanner_contains({ready}, options, {stretch}, seed, u, v) END`,
	sqlfunc.PathJSON:    `CASE WHEN {loaded} THEN sqlspanner_json({ready}, options, {stretch}, seed, u, v) END`,
	sqlfunc.ExplainJSON: `CASE WHEN {loaded} THEN sqlspanner_json({ready}, options, {stretch}, seed, u, v) END`,
	sqlfunc.CheckJSON:   `CASE WHEN {loaded} THEN sqlspanner_report({ready}, options, stretch) END`,
	sqlfunc.NeighborRows: `TABLE (SELECT cast_to_type(sqlspanner_id, {id_type}) AS neighbor
		FROM (SELECT unnest(CASE WHEN {loaded} THEN sqlspanner_neighbors({ready}, options, stretch, seed, u) END) AS sqlspanner_id))`,
	sqlfunc.EdgeRows: `TABLE (SELECT cast_to_type(sqlspanner_edge.src, {id_type}) AS src,
			cast_to_type(sqlspanner_edge.dst, {id_type}) AS dst, sqlspanner_edge.weight AS weight
		FROM (SELECT unnest(sqlspanner_edges({chosen}, sqlspanner_part)) AS sqlspanner_edge
			FROM (SELECT {chosen}, unnest(range(sqlspanner_parts({chosen}))) AS sqlspanner_part
				FROM (SELECT {ready} AS sqlspanner_ticket, options AS sqlspanner_options, stretch AS sqlspanner_stretch, seed AS sqlspanner_seed))))`,
}

func fill(template string, pairs ...string) string {
	for i := 0; i < len(pairs); i += 2 {
		template = strings.ReplaceAll(template, "{"+pairs[i]+"}", pairs[i+1])
	}
	return template
}

// macro returns the statement that defines a function.
func macro(f sqlfunc.Function) string {
	constantOf := func(argument string) string {
		if argument == "0" {
			return "'" + encodeConstant(value{Kind: sqlfunc.Integer}) + "'"
		}
		return fill(constant, "x", argument)
	}
	on := func(template, table string) string {
		template = fill(template, "picked", picked)
		for _, part := range []string{"src", "dst", "weight", "src_type", "dst_type"} {
			template = fill(template, part, fill(column, "part", part))
		}
		return fill(template, "file", file, "rows", rows, "columns", columns,
			"request", request, "constant_table", constantOf(table), "constant_options", constantOf("options"), "role", table, "table", table)
	}
	// Only spanner_edges waits for the spanner of one seed.
	stretch, seed, keptTicket, tickets := "stretch", "0", "0", "sqlspanner_ticket"
	switch {
	case f.Stretch > 0:
		stretch = "0"
	case f.Name == "in_spanner_k2":
		stretch = "k"
	case f.Result == sqlfunc.EdgeRows:
		seed = "seed"
	case f.Result == sqlfunc.CheckJSON:
		keptTicket, tickets = on("(SELECT "+hold+" "+holdFrom+")", "kept"), "struct_pack(sqlspanner_ticket, sqlspanner_kept)"
	}
	body := fill(bodies[f.Result], "ready", ready, "hold", on(hold, "edges"), "hold_from", on(holdFrom, "edges"), "id_type", on(idType, "edges"),
		"kept_ticket", keptTicket, "tickets", tickets, "known_stretch", constantOf(stretch), "known_seed", constantOf(seed), "stretch", stretch,
		"chosen", "sqlspanner_ticket, sqlspanner_options, sqlspanner_stretch, sqlspanner_seed", "loaded", loaded, "name", f.Name)
	return "CREATE MACRO sqlspanner.main." + f.Name + "(" + strings.Join(f.Arguments, ", ") +
		", edges := '" + sqlfunc.DefaultTable + "', options := '') AS " + body
}
