package edgelist

import (
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Missing reports whether an ID is empty text, which is how an import stores an empty cell. It counts as NULL.
func Missing(id graph.ID) bool { return id.Kind() == graph.Text && id.Bytes() == "" }

// isBlank includes the spaces of no width, which Unicode does not count as white space.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r == '\u200b' || r == '\u2060' || r == '\ufeff'
}

// decimal matches numbers as programs print floats. It leaves out leading zeros, as in postcodes, and the likes of 1e3, as in hex.
var decimal = regexp.MustCompile(`^-?(0|[1-9]\d{0,19})(\.\d{0,24}([eE]\+?\d\d?)?|[eE]\+\d\d?)$`)

// Tidy returns an ID without its surrounding blanks, and with a whole number as an integer.
func Tidy(id graph.ID) graph.ID {
	text := id.Bytes()
	if id.Kind() != graph.Text || text == "" {
		return id
	}
	if first, last := text[0], text[len(text)-1]; first <= ' ' || first >= 0x80 || last <= ' ' || last >= 0x80 {
		text = strings.TrimFunc(text, isBlank)
	}
	if text != "" && text[0] <= '9' && strings.ContainsAny(text, ".+") && decimal.MatchString(text) {
		if whole, fraction, _ := strings.Cut(text, "."); whole != "-0" && whole != text && strings.Trim(fraction, "0") == "" {
			text = whole
		} else if number, ok := new(big.Rat).SetString(text); ok && number.IsInt() {
			text = number.Num().String()
		}
	}
	return graph.TextID(text)
}

// Clash returns the error for two vertices that have the same Plain form.
func Clash(a, b graph.ID) error {
	if left, right := Tidy(a).Bytes(), Tidy(b).Bytes(); left != shown(left) || right != shown(right) {
		return fmt.Errorf("the IDs %s and %s differ in characters that do not show. If they are one vertex, take those out of both endpoint columns, "+
			"with replace(); if they are two, add the option 'ids=exact'", escapedID(a), escapedID(b))
	}
	if Tidy(a) != Tidy(b) {
		return fmt.Errorf("the IDs %s and %s differ only in letter case, Unicode form or width, or a final full stop. If they are one vertex, "+
			"write it in one way in both endpoint columns; if they are two, add the option 'ids=exact'", shortID(a), shortID(b))
	}
	if Tidy(b) == b {
		a, b = b, a
	}
	how, mend := difference(a, b)
	return fmt.Errorf("the IDs %s and %s differ only %s. If they are one vertex, put %s in place of each endpoint column that holds text, "+
		"by an UPDATE or in a view; if they are two, add the option 'ids=exact'", shortID(a), shortID(b), how, mend)
}

// escapedID writes out the characters of an ID that do not show, as Go does.
func escapedID(id graph.ID) string {
	quoted := strconv.Quote(id.String())
	return Shorten(quoted[1 : len(quoted)-1])
}

// Misspelt returns the error for an argument that is no vertex, but has the Tidy form of one.
func Misspelt(argument, vertex graph.ID) error {
	how, mend := difference(argument, vertex)
	return fmt.Errorf("the IDs %s, which is no vertex, and %s, which is, differ only %s. If they are one vertex, put %s in place of each endpoint column "+
		"or argument that holds text; if they are two, add the option 'ids=exact'", shortID(argument), shortID(vertex), how, mend)
}

// difference says how two such IDs differ, and gives an expression that mends one of that kind and changes no other ID.
func difference(a, b graph.ID) (how, mend string) {
	both := a.Bytes() + b.Bytes()
	blanks, unusual := " ", ""
	for _, r := range both {
		if isBlank(r) && !strings.ContainsRune(blanks, r) {
			blanks, unusual = blanks+string(r), fmt.Sprintf(" (one is %U)", r)
		}
	}
	column := "trim(<column>)"
	if unusual != "" {
		column = "trim(<column>, " + Literal(blanks) + ")"
	}
	trimmed := func(id graph.ID) graph.ID {
		if id.Kind() != graph.Text {
			return id
		}
		return graph.TextID(strings.TrimFunc(id.Bytes(), isBlank))
	}
	if trimmed(a) == trimmed(b) {
		return "by the blanks around them" + unusual, column
	}
	if !strings.ContainsFunc(both, isBlank) {
		column = "<column>"
	}
	// A plain CAST would turn every name into 0 in SQLite, and round fractions in DuckDB.
	mend = "CASE WHEN ltrim(rtrim(@, '0'), '-0123456789') = '.' THEN rtrim(rtrim(@, '0'), '.') ELSE @ END"
	if exponent := exponentMark.FindString(both); exponent != "" {
		mend = "CASE WHEN trim(@, '-.0123456789') = '" + exponent + "' THEN CAST(CAST(@ AS DECIMAL(38)) AS TEXT) ELSE @ END"
	}
	return "in how the number is written" + unusual, strings.ReplaceAll(mend, "@", column)
}

var exponentMark = regexp.MustCompile(`[eE]\+?`)

// Untidy returns the vertices of a graph that are not in their Tidy form, by that form.
func Untidy(g *graph.Graph) map[graph.ID]graph.ID {
	untidy := map[graph.ID]graph.ID{}
	for id := range idsOf(g) {
		if tidy := Tidy(id); tidy != id {
			untidy[tidy] = id
		}
	}
	return untidy
}

// Spellings returns the usual ways to write an ID's Tidy form, for a table whose IDs can only be looked up one by one.
func Spellings(id graph.ID) []graph.ID {
	tidy := Tidy(id)
	if tidy.Kind() == graph.Blob || Missing(tidy) {
		return nil
	}
	text := tidy.Bytes()
	if tidy.Kind() == graph.Integer {
		text = tidy.String()
	}
	all := []graph.ID{tidy, graph.TextID(" " + text + " "), graph.TextID("\t" + text), graph.TextID(ByteOrderMark + text)}
	for _, end := range []string{"\t", "\r", "\u00a0", ".0", ".00", ".000000"} {
		if spelt := graph.TextID(text + end); Tidy(spelt) == tidy {
			all = append(all, spelt)
		}
	}
	const widestColumn = 32
	for blanks := " "; blanks == " " || len(blanks+text) <= widestColumn; blanks += " " {
		all = append(all, graph.TextID(text+blanks), graph.TextID(blanks+text))
	}
	return all
}

// LargeInteger reads an unsigned integer that an engine gives as text, since it is beyond int64.
func LargeInteger(text string) (uint64, bool) {
	n, err := strconv.ParseUint(text, 10, 64)
	return n, err == nil && text[0] != '0'
}
