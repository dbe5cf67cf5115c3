package edgelist

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// These checks find IDs that are most likely no vertices, or not as many as they seem. The option ids=exact turns them off.

// MissingValues are how programs write that a cell has no value. Blanks alone are one too.
var MissingValues = []string{"NA", "N/A", "#N/A", "<NA>", "NULL", "null", "NaN", "nan", "None", `\N`, " "}

// CheckID fails if an ID spells a missing value, or a float too large to be exact.
func (c *Columns) CheckID(id graph.ID) error {
	if id.Kind() != graph.Text || Missing(id) {
		return nil
	}
	tidy := Tidy(id)
	if text := tidy.Bytes(); tidy.Kind() == graph.Text && len(text) <= len("<NA>") && (text == "" || slices.Contains(MissingValues, text)) {
		remedy := c.inSQL("make such cells null", "put nullif(<column>, "+Shorten(id.String())+") in place of each endpoint column, by an UPDATE or in a view")
		return fmt.Errorf("%s has the ID %s, which spells a missing value, and would join all the rows that have it. "+
			"If it means that, %s; if it is a vertex, add the option 'ids=exact'", c.Table, shortID(id), remedy)
	}
	if tidy != id && strings.ContainsAny(id.Bytes(), ".+") && decimal.MatchString(strings.TrimFunc(id.Bytes(), isBlank)) {
		if number, _ := strconv.ParseFloat(strings.TrimFunc(id.Bytes(), isBlank), 64); math.Abs(number) >= 1<<53 {
			return fmt.Errorf("%s has the ID %s, which was written from a float too large to be exact, so two vertices may have become one. "+
				"Export the IDs again as integers or text; if they are right, add the option 'ids=exact'", c.Table, shortID(id))
		}
	}
	return nil
}

// CheckIDs is CheckID for all of a table's IDs, of which there are count, in order. It also fails if two are twins.
func (c *Columns) CheckIDs(ids iter.Seq[graph.ID], count int) error {
	if c.ExactIDs {
		return nil
	}
	for id := range ids {
		if err := c.CheckID(id); err != nil {
			return err
		}
	}
	if pairs := twins(ids, count, new(folder).plain); pairs != nil {
		return Clash(pairs[0][0], pairs[0][1])
	}
	return nil
}

// CheckGraph makes all the checks, on the graph of a whole table.
func (c *Columns) CheckGraph(g *graph.Graph) error {
	if err := c.CheckHeader(g); err != nil {
		return err
	}
	return c.CheckIDs(idsOf(g), g.Order())
}

// Graph is what CheckHeader needs of a loaded or a probed one.
type Graph interface {
	graph.Directed
	Find(graph.ID) graph.Vertex
}

// CheckHeader fails if an edge is the table's header. So it does for a standard header that another file has brought
// along, if that edge touches no other, since a network of flows may well have a source and a target.
func (c *Columns) CheckHeader(g Graph) error {
	// With lengths, a header has failed already.
	if c.ExactIDs || c.Weighted {
		return nil
	}
	degree := func(v graph.Vertex) int {
		if v == graph.None {
			return 0
		} else if inwards := g.Reverse(); inwards != nil {
			return g.Degree(v) + inwards.Degree(v)
		}
		return g.Degree(v)
	}
	for i, names := range c.headers() {
		src, dst := graph.TextID(names[0]), graph.TextID(names[1])
		if u := g.Find(src); degree(u) > 0 && src.Kind() == graph.Text {
			if v := g.Find(dst); degree(v) > 0 && (i < ownHeaders || degree(u)+degree(v) == 2) {
				if _, isEdge := g.Edge(u, v); isEdge {
					return c.RepeatedHeader(src, dst)
				}
			}
		}
	}
	return nil
}

// So many of the headers are the table's own: as it is, and as it begins a file that has a byte order mark.
const ownHeaders = 2

func (c *Columns) headers() [][2]string {
	src, dst := strings.TrimPrefix(c.Names[c.Src], ByteOrderMark), strings.TrimPrefix(c.Names[c.Dst], ByteOrderMark)
	all := [][2]string{{src, dst}, {ByteOrderMark + src, dst}}
	for _, pair := range append([][2]string{{src, dst}}, StandardEndpoints...) {
		// Single letters are as likely to be vertices.
		for i := 0; i < 3 && len(pair[0]) > 1; i++ {
			if names := [2]string{inCases(pair[0])[i], inCases(pair[1])[i]}; !slices.Contains(all, names) {
				all = append(all, names)
			}
		}
	}
	return all
}

// IsHeader reports whether a row's endpoints are the names of their columns. Numbers as names are no sign of that.
func (c *Columns) IsHeader(src, dst graph.ID) bool {
	is := func(id graph.ID, column int) bool {
		return id.Kind() == graph.Text && strings.TrimPrefix(id.Bytes(), ByteOrderMark) == strings.TrimPrefix(c.Names[column], ByteOrderMark)
	}
	return is(src, c.Src) && is(dst, c.Dst)
}

// RepeatedHeader returns the error for such a row.
func (c *Columns) RepeatedHeader(src, dst graph.ID) error {
	return fmt.Errorf("%s has the row (%s, %s), which repeats a header, as happens when files are joined or imported into a table that exists. "+
		"Delete that row, or leave it out; if it is an edge, add the option 'ids=exact'", c.Table, shortID(src), shortID(dst))
}

// NoEdges returns the error for a table whose rows all lack an endpoint. row is one of them.
func (c *Columns) NoEdges(row string) error {
	return fmt.Errorf("every row of %s lacks an endpoint: one has %s in the columns %s and %s. If the endpoints are in other columns, "+
		"name those with the options src and dst; if a row came as one cell, import the file again with its separator", c.Table, row, c.Name(c.Src), c.Name(c.Dst))
}
