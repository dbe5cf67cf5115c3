package edgelist

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// All that is known of a failed import is the names of its columns, which are what it made of the file's first line.

var (
	// SQLite makes repeated names unique by a suffix, and DuckDB invents names for a file without a header.
	number       = regexp.MustCompile(`^\s*[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?(_\d+)?\s*$`)
	integer      = regexp.MustCompile(`^-?\d+$`)
	inventedName = regexp.MustCompile(`^column\d+$`)
	unnamed      = regexp.MustCompile(`^(\?(_\d+)?|column\d+|C\d+|Unnamed: \d+|"")?$`)
	sifRelation  = regexp.MustCompile(`^(pp|pd|pr|rc|cr|gl|pm|mp|interacts.with|in-complex-with|controls-.*)$`)
	dimacsLine   = regexp.MustCompile(`^(c|c +\S+ .*\pL.*|p (sp|edge|col) \d+ \d+)\s*$`)

	// Of all comments, only these first lines promise a list of edges. In KONECT's, "bip" would mean two kinds of vertex.
	plainList    = regexp.MustCompile(`^(# (Undirected|Directed) graph|% a?sym (unweighted|positive)|%%MatrixMarket matrix coordinate pattern symmetric)`)
	weightedList = regexp.MustCompile(`^(% a?sym (multi)?(pos)?weighted|%%MatrixMarket matrix coordinate (real|integer) symmetric)`)
	listOfArcs   = regexp.MustCompile(`^(# Directed|% asym)`)
)

var skipping = map[Engine]string{SQLite: ": .import --csv --skip <lines> FILE g", DuckDB: ": read_csv('FILE', skip = <lines>)"}

// importMishap says what has probably gone wrong with the import of the table, if something has.
// It gives a command only if the first line shows which columns are the endpoints.
func (c *Columns) importMishap() (cause, remedy string) {
	if len(c.Names) == 0 {
		return "", ""
	}
	line := strings.TrimPrefix(strings.Join(c.Names, ","), ByteOrderMark)
	fields, separator := c.fields(line)
	comment := strings.HasPrefix(line, "#") || strings.HasPrefix(line, "%")
	_, _, isHeader := plainPair(fields)
	if src, _ := standardEndpoints(fields); src >= 0 {
		isHeader = true
	}
	isHeader = isHeader && !(comment && separator == " ")
	numbers := len(slices.DeleteFunc(slices.Clone(fields), func(field string) bool { return !number.MatchString(field) }))

	const (
		lostHeader    = "a file has no header, so that its first row of data is taken for one"
		lostSeparator = "a file's separator is not recognised"
	)
	switch {
	case !utf8.ValidString(line):
		return "a file is not in UTF-8", "Convert it, and import it again"
	case strings.Contains(line, "\r"):
		return "a file's line ends are not recognised", "Convert them to LF or CRLF, and import it again"
	case isHeader && separator == "":
		return "", ""
	case isHeader:
		return lostSeparator + ", or some line lacks it", c.importAgain(file{names: fields, separator: separator, header: true})
	case comment:
		return "a file's first line is a comment", c.afterComment(line)
	case len(c.Names) == 1 && dimacsLine.MatchString(line):
		return "a file is in the DIMACS format", "Its lines that start with a are arcs, which need directed=true. " +
			c.importAgain(file{names: edgeNames(3), separator: " ", dimacs: true})
	case len(fields) > 2 && sifRelation.MatchString(fields[1]):
		return "a file is in Cytoscape's format SIF, whose second column is a relation", "See " + guide(sif)
	case numbers > 0 && isEdgeRow(fields, separator != " ") && separator != "":
		return lostHeader, c.importAgain(file{names: edgeNames(len(fields)), separator: separator})
	case numbers > 0 && isEdgeRow(fields, true) && separator == "" && c.Engine != Python:
		return lostHeader, "If so, " + c.restoreFirstRow()
	case numbers > 2:
		return "a file is a matrix, or has no header", "Its first line does not show which. See " + guide(matrix, labelled, noHeader)
	case numbers > 1 && separator != " " && c.Engine != Python:
		return lostHeader, "See " + guide(noHeader, sif)
	case len(c.Names) > 1 && inventedName.MatchString(c.Names[0]) && inventedName.MatchString(c.Names[1]):
		if len(c.Names) == 2 {
			return "a file has no header", "If each row is one edge, add the options " + endpointOptions(c.Names[0], c.Names[1])
		}
		return "a file is a matrix, or has no header or a title above it", "If each row is one edge, " + nameThem + ". See " + guide(matrix, noHeader)
	case separator != "" && separator != " ":
		return lostSeparator + ", or some line lacks it", c.importAgain(file{names: fields, separator: separator, header: true})
	case len(c.Names) == 1:
		return lostSeparator + ", or its first line is a title and not the header",
			"If spaces separate its fields, see " + guide(commentLines) + ". Otherwise skip the lines above the header" + skipping[c.Engine]
	case len(c.Names) > 1 && !slices.ContainsFunc(c.Names[1:], func(name string) bool { return !unnamed.MatchString(name) }):
		return "a file's first line is a title and not the header", "Import it again, and skip the lines above the header" + skipping[c.Engine]
	}
	return "", ""
}

// fields returns those of the first line, and their separator if the import has missed it.
func (c *Columns) fields(line string) (fields []string, separator string) {
	for _, separator := range []string{"\t", ";", "|", ","} {
		// Commas within the fields of such a file, as in 1;2;0,5, may have split it elsewhere.
		if strings.Contains(c.Names[0], separator) && (len(c.Names) == 1 || separator != ",") {
			return strings.Split(line, separator), separator
		}
	}
	if words := strings.Fields(line); len(c.Names) == 1 && len(words) > 1 {
		return words, " "
	}
	return append([]string{strings.TrimPrefix(c.Names[0], ByteOrderMark)}, c.Names[1:]...), ""
}

