package adjacency

import "github.com/sqlspanner/sqlspanner/internal/graph"

// Scan turns all the rows of a table back into edges. It serves one goroutine; parallel scans have one each, and Merge them.
type Scan struct {
	// Graph is nil until the first row.
	Graph *Graph

	rows int
	// Each edge has two entries. sums has the hashes of the first ones, and of the second.
	sums    [2]uint64
	ends    []graph.ID
	weights []float64
}

// Begin reads the first row's text.
func (s *Scan) Begin(text string) (err error) {
	if s.Graph == nil {
		s.Graph, err = ParseGraph(text)
	}
	return err
}

// Add reads a row with all its tiers, after Begin. It may pass some edges (ends[2i], ends[2i+1]) on, and keeps the others for Flush.
func (s *Scan) Add(stored *Stored, pass func(ends []graph.ID, weights []float64) error) error {
	g := s.Graph
	var r row
	if err := g.parse(stored, &r); err != nil {
		return err
	}
	s.rows++
	for side := range g.sides() {
		for c := (cursor{}); c.count < r.degrees[side]; {
			if err := c.next(g, &r, side); err != nil {
				return err
			}
			if !g.leads(side, &r.id, &c.id) {
				s.sums[1] += hashOf(&c.id, &r.id, c.weight)
				continue
			}
			s.sums[0] += hashOf(&r.id, &c.id, c.weight)
			if s.ends, s.weights = append(s.ends, r.id, c.id), append(s.weights, c.weight); len(s.weights) == 2048 {
				if err := s.Flush(pass); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// Flush passes on the edges that are left. Call it while the rows' memory lasts.
func (s *Scan) Flush(pass func(ends []graph.ID, weights []float64) error) error {
	err := pass(s.ends, s.weights)
	clear(s.ends)
	s.ends, s.weights = s.ends[:0], s.weights[:0]
	return err
}

// Merge adds what other has read.
func (s *Scan) Merge(other *Scan) error {
	if s.Graph.text != other.Graph.text {
		return Malformed("its rows are of different graphs")
	}
	s.rows, s.sums = s.rows+other.rows, [2]uint64{s.sums[0] + other.sums[0], s.sums[1] + other.sums[1]}
	return nil
}

// Complete fails unless the rows have been the whole graph, with every edge at both its ends.
func (s *Scan) Complete() error {
	if err := s.Graph.CheckRows(s.rows); err != nil {
		return err
	}
	if s.sums != [2]uint64{s.Graph.Digest, s.Graph.Digest} {
		return Malformed("some rows are repeated, or some edges are listed at one end only")
	}
	return nil
}
