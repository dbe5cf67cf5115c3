package edgelist

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// file is what a failed import shows of a file.
type file struct {
	columns   int
	separator string // unless the import has found it
	comment   string // how its comment lines start
	header    bool
}

var (
	// SQLite makes repeated names unique by a suffix, and DuckDB invents names for a file without a header.
	number       = regexp.MustCompile(`^\s*-?\d+(\.\d+)?([eE][-+]?\d+)?(_\d+)?\s*$`)
	inventedName = regexp.MustCompile(`^column\d+$`)
	unnamed      = regexp.MustCompile(`^(\?(_\d+)?|column\d+|C\d+|)$`)
	dimacsLine   = regexp.MustCompile(`^(c|c .*|p \w+ \d+ \d+\s*)$`)
)

var skipping = map[Engine]string{SQLite: ".import --csv --skip <lines> FILE g", DuckDB: "read_csv('FILE', skip = <lines>)"}

var dimacsImport = map[Engine]string{
	SQLite: "\nCREATE TABLE g (src, dst, weight);\n.import --csv \"|sed -n 's/^[ae] //p' FILE | tr ' ' ,\" g",
	DuckDB: "CREATE TABLE g AS SELECT f[2] AS src, f[3] AS dst, f[4] AS weight FROM (SELECT split(line, ' ') AS f " +
		"FROM read_csv('FILE', columns = {'line': 'TEXT'}, delim = '', quote = '', header = false)) WHERE f[1] IN ('a', 'e');",
}

// importMishap says what has probably gone wrong with an import that gave these column names, if something has.
func importMishap(engine Engine, names []string) (cause, remedy string) {
	all := strings.TrimPrefix(strings.Join(names, ","), ByteOrderMark)
	fields, f := names, file{columns: len(names)}
	for _, separator := range []string{"\t", ";", "|", ",", " "} {
		if len(names) == 1 && strings.Contains(all, separator) && f.separator == "" {
			fields = strings.Split(all, separator)
			f.separator, f.columns = separator, len(fields)
		}
	}
	const again = "Import it again as g: "
	_, _, plain := plainPair(fields)
	src, _ := standardEndpoints(fields)
	switch {
	case !utf8.ValidString(all):
		return "a file is not in UTF-8", "Convert it, and import it again"
	case strings.Contains(all, "\r"):
		return "a file's line ends are not recognised", "Convert them to LF or CRLF, and import it again"
	case strings.HasPrefix(all, "#") || strings.HasPrefix(all, "%"):
		// DuckDB would have found any other separator.
		if f = (file{columns: 2, comment: all[:1]}); len(names) == 1 {
			f.separator = " "
		}
		return "a file's first line is a comment", "If it has no header besides, import it again as g, naming any further columns too: " +
			f.commands(engine) + "\nIf it has one, skip the lines above that: " + skipping[engine]
	case len(names) == 1 && dimacsLine.MatchString(all):
		return "a file is in the DIMACS format, whose first line is a comment", again + dimacsImport[engine]
	case len(fields) > 1 && number.MatchString(strings.TrimPrefix(fields[0], ByteOrderMark)) && number.MatchString(fields[1]):
		return "a file has no header, so that its first row of data is taken for one", again + f.commands(engine)
	case len(names) > 1 && inventedName.MatchString(names[0]) && inventedName.MatchString(names[1]):
		return "a file has no header, or a title above it", "Name the endpoints with the options 'src=<column>, dst=<column>', " +
			"or import it again as g: " + f.commands(engine)
	case len(names) == 1 && f.separator != "" && (f.separator != " " || plain || src >= 0):
		f.header = true
		return "a file's separator is not recognised, or some line lacks it", again + f.commands(engine)
	case len(names) == 1:
		return "a file's separator is not recognised, or its first line is a title and not the header",
			"Import it again with its separator, or skip the lines above the header: " + skipping[engine]
	case len(names) > 1 && !slices.ContainsFunc(names[1:], func(name string) bool { return !unnamed.MatchString(name) }):
		return "a file's first line is a title and not the header", "Import it again, and skip the lines above the header: " + skipping[engine]
	}
	return "", ""
}

// commands returns what imports the file in an engine's shell. It makes a new table, so that nothing is lost if the guess is wrong.
func (f file) commands(engine Engine) string {
	names := []string{"src", "dst"}
	for len(names) < f.columns {
		names = append(names, fmt.Sprint("column", len(names)+1))
	}
	separator := strings.ReplaceAll(f.separator, "\t", `\t`)
	if engine == DuckDB {
		arguments := "'FILE'"
		if separator != "" {
			arguments += ", delim = '" + separator + "'"
		}
		if f.comment != "" {
			arguments += ", comment = '" + f.comment + "'"
		}
		if f.header {
			arguments += ", header = true, null_padding = true"
		} else {
			arguments += ", header = false, names = ['" + strings.Join(names, "', '") + "']"
		}
		return "CREATE TABLE g AS FROM read_csv(" + arguments + ");"
	}
	create := "\nCREATE TABLE g (" + strings.Join(names, ", ") + ");"
	if f.header {
		create = ""
	}
	switch {
	case f.comment != "":
		return create + "\n.import --csv \"|sed -E '/^" + f.comment + "/d; s/^[[:blank:]]+//; s/[[:blank:],]+/,/g' FILE\" g"
	case separator != "":
		return create + "\n.mode csv\n.separator \"" + separator + "\"\n.import FILE g"
	}
	return create + "\n.import --csv FILE g"
}
