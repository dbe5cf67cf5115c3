// Package best is method=best: greedy's spanner, made shorter by a local search.
//
// Greedy never takes a decision back, so it keeps edges that a later one has made needless, and misses single edges that could do
// the work of several. best starts from greedy's spanner and improves it by a local search. It returns the shortest spanner that it
// has come across, which is never longer than greedy's. It need not be the shortest there is: finding that is NP-hard.
//
// # The search
//
// Its parts are dependents.go, move.go, team.go for the workers, and schedule.go for the allowance.
//
// Every dropped edge has one detour, and every kept edge a list of its dependents, whose detours pass it. A move takes a kept edge
// out, and finds new detours for it and its dependents, if need be through up to three new edges of about its length in all. If that
// fails, nothing changes, so the edges are always a spanner.
//
// Moves come in a random order that depends on the graph alone, and favour long edges with few dependents. Early in each unit of
// effort, one may make the spanner a little longer, to get out of dead ends. Threads plan moves side by side, in batches that do not
// depend on their number.
//
// effort buys counted work, and not time: a hundred rounds of moves on a small graph, and about one on a very large one. At a finite
// stretch, more effort carries the same search further, and never gives a longer spanner. best gives greedy's edges in these cases:
//
//   - The first detours alone would use up the allowance, or have over 64 edges on average. That happens at large stretches, and
//     more effort helps with the former.
//   - Some lengths are below 10⁻²⁵⁰ but not 0, or t times a length is above 10²⁵⁰, and they are not all equal.
//   - The graph has over a billion edges.
//
// In a graph of over a million edges with lengths, whose spanner keeps about a hundredth of them or fewer, the search goes by
// candidates: greedy's edges, the pairs two steps apart along those, each vertex's 32 shortest, and its 40 with the least to spare.
// After each round, one search from each vertex finds the other edges that have lost their detours, and greedy's rule mends them. If
// that undoes the gain, the search goes by all edges.
//
// # Edges that must stay
//
// With keep, all edges are first measured along those that must stay. Greedy goes through the ones beyond the stretch, and the
// search follows without adding to their number. If those are over a quarter of the edges and over 131,072, or greedy takes very
// long, the search starts from the plain greedy spanner together with the edges that must stay.
package best
