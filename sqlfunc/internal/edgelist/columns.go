// Package edgelist knows how people's tables hold graphs: which columns are the endpoints and the
// lengths, what went wrong in an import if there are none, and which IDs are one vertex written twice.
package edgelist

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Quote makes any text an identifier.
func Quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// Mapping is what a call's options say about how rows become a graph.
type Mapping struct {
	// Src, Dst and Weight name columns. They are empty for the standard ones.
	Src, Dst, Weight string
	// Weighted says that the weights are read, and Similarity that a length is 1 over the weight.
	Weighted, Similarity bool
	// Directed says that a row is an arc from Src to Dst.
	Directed bool
	// ExactIDs accepts IDs that look like one vertex written in two ways.
	ExactIDs bool
	// Kept is for any table of a call but its edges, such as the one that spanner_check measures. It may have the standard columns instead, and needs no weights.
	Kept bool
	// Per names the columns by which the rows are grouped.
	Per NameList
	// Places is for a table that has a vertex in each row.
	Places bool
	// Points says whether the table is one of points, and by which columns.
	Points Points
	// Tagged has the graph remember which row each edge has come from.
	Tagged bool
}

// Columns are the positions of an edge table's columns among Names, with the mapping as it applies to them.
type Columns struct {
	Table            string // as SQL
	Names            []string
	Src, Dst, Weight int // Weight is -1 if there is none
	Per              []int
	// Coordinates are those of a table of points, whose IDs are both Src and Dst.
	Coordinates []int

	Rules

	// NoText says that the type of the endpoints cannot hold text.
	NoText bool
	// FromAdjacency says that these are the columns that an adjacency table was made from.
	FromAdjacency bool
	// Renumbered says that the IDs are positions that the user does not know, so that an error must not show them.
	Renumbered bool
	// BothWays says that each row of keep stands for whichever of its two arcs the graph has.
	BothWays bool
	Engine   Engine
	// Counts are filled in once the table has been read whole.
	Counts Counts
}

// Rules say how the columns' values become a graph. Whatever can change the graph, or refuse it, belongs here,
// and is then part of the Key.
type Rules struct {
	Weighted, Similarity, Directed, ExactIDs, Kept, Places, Tagged bool
	// Space is 0 unless the table is one of points.
	Space graph.Space
	// Adjacency says that the table is spanner_adjacency's. Src, Dst and Weight are then its vertex, neighbours and graph.
	Adjacency bool
	// TwoIDSpaces says that the endpoints' names forbid an ID to stand in both columns.
	TwoIDSpaces bool
}

// Key is equal for two readings of one state of a table only if they give the same graph.
type Key struct {
	Src, Dst, Weight string
	Per, Coordinates NameList
	Rules
}

// Key returns the key of the graph.
func (c *Columns) Key() Key {
	key := Key{Src: c.Names[c.Src], Dst: c.Names[c.Dst], Per: ListOf(c.PerNames()), Coordinates: ListOf(c.CoordinateNames()), Rules: c.Rules}
	if c.Weighted {
		key.Weight = c.Names[c.Weight]
	}
	return key
}

// GivenRows leaves out of a key what only decides which IDs and lengths are read, for a caller that compares those.
func (k Key) GivenRows() Key {
	k.Src, k.Dst, k.Weight, k.Similarity, k.Kept, k.Adjacency = "", "", "", false, false, false
	return k
}

// Counts are of a table's rows.
type Counts struct {
	Rows int
	// Skipped are those that lack an endpoint.
	Skipped int
	// Zeros are those of similarity 0.
	Zeros *Pairs
}

// Name returns a column's name as SQL.
func (c *Columns) Name(position int) string { return Quote(c.Names[position]) }

// Listing names the column at which a vertex's rows have it, and that of its neighbour.
type Listing struct{ Near, Far int }

