package edgelist

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// neo4jEnd matches the header of an endpoint in Neo4j's import files, with its ID space.
var neo4jEnd = regexp.MustCompile(`(?i):(START|END)_ID(?:\(([^)]*)\))?(?:\{.*\})?$`)

// neo4jPair returns the positions of such a start and end, or -1 twice.
func neo4jPair(names []string) (start, end int) {
	find := func(which string) int {
		return slices.IndexFunc(names, func(name string) bool {
			match := neo4jEnd.FindStringSubmatch(name)
			return match != nil && strings.EqualFold(match[1], which)
		})
	}
	if start, end = find("START"), find("END"); min(start, end) < 0 {
		return -1, -1
	}
	return start, end
}

func (c *Columns) namesTwoIDSpaces() bool {
	src, dst := neo4jEnd.FindStringSubmatch(c.Names[c.Src]), neo4jEnd.FindStringSubmatch(c.Names[c.Dst])
	return src != nil && dst != nil && src[2] != dst[2]
}

// prefixAdvice gives a view in which the endpoints have these names.
func (c *Columns) prefixAdvice(src, dst string) string {
	list := make([]string, len(c.Names))
	for i, name := range c.Names {
		if list[i] = Quote(name); i == c.Src || i == c.Dst {
			space := Literal(neo4jEnd.FindStringSubmatch(name)[2] + ":")
			list[i] = space + " || nullif(CAST(" + list[i] + " AS TEXT), '') AS " + map[int]string{c.Src: src, c.Dst: dst}[i]
		}
	}
	return c.inSQL("Give each kind of ID a prefix", "Pass this view as the table: "+c.view(strings.Join(list, ", ")))
}

// Overlap returns the error for an ID that stands in both of TwoIDSpaces.
func (c *Columns) Overlap(id graph.ID) error {
	return fmt.Errorf("the ID %s is in both %s and %s, whose ID spaces make it two vertices; if it is one, add the option 'ids=exact'. %s",
		shortID(id), c.Name(c.Src), c.Name(c.Dst), c.prefixAdvice(c.Name(c.Src), c.Name(c.Dst)))
}

// IDSpaces finds an ID that stands in both endpoint columns. The zero value has seen none.
type IDSpaces struct {
	column  map[graph.ID]int
	overlap *graph.ID
}

// Add notes an ID in the first or the second column.
func (s *IDSpaces) Add(id graph.ID, column int) {
	if s.column == nil {
		s.column = map[graph.ID]int{}
	}
	if known, seen := s.column[id]; !seen {
		s.column[id.Clone()] = column
	} else if known != column && s.overlap == nil && !Missing(id) {
		overlap := id.Clone()
		s.overlap = &overlap
	}
}

// Merge adds what another has seen.
func (s *IDSpaces) Merge(other *IDSpaces) {
	if other.overlap != nil {
		s.overlap = other.overlap
	}
	for id, column := range other.column {
		s.Add(id, column)
	}
}

// Check fails if there is such an ID.
func (s *IDSpaces) Check(c *Columns) error {
	if s.overlap != nil {
		return c.Overlap(*s.overlap)
	}
	return nil
}
