// Package layered is method=layered: the greedy spanner in a fixed number of rounds, which makes it local.
//
// The greedy spanner takes the edges one by one and keeps those without a detour, so each answer depends on all the earlier ones.
// layered takes them in a fixed number of rounds instead. An edge then depends only on its surroundings, and all the edges of a
// round can be decided at once. It serves any stretch t, with or without lengths, for edges or arcs.
//
// # The layered rule
//
// Its parts are order.go, ball.go and pass.go. query.go runs it for one edge, by recursion on the round, and rounds.go for all at once.
//
//  1. Order. A vertex's window is its first 16,384 neighbours in ID order. It sorts those edges by rising length, then by the
//     falling rank of the far end. Ranks go by degree, then a seeded hash, then ID.
//  2. Layers. The positions in that order are cut into layers, as the table below has them. The edges of all but the last layer are
//     the vertex's shortlist. An edge's round is the earlier of its layers at its two ends. Its owner is that end, or the one of
//     lower rank if they tie.
//  3. Round 0 is kept.
//  4. Balls. In each later round, a vertex's links are the kept edges in its own earlier layers. Its ball is itself and the vertices
//     nearest to it along links, up to a fixed number, and without lengths at most t − 1 steps away. So no search walks a hub's
//     whole list. Any undecided edge, of this round or a later one, is dropped if its two balls meet within t times its length.
//  5. Passes. Each owner goes through its edges in order, and keeps an edge of this round unless its reach meets the far end's ball
//     within the stretch. The reach starts as its own ball. Without lengths, it gains the balls at the ends of its links and of the
//     edges that it keeps. With lengths it gains the ball of every neighbour that it passes, at the distance that it knows to that
//     neighbour.
//  6. Shorter edges. With lengths, the first and the last step of a detour may be any strictly shorter edge, kept or not, counted at
//     t times its length. By induction on length, that edge has a path so long. The last step is tried where the far end has at most
//     1,024 edges, or four times as many as the owner.
//
// With arcs, a vertex has an outward and an inward list, and a ball for each. An arc's tail uses the first and its head the second.
// Ranks count both.
//
//   - Layers end at positions. No lengths, t ≤ 4: 1, 2, 4, 8, 16. No lengths, t ≥ 5: the same. Lengths: 1, 2, 3, 5, 10, 32.
//   - Vertices in the ball of a vertex of degree d. No lengths, t ≤ 4: d, or 2d up to 32; at least 21 and at most 128. No lengths, t
//     ≥ 5: d, or 2d up to 64; at least 12 and at most 128. Lengths: d; at least 16 and at most 128.
//   - Vertices that an owner sees of another's ball. No lengths, t ≤ 4: its own ball's size, and at least 32. No lengths, t ≥ 5: its
//     own ball's size, and at least 64. Lengths: its own ball's size, and at least 64.
//   - The wide round, described below. No lengths, t ≤ 4: none. No lengths, t ≥ 5: takeovers. Lengths: leaders.
//
// A ball's size follows the degree, so that time and memory grow with the number of edges. More layers or larger balls keep a few
// percent fewer edges, and take longer in proportion.
//
// In one wide round, an owner may keep edges from beyond its shortlist. The first 64 of them are links from then on. It stops many
// vertices of one cluster from each keeping an edge to the same other cluster:
//
//   - Takeovers. In round 1, the end of higher rank owns an edge if both degrees are from 32 to 2,048 and within a factor of 3.
//     Without that, a dense random graph keeps nearly twice greedy's edges at stretch 5. At stretch 3 it would add edges.
//   - Leaders. A vertex that outranks its four nearest neighbours, and has all its neighbours in its window, decides its last layer
//     one round early.
//
// An edge beyond its owner's window has no place in the pass. The balls are tried on it, and with lengths also the reach at the end
// of the pass. If they fail it is kept, unless it is left to the paper's rules.
//
// # What holds
//
//   - Stretch is certain. Balls store lengths to 15 bits, and any detour that comes within 0.02% of its limit is confirmed in exact
//     arithmetic.
//   - Numbering. Up to degree 16,384, IDs matter only through the hash and as the last tie-break, so renumbering does what another
//     seed does.
//   - Probes. A query reads at most 16,384 neighbours of any list, and their degrees, however many the vertex has. The number of
//     lists is bounded too, by a constant that depends on neither n nor the degrees. A ball needs at most 128 × 32 edges and 128
//     passes of earlier rounds, a pass at most 2 × 16,384 balls, and there are at most 6 rounds after round 0. That constant is
//     larger than any table: in a graph in which the vertices near an edge multiply at every step, as with random lengths, one edge
//     can depend on most of it. The measured costs are the better guide. spanner_path also asks about each shorter edge in its
//     detour, and so has no such bound.
//   - Size, without lengths or arcs. The paper's bounds hold as they do for local: Õ(n^(3/2)) edges at stretch 3 and 4, and
//     Õ(n^(4/3)) from 5 on. A vertex is heavy above T = max(16,384, the paper's low threshold × ln n). A light owner keeps at most T
//     edges, and a heavy one at most its window. The other edges between two heavy vertices, where the balls fail, go to the paper's
//     construction. Those, and its edges to centres, cost its probes: Õ(n^(3/4)) and Õ(n^(5/6)).
//   - Size, with lengths, has no worst-case bound. It is near greedy's where short edges are near each other, as in space. It is two
//     to three times that on large graphs with random lengths, whose detours are longer than a ball can see, and can be as much
//     where clusters of under 32 vertices all lie equally far apart.
//   - Size, with arcs, can have no bound under any method.
package layered
