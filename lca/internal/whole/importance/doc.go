// Package importance gives each edge a score, so that for every t ≥ 1 the edges above t form a t-spanner.
//
// Greedy's spanners at two stretches need not lie one within the other. spanner_importance instead grows one spanner while its
// stretch falls (nest.go), after vertices that are no distance apart have become one (zeros.go).
//
//  1. Set aside the edges with a detour of at most their own length. They score below 1.
//  2. Start from a minimum spanning forest, or from arcs that keep everything reachable. Those score infinity, as do arcs of length
//     0 without such a detour, and stretches above 10³⁸. Any other edge scores its stretch along them.
//  3. Step down through some 25 stretches, to 1.03 or without lengths to 2. Each step takes the edges that score above it in
//     greedy's order, and keeps those without a detour, at the score that they have. The step to 2 hops first keeps the edges that
//     give the most others a detour.
//  4. A detour lowers an edge's score to the detour's stretch, and raises the detour's edges to the old score. That is the whole
//     proof: at a threshold between the two scores, the detour is there, and at a lower one the edge itself is, or a later detour.
//  5. Ties are broken upwards, by how many detours rely on an edge. That adds less than a millionth of the score, or without lengths
//     less than 0.001. Downwards would break the promise: an edge that stretch 2.999 needs must score at least 3.
//
// The steps share an allowance of counted work (schedule.go). One that it does not pay for is left out, and a search may give up. Neither can
// break the promise, but the higher thresholds then keep more edges than they need. The steps to 3 and 2 hops, or from 1.125 down,
// are always taken.
package importance
