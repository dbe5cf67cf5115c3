// Package paper holds the constructions of Parter, Rubinfeld, Vakilian and Yodpinyanee, "Local Computation
// Algorithms for Spanners" (ITCS 2019), for undirected graphs without weights. Section numbers refer to the full version.
//
// They are method=paper and in_spanner_k2. What follows is for reading beside the paper, and uses its terms.
//
// The constructions know n, the number of vertices. Otherwise they see the graph through three probes alone: Degree gives a vertex's
// degree, Neighbor gives its i-th neighbour, and Adjacency says whether and where one vertex appears among another's neighbours.
//
// The paper's graphs are undirected and have no lengths, so these constructions refuse both. method=layered is local too and takes
// them, and on the paper's graphs it has their bounds on size. For arcs no bound on the size can hold, whatever the method.
//
//   - Theorem 1.1, the 3-spanner. Code: three.go, clusters.go. Test: TestThree.
//   - Theorems 1.1 and 3.4, the 5-spanner. Code: five.go, buckets.go (lemma 3.2), representatives.go (lemma 3.3). Test: TestFive.
//   - Theorem 3.5, option r. Code: constants.go. Test: TestFive, TestLargerRKeepsFewerEdgesOfADenseGraph.
//   - Theorem 1.2, the O(k²)-spanner. Code: k2.go (lemmas 4.11 to 4.14), voronoi.go (4.6, 4.9), baswanasen.go (4.5). Test: TestK2.
//   - Section 5, bounded independence. Code: ../hash/hash.go, and the ranks in k2.go. Test: TestHashIsItsPolynomial,
//     TestCoinsHitEveryList.
//   - Theorem 1.3, the lower bound. Code: its two distributions are testgraphs.Regular. Test: TestLowerBoundGraphs.
//
// Each construction's test compares it with a plain global one and checks stretch by breadth-first search. It forces the thresholds,
// so that every rule keeps and drops edges and some vertices have no centre. TestRandomConstants does the same for local, with
// constants drawn at random.
//
// # The table of results, by experiment
//
// ./build.sh bench theorems measures this in about ten minutes, and redraws docs/img/growth.png. The theorems bound the size and the
// probes by powers of n. Fitted is the exponent that the measurements show, and Theorem is that of the bound.
//
//	Construction      Method  Kept edges              Fitted  Theorem  Most probes           Fitted  Theorem
//	3-spanner         paper   216,920 to 117,862,171  1.52    3/2      11,696 to 268,266     0.76    3/4
//	3-spanner         local   92,334 to 82,637,750    1.66    3/2      530,438 to 657,840    0.07    3/4
//	5-spanner         paper   199,234 to 83,979,272   1.44    4/3      78,359 to 1,970,631   0.80    5/6
//	5-spanner         local   43,807 to 57,978,520    1.76    4/3      530,430 to 3,735,355  0.55    5/6
//	5-spanner, r = 4  paper   141,492 to 32,196,526   1.31    5/4      90,917 to 2,168,020   0.83    7/8
//	5-spanner, r = 4  local   43,807 to 34,560,541    1.64    5/4      530,430 to 3,735,355  0.55    7/8
//	O(k²), k = 2      paper   59,806 to 20,421,673    1.40    3/2      484 to 1,289          0.25    2/3
//	O(k²), k = 2      local   18,538 to 6,216,745     1.40    3/2      12,125 to 21,974      0.13    2/3
//	O(k²), k = 3      paper   30,382 to 7,952,007     1.31    4/3      484 to 1,289          0.25    2/3
//	O(k²), k = 3      local   16,865 to 3,558,998     1.28    4/3      20,399 to 168,799     0.49    2/3
//
// The graphs are implicit: random lifts of a clique, whose edges come from a hash, with up to 8.6 billion edges. n takes four values
// from 4,096 to 262,144. The bounds are about the worst graph, so each n gets several degrees, from n^0.34 to n^0.9, and the worst
// result counts. The O(k²)-spanner gets degrees from 7 to n^0.42 for its size, and 7 for its probes, since their bound has a factor
// Δ⁴, where Δ is the largest degree. Sizes are estimated from 1,000 edges. Probes are the most of 40 queries, each from a cold
// cache.
//
// At these sizes, logarithms and constants still matter.
//
//   - Over this range, each factor ln n adds 0.1 to a fitted exponent. That accounts for the sizes of paper, whose 5-spanner has a
//     factor ln² n.
//   - local starts well below paper and approaches it, so its size fits a steeper line. Its bound is n × max(4096, threshold × ln
//     n), and the constant is the larger term throughout. At stretch 5 it stays so up to about 15 million vertices. At either
//     stretch, a graph without hubs can keep more edges than under paper. For r = 4, local has no such bound as the theorem's.
//   - The probes of local are mostly a constant. The table understates it, because the experiment's degrees skip some of those at
//     which local probes most, just below 4,096.
//   - At degree 7, the O(k²)-spanner's search ends after k steps, long before n^(1/3) vertices. So its probes grow more slowly than
//     their bound.
//
// # The O(k²)-spanner
//
//   - L, the size of a cluster. method=paper: n^(1/3). method=local: 16 n^(1/3).
//   - probability of being a centre. method=paper: ln n / L. method=local: the same.
//   - probability that a cell is marked. method=paper: 1 / L. method=local: the same.
//   - q. method=paper: n^(1/k) ln n. method=local: the same.
//
// With the published constants, a cell of a graph of 100,000 vertices has four vertices. The default makes cells larger, so that
// more edges lie inside one. That is worse on a grid, whose vertices then mostly count as sparse.
//
// The proof's induction takes k steps with high probability. That gives a path through 2k + 2 cells of diameter 2k, and so a stretch
// of at most 4k² + 6k + 1. The same command measures the share of edges kept and the largest stretch, on graphs of 100,000 vertices:
//
//	Graph        Method  k = 2 (bound 29)  k = 3 (bound 55)  k = 5 (bound 131)
//	8-regular    local   99%, stretch 8    93%, stretch 8    93%, stretch 8
//	8-regular    paper   100%, stretch 7   100%, stretch 7   100%, stretch 7
//	communities  local   25%, stretch 7    25%, stretch 7    24%, stretch 8
//	communities  paper   70%, stretch 5    70%, stretch 5    70%, stretch 5
//	grid         local   97%, stretch 9    91%, stretch 13   76%, stretch 21
//	grid         paper   73%, stretch 9    71%, stretch 11   71%, stretch 13
//
// # Departures from the paper
//
// All hidden constants are 1, logarithms are natural, and neighbour lists are in ID order. A hash function is a polynomial with 32
// coefficients modulo 2⁶¹ − 1. Were they drawn freely, it would be 32-wise independent, which is log₂ n for the largest n that an
// oracle can number. But they all come from the seed's 64 bits, through SplitMix64, so that holds in practice and not by proof. Keys
// that differ by a multiple of 2⁶¹ − 1 share all their coins. Neither affects the stretch.
//
//   - Centres and representatives exist with high probability. Here: An edge is kept if the one that it needs is missing. Why:
//     Stretch must be certain.
//   - The final 3-spanner keeps an edge if both degrees are low. Here: It keeps an edge if either degree is low. Why: The class of
//     low edges needs it.
//   - A scan looks at all earlier neighbours. Here: In H_high and H_super, it looks at those whose edge the scanning vertex owns;
//     H_rep is asked in both directions. Why: A detour must use an edge that its own query keeps.
//   - Every vertex has centres, and every sub-spanner scans every edge. Here: Only the vertices and edges of the class concerned
//     take part, and buckets hold medium vertices only. Why: The others serve no detour.
//   - An edge's ID is an ordered pair. Here: Two buckets are ordered by their centres; the rules between clusters are asked both
//     ways. Why: Both directions need one answer.
//   - Theorem 3.5 assumes a minimum degree. Here: The edges of vertices below it are kept. Why: Any graph may come.
//   - Lemma 3.3 gives distance 3, and lemma 4.5 stretch k. Here: They are 5 and 2k − 1. Why: Those are the lengths of their paths.
//   - The search for a centre stops after L vertices. Here: It goes on to radius k. Why: Connectivity must be certain.
//   - p is the probability of both centres and marks; the overview has q = n^(1+1/k). Here: They have the values above. Why: The
//     detailed construction uses those.
//   - Ranks are distinct. Here: Ties go to the lower ID. Why: Ranks of log n bits can tie.
//   - Rule 2 is stated for B, and explained for A. Here: It applies to a cluster with no marked neighbour, at either end. Why: The
//     proof of lemma 4.12 needs that.
//   - k is O(log n). Here: A k above log₂ n counts as that. Why: A larger one could not make the spanner smaller.
package paper
