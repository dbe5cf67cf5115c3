// Package core says what each function means: its arguments, options, errors and results.
// It is written once for the three bindings, which are SQLite's, DuckDB's and Python's.
//
// # One call
//
// Take SELECT * FROM edges WHERE in_spanner3(src, dst, 42). Each host has a binding, which gets the table and the arguments to one
// shared implementation.
//
//		 SQLite                                   DuckDB
//		 one call for each row                    a macro, expanded into the query
//		   |                                        |
//		   +-- as the FORECAST says? -> answer    a subquery feeds the table to an aggregate
//		   |                                        |
//		 probe the table, or scan it              a TICKET, with each chunk of 2,048 rows
//		   |                                        |
//		   +--------------> SNAPSHOT <--------------+
//		                       |
//		            the function's body, by the policy
//		             |                           |
//		     a few edges: each alone      many: the SURVEY, the whole spanner, look-ups
//
//	  - entry, body: A function's line in the table of functions, and the Go code that gives its result. Both engines register every
//	    function from its entry, and Python calls those that it needs by theirs.
//	  - role: What a table is to a call, such as edges, kept or pairs. A call has a list of tables, and the binding reads each in the
//	    same way.
//	  - snapshot: One state of a table as a graph, with all that has been worked out about its spanners. The graph is either loaded
//	    into memory, or probed by queries as it is needed.
//	  - key: The columns and rules by which a table's rows become a graph. A graph is used again only under an equal key.
//	  - survey: The first stage of building a whole spanner, which works out what the method needs to know of each vertex. Single
//	    edges are cheap once it is done.
//	  - bulk: A function's way to answer from a whole spanner, many rows at a time.
//	  - policy: The rule for when probing gives way to a scan, and single edges to a whole spanner: once they have cost as much. The
//	    host supplies the costs.
//	  - forecast: In SQLite, the answers for the next 1,024 rows, worked out before they are asked for.
//	  - ticket: In DuckDB, the number by which SQL refers to a table that has been read.
//
// # The function spanner
//
// It builds the graph and the spanner as a filter does, and then fetches the rows.
//
//   - SQLite, Python: The graph remembers its rows, each with a tag: its rowid or its position. Go picks among them, and SQLite
//     reads the picked rows again.
//   - DuckDB: The second scan is filtered and numbered. Rows that may have a rival get a slot and a rank, and the macro keeps the
//     lowest rank of each slot.
//
// With per, the table's graph has the IDs and the rows, but no edges. A group's graph is made when its turn comes. Small groups go
// side by side, and one with over an eighth of the rows gets all the threads.
package core
