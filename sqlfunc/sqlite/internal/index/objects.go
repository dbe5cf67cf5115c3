package index

import (
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// An object's name is the prefix, the table's name, a colon, the object's role and the layout's suffix.
const prefix = "sqlspanner:"

// Owned is a bytecode.Owned for these objects.
func Owned(trigger string) (ours, inner bool) {
	role, _, _ := strings.Cut(trigger[strings.LastIndex(trigger, ":")+1:], "(")
	return strings.HasPrefix(trigger, prefix), role == "count" || strings.HasPrefix(role, guardRole) && !strings.HasPrefix(role, guardRole+"before")
}

// object is a table, index or trigger. Its SQL is "CREATE", its kind, its name and its definition.
type object struct{ kind, name, definition string }

func (o object) create(qualifier string) string {
	return "CREATE " + o.kind + " " + qualifier + edgelist.Quote(o.name) + o.definition
}

func (l *Layout) name(role string) string { return prefix + l.Name + ":" + role + l.suffix }

// local and qualified name one of the objects, inside a trigger and outside.
func (l *Layout) local(role string) string     { return edgelist.Quote(l.name(role)) }
func (l *Layout) qualified(role string) string { return core.QuoteAll(l.Schema, l.name(role)) }

func (l *Layout) trigger(role, event string, statements ...string) object {
	return object{"TRIGGER", l.name(role), " " + event + " BEGIN\n  " + strings.Join(statements, ";\n  ") + ";\nEND"}
}

// indexes returns the covering indexes. SQLite keeps them right by itself, so trust does not depend on them.
func (l *Layout) indexes() (objects []object) {
	columns := l.graphColumns()
	for _, role := range []string{"forward", "backward"} {
		list := slices.Concat([]string{columns[0] + " COLLATE BINARY", columns[1] + " COLLATE BINARY"}, columns[2:])
		objects = append(objects, object{"INDEX", l.name(role), " ON " + edgelist.Quote(l.Name) + " (" + strings.Join(list, ", ") + ")"})
		columns[0], columns[1] = columns[1], columns[0]
	}
	return objects
}

// Stored is one of the objects, as the schema has it.
type Stored struct{ kind, name, table, sql string }

// madeFor returns the name of the table that the object was made for, and the suffix for its columns.
func (o Stored) madeFor() (table, suffix string) {
	rest := strings.TrimPrefix(o.name, prefix)
	colon := max(strings.LastIndex(rest, ":"), 0)
	if bracket := strings.Index(rest[colon:], "("); bracket >= 0 {
		suffix = rest[colon+bracket:]
	}
	return foldCase(rest[:colon]), foldCase(suffix)
}

// foldCase folds case as SQLite does in names.
func foldCase(name string) string {
	folded := []byte(name)
	for i, c := range folded {
		if 'A' <= c && c <= 'Z' {
			folded[i] += 'a' - 'A'
		}
	}
	return string(folded)
}

// All returns the objects made for a table, also under a name that it had before, in the order of their making.
func All(query Query, t Table) ([]Stored, error) {
	rows, err := query("SELECT type, name, tbl_name, sql FROM "+edgelist.Quote(t.Schema)+
		".sqlite_master WHERE substr(name, 1, length(?1)) = ?1 ORDER BY rowid", core.Value{Kind: core.Text, Bytes: prefix})
	var all []Stored
	names := []string{foldCase(t.Name)}
	for _, row := range rows {
		o := Stored{row[0].Bytes, row[1].Bytes, row[2].Bytes, row[3].Bytes}
		if all = append(all, o); foldCase(o.table) == names[0] {
			name, _ := o.madeFor()
			names = append(names, name)
		}
	}
	return slices.DeleteFunc(all, func(o Stored) bool {
		name, _ := o.madeFor()
		return !slices.Contains(names, name)
	}), err
}

// Stored returns those of All that were made for the layout's columns.
func (l *Layout) Stored() ([]Stored, error) {
	all, err := All(l.query, l.Table)
	return withSuffix(all, l.suffix), err
}

func withSuffix(all []Stored, suffixes ...string) []Stored {
	return slices.DeleteFunc(all, func(o Stored) bool {
		_, suffix := o.madeFor()
		return !slices.ContainsFunc(suffixes, func(wanted string) bool { return foldCase(wanted) == suffix })
	})
}

// Meant returns those of All that a call's options mean. names are the table's columns, if it still exists.
// Options that name no columns mean the standard ones, or all the objects if the table has none of those.
func Meant(all []Stored, m edgelist.Mapping, names []string) []Stored {
	var suffixes []string
	if m.Src != "" && m.Similarity {
		suffixes = append(suffixes, suffixFor([]string{m.Src, m.Dst, m.Weight}))
	} else if m.Src != "" {
		suffixes = append(suffixes, suffixFor([]string{m.Src, m.Dst}))
	}
	if !m.Similarity {
		m.Weight, m.Weighted = "", false
	}
	if columns, err := m.WithStandardEndpoints(names).Find(edgelist.SQLite, "", names); err == nil {
		suffixes = append(suffixes, newLayout(nil, Table{}, columns).suffix)
	} else if m.Src == "" {
		return all
	} else if names == nil && slices.Contains(edgelist.StandardEndpoints, [2]string{foldCase(m.Src), foldCase(m.Dst)}) {
		suffixes = append(suffixes, "")
	}
	return withSuffix(all, suffixes...)
}

// position returns where among the stored objects one is exactly as wanted, or -1.
func position(stored []Stored, wanted object) int {
	sql := wanted.create("")
	return slices.IndexFunc(stored, func(o Stored) bool { return o.sql == sql })
}

func hasAll(stored []Stored, wanted []object) bool {
	return !slices.ContainsFunc(wanted, func(o object) bool { return position(stored, o) < 0 })
}

// Drops returns the statements that remove objects from a schema.
func Drops(schema string, objects []Stored) (statements []string) {
	for _, kind := range []string{"trigger", "index", "table"} {
		for _, o := range objects {
			if o.kind == kind {
				statements = append(statements, "DROP "+kind+" IF EXISTS "+core.QuoteAll(schema, o.name))
			}
		}
	}
	return statements
}

// Plan is how to bring a table's objects to the present format: by the statements in Drop and in Create,
// then by Fill if there were any of the latter, and by the statements in Index.
type Plan struct{ Drop, Create, Index []string }

// Plan returns the plan that keeps the covering indexes, and with keepDegrees all else too.
func (l *Layout) Plan(keepDegrees bool) (p Plan, err error) {
	stored, err := l.Stored()
	qualifier := edgelist.Quote(l.Schema) + "."
	for _, index := range l.indexes() {
		if at := position(stored, index); at >= 0 {
			stored = slices.Delete(stored, at, at+1)
		} else {
			p.Index = append(p.Index, index.create(qualifier))
		}
	}
	p.Drop = Drops(l.Schema, slices.DeleteFunc(stored, func(o Stored) bool { return keepDegrees && o.kind != "index" }))
	if l.Obstacle == "" && !keepDegrees {
		for _, o := range l.toMake() {
			p.Create = append(p.Create, o.create(qualifier))
		}
	}
	return p, err
}
