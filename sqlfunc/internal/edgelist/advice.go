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
	// Python is for rows that come without SQL, such as a dataframe's.
	Python
)

// explain says why Find found no graph, and what to do. It never proposes columns for their position alone.
func (m Mapping) explain(engine Engine, c Columns) error {
	quoted, trimmed := make([]string, len(c.Names)), make([]string, len(c.Names))
	for i, name := range c.Names {
		quoted[i], trimmed[i] = Quote(strings.ToValidUTF8(name, "?")), strings.TrimSpace(name)
	}
	// A file whose line ends were missed can have thousands.
	const most = 100
	listed := strings.ReplaceAll(strings.Join(quoted[:min(len(quoted), most)], ", "), "\r", `\r`)
	if len(quoted) > most {
		listed += fmt.Sprintf(" and %d more", len(quoted)-most)
	}
	fail := func(cause, remedy string) error {
		return fmt.Errorf("%s %s; its columns are %s. %s", c.Table, cause, listed, remedy)
	}
	if !slices.Equal(trimmed, c.Names) {
		// Trimming the names alone could go wrong silently: the values tend to be padded too, and ' 17' is not 17.
		if padded, err := m.Find(engine, c.Table, trimmed); err == nil {
			return fail("has spaces around its column names", "Pass a view as the table instead: "+m.trimmingView(padded, quoted))
		}
	}
	if cause, remedy := importMishap(engine, c.Names); cause != "" && (min(c.Src, c.Dst) < 0 || strings.Contains(strings.Join(c.Names, ""), "\r")) {
		return fail("lacks the columns of an edge table, as happens when "+cause, remedy)
	}
	switch missing := m.Dst; {
	case c.Src >= 0 && c.Src == c.Dst:
		return fail("cannot have both endpoints in "+quoted[c.Src], "Name two columns in the options src and dst")
	case min(c.Src, c.Dst) < 0 && m.Src != "" && !m.Kept:
		if c.Src < 0 {
			missing = m.Src
		}
		return fail("has no column "+Quote(missing), "Name two of them in the options src and dst")
	case c.Src < 0 && m.Kept && m.Src != "":
		return fail(fmt.Sprintf("has neither the columns %s and %s nor standard ones (%s)", Quote(m.Src), Quote(m.Dst), standardNames()),
			"Give its endpoint columns such names")
	case c.Src < 0:
		return fail("has no endpoint columns ("+standardNames()+")", proposeEndpoints(engine, c))
	case m.Weight != "":
		return fail("has no column "+Quote(m.Weight), "Name one of them in the option weight or similarity")
	}
	return fail("has no weight column, which weighted=true needs",
		"Name the column of lengths with the option 'weight=<column>', or compute one in a view (CREATE VIEW) and pass that as the table")
}

func (m Mapping) trimmingView(padded Columns, quoted []string) string {
	list := fmt.Sprintf("trim(%s) AS %s, trim(%s) AS %s",
		quoted[padded.Src], identifier(cmp.Or(m.Src, "src")), quoted[padded.Dst], identifier(cmp.Or(m.Dst, "dst")))
	if padded.Weight >= 0 {
		list += ", " + quoted[padded.Weight] + " AS " + identifier(cmp.Or(m.Weight, StandardWeight))
	}
	return "CREATE VIEW g AS SELECT " + list + " FROM " + padded.Table
}

func identifier(name string) string {
	if name == "src" || name == "dst" || name == StandardWeight {
		return name
	}
	return Quote(name)
}

func standardNames() string {
	var pairs []string
	for _, pair := range StandardEndpoints {
		pairs = append(pairs, pair[0]+","+pair[1])
	}
	return strings.Join(pairs, " or ")
}

func proposeEndpoints(engine Engine, c Columns) string {
	if src, dst, plain := plainPair(c.Names); plain {
		return "Name them in the options, as in '" + strings.ReplaceAll("src="+optionValue(src)+", dst="+optionValue(dst), "'", "''") + "'"
	}
	return "Name the endpoints with the options 'src=<column>, dst=<column>'. But if those names are the first row of the data, " +
		"import the file again as g: " + file{columns: len(c.Names)}.commands(engine)
}

var bareName = regexp.MustCompile(`^[\pL\pN_]+$`)

func optionValue(name string) string {
	if name = strings.TrimPrefix(name, ByteOrderMark); bareName.MatchString(name) {
		return name
	}
	return Quote(name)
}

var (
	word = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+|\pL+|\d+`)
	// opposites are the words by which the names of two endpoint columns differ.
	opposites = map[string][]string{
		"from": {"to"}, "source": {"target", "dest", "destination"}, "src": {"dst", "dest", "tgt"}, "start": {"end"}, "tail": {"head"},
		"origin": {"dest", "destination"}, "orig": {"dest"}, "init": {"term"}, "u": {"v"}, "1": {"2"}, "a": {"b"},
	}
	// quantities are words that make such a pair something other than vertices.
	quantities = strings.Fields("time date day year at timestamp x y z lat latitude lon lng long longitude elevation " +
		"cost weight length score value count degree type pos position offset")
)

// plainPair returns the one pair of names that differ only as the two ends of something do.
func plainPair(names []string) (src, dst string, plain bool) {
	words := make([][]string, len(names))
	for i, name := range names {
		for _, w := range word.FindAllString(name, -1) {
			words[i] = append(words[i], strings.ToLower(w))
		}
	}
	pairs := 0
	for i, first := range words {
		for j, second := range words {
			if oppose(first, second) {
				src, dst = names[i], names[j]
				pairs++
			}
		}
	}
	return src, dst, pairs == 1
}

func oppose(first, second []string) bool {
	if len(first) != len(second) {
		return false
	}
	differences := 0
	for i, w := range first {
		// Letters and numbers tell ends apart only beside a word: "a" and "b" may be the first row of the data.
		if w != second[i] && slices.Contains(opposites[w], second[i]) && (len(w) > 1 || len(first) > 1) {
			differences++
		} else if w != second[i] || slices.Contains(quantities, w) {
			return false
		}
	}
	return differences == 1
}
