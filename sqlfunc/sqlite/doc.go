// Package sqlite binds the sqlspanner functions to SQLite. They read the edge table through the
// caller's own connection: by indexed probes when few edges are asked about, and otherwise by one scan.
//
// # One call
//
//  1. SQLite calls the function for the first row. The binding finds the statement that is running, and opens a scope that lasts as
//     long as that does.
//  2. It parses the arguments other than the vertices once, into a site, and opens a reader for each table. That checks that the
//     statement has not changed the table yet.
//  3. The reader takes the snapshot that the connection remembers, if the table is unchanged. Otherwise it probes through indexes
//     or, as for a filter of all rows, scans the table.
//  4. The body decides the first few edges alone. The statement is then taken to ask about all of them, so the whole spanner is
//     built, on all cores.
//  5. Rows nearly always come in the order of the scan. So the binding makes a forecast, and a few lines of C answer each call whose
//     arguments are the expected ones. Any other call goes on to Go.
//
// # How SQLite statements are checked
//
// A statement must see one graph, but SQLite may write rows before it first calls a function. So the extension reads the statement's
// bytecode, the program that EXPLAIN shows. It refuses a call if the bytecode has a way to that call which passes a write to the
// graph's rows or columns, and passes no earlier call that reads the same graph. Another table, other columns, directed=true or
// another memory make another graph. The way need only be possible, unless it goes through a full scan that is still on its first
// row.
//
// Calls in a trigger share one scan for all the rows of a statement, unless other SQL runs in between, as it does for a full-text
// index.
//
// If another connection has just changed the schema, a statement that writes a temporary table is told to start over at its first
// call, by the code SQLITE_SCHEMA. You do not notice that, unless the statement has already written and cannot be undone alone.
package sqlite
