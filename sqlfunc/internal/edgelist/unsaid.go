package edgelist

import (
	"fmt"
	"slices"
	"strings"
)

// Said is what a call's options have settled, one way or the other. It has no part in what the graph is.
type Said struct{ Lengths, Direction bool }

// CheckSaid fails if the table has a column that would change the graph, and the call does not say whether it should.
func (c *Columns) CheckSaid(said Said) error {
	if c.Kept || c.Space != 0 {
		return nil
	}
	others := c.besides(c.Src, c.Dst)
	if at := position(c.Names, StandardWeight); !said.Lengths && at >= 0 && slices.Contains(others, c.Names[at]) {
		return fmt.Errorf("%s has the column %s, and the call does not say what it is. If it holds lengths, add the option 'weighted=true'; "+
			"if larger means closer, add the option 'similarity=weight'; to count hops, add the option 'weighted=false'", c.Table, c.Name(at))
	}
	if flag := oneWayFlag(others); !said.Direction && flag != "" {
		return fmt.Errorf("%s has the column %s, which seems to say which rows lead one way only, and the call does not say whether direction matters. "+
			"If each open direction has a row, add the option 'directed=true'; if not, make such rows first, as under %s; "+
			"to let every row lead both ways, add the option 'directed=false'", c.Table, Quote(Shorten(flag)), guide(oneWaySection(flag)))
	}
	return nil
}

var (
	// oneWayFlags are the names, in lower case and run together, of columns that say in which directions a row leads.
	oneWayFlags = strings.Fields("oneway isoneway twoway istwoway bothways bidirectional isbidirectional bidir direction dir directed isdirected " +
		"undirected unidirectional reversecost traveldirection directionoftravel trafficdirection")
	// fillers are words that leave such a name what it is.
	fillers = strings.Fields("is flag yn code")
)

// oneWayFlag returns such a column, or "".
func oneWayFlag(names []string) string {
	for _, name := range names {
		words := slices.DeleteFunc(wordsOf(name), func(word string) bool { return slices.Contains(fillers, word) })
		if slices.Contains(oneWayFlags, strings.Join(words, "")) {
			return name
		}
	}
	return ""
}

// checkOnePair fails if the endpoints have been found by their standard names, and another pair has such names too.
func (c *Columns) checkOnePair() error {
	for _, pair := range StandardEndpoints {
		if src, dst := position(c.Names, pair[0]), position(c.Names, pair[1]); src >= 0 && dst >= 0 && src != c.Src {
			return fmt.Errorf("%s has two pairs of columns that could be the endpoints; say which are, with %s or %s",
				c.Table, c.endpointSyntax(c.Names[c.Src], c.Names[c.Dst]), c.endpointSyntax(c.Names[src], c.Names[dst]))
		}
	}
	return nil
}
