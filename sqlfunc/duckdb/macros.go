package duckdb

import (
	"embed"
	"maps"
	"regexp"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// macros/parts.sql explains the notation.
//
//go:embed macros/*.sql
var macroFiles embed.FS

// loadedName is the name of a native function that only serves to appear in an error.
const loadedName = "sqlspanner (LOAD it before BEGIN, or end this transaction)"

var (
	functionCall = regexp.MustCompile(`[\w.]+\(|"[^"]+"\(`)
	heading      = regexp.MustCompile(`^-- \{(\w+)\}$`)
	placeholder  = regexp.MustCompile(`\{(\w+)(?: (\w+)=(\w+|\{\w+\}))?\}`)
)

// templates are parts and variables, by name. The text before a file's first heading has the name "".
type templates map[string]string

// read adds the parts in a file, without their comments, and reports whether there is such a file.
func (t templates) read(file string) bool {
	text, err := macroFiles.ReadFile("macros/" + file + ".sql")
	name := ""
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		if match := heading.FindStringSubmatch(line); match != nil {
			name = match[1]
			t[name] = ""
		} else if !strings.HasPrefix(line, "--") {
			t[name] = strings.TrimSpace(t[name] + " " + line)
		}
	}
	return err == nil
}

func (t templates) expand(text string) string {
	return placeholder.ReplaceAllStringFunc(text, func(reference string) string {
		match, inside := placeholder.FindStringSubmatch(reference), t
		if variable := match[2]; variable != "" {
			inside = maps.Clone(t)
			inside[variable] = t.expand(match[3])
		}
		part, defined := t[match[1]]
		if !defined {
			panic("the macros have no " + reference)
		}
		return inside.expand(part)
	})
}

// macro returns the statement that defines a function: that in the file of its name, or else the one for its result.
func macro(f sqlfunc.Function) string {
	t := templates{
		"function": f.Name, "arguments": strings.Join(append(f.Arguments, ""), ", "), "table": "edges", "default_table": sqlfunc.DefaultTable,
		"stretch": f.StretchArgument(), "known_stretch": "{constant x={stretch}}",
		"known_zero":  "'" + encodeConstant(value{Kind: sqlfunc.Integer}) + "'",
		"loaded_name": loadedName, "column_prefix": columnPrefix, "text_column": textColumn, "integer_column": integerColumn,
	}
	if f.StretchArgument() == "" {
		t["stretch"], t["known_stretch"] = "0", "{known_zero}"
	}
	t.read("parts")
	switch {
	case t.read(f.Name):
	case f.Result == sqlfunc.Membership:
		t.read("membership")
	default:
		t.read("json")
	}
	return builtIn(t.expand(t[""]))
}

// builtIn has each call in our own SQL go to the system's function, which a user's macro of that name would otherwise hide.
// A name in capitals is taken for a keyword.
func builtIn(sql string) string {
	return functionCall.ReplaceAllStringFunc(sql, func(call string) string {
		if call == strings.ToUpper(call) || strings.Contains(call, ".") {
			return call
		}
		return "system.main." + call
	})
}
