// Package paths finds shortest paths between any two vertices of a spanner.
//
// However a path is found, the answer is the same to the last bit. A distance is the least sum of a path's lengths,
// added in floating point from the source on, as Dijkstra's search adds them. Among the paths that are
// shortest all the way, the route has the fewest edges, and then the lowest IDs from the source on.
//
// spanner_distance and spanner_route search the spanner from both ends. Once the calls from one vertex have cost a share of a whole
// search, all its distances are found and remembered. On graphs like maps, 16 landmarks come to guide the searches, as in the A* of
// Goldberg and Harrelson.
//
// Before the whole spanner is built, or on a probed table, the search runs in the graph, and only the edges of the path that it
// finds are decided. If one is dropped, it searches again without it.
//
// spanner_check needs a distance for every edge, so it first shrinks the network. spanner_distance does the same once that pays, and
// measures all the table's edges together once a statement has asked about a sixteenth of them. A distance is the same to the last
// bit whichever way it is found. The check shares no search or bound with any method, so that a fault in one cannot hide in the
// other.
package paths