// Sides returns the ways in which rows make up neighbour lists: one list of both ways, or for arcs
// the outward list and the inward one.
func (c *Columns) Sides() [][]Listing {
	outwards, inwards := Listing{c.Src, c.Dst}, Listing{c.Dst, c.Src}
	if c.Directed {
		return [][]Listing{{outwards}, {inwards}}
	}
	return [][]Listing{{outwards, inwards}}
}

// Oracle returns the oracle that probes the sources, one for each of the Sides.
func (c *Columns) Oracle(sources []graph.Source, budget int64) *graph.Table {
	if c.Directed {
		return graph.NewDirectedTable(sources[0], sources[1], c.Weighted, budget)
	}
	return graph.NewTable(sources[0], c.Weighted, budget)
}

// StandardEndpoints are the pairs of columns that need no option, the preferred first.
var StandardEndpoints = [][2]string{{"src", "dst"}, {"source", "target"}, {"u", "v"}, {"from", "to"}}

// StandardWeight is the column of lengths that needs only weighted=true.
const StandardWeight = "weight"

// The columns of spanner_adjacency that are read. The last one tells its table from any other.
const (
	AdjacencyVertex    = "vertex"
	AdjacencyNeighbors = "neighbors"
	AdjacencyGraph     = "sqlspanner_graph"
)

// ByteOrderMark is what some imports leave at the start of the first column's name.
const ByteOrderMark = "\ufeff"

// position finds a column in any letter case, unless there is one in the very case.
func position(names []string, wanted string) int {
	if at := slices.Index(names, wanted); at >= 0 {
		return at
	}
	return slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(strings.TrimPrefix(name, ByteOrderMark), wanted) })
}

func standardEndpoints(names []string) (src, dst int) {
	for _, pair := range StandardEndpoints {
		if src, dst := position(names, pair[0]), position(names, pair[1]); src >= 0 && dst >= 0 {
			return src, dst
		}
	}
	return -1, -1
}

// WithStandardEndpoints names the first standard pair among a table's columns, unless the mapping names a pair.
func (m Mapping) WithStandardEndpoints(names []string) Mapping {
	if src, dst := standardEndpoints(names); m.Src == "" && src >= 0 {
		m.Src, m.Dst = names[src], names[dst]
	}
	return m
}

// Standard reports whether the endpoints are the first standard pair that the table has.
func (c *Columns) Standard() bool {
	src, dst := standardEndpoints(c.Names)
	return src == c.Src && dst == c.Dst
}

// Find picks a table's columns. Its error says how to get the right ones in that engine.
func (m Mapping) Find(engine Engine, table string, names []string) (Columns, error) {
	c := Columns{Engine: engine, Table: table, Names: names}
	c.Rules = Rules{Weighted: m.Weighted, Similarity: m.Similarity, Directed: m.Directed, ExactIDs: m.ExactIDs, Kept: m.Kept, Places: m.Places, Tagged: m.Tagged}
	// What is wrong with the endpoints comes first, since that shows a failed import.
	noGroups := c.findPer(m.Per)
	if m.arePoints(names) {
		err := c.findPoints(m)
		return c, cmp.Or(err, noGroups)
	} else if m.Places && noGroups != nil {
		return c, noGroups
	} else if m.Places {
		return c.ofPlaces()
	} else if position(names, AdjacencyGraph) >= 0 {
		return c.ofAdjacency(m.Per != "")
	}
	c.Src, c.Dst = standardEndpoints(names)
	if src, dst := position(names, m.Src), position(names, m.Dst); m.Src != "" && (!m.Kept || src >= 0 && dst >= 0) {
		c.Src, c.Dst = src, dst
	} else if err := c.checkOnePair(); err != nil {
		return c, err
	}
	c.Weight = position(names, StandardWeight)
	if named := position(names, m.Weight); m.Weight != "" && (!m.Kept || named >= 0) {
		c.Weight = named
	} else {
		c.Similarity = false
	}
	c.Weighted = c.Weighted && (!m.Kept || c.Weight >= 0)
	if c.Src < 0 || c.Dst < 0 || c.Src == c.Dst || c.Weighted && c.Weight < 0 {
		return c, m.explain(c)
	}
	c.TwoIDSpaces = !m.ExactIDs && c.namesTwoIDSpaces()
	return c, noGroups
}

