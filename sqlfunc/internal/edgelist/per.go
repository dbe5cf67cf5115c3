package edgelist

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// NameList is some names, in a form that can be compared. The zero value has none.
type NameList string

// ListOf returns the list of names that have no NUL.
func ListOf(names []string) NameList { return NameList(strings.Join(names, "\x00")) }

// Names is the inverse of ListOf.
func (l NameList) Names() []string {
	if l == "" {
		return nil
	}
	return strings.Split(string(l), "\x00")
}

func (c *Columns) findPer(per NameList) error {
	for _, name := range per.Names() {
		switch at := position(c.Names, name); {
		case slices.Contains(c.Per, at):
			return fmt.Errorf("per names the column %s twice; give it once", c.Name(at))
		case at >= 0:
			c.Per = append(c.Per, at)
		case c.Kept:
			return fmt.Errorf("%s has no column %s, which per names; its columns are %s. Each of a call's tables must say which group a row is for, "+
				"so add that column, with a row for each group that it applies to", c.Table, Quote(Shorten(name)), listed(c.Names))
		default:
			return fmt.Errorf("%s has no column %s; its columns are %s. %sName one of them in per, or several as in %s", c.Table, Quote(Shorten(name)),
				listed(c.Names), oddity(c.Names), c.inSQL("per=['day', 'airline']", "'per=day+airline'"))
		}
	}
	return nil
}

// PerNames returns those of the columns by which the rows are grouped.
func (c *Columns) PerNames() []string { return c.namesAt(c.Per) }

func (c *Columns) namesAt(positions []int) (names []string) {
	for _, at := range positions {
		names = append(names, c.Names[at])
	}
	return names
}

// CheckGroups fails if two values in one of those columns look like one that is written in two ways. They are distinct, and in order.
func (c *Columns) CheckGroups(column int, values []graph.ID) error {
	if pairs := twins(slices.Values(values), len(values), new(folder).plain); pairs != nil && !c.ExactIDs {
		return fmt.Errorf("the column %s of %s has the values %s and %s, which differ only in how they are written. If they are one group, "+
			"write it in one way; if they are two, add the option 'ids=exact'", c.Name(column), c.Table, escapedID(pairs[0][0]), escapedID(pairs[0][1]))
	}
	return nil
}

// MayFail reports whether CheckGraph can fail for a group of a table, given the graph that has the IDs of all.
func (c *Columns) MayFail(g *graph.Graph) bool {
	return c.CheckIDs(idsOf(g), g.Order()) != nil || !c.ExactIDs && slices.ContainsFunc(c.headers(), func(names [2]string) bool {
		src := graph.TextID(names[0])
		return src.Kind() == graph.Text && g.Find(src) != graph.None
	})
}
