package adjacency

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"math"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/jsontext"
)

const format = 1

// Graph says what a table stands for.
type Graph struct {
	Format   int  `json:"format"`
	Vertices int  `json:"vertices"`
	Edges    int  `json:"edges"`
	Directed bool `json:"directed"`
	// Src, Dst and Weight are the columns that it was made from. Weight is empty if it has no lengths.
	Src        string `json:"src"`
	Dst        string `json:"dst"`
	Weight     string `json:"weight"`
	Similarity bool   `json:"similarity"`
	// Digest is the sum of the edges' hashes.
	Digest uint64 `json:"digest,string"`

	text     string
	checksum uint32 // of text
}

// Malformed returns the error for a table that is not as spanner_adjacency made it.
func Malformed(cause string, arguments ...any) error {
	return fmt.Errorf("the adjacency table is malformed: %s. It must have all the rows and columns of one spanner_adjacency, unchanged; "+
		"for a subgraph, filter the edges and make it again", fmt.Sprintf(cause, arguments...))
}

// ParseGraph reads the text that every row has.
func ParseGraph(text string) (*Graph, error) {
	g := &Graph{}
	err := json.Unmarshal([]byte(text), g)
	switch {
	case g.Format > format:
		return nil, fmt.Errorf("the adjacency table has format %d, and this version of sqlspanner reads format %d; upgrade, or make the table again", g.Format, format)
	case err != nil || g.Format != format || g.Vertices < 2 || g.Vertices >= math.MaxInt32 || g.Edges < 1:
		return nil, Malformed("its column %s does not describe a graph", edgelist.AdjacencyGraph)
	}
	g.setText(strings.Clone(text))
	return g, nil
}

func (g *Graph) setText(text string) {
	g.text, g.checksum = text, crc32.Checksum([]byte(text), castagnoli)
}

// seal fixes the text, once the fields are complete.
func (g *Graph) seal() { g.setText(jsontext.Of(g)) }

// Text returns what every row has.
func (g *Graph) Text() string { return g.text }

// CheckRows fails unless the table has a row for each vertex.
func (g *Graph) CheckRows(rows int) error {
	if rows != g.Vertices {
		return Malformed("it has %d rows for %d vertices", rows, g.Vertices)
	}
	return nil
}

func (g *Graph) sides() int {
	if g.Directed {
		return 2
	}
	return 1
}

// opposite returns the side on which a neighbour lists the vertex in turn.
func (g *Graph) opposite(side int) int { return g.sides() - 1 - side }

// leads reports whether an entry in u's list on a side is the first of its edge's two.
func (g *Graph) leads(side int, u, v *graph.ID) bool {
	if g.Directed {
		return side == 0
	}
	return u.Compare(*v) < 0
}

func hashOf(u, v *graph.ID, weight float64) (hash uint64) {
	for _, word := range [...]uint64{u.Key(), v.Key(), math.Float64bits(weight)} {
		hash = (hash ^ word ^ 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
		hash = (hash ^ hash>>32) * 0x94d049bb133111eb
		hash ^= hash >> 29
	}
	return hash
}

// Columns returns the columns that a call's options would have read in the edge table. It fails if they make another graph than this.
func (g *Graph) Columns(m edgelist.Mapping) (edgelist.Columns, error) {
	c := edgelist.Columns{
		Table: "the adjacency table", FromAdjacency: true, Names: []string{g.Src, g.Dst, g.Weight}, Src: 0, Dst: 1, Weight: 2,
		Rules: edgelist.Rules{Weighted: m.Weighted && g.Weight != "", Similarity: g.Similarity, Directed: g.Directed, ExactIDs: m.ExactIDs, Kept: m.Kept},
	}
	if g.Weight == "" {
		c.Weight = -1
	}
	same := func(stored, named string) bool {
		return strings.EqualFold(strings.TrimPrefix(stored, edgelist.ByteOrderMark), strings.TrimPrefix(named, edgelist.ByteOrderMark))
	}
	ends := m.Src == "" || same(g.Src, m.Src) && same(g.Dst, m.Dst) || !g.Directed && same(g.Src, m.Dst) && same(g.Dst, m.Src)
	// Without its similarities, the edge table would have more edges: those of similarity 0.
	lengths := m.Weighted == c.Weighted && (m.Weighted || !g.Similarity) && (m.Weight == "" || same(g.Weight, m.Weight) && m.Similarity == g.Similarity)
	if m.Directed == g.Directed && (m.Kept || ends && lengths) {
		return c, nil
	}
	options := fmt.Sprintf("src=%s, dst=%s", edgelist.Quote(g.Src), edgelist.Quote(g.Dst))
	if g.Similarity {
		options += ", similarity=" + edgelist.Quote(g.Weight)
	} else if g.Weight != "" {
		options += ", weight=" + edgelist.Quote(g.Weight)
	}
	if g.Directed {
		options += ", directed=true"
	}
	return c, fmt.Errorf("the options ask for another graph than the adjacency table holds, which was made with '%s'; "+
		"give the call those options, or make a table with the call's", options)
}