// isEdgeRow reports whether fields, if they are data, can only be one edge: two IDs of one kind, and perhaps a number of another.
// Three integers could as well be a row's number and its endpoints, or a row of a matrix.
func isEdgeRow(fields []string, allowWords bool) bool {
	if len(fields) < 2 || len(fields) > 3 || fields[1] == fields[0]+"_1" || strings.HasSuffix(fields[0], "_1") && strings.HasSuffix(fields[1], "_2") {
		return false
	}
	isWord := func(field string) bool {
		return allowWords && !number.MatchString(field) && !unnamed.MatchString(field) && field == strings.TrimSpace(field)
	}
	switch {
	case isWord(fields[0]) && isWord(fields[1]):
		return len(fields) == 2 || number.MatchString(fields[2])
	case !integer.MatchString(fields[0]) || !integer.MatchString(fields[1]):
		return false
	case len(fields) == 2:
		return true
	}
	second, _ := strconv.ParseFloat(fields[1], 64)
	onDiagonal := fields[0] == "0" || fields[0] == "1" && math.Abs(second) <= 1 // of distances, or of correlations
	return !onDiagonal && number.MatchString(fields[2]) && strings.ContainsAny(fields[2], ".,")
}

func edgeNames(count int) []string { return []string{"src", "dst", "column3"}[:count] }

// restoreFirstRow needs no second import, and so no guess at the separator.
func (c *Columns) restoreFirstRow() string {
	var row []string
	for i, name := range edgeNames(len(c.Names)) {
		row = append(row, Literal(strings.TrimPrefix(c.Names[i], ByteOrderMark))+" AS "+name)
	}
	return "put that row back, and use the new table: CREATE TABLE " + c.newName() + " AS SELECT " + strings.Join(row, ", ") + " UNION ALL SELECT * FROM " + c.Table + ";"
}

func (c *Columns) afterComment(line string) (remedy string) {
	f := file{names: edgeNames(2), separator: " ", comment: line[:1]}
	switch {
	case strings.HasPrefix(line, "% bip"):
		return "It has two kinds of vertex. Import it as under " + guide(commentLines) + ", and then see " + guide(twoKinds)
	case weightedList.MatchString(line):
		f.names = edgeNames(3)
	case !plainList.MatchString(line):
		return "If a header follows, skip the lines above that" + skipping[c.Engine] + "\nOtherwise see " + guide(commentLines, matrix)
	}
	if listOfArcs.MatchString(line) {
		remedy = "Its rows are arcs, which need directed=true. "
	}
	return remedy + c.importAgain(f)
}

// file is how to read one.
type file struct {
	names     []string
	header    bool   // whether its first line has the names
	separator string // a space stands for any run of blanks
	comment   string // how its comment lines start
	dimacs    bool
}

// importAgain gives the commands for an engine's shell. They make a new table, so that nothing is lost.
func (c *Columns) importAgain(f file) string {
	table := c.newName()
	switch advice := "Import it again as " + table + ": "; {
	case c.Engine == SQLite:
		return advice + f.inSQLite(table)
	case c.Engine == DuckDB && (f.separator != " " || len(f.names) <= 12):
		return advice + "CREATE TABLE " + table + " AS " + f.inDuckDB() + ";"
	}
	return "Read it again with its separator, as under " + guide(noHeader, commentLines)
}

func (f file) inSQLite(table string) (commands string) {
	if !f.header {
		commands = "\nCREATE TABLE " + table + " (" + strings.Join(f.names, ", ") + ");"
	}
	if f.separator != " " {
		return commands + "\n.mode csv\n.separator \"" + strings.ReplaceAll(f.separator, "\t", `\t`) + "\"\n.import FILE " + table
	}
	edit := ""
	if f.dimacs {
		edit = "/^[ae] /!d; s/^.//; "
	} else if f.comment != "" {
		edit = "/^" + f.comment + "/d; "
	}
	edit = "sed -E '" + edit + "s/^[[:space:]]+|[[:space:]]+$//g; s/[[:blank:]]+/,/g' FILE"
	if f.comment != "" {
		edit += fmt.Sprint(" | cut -d, -f1-", len(f.names))
	}
	return commands + "\n.import --csv \"|" + edit + "\" " + table
}

func (f file) inDuckDB() string {
	if f.separator != " " {
		names := "header = true, null_padding = true"
		if !f.header {
			names = "header = false, all_varchar = true, names = ['" + strings.Join(f.names, "', '") + "']"
		}
		return "FROM read_csv('FILE', delim = '" + strings.ReplaceAll(f.separator, "\t", `\t`) + "', " + names + ")"
	}
	first, condition := 1, "line <> ''"
	if f.dimacs {
		first, condition = 2, "f[1] IN ('a', 'e')"
	} else if f.comment != "" {
		condition = "line[1] <> " + Literal(f.comment)
	}
	var list []string
	for i, name := range f.names {
		list = append(list, fmt.Sprintf("f[%d] AS %s", first+i, identifier(name)))
	}
	return fmt.Sprintf(`SELECT %s FROM (SELECT line, regexp_extract_all(line, '\S+') AS f FROM read_csv('FILE', `+
		"columns = {'line': 'TEXT'}, delim = '', quote = '', auto_detect = false, header = %t)) WHERE %s", strings.Join(list, ", "), f.header, condition)
}
