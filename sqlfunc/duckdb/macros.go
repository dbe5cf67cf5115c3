package duckdb

import (
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// In these templates, body fills in each {x}. Names that the caller's SQL could collide with start with sqlspanner_.
//
// No function in them may be volatile: DuckDB 2.0 would then read the table anew for every row of a
// query that the call is correlated with.
const (
	// tableRows has the columns that might matter as a struct, and all columns as another, of which only the type is used.
	tableRows = `(SELECT struct_pack(*COLUMNS('{pattern}|^sqlspanner_text$')) AS sqlspanner_row, struct_pack(*COLUMNS(*)) AS sqlspanner_all
		FROM (SELECT *, NULL::VARCHAR AS sqlspanner_text, NULL::BIGINT AS sqlspanner_integer
			FROM query(sqlspanner_table('{name}', '{role}', {table}))))`

	// endpoint picks a column while the statement is bound, so that a table without one fails even if it is empty.
	endpoint = `struct_extract(sqlspanner_all, sqlspanner_column('{name}', {table}, cast_to_type(NULL, sqlspanner_all), {end}))`

	request = `sqlspanner_request('{name}', '{role}', {options})`

	// hold starts to build the graph of the rows, and gives the ticket by which other functions find it.
	hold     = `sqlspanner_hold(` + canary + `, sqlspanner_collect({request}, sqlspanner_row), {request}, current_setting('threads'), {table}, {file})`
	holdFrom = `FROM (SELECT sqlspanner_row, {src} AS sqlspanner_src FROM {rows}) {unless_probed}`

	// These two serve the option probe. file is that of the table's database, if it is read-only.
	unlessProbed = `WHERE NOT sqlspanner_probes({request})`
	file         = `(SELECT any_value(sqlspanner_path) FROM (SELECT path AS sqlspanner_path, database_name AS sqlspanner_database
			FROM duckdb_databases() WHERE readonly AND type = 'duckdb')
		WHERE sqlspanner_probes({request}) AND lower(sqlspanner_database) = lower(sqlspanner_catalog({table})))`

	// ready is the ticket, once its graph is ready. DuckDB notices an interrupt only between
	// operators, so the work runs in the background, and this loop waits for it a moment at a time.
	ready = `(WITH RECURSIVE sqlspanner_wait(sqlspanner_ticket, sqlspanner_kept, sqlspanner_done) AS (
			SELECT {hold}, {kept_ticket}, false {hold_from} UNION ALL
			SELECT sqlspanner_ticket, sqlspanner_kept, sqlspanner_ready(sqlspanner_ticket, {stretch}, {whole_seed}, sqlspanner_kept)
			FROM sqlspanner_wait WHERE NOT sqlspanner_done)
		SELECT sqlspanner_ticket FROM sqlspanner_wait WHERE sqlspanner_done)`

	// idType is a value of the type that the table's IDs are returned in.
	idType = `(SELECT coalesce({src}, {dst}) FROM {rows} LIMIT 0)`
)

var bodies = map[sqlfunc.Result]string{
	sqlfunc.Membership:  `sqlspanner_contains({ready}, {stretch}, seed, u, v)`,
	sqlfunc.PathJSON:    `sqlspanner_json({ready}, {stretch}, seed, u, v)`,
	sqlfunc.ExplainJSON: `sqlspanner_json({ready}, {stretch}, seed, u, v)`,
	sqlfunc.CheckJSON:   `sqlspanner_report({ready}, stretch)`,
	sqlfunc.NeighborRows: `TABLE (SELECT cast_to_type(sqlspanner_id, {id_type}) AS neighbor
		FROM (SELECT unnest(sqlspanner_neighbors({ready}, stretch, seed, u)) AS sqlspanner_id))`,
	sqlfunc.EdgeRows: `TABLE (SELECT cast_to_type(sqlspanner_edge.src, {id_type}) AS src,
			cast_to_type(sqlspanner_edge.dst, {id_type}) AS dst, sqlspanner_edge.weight AS weight
		FROM (SELECT unnest(sqlspanner_edges(sqlspanner_ticket, stretch, seed, sqlspanner_part)) AS sqlspanner_edge
			FROM (SELECT sqlspanner_ticket, unnest(range(sqlspanner_parts(sqlspanner_ticket, stretch, seed))) AS sqlspanner_part
				FROM (SELECT {ready} AS sqlspanner_ticket))))`,
}

// macro returns the statement that defines a function, with and without its optional arguments.
func macro(f sqlfunc.Function) string {
	parameters := strings.Join(f.Arguments, ", ")
	defaultTable := "'" + sqlfunc.DefaultTable + "'"
	return "CREATE MACRO sqlspanner.main." + f.Name +
		"(" + parameters + ") AS " + body(f, defaultTable, "''") +
		", (" + parameters + ", edges) AS " + body(f, "edges", "''") +
		", (" + parameters + ", edges, options) AS " + body(f, "edges", "options")
}

func body(f sqlfunc.Function, table, options string) string {
	fill := func(template string, pairs ...string) string {
		for i := 0; i < len(pairs); i += 2 {
			template = strings.ReplaceAll(template, "{"+pairs[i]+"}", pairs[i+1])
		}
		return template
	}
	probeFile, probeFilter := file, unlessProbed
	if options == "''" {
		probeFile, probeFilter = "NULL", ""
	}
	on := func(template, role, table string) string {
		return fill(template, "src", fill(endpoint, "end", "0"), "dst", fill(endpoint, "end", "1"), "file", probeFile,
			"unless_probed", probeFilter, "rows", tableRows, "request", request, "role", role, "table", table)
	}
	stretch, wholeSeed, keptTicket := "stretch", "0", "0"
	switch {
	case f.Stretch > 0:
		stretch = "0"
	case f.Name == "in_spanner_k2":
		stretch = "k"
	case f.Result == sqlfunc.EdgeRows:
		wholeSeed = "seed"
	case f.Result == sqlfunc.CheckJSON:
		keptTicket = on("(SELECT "+hold+" "+holdFrom+")", "kept", "kept")
	}
	return fill(bodies[f.Result], "ready", ready, "hold", on(hold, "edges", table), "hold_from", on(holdFrom, "edges", table),
		"kept_ticket", keptTicket,
		"id_type", on(idType, "edges", table), "stretch", stretch, "whole_seed", wholeSeed,
		"options", options, "name", f.Name, "pattern", sqlfunc.ColumnPattern())
}
