package edgelist

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Engine is the host for which advice is worded.
type Engine int

// The engines.
const (
	SQLite Engine = iota
	DuckDB
	// Python and Dask are for rows that come without SQL, such as a dataframe's. The first has keywords in place of options.
	Python
	Dask
)

// HasSQL reports whether advice may have SQL in it.
func (e Engine) HasSQL() bool { return e == SQLite || e == DuckDB }

// guide points to a section of the manual. Advice does that wherever a command would be a guess.
func guide(section string) string {
	if section == oneWay {
		return `"` + section + `" in the manual's docs/data.md`
	}
	return `"` + section + `" in the manual's ` + formatsPage
}

const formatsPage = "docs/details/formats.md"

// The sections.
const (
	oneWay      = "One-way flags"
	reverseCost = "pgRouting: reverse_cost"
)

// explain says why Find found no graph, and what to do.
func (m Mapping) explain(c Columns) error {
	fail := func(cause, remedy string) error {
		return fmt.Errorf("%s %s; its columns are %s. %s%s", c.Table, cause, listed(c.Names), oddity(c.Names), remedy)
	}
	quoted := func(name string) string { return Quote(Shorten(name)) }
	trimmed := make([]string, len(c.Names))
	for i, name := range c.Names {
		trimmed[i] = strings.TrimSpace(name)
	}
	if !slices.Equal(trimmed, c.Names) {
		// Trimming the names alone could go wrong silently: the values tend to be padded too, and ' 17' is not 17.
		if padded, err := m.Find(c.Engine, c.Table, trimmed); err == nil {
			padded.Names = c.Names
			return fail("has spaces around its column names", c.inSQL("Trim them, and the IDs", "Pass a view as the table instead: "+m.trimmingView(padded)))
		}
	}
	switch missing := m.Dst; {
	case c.Src >= 0 && c.Src == c.Dst:
		return fail("cannot have both endpoints in "+quoted(c.Names[c.Src]), c.nameEndpoints())
	case min(c.Src, c.Dst) < 0 && m.Src != "" && !m.Kept:
		if c.Src < 0 {
			missing = m.Src
		}
		return fail("has no column "+quoted(missing), c.nameEndpoints())
	case c.Src < 0 && m.Kept && m.Src != "":
		return fail(fmt.Sprintf("has neither the columns %s and %s nor standard ones (%s)", quoted(m.Src), quoted(m.Dst), standardNames()),
			"Give its endpoint columns such names")
	case c.Src < 0 && !m.Kept && (Points{}).areIn(c.Names):
		return fail("has no endpoint columns ("+standardNames()+")", "If each row is a point, use "+c.inSQL("sqlspanner.points", "spanner_points")+". "+c.proposeEndpoints())
	case c.Src < 0:
		return fail("has no endpoint columns ("+standardNames()+")", c.proposeEndpoints())
	case m.Weight != "":
		return fail("has no column "+quoted(m.Weight), "Name one of them in the option weight or similarity")
	}
	return fail("has no weight column, which weighted=true needs",
		"Name the column of lengths with the option 'weight=<column>', or compute one in a view (CREATE VIEW) and pass that as the table")
}

// listed returns the first few names. A matrix, or a file whose line ends were missed, has thousands.
func listed(names []string) (list string) {
	const mostBytes = 240
	for i, name := range names {
		if len(list) > mostBytes {
			return fmt.Sprintf("%s and %d more", list, len(names)-i)
		} else if i > 0 {
			list += ", "
		}
		list += strings.ReplaceAll(Quote(Shorten(strings.ToValidUTF8(name, "?"))), "\r", `\r`)
	}
	return list
}

// inSQL returns advice that has SQL in it, or plain words where there is no SQL to run.
func (c *Columns) inSQL(plain, advice string) string {
	if !c.Engine.HasSQL() {
		return plain
	}
	return advice
}

var proposedName = regexp.MustCompile(`(?i)(?:^|\.)"g(\d{0,6})"$`)

// newName returns the name for a table or view that advice makes: g, or the next one if the table comes from earlier advice.
func (c *Columns) newName() string {
	match := proposedName.FindStringSubmatch(c.Table)
	if match == nil {
		return "g"
	}
	number := 1
	fmt.Sscan(match[1], &number)
	return fmt.Sprint("g", number+1)
}

