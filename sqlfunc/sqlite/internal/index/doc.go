// Package index defines the objects that spanner_index stores in a SQLite database, and says when
// they can be trusted.
//
// Stored degrees count only if every table and trigger has exactly the text generated here, so that
// text must not change within a format.
//
// The objects' names start with sqlspanner:<table>:, and end in the names of the columns unless those are the standard ones.
//
//   - forward, backward: These are covering indexes on both orders of the endpoints, and on the length if there is one.
//   - degrees: This table has each vertex's number of distinct neighbours. It also has the numbers of successors and predecessors,
//     for calls that read rows as arcs.
//   - state: This table has the format, the number of vertices, a revision that every write changes, the column of lengths, the
//     write in progress and the flag stale.
//   - pending: This table has the pairs of vertices that the write in progress may join or part.
//   - seven triggers: They keep the degrees right.
//   - seven triggers named guard_: They set stale when anything else writes those three tables.
//
// The format is 2. Of an earlier format, or one without the guards, only the two indexes are used.
//
// Before a write, the triggers note each pair of vertices that it may affect, including the pairs in rows that a REPLACE would
// delete. After the write, they look each pair up again, and adjust the degrees if it has been joined or parted. So duplicates,
// reversed rows, REPLACE and UPSERT all come out right.
//
// state is made last, but for its own guard. Another object that comes after it in the schema has therefore been made again, and the
// degrees are no longer trusted.
package index
