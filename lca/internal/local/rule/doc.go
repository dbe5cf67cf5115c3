// Package rule says what a local construction is, and runs one: edge by edge, or on a whole graph.
//
// # Words
//
// The local methods are described in these.
//
//   - The paper is "Local Computation Algorithms for Spanners", by Parter, Rubinfeld, Vakilian and Yodpinyanee.
//   - n is the number of vertices, and t is the stretch. Õ is O without logarithmic factors.
//   - A query decides one edge, and its cost is the number of probes that it makes. A cold query has nothing cached.
//   - A vertex's list is its neighbours in the order of their IDs. The far end of one of its edges is the other endpoint.
//   - The paper keeps an edge outright if an endpoint's degree is at most its low threshold, which is √n at stretch 3 and n^(1/3) at
//     stretch 5. Its other rules group vertices around randomly chosen ones, the centres.
package rule
