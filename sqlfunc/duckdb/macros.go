package duckdb

import (
	"cmp"
	"embed"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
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

// hasOwnMacro reports whether there is a file of the function's name, which then takes the place of a body.
func hasOwnMacro(f *core.Function) bool { return templates{}.read(f.Name) }

func templatesOf(f *core.Function) templates {
	t := templates{
		"function": f.Name, "native": nativeName(f), "arguments": strings.Join(append(f.Arguments, ""), ", "),
		"default_table": core.DefaultTable, "loaded_name": loadedName,
		"column_prefix": columnPrefix, "text_column": textColumn, "integer_column": integerColumn,
	}
	if t["per"] = ""; f.SeesGroups {
		t["per"] = "{row_for_groups}"
	}
	t.read("parts")
	return t
}

// macros returns the statements that define a function.
func macros(f *core.Function) []string {
	t := templatesOf(f)
	switch {
	case t.read(f.Name):
	case f.Columns == nil:
		t.read("scalar")
	case f.Vertices > 0:
		t.read("list")
	case f.SeesGroups:
		t.read("groups")
	default:
		t.read("table")
	}
	t.describeArguments(f)
	t.describeTables(f)
	t.describeResult(f)
	if !f.TableComesFirst() {
		return []string{builtIn(t.expand(t[""]))}
	}
	t["signature"], t["table_argument"] = "{inner_signature}", f.TableArgument()
	for _, name := range core.NamedOptions {
		t["parameters"] += ", " + edgelist.Quote(name) + " := NULL"
		t["named_arguments"] += ", " + edgelist.Quote(name)
	}
	return []string{builtIn(t.expand(t[""])), builtIn(t.expand("{named}"))}
}

// description returns the statement that puts a function's summary and example into duckdb_functions().
func description(f *core.Function) string {
	if !f.IsTable() {
		return comment("MACRO", f.Name, f.Summary, f.Example)
	}
	return comment("MACRO TABLE", f.Name, f.Summary, f.Example)
}

// comment uses the column comment, since the C interface cannot fill the columns description and examples.
func comment(kind, name, summary, example string) string {
	text := summary + " Example: " + strings.ReplaceAll(example, name+"(", "sqlspanner."+name+"(")
	return "COMMENT ON " + kind + " sqlspanner.main." + name + " IS " + edgelist.Literal(text)
}

func (t templates) describeArguments(f *core.Function) {
	t["passed"], t["renaming"], t["renamed"], t["known"], t["checked"] = "", "", "", "", "{loaded}"
	if f.Seeded() {
		// The default lets a call without a seed come to our own error.
		t["arguments"], t["checked"] = strings.Replace(t["arguments"], "seed", "seed := 'none'", 1), "{seeded}"
	}
	for _, name := range slices.Concat(f.Settings, f.Arguments[:f.Vertices]) {
		t["passed"] += ", " + name
		t["renaming"] += ", " + name + " AS sqlspanner_" + name
		t["renamed"] += ", sqlspanner_" + name
	}
	for _, name := range f.Settings {
		if f.PreparesBy(name) {
			t["known"] += ", {constant x=" + name + "}"
		}
	}
}

// describeTables leaves the variables of a table set for the edges.
func (t templates) describeTables(f *core.Function) {
	var columns, others []string
	for i, role := range slices.Backward(argumentRoles(f)) {
		t["role"], t["name"], t["known_name"] = role, role, "{constant x="+role+"}"
		if columns = slices.Insert(columns, 0, "sqlspanner_"+role); i > 0 {
			others = slices.Insert(others, 0, ", "+t.expand("{other_ticket}"))
		}
	}
	t["ticket_columns"], t["other_tickets"], t["tickets"] = strings.Join(columns, ", "), strings.Join(others, ""), "{ticket_columns}"
	if len(columns) > 1 {
		t["tickets"] = "struct_pack({ticket_columns})"
	}
}

// argumentRoles returns the roles of the tables that arguments name. They come first.
func argumentRoles(f *core.Function) []string {
	return slices.DeleteFunc(f.Roles(), f.NamedByOption)
}

// optionTicketsSQL returns the query of {besides} for the tables that the options name, given the options as a {constant}.
func optionTicketsSQL(f *core.Function, roles []string, constantOptions string) string {
	// The user's text goes in last, so that nothing in it is taken for a placeholder or a call.
	const mark = "\x00"
	t, fields := templatesOf(f), []string{}
	t["constant"], t["name"], t["known_name"] = mark, mark, "NULL"
	for _, t["role"] = range roles {
		fields = append(fields, t.expand("{role} := {other_ticket}"))
	}
	return strings.ReplaceAll(builtIn("SELECT struct_pack("+strings.Join(fields, ", ")+") AS sqlspanner_besides"), mark, edgelist.Literal(constantOptions))
}

func (t templates) describeResult(f *core.Function) {
	typed := func(expression string, kind result.Type) string {
		if kind == result.ID {
			return "cast_to_type(" + expression + ", {id_type})"
		}
		return expression
	}
	var columns []string
	for _, column := range f.Columns {
		columns = append(columns, typed("struct_extract(sqlspanner_new, '"+column.Name+"')", column.Type)+" AS "+edgelist.Quote(column.Name))
	}
	if f.Columns != nil && f.SeesGroups {
		columns = append(columns, "struct_extract(sqlspanner_new, '"+groupColumn+"') AS "+groupColumn)
	}
	t["result"] = cmp.Or(strings.Join(columns, ", "), typed("{value}", f.Returns))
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
