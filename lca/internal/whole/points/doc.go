// Package points builds spanners of all the pairs of some points, without a table of those.
//
// greedy.go has the greedy rule, shorten.go the search of method=best, and spanning.go the minimum spanning tree.
// Faults, and a stretch so near 1 that most pairs need a link, go through all pairs (pairs.go).
//
// A bridge of a point p is a known path to another, r. If its length plus t · |rq| is at most t · |pq|, the pair (p, q) needs no
// search, since the shorter pair (r, q) will have its detour. A few bridges show that for all distant q, so greedy sees only the
// pairs around each point. It takes them in rounds of rising length, and decides those side by side that cannot affect each other.
// The idea is that of Alewijnse, Bouts, ten Brink and Buchin, and of Bar-On and Carmi.
//
//   - Points on a coast or a curve have directions in which no bridge leads. Their pairs go by regions, in which the distances from
//     one point on a detour show those of many pairs.
//   - best runs its search on tiles of up to 8,192 points, and heeds only their likely pairs. Greedy's rule then mends any other. It
//     does that twice, and keeps the shortest of the three networks.
//   - An infinite stretch takes Borůvka's rule on a k-d tree.
//   - The check makes the same induction, in code of its own. Where that fails, it measures all the pairs of the points concerned.
package points
