package sqlite

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// storedDegrees is a trusted set of spanner_index's objects, as one statement found it.
type storedDegrees struct {
	vertices int
	revision value
	integers bool // whether any vertex is one
	utf8     bool // if not, the indexes do not sort text by its UTF-8 bytes

	degreeSQL, sameRevisionSQL string
}

// stored is an object of spanner_index's, as the schema has it.
type stored struct{ kind, name, table, sql string }

// group returns the name of the table that the object was made for.
func (o stored) group() string {
	rest := strings.TrimPrefix(o.name, objectPrefix)
	return rest[:max(strings.LastIndex(rest, ":"), 0)]
}

// storedFor returns the objects made for a table, also under a name that it had before.
func (conn *connection) storedFor(r relation) ([]stored, error) {
	rows, err := conn.query("SELECT type, name, tbl_name, sql FROM "+sqlfunc.Quote(r.schema)+
		".sqlite_master WHERE substr(name, 1, length(?1)) = ?1 ORDER BY type = 'table'", text(objectPrefix))
	var all []stored
	groups := []string{asciiLower(r.name)}
	for _, row := range rows {
		o := stored{row[0].Bytes, row[1].Bytes, row[2].Bytes, row[3].Bytes}
		if all = append(all, o); asciiLower(o.table) == groups[0] {
			groups = append(groups, asciiLower(o.group()))
		}
	}
	return slices.DeleteFunc(all, func(o stored) bool { return !slices.Contains(groups, asciiLower(o.group())) }), err
}

// asciiLower folds case as SQLite does in names.
func asciiLower(name string) string {
	folded := []byte(name)
	for i, c := range folded {
		if 'A' <= c && c <= 'Z' {
			folded[i] += 'a' - 'A'
		}
	}
	return string(folded)
}

func has(all []stored, wanted object) bool {
	sql := wanted.create("")
	return slices.ContainsFunc(all, func(o stored) bool { return o.sql == sql })
}

// open returns the table's stored degrees, or nil if it has none that can be trusted.
func (f *indexFormat) open() (*storedDegrees, error) {
	found, err := f.conn.storedFor(f.relation)
	if err != nil || f.obstacle != "" || len(found) == 0 {
		return nil, err
	}
	for _, wanted := range append(f.indexes(), f.degreeObjects()...) {
		if !has(found, wanted) {
			return nil, nil
		}
	}
	rows, err := f.conn.query(fmt.Sprintf("SELECT vertices, revision, (SELECT typeof(min(vertex)) = 'integer' FROM %s) FROM %s"+
		" WHERE format = %d AND NOT stale AND NOT EXISTS (SELECT 1 FROM %s AS p WHERE joined <> %s)",
		f.qualified("degrees"), f.qualified("state"), formatVersion, f.qualified("pending"), f.joined("p", f.String())))
	if err != nil || len(rows) != 1 {
		return nil, err
	}
	encoding, err := f.conn.query("PRAGMA encoding")
	if err != nil {
		return nil, err
	}
	return &storedDegrees{
		vertices: int(rows[0][0].Int), revision: rows[0][1], integers: rows[0][2].Int != 0,
		utf8:            len(encoding) == 1 && encoding[0][0].Bytes == "UTF-8",
		degreeSQL:       "SELECT degree FROM " + f.qualified("degrees") + " WHERE vertex = ?1",
		sameRevisionSQL: "SELECT revision = ?1 AND NOT stale FROM " + f.qualified("state"),
	}, nil
}

// createIndex is spanner_index.
func (conn *connection) createIndex(name value) (result value, err error) {
	r, err := conn.resolve("edges", name)
	if err != nil {
		return result, err
	}
	if !r.plain {
		return result, fmt.Errorf("%v is a view or a virtual table, which cannot be indexed; "+
			"index the table under it, or copy it into one with CREATE TABLE AS", r)
	}
	result = text("indexes and stored degrees")
	err = conn.atomically(func(t *transaction) error {
		columns, err := conn.columns(r, false)
		if err != nil {
			return err
		}
		f, err := conn.indexFormat(r, columns)
		if err != nil {
			return err
		}
		if f.obstacle != "" {
			result = text("indexes only: degrees cannot be kept right, because " + f.obstacle)
		}
		if current, err := f.open(); current != nil || err != nil {
			return err
		}
		return f.create(t)
	})
	return result, err
}