func (c *Columns) view(selection string) string {
	return "CREATE VIEW " + c.newName() + " AS SELECT " + selection + " FROM " + c.Table
}

func (m Mapping) trimmingView(c Columns) string {
	trim := func(position int, name string) string {
		return "trim(CAST(" + c.Name(position) + " AS TEXT)) AS " + identifier(name)
	}
	list := trim(c.Src, cmp.Or(m.Src, "src")) + ", " + trim(c.Dst, cmp.Or(m.Dst, "dst"))
	if c.Weight >= 0 {
		list += ", " + c.Name(c.Weight) + " AS " + identifier(cmp.Or(m.Weight, StandardWeight))
	}
	return c.view(list)
}

func identifier(name string) string {
	if name == "src" || name == "dst" || name == StandardWeight {
		return name
	}
	return Quote(name)
}

// Literal makes any text a string in SQL.
func Literal(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func standardNames() string {
	var pairs []string
	for _, pair := range StandardEndpoints {
		pairs = append(pairs, pair[0]+","+pair[1])
	}
	return strings.Join(pairs, " or ")
}

// number matches a name that is one, also with the suffix by which a host makes a repeated name unique.
var number = regexp.MustCompile(`^\s*[-+]?[.,]?\d[\d.,_eE+-]*\s*$`)

// oddity says so if a table's names do not look like a header.
func oddity(names []string) string {
	switch {
	case len(names) == 1 || slices.ContainsFunc(names, func(name string) bool { return strings.ContainsAny(name, "\t;|\r") }):
		return "That looks like a line of a file that has not been split into columns. "
	case slices.ContainsFunc(names, number.MatchString):
		return "Those look like data, as when a file has no header, and a row would then be missing. "
	}
	return ""
}

// nameEndpoints is the advice that guesses nothing.
func (c *Columns) nameEndpoints() string {
	return "If those are the names of the columns and each row is one edge, name the endpoints with " + c.endpointSyntax("", "") +
		". Otherwise the manual's " + formatsPage + " shows how to import the file"
}

// proposeEndpoints never proposes columns for their position alone.
func (c Columns) proposeEndpoints() string {
	src, dst, plain := plainPair(c.Names)
	flag := oneWayFlag(c.Names)
	c.Src, c.Dst = slices.Index(c.Names, src), slices.Index(c.Names, dst)
	switch {
	case flag != "":
		return fmt.Sprintf("The column %s seems to say which rows lead one way only, and no option reads it. Make a view of the arcs, as under %s. "+
			"If direction does not matter, name the endpoints with %s", Quote(flag), guide(oneWaySection(flag)), c.endpointSyntax("", ""))
	case plain && c.namesTwoIDSpaces():
		return "Its header names two ID spaces, in which one ID may stand for two vertices. " + c.prefixAdvice("src", "dst")
	case plain && oddity(c.Names) == "":
		return "Name the endpoints with " + c.endpointSyntax(src, dst)
	}
	return c.nameEndpoints()
}

func oneWaySection(flag string) string {
	if strings.HasPrefix(strings.ToLower(flag), "reverse") {
		return reverseCost
	}
	return oneWay
}

// endpointSyntax names two columns, or any two if the names are empty, as the engine has it.
func (c *Columns) endpointSyntax(src, dst string) string {
	if c.Engine == Python {
		return fmt.Sprintf("the keywords src=%q, dst=%q", cmp.Or(src, "<column>"), cmp.Or(dst, "<column>"))
	} else if src == "" {
		return "the options 'src=<column>, dst=<column>'"
	}
	return "the options " + endpointOptions(src, dst)
}

func endpointOptions(src, dst string) string {
	return Literal("src=" + optionValue(src) + ", dst=" + optionValue(dst))
}

var bareName = regexp.MustCompile(`^[\pL\pN_]+$`)

func optionValue(name string) string {
	if name = strings.TrimPrefix(name, ByteOrderMark); bareName.MatchString(name) {
		return name
	}
	return Quote(name)
}
