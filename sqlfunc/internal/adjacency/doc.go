// Package adjacency is the table of spanner_adjacency: its format, how it is made, and how it is read.
//
// A row has a vertex, its neighbour lists in a few blobs, and the text of a Graph, which is the same in all rows.
//
// # Format 1
//
// Later releases must read it as it is.
//
//   - vertex: This is the ID, in the type of the endpoint columns.
//   - degree: This is its number of neighbours, or of arcs that leave it. It is for the user, and the extension does not read it.
//   - neighbors: This is a struct of five blobs, the tiers. first has the first 512 neighbours in ID order, second goes up to 4,096,
//     third to 32,768, fourth to 262,144, and rest has the others. A tier that is not needed is NULL.
//   - sqlspanner_graph: This JSON is the same in all rows, and marks the table as an adjacency table. It has the format, the counts,
//     the columns and direction that the table was made with, and a digest of the edges.
//
// A look-up fetches only the tiers that it needs, so a vertex with millions of neighbours is not read whole. It never takes more
// than three tiers to learn whether two vertices are adjacent, and at what position. Three things do read further: spanner_neighbors
// of such a vertex, a search for a distance through it, and an edge between two such vertices that the paper's rules must decide.
// Once a statement's look-ups have cost as much as fetching every row, as along a very long path, it fetches them all if they fit in
// half the budget.
//
// In the blobs, a number is an unsigned LEB128. A section is a number of bytes, followed by those bytes. With arcs, whatever is for
// each side comes twice, outwards and then inwards.
//
//   - first tier: the vertex's ID; for each side, its degree and a section of far entries; then as any other tier.
//   - tier: for each side, a section of entries; then a CRC-32C of the blob, which starts from that of sqlspanner_graph, the
//     vertex's key and the tier's number.
//   - entry: the neighbour's ID; its degree for each side; if its own list has more than 512, this vertex's position there; the
//     length as a little-endian double, if there are lengths.
//   - far entry: an entry from position 32,768 on whose own list is longer than that too, and then its position.
//   - ID: after an integer in the same section, the step to the next one. Otherwise 0, the kind (0 integer, 1 text, 2 blob), and a
//     zigzag number or a section.
//
// # Damage
//
//   - Rows are missing or repeated: The rows are counted before the first answer.
//   - A blob has changed, the rows come from two graphs, or neighbours stand under another vertex: Each row has a checksum, which is
//     checked when the row is read.
//   - A list is unsorted, or an edge is listed at one end only: The lists that are read are checked. Loading the table also compares
//     all the edges with a stored digest.
//
// # Ten billion edges
//
// Scaled up from 100 million, making the table would take about 5 hours on two cores and 500 GB of disk, and storing it 100 GB.
// An edge would still take a few hundred look-ups. Parquet's list of 250,000 row groups would be read by every statement, so such a
// table needs a database with a unique index, which would take some 10 GB to build.
package adjacency
