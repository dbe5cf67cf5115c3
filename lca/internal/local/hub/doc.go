// Package hub is method=local: the hub rule, which keeps each vertex's edge to a high-ranked neighbour and
// few others. It leaves edges between heavy vertices to the paper's constructions.
//
// Keeping every edge that has an endpoint of low degree is optimal in the worst case, but it keeps half or more of a typical table.
// So the default method uses the paper's rules only for edges between two heavy vertices, whose degrees are in the thousands. It
// thins all other edges with the hub rule.
//
// That is usually far sparser, but not always. A graph without hubs can keep more edges than under paper, at stretch 3 as at 5. And
// the rule looks at the start of each list, so the IDs matter. On a band graph, which joins all vertices whose numbers are close,
// renumbering can change the size 40-fold. layered has neither weakness.
//
// # The hub rule
//
// Each vertex attaches itself to a well-connected neighbour, its hub. A hub and the vertices that chose it form a star, within which
// any two are two hops apart. Most other edges then have a detour through the stars. A vertex's window is the first 128 neighbours
// in its list.
//
//  1. Rank vertices by degree, then a seeded hash, then ID.
//  2. A vertex's hub is the highest-ranked in its window. If it has more neighbours than that, it also tries the windows of two
//     scouts: the first of its window whose degree is at most 128, or else the best one so far. Every edge to a hub is kept. A
//     vertex has one hub, so a path of hub edges is found by following pointers from both its ends.
//  3. A leader has degree at most 256, outranks all but a sixteenth of its window, and has at most twice the degree of half of it. A
//     leader's standing is its rank. Any other vertex's is the higher of its own rank and its hub's.
//  4. An edge's owner is the endpoint of lower standing, or of lower rank if they tie or either has a degree above 512.
//  5. In its pass, the owner goes through its edges by the falling standing of their far ends. It drops one if it knows a path of at
//     most t kept edges. It knows the hub edges, the edges that it has kept so far and, unless it is a leader, the edges that its
//     hub keeps if that is one. It also asks the far end's hub, if that is a leader and several of the remaining edges lead into its
//     star, or at most a quarter of the owner's edges remain.
//
// Every dropped edge has a detour of kept edges, which spanner_path returns. Detours longer than 16 edges are not looked for, so a
// larger stretch gives the same spanner as 16.
//
// Each part of the rule trades size against probes.
//
//   - Windows: Finding a hub costs the same whatever the degree. Wider windows would cost probes in proportion.
//   - Scouts: Without them, vertices of high degree miss the best hubs, and keep up to half as many edges again.
//   - Standing: Vertices link up to the few large stars, instead of across to many small ones.
//   - Leaders: Where degrees are even, stars are small, and most vertices of one would each keep an edge to the same other star.
//     Where degrees are skewed they save little and cost tenfold in probes, which is why there is a condition on degrees.
//
// # Heavy vertices
//
// A vertex is heavy if its degree is above T = max(4096, the paper's low threshold × ln n). The floor is high because the hub rule
// keeps far fewer edges than the paper's rules. Below it n is never needed, so an ordinary query scans nothing to find n, and a
// distant insert changes no answer.
//
// A heavy owner goes through its window only. Its other edges are dropped if the paths that it then knows are enough. The rest form
// the class that the paper's 3-spanner (at stretch 3 and 4) or 5-spanner (from 5 on) takes care of. At stretch 2 they are kept: a
// complete bipartite graph shows that nothing less will do.
//
// Ranks treat all degrees from 2²⁰ − 1 on as equal. So if T is above that, a heavy vertex may own its edge to a light one. If that
// edge is beyond its window and it knows no path, the edge is kept.
//
// # Which of the paper's bounds carry over
//
// By the paper's observation 2.2, subgraphs that each take care of a class of edges add up to a spanner, and so do their sizes and
// probes.
//
//   - Size. There are n hub edges. A light owner keeps at most T edges, and a heavy one at most 128. T is O(√n log n) at stretch 3
//     and O(n^(1/3) log n) at stretch 5, so that is the paper's bound for its low edges times log n. Its other rules run on a subset
//     of their edges, with the same centres, and so keep no more than their bounds. The bound for r above 3 does not carry over: T
//     is then the minimum degree n^(1/2−1/2r) times log n, which is more than n^(1/r).
//   - Probes. To place a vertex is to find its hub and standing. That takes O(1) probes, since windows and scouts are of constant
//     size. A pass places at most 16 vertices for each of at most T neighbours, and starts at most one leader's pass for each, which
//     is O(1) because a leader's degree is. That makes O(T) in all, below n^(3/4) and n^(5/6). Whether an edge is in the paper's
//     class takes O(1) probes too, so its scans grow by a constant factor. The constants are large: on a regular graph, a cold query
//     takes 1.14 million probes at degree 4,095, and at stretch 5 up to 3.7 million at degree 255, where it asks leaders.
//
// # With lengths
//
// With lengths, local changes as follows.
//
//   - The hub is the highest-ranked neighbour along the shortest edges of the window. In a window of w edges, those are the shortest
//     √w, and any others in the shorter half that are within 1.5 times the shortest.
//   - The lower-ranked endpoint owns an edge, and goes through its edges by rising length, in blocks of 4096 neighbours.
//   - A detour may use any strictly shorter edge, kept or not, counted at t times its length. By induction on length, that edge has
//     a detour so long. This is what drops edges at a stretch such as 1.5.
//   - Searches run in floating point, and each detour is then confirmed in exact arithmetic.
//
// A query takes O(1) probes, with a large constant. There is no worst-case bound on the size of the local spanner with lengths, and
// it is often many times that of the other methods.
package hub
