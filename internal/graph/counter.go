package graph

import "github.com/sqlspanner/sqlspanner/internal/helpers/parallel"

// Probes counts probes by kind.
type Probes struct {
	Degree    int `json:"degree"`
	Neighbor  int `json:"neighbor"`
	Adjacency int `json:"adjacency"`
}

// Total is the number of probes of all kinds.
func (p Probes) Total() int { return p.Degree + p.Neighbor + p.Adjacency }

// Counter is an Oracle that counts the probes made through it. It serves one goroutine.
type Counter struct {
	Oracle
	Probes Probes
	// Interrupted, if set, is called every so many probes. An error from it fails the probe.
	Interrupted func() error

	calls   int
	reverse *Counter
	account *Counter // the Counter that this one is the reverse of, and counts for
}

// Reverse implements Directed. The probes made through the result count as c's.
func (c *Counter) Reverse() Oracle {
	if c.reverse == nil {
		if !IsDirected(c.Oracle) {
			return nil
		}
		c.reverse = &Counter{Oracle: c.Oracle.(Directed).Reverse(), reverse: c, account: c}
	}
	return c.reverse
}

// tick returns the counts that a probe adds to.
func (c *Counter) tick() *Probes {
	if c.account != nil {
		c = c.account
	}
	if c.calls++; c.calls%4096 == 0 && c.Interrupted != nil {
		parallel.AbortOn(c.Interrupted())
	}
	return &c.Probes
}

// Degree implements Oracle.
func (c *Counter) Degree(v Vertex) int {
	c.tick().Degree++
	return c.Oracle.Degree(v)
}

// Neighbors implements Oracle.
func (c *Counter) Neighbors(v Vertex, from, to int) []Vertex {
	probes := c.tick()
	neighbors := c.Oracle.Neighbors(v, from, to)
	probes.Neighbor += len(neighbors)
	return neighbors
}

// Adjacency implements Oracle.
func (c *Counter) Adjacency(u, v Vertex) int {
	c.tick().Adjacency++
	return c.Oracle.Adjacency(u, v)
}

// Edge implements Oracle.
func (c *Counter) Edge(u, v Vertex) (float64, bool) {
	c.tick().Adjacency++
	return c.Oracle.Edge(u, v)
}
