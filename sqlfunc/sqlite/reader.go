package sqlite

// #include "glue.h"
import "C"

import (
	"errors"
	"fmt"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// reader is one statement's use of an edge table. It chooses between probing and scanning, and sees
// to it that the statement gets one graph either way.
type reader struct {
	*edgeTable
	aliases []value // the arguments that have named it
	// guard keeps a transaction open. Without it, a statement that reads no table itself would see
	// other connections' commits between probes.
	guard *statement

	program  program
	started  bool
	writes   bool // whether the statement may change the table
	changes  C.int
	effort   int // spent on probes, in rows of a scan
	nextLook int // the effort at which to weigh a scan again
}

// What probing costs, in rows of a scan.
const (
	queryEffort = 12
	rowEffort   = 2
	callEffort  = 20
)

func (conn *connection) openReader(found relation, weighted bool, budget int64, firstCall bool) (_ *reader, err error) {
	r := &reader{edgeTable: &edgeTable{relation: found, conn: conn, weighted: weighted, budget: budget}}
	defer func() {
		if err != nil {
			r.guard.close()
		}
	}()
	err = conn.nested(found, func() (err error) {
		if r.guard, err = conn.prepare("SELECT count(*) FROM (SELECT 1 FROM " + found.String() + " LIMIT 0)"); err != nil {
			return err
		}
		return r.guard.step()
	})
	if err != nil {
		return nil, err
	}
	if r.columns, err = conn.columns(found, weighted); err != nil {
		return nil, err
	}
	if r.program, err = conn.explain("SELECT " + r.selection() + r.inRowOrder()); err != nil {
		return nil, err
	}
	if err = conn.checkUntouched(r.program, firstCall); err != nil {
		return nil, err
	}
	if r.signature, err = conn.signature(r.program); err != nil {
		return nil, err
	}
	r.edgeTable = conn.recall(r.edgeTable)
	r.users++
	r.changes = C.sq_total_changes(conn.c.api, conn.c.db)
	return r, nil
}

func (conn *connection) columns(r relation, weighted bool) (sqlfunc.Columns, error) {
	st, err := conn.prepare("SELECT * FROM " + r.String())
	if err != nil {
		return sqlfunc.Columns{}, err
	}
	defer st.close()
	return sqlfunc.FindColumns(r.String(), st.columnNames(), weighted)
}

func (r *reader) close() {
	// An open statement would keep the connection from closing.
	r.prober.close()
	r.guard.close()
	r.release()
}

// answer runs a query on the table's snapshot.
func (r *reader) answer(c *sqlfunc.Call, query func(*sqlfunc.Snapshot) error) error {
	if r.loaded() {
		return c.OverBudget(query(r.snapshot), "")
	}
	err := r.conn.nested(r.relation, func() error {
		if err := r.prepare(c); err != nil || r.loaded() {
			return err
		}
		p := r.prober
		before := p.effort
		defer func() { r.effort += p.effort - before + callEffort }()
		err := query(r.snapshot)
		if errors.Is(err, errScanIsCheaper) {
			if err = r.load(); err == oracle.ErrBudget {
				// Now the prober knows that there is no other way.
				err = query(r.snapshot)
			}
		}
		return err
	})
	if err == nil && r.loaded() {
		err = query(r.snapshot)
	}
	alternative := ""
	if c.Local() && r.plain && !r.loaded() && (r.prober == nil || r.prober.index == nil) {
		alternative = "run spanner_index on the table, so that it can be probed instead"
	}
	return c.OverBudget(err, alternative)
}

// prepare leaves a snapshot that can answer the call.
func (r *reader) prepare(c *sqlfunc.Call) error {
	if r.prober == nil && c.Local() {
		if err := r.startProbing(); err != nil {
			return err
		}
	}
	if r.prober == nil {
		return r.load()
	}
	changed, err := r.changed()
	if err != nil {
		return err
	}
	wanted := !c.Local() || changed
	if !r.started {
		var scans bool
		r.writes, scans = r.conn.intentions(append(r.prober.programs, r.program)...)
		r.started, wanted = true, wanted || r.writes || scans && c.Result == sqlfunc.Membership
	}
	if !wanted && !r.tooLarge && r.effort > r.nextLook {
		// Counting rows is several times cheaper than loading them, and stops at the limit.
		rows, err := r.conn.queryInt("SELECT count(*) FROM (SELECT 1 FROM "+r.String()+" LIMIT ?1)", integer(r.effort))
		if err != nil {
			return err
		}
		wanted, r.nextLook = rows < r.effort, r.effort*3/2
	}
	if !wanted && !(r.writes && r.prober.index == nil) {
		return nil
	}
	// Probes can go on through writes only if there is a revision to tell when they would go wrong.
	if err := r.load(); err != oracle.ErrBudget || !c.Local() || r.prober.index == nil && (r.writes || changed) {
		return err
	}
	return nil
}

// scansAll reports whether a running statement goes through the whole table.
func (r *reader) scansAll() bool {
	_, scans := r.conn.intentions(r.program)
	return scans
}

func (r *reader) startProbing() error {
	p, err := newProber(r.edgeTable)
	if err != nil || p == nil {
		return err
	}
	r.prober, r.cache = p, oracle.NewTable(p.source(), r.weighted, r.budget)
	r.snapshot = sqlfunc.Probed(r.cache, r.budget, r.conn.host())
	return nil
}

// changed reports whether the connection may have written the table since the last probe. It fails
// if the answers so far no longer hold.
func (r *reader) changed() (bool, error) {
	changes := C.sq_total_changes(r.conn.c.api, r.conn.c.db)
	var same bool
	var err error
	switch {
	case r.prober.index != nil:
		same, err = r.prober.sameRevision()
	case changes == r.changes:
		return false, nil
	default:
		r.changes = changes
		if same, err = r.cache.Current(); errors.Is(err, errScanIsCheaper) {
			err = nil
		}
	}
	if err == nil && !same {
		err = fmt.Errorf("%v changed while the statement was reading it; fetch all the rows first, "+
			"or make the change in the same statement", r.relation)
	}
	return r.prober.index == nil, err
}
