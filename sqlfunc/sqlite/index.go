package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/index"
)

// indexing is the work of one call of spanner_index.
type indexing struct {
	table  *edgeTable
	layout *index.Layout
	plan   index.Plan
}

// createIndex is spanner_index.
func (conn *connection) createIndex(name value, call *core.Call) (result value, err error) {
	defer C.sq_set_last_insert_rowid(conn.c.api, conn.c.db, C.sq_last_insert_rowid(conn.c.api, conn.c.db))
	if err := conn.lockBeforeReading(name); err != nil {
		return result, err
	}
	r, err := conn.resolve("edges", name)
	if err != nil {
		return result, err
	}
	if !r.plain {
		return result, fmt.Errorf("%v is a view or a virtual table, which cannot be indexed; "+
			"index the table under it, or copy it into one with CREATE TABLE AS", r)
	}

	// A first look takes no lock for writing, as there may be nothing to do.
	guard, err := conn.hold(r)
	if err != nil {
		return result, err
	}
	work, err := conn.planIndex(r, call)
	if guard.close(); err == nil && len(work.plan.Drop)+len(work.plan.Create)+len(work.plan.Index) > 0 {
		err = conn.atomically(func(t *transaction) error {
			if err := conn.lock(r.schema); err != nil {
				return err
			}
			if work, err = conn.planIndex(r, call); err != nil {
				return err
			}
			return work.carryOut(t)
		})
	}
	if err == nil && work.layout.Obstacle != "" {
		return text("indexes only: degrees cannot be kept, because " + work.layout.Obstacle), nil
	}
	return text("indexes and stored degrees"), err
}

// lock takes the lock for writing a schema, by a write that has nothing to do. SQLite waits for that
// lock as busy_timeout says, but only if the transaction has not read yet. Other faults show later.
func (conn *connection) lock(schema string) error {
	_, err := conn.query("PRAGMA " + edgelist.Quote(schema) + ".incremental_vacuum(1)")
	if code := codeOf(err) & 0xff; code == C.SQ_BUSY || code == C.SQ_INTERRUPT {
		return err
	}
	return nil
}

// lockBeforeReading locks a table's schema if the caller has begun a transaction, in which any read would last.
func (conn *connection) lockBeforeReading(name value) error {
	if conn.autocommits() {
		return nil
	}
	candidates, err := conn.candidates("edges", name)
	for _, r := range candidates {
		if _, missing := conn.columnNames(r); missing == nil && C.sq_txn_state(conn.c.api, conn.c.db, cText(r.schema)) == 0 {
			return conn.lock(r.schema)
		} else if missing == nil || codeOf(missing) == C.SQ_INTERRUPT {
			return missing
		}
	}
	return err
}

// planIndex keeps stored degrees only if a scan shows them to be right.
func (conn *connection) planIndex(r relation, call *core.Call) (*indexing, error) {
	columns, err := conn.columns(r, call.Mapping)
	if err != nil {
		return nil, err
	}
	work := &indexing{table: &edgeTable{relation: r, conn: conn, columns: columns, budget: call.Memory}}
	if work.layout, err = index.Describe(conn.query, r.table(), columns); err != nil {
		return nil, err
	}
	if isGeoPackage, err := conn.lookUp(&relation{schema: r.schema, name: "gpkg_contents"}); err != nil {
		return nil, err
	} else if isGeoPackage {
		work.layout.Obstacle = "a GeoPackage would show their tables as layers"
	}
	stored, err := work.layout.Open()
	right := false
	if err == nil && stored != nil && work.layout.Obstacle == "" && stored.Current(work.layout) {
		right, err = work.table.verify(stored)
	}
	if err == nil {
		work.plan, err = work.layout.Plan(right)
	}
	return work, err
}

func (work *indexing) carryOut(t *transaction) error {
	if err := t.drop(work.plan.Drop); err != nil {
		return err
	}
	// The degrees go before the indexes, since a bad ID is found sooner there.
	if len(work.plan.Create) > 0 {
		if err := t.createAll(work.plan.Create); err != nil {
			return err
		}
		if err := work.storeDegrees(); err != nil {
			return err
		}
	}
	return t.createAll(work.plan.Index)
}

func (work *indexing) storeDegrees() error {
	g, err := work.table.scanForDegrees()
	if err != nil {
		return err
	}
	insert, err := work.table.conn.prepare(work.layout.InsertSQL())
	if err != nil {
		return err
	}
	defer insert.close()
	return work.layout.Fill(g, func(row ...value) error {
		defer insert.reset()
		if err := insert.bind(row...); err != nil {
			return err
		}
		return insert.step()
	})
}

// dropIndex is spanner_drop_index. It works after the table itself has been dropped or renamed.
func (conn *connection) dropIndex(name value, call *core.Call) (value, error) {
	if err := conn.lockBeforeReading(name); err != nil {
		return value{}, err
	}
	candidates, err := conn.candidates("edges", name)
	if err != nil {
		return value{}, err
	}
	for _, r := range candidates {
		exists, err := conn.lookUp(&r)
		var names []string
		if exists && r.plain {
			names, err = conn.columnNames(r)
		}
		if err != nil {
			return value{}, err
		}
		all, err := index.All(conn.query, r.table())
		if err == nil && !exists && len(all) == 0 {
			continue
		}
		drops := index.Drops(r.schema, index.Meant(all, call.Mapping, names))
		if err == nil && len(drops) > 0 {
			err = conn.atomically(func(t *transaction) error { return t.drop(drops) })
		}
		return integer(len(drops)), err
	}
	_, err = conn.resolve("edges", name)
	return value{}, err
}
