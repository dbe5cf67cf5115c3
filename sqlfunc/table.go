package sqlfunc

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// Quote makes any text an identifier. Every name in a query that we build goes through it.
func Quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// QuoteAll quotes the parts of a qualified name, and joins them.
func QuoteAll(parts ...string) string {
	quoted := make([]string, len(parts))
	for i, part := range parts {
		quoted[i] = Quote(part)
	}
	return strings.Join(quoted, ".")
}

// TableName splits the argument that names a table at its dots. A part may be in double quotes.
// Text that is not such a name of up to three parts, or is a path, is one part as it stands.
func TableName(argument string, name Value) ([]string, error) {
	if name.Kind != Text || name.Bytes == "" || strings.ContainsRune(name.Bytes, 0) {
		return nil, fmt.Errorf("%s must be the name of a table or view, in single quotes, got %v", argument, name)
	}
	text := strings.Clone(name.Bytes)
	var parts []string
	for rest := text; len(parts) < 3; rest = rest[1:] {
		var part string
		if part, rest = cutPart(rest); part == "" {
			break
		}
		if parts = append(parts, part); rest == "" {
			return parts, nil
		}
		if rest[0] != '.' {
			break
		}
	}
	return []string{text}, nil
}

// cutPart returns the identifier that text starts with, or "", and what follows it.
func cutPart(text string) (part, rest string) {
	if !strings.HasPrefix(text, `"`) {
		if end := strings.IndexAny(text, `."/\`); end >= 0 {
			return text[:end], text[end:]
		}
		return text, ""
	}
	for i := 1; i < len(text); i++ {
		if strings.HasPrefix(text[i:], `""`) {
			i++
		} else if text[i] == '"' {
			return strings.ReplaceAll(text[1:i], `""`, `"`), text[i+1:]
		}
	}
	return "", text
}

var endpointColumns = [][2]string{{"src", "dst"}, {"source", "target"}, {"u", "v"}, {"from", "to"}}

const byteOrderMark = "\ufeff"

// ColumnPattern is a regular expression for the names of all the columns that FindColumns might pick.
func ColumnPattern() string {
	names := "weight"
	for _, pair := range endpointColumns {
		names += "|" + pair[0] + "|" + pair[1]
	}
	return "(?i)^" + byteOrderMark + "?(" + names + ")$"
}

// Columns are the positions of an edge table's columns. Weight is -1 if there is none.
type Columns struct {
	Src, Dst, Weight int
	Names            []string
}

// FindColumns picks the endpoint and weight columns among a table's.
func FindColumns(table string, names []string, weighted bool) (Columns, error) {
	c := findColumns(names, func(name string) string { return name })
	if c.Src >= 0 && (c.Weight >= 0 || !weighted) {
		return c, nil
	}
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = Quote(name)
	}
	found := fmt.Sprintf("its columns are %s", strings.Join(quoted, ", "))
	cause, src, dst, weight := "has no endpoint columns ("+endpointNames()+")", "<column>", "<column>", "<column>"
	if mishap := importMishap(names); mishap != "" {
		return c, fmt.Errorf("%s lacks the columns of an edge table; %s. If it came from a file, %s", table, found, mishap)
	}
	if len(names) >= 2 {
		src, dst = quoted[0], quoted[1]
	}
	switch padded := findColumns(names, strings.TrimSpace); {
	case padded.Src >= 0 && (c.Src < 0 || padded.Weight >= 0):
		// Trimming the names alone could go wrong silently: the values tend to be padded too, and ' 17' is not 17.
		cause, src, dst = "has spaces around its column names", "trim("+quoted[padded.Src]+")", "trim("+quoted[padded.Dst]+")"
		if padded.Weight >= 0 {
			weight = quoted[padded.Weight]
		}
	case c.Src >= 0:
		cause, src, dst = "has no weight column, which weighted=true needs", quoted[c.Src], quoted[c.Dst]
	}
	view := src + " AS src, " + dst + " AS dst"
	if weighted {
		view += ", " + weight + " AS weight"
	}
	return c, fmt.Errorf("%s %s; %s. Pass a view as the table instead: CREATE VIEW g AS SELECT %s FROM %s",
		table, cause, found, view, table)
}

func endpointNames() string {
	var pairs []string
	for _, pair := range endpointColumns {
		pairs = append(pairs, pair[0]+","+pair[1])
	}
	return strings.Join(pairs, " or ")
}

// importMishap says what has probably gone wrong with a CSV import that gave these column names, or returns "".
func importMishap(names []string) string {
	all := strings.Join(names, "")
	switch {
	case !utf8.ValidString(all):
		return "that is not in UTF-8: convert it, and import it again"
	case strings.Contains(all, "\r"):
		return "its line ends were not recognised: convert them to LF or CRLF, and import it again"
	case len(names) == 1:
		return "its separator was not recognised, or its first line is not the header: import it again accordingly"
	}
	return ""
}

func findColumns(names []string, clean func(string) string) Columns {
	find := func(wanted string) int {
		return slices.IndexFunc(names, func(name string) bool {
			return strings.EqualFold(clean(strings.TrimPrefix(name, byteOrderMark)), wanted)
		})
	}
	for _, pair := range endpointColumns {
		if src, dst := find(pair[0]), find(pair[1]); src >= 0 && dst >= 0 {
			return Columns{src, dst, find("weight"), names}
		}
	}
	return Columns{-1, -1, -1, names}
}
