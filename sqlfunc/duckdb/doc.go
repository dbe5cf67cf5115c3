// Package duckdb binds the sqlspanner functions to DuckDB.
//
// A function cannot query the connection that calls it, and a second connection would miss the
// caller's transaction, temporary tables and CTEs. So each function is a macro, whose subquery feeds
// the table to an aggregate from within the caller's own plan. The macros live in an in-memory
// database named sqlspanner, so that nothing is written to the user's.
//
// # One call
//
//  1. DuckDB expands the macro. While it plans the statement, the extension checks the options and picks the table's columns.
//  2. The macro's subquery feeds those columns to an aggregate, on DuckDB's threads. Its result is a ticket.
//  3. The graph is built in the background, unless an earlier statement has left it. A recursive query waits for it a moment at a
//     time, so that an interrupt gets through.
//  4. The outer query scans the table again, and calls a native function with the ticket and a chunk of rows. The first chunks start
//     the survey and the whole spanner. If those take long, a chunk's edges are decided alone meanwhile.
//  5. Later chunks are answered in bulk. The ticket ends with the statement's plan, and the finished work stays for later
//     statements.
//
// A filter must also know that each pair is a row. SQLite's forecast has only rows. In DuckDB, the graph remembers a hash of each
// chunk that it was built from, and only the pairs of another chunk are looked up.
//
// # The macros in DuckDB
//
// They are made from each function's entry and the templates in macros/, and run on DuckDB's threads.
//
// A table that an option names is read by SQL that is written while the statement is planned, so that a call without one has nothing
// more to plan. Its graph is part of the key by which a spanner is remembered, and a table that has changed gets a new graph.
//
// The recursive query that waits for the build also stops DuckDB's progress bar, as any such query does. A scan of a range would
// move the bar, but has an end: a long range slows short builds, and a short one leaves long builds deaf to Ctrl-C in Python.
//
// The option probe is the one place where the library opens a database file, and it does so in a second instance.
//
// DuckDB hands an extension a table of pointers to its C functions. Up to 1.5.5, the order of that table changed between releases.
// The extension knows the order of each release from 1.4.0 on, and refuses the others, since a wrong guess would crash the host.
// From 1.5.6 on, DuckDB keeps the order fixed.
package duckdb