func (c Columns) ofAdjacency(grouped bool) (Columns, error) {
	c.Adjacency, c.Similarity = true, false
	c.Src, c.Dst, c.Weight = position(c.Names, AdjacencyVertex), position(c.Names, AdjacencyNeighbors), position(c.Names, AdjacencyGraph)
	switch {
	case c.Engine == SQLite:
		return c, fmt.Errorf("%s is an adjacency table, which only DuckDB reads; pass the table of edges", c.Table)
	case grouped:
		return c, fmt.Errorf("%s is an adjacency table, which holds one graph; with the option per, pass the table of edges", c.Table)
	case c.Src < 0 || c.Dst < 0:
		return c, fmt.Errorf("the adjacency table %s lacks its column %s or %s; store all the columns of spanner_adjacency",
			c.Table, AdjacencyVertex, AdjacencyNeighbors)
	}
	return c, nil
}

// PlaceColumn is the one that names the vertices in a table of places, unless that has only one.
const PlaceColumn = "id"

// ofPlaces takes that column for both endpoints.
func (c Columns) ofPlaces() (Columns, error) {
	c.Src, c.Weight = position(c.Names, PlaceColumn), -1
	if others := c.besides(); len(others) == 1 {
		c.Src = slices.Index(c.Names, others[0])
	}
	if c.Dst = c.Src; c.Src < 0 {
		return c, fmt.Errorf("%s, which has the places, must have the column %s or only one; its columns are %s. %s", c.Table, PlaceColumn, listed(c.Names),
			c.inSQL("Pass the column of vertices alone", "Pass a view instead: "+c.view("<column> AS "+PlaceColumn)))
	}
	return c, nil
}

// besides returns the names of the columns that are not those of the groups, nor at some other positions.
func (c *Columns) besides(positions ...int) (names []string) {
	for at, name := range c.Names {
		if !slices.Contains(c.Per, at) && !slices.Contains(positions, at) {
			names = append(names, name)
		}
	}
	return names
}

// MayRead reports whether Find might pick a column of that name, and a loader then read it.
func (m Mapping) MayRead(name string) bool {
	if m.Places {
		return true // it may be the only one
	}
	wanted := append(m.Per.Names(), m.Src, m.Dst, AdjacencyVertex, AdjacencyNeighbors, AdjacencyGraph)
	if m.Points.Allowed {
		wanted = append(wanted, m.Points.candidates()...)
	}
	for _, pair := range StandardEndpoints {
		if m.Src == "" || m.Kept {
			wanted = append(wanted, pair[:]...)
		}
	}
	if m.Weighted && (m.Weight == "" || m.Kept) {
		wanted = append(wanted, StandardWeight)
	}
	return slices.ContainsFunc(append(wanted, m.Weight), func(w string) bool { return position([]string{name}, w) == 0 })
}

// Measure says what lengths are, and names a column weight that has no part in them.
func (c *Columns) Measure() (measure, ignored string) {
	if c.Space != 0 {
		return strings.Join(c.CoordinateNames(), ", "), ""
	}
	if standard := position(c.Names, StandardWeight); standard >= 0 && (!c.Weighted || standard != c.Weight) {
		ignored = c.Names[standard]
	}
	switch {
	case !c.Weighted:
		return "hops", ignored
	case c.Similarity:
		return "1/" + c.Names[c.Weight], ignored
	}
	return c.Names[c.Weight], ignored
}

// LikeSpannerEdges reports whether the columns are those that spanner_edges returns.
func (c *Columns) LikeSpannerEdges() bool {
	return slices.Equal(c.Names, []string{"src", "dst", StandardWeight})
}