func (f *indexFormat) create(t *transaction) error {
	found, err := f.conn.storedFor(f.relation)
	if err != nil {
		return err
	}
	indexes := f.indexes()
	outdated := slices.DeleteFunc(slices.Clone(found), func(o stored) bool {
		return slices.ContainsFunc(indexes, func(index object) bool { return o.sql == index.create("") })
	})
	if err := t.drop(f.schema, outdated); err != nil {
		return err
	}
	if f.obstacle == "" {
		// The degrees go first, since a bad ID is found sooner there.
		if err := f.add(t, f.degreeObjects()); err != nil {
			return err
		}
		if err := f.storeDegrees(); err != nil {
			return err
		}
	}
	return f.add(t, slices.DeleteFunc(indexes, func(index object) bool { return has(found, index) }))
}

func (f *indexFormat) add(t *transaction, objects []object) error {
	for _, o := range objects {
		if err := t.create(o.create(sqlfunc.Quote(f.schema) + ".")); err != nil {
			return err
		}
	}
	return nil
}

func (f *indexFormat) storeDegrees() error {
	defaults, _ := sqlfunc.Function{}.Call(text(""))
	table := &edgeTable{relation: f.relation, conn: f.conn, columns: f.columns, budget: defaults.Memory}
	g, err := table.scan()
	switch err {
	case nil:
		err = f.copyDegrees(g)
	case oracle.ErrBudget:
		// SQLite can count them in temporary files, though far more slowly.
		_, err = f.conn.query("INSERT INTO " + f.qualified("degrees") + " " + degreesQuery(f.relation, f.columns))
	}
	if err == nil {
		_, err = f.conn.query(fmt.Sprintf("INSERT INTO %s SELECT %d, count(*), random(), 0 FROM %s",
			f.qualified("state"), formatVersion, f.qualified("degrees")))
	}
	return err
}

func (f *indexFormat) copyDegrees(g *oracle.Graph) error {
	insert, err := f.conn.prepare("INSERT INTO " + f.qualified("degrees") + " VALUES (?1, ?2)")
	if err != nil {
		return err
	}
	defer insert.close()
	for v := range oracle.Vertex(g.Order()) {
		if err := insert.bind(sqlfunc.ValueOf(g.ID(v)), integer(g.Degree(v))); err != nil {
			return err
		}
		if err := insert.step(); err != nil {
			return err
		}
		insert.reset()
	}
	return nil
}

// dropIndex is spanner_drop_index. It works after the table itself has been dropped or renamed.
func (conn *connection) dropIndex(name value) (value, error) {
	candidates, err := conn.candidates("edges", name)
	if err != nil {
		return value{}, err
	}
	for _, r := range candidates {
		exists, err := conn.lookUp(&r)
		if err != nil {
			return value{}, err
		}
		found, err := conn.storedFor(r)
		if err == nil && len(found) > 0 {
			err = conn.atomically(func(t *transaction) error { return t.drop(r.schema, found) })
		}
		if err != nil || exists || len(found) > 0 {
			return integer(len(found)), err
		}
	}
	_, err = conn.resolve("edges", name)
	return value{}, err
}

func (t *transaction) drop(schema string, objects []stored) error {
	for _, o := range objects {
		if !slices.Contains([]string{"table", "index", "trigger"}, o.kind) {
			continue
		}
		if err := t.alter("DROP " + o.kind + " IF EXISTS " + sqlfunc.QuoteAll(schema, o.name)); err != nil {
			return fmt.Errorf("%w (call this in a SELECT of its own, while no other is running)", err)
		}
	}
	return nil
}
