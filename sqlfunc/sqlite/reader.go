package sqlite

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/policy"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/bytecode"
)

// reader is one statement's use of an edge table. It chooses between probing and scanning, and sees
// to it that the statement gets one graph either way.
type reader struct {
	*edgeTable
	caller   caller
	requests []core.Table // those that it serves
	guard    *statement
	watch    *watch // nil unless it probes without a revision, for a statement that only reads

	program *bytecode.Program
	started bool
	writes  bool // whether the statement may change the table
	meter   policy.Meter
}

func (s *scope) openReader(found relation, m edgelist.Mapping, budget int64, reading bytecode.Reading) (_ *reader, err error) {
	conn := s.conn
	r := &reader{edgeTable: &edgeTable{relation: found, conn: conn, budget: budget}, caller: s.caller}
	if r.guard, err = conn.hold(found); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			r.guard.close()
		}
	}()
	if r.columns, err = conn.columns(found, m); err != nil {
		return nil, err
	}
	query := "SELECT " + strings.Join(append([]string{r.selection()}, r.furtherColumns()...), ", ") + r.inRowOrder()
	if m.Tagged {
		if r.rowid, err = conn.rowidOf(found, r.columns.Names); err != nil {
			return nil, err
		}
		query = r.allColumns()
	}
	if r.program, err = conn.explain(query); err != nil {
		return nil, err
	}
	reading.Graph = r.program
	if err = s.checkUntouched(reading); err != nil {
		return nil, err
	}
	if r.signature, err = conn.signature(found, r.program); err != nil {
		return nil, err
	}
	r.edgeTable = conn.recall(r.edgeTable)
	r.users++
	return r, nil
}

// pause closes the reader's queries, since an open one would keep the connection from closing.
// A statement that writes may go on using it: SQLite ends no transaction while that runs.
func (r *reader) pause() {
	r.prober.close()
	r.watch.close()
	r.guard.close()
	r.watch, r.guard = nil, nil
}

func (r *reader) close() {
	r.pause()
	// If one user is left, that is the connection's memory.
	if r.release(); r.users == 1 && r.snapshot != nil {
		r.snapshot.Rest()
	}
}

// begin fixes the graph for a call that has nothing to ask. Later calls count on its having done so.
func (r *reader) begin(c *core.Call) error {
	if r.started || r.loaded() {
		return nil
	}
	return r.answer(c, func(*core.Snapshot) error { return nil })
}

// answer runs a query on the table's snapshot.
func (r *reader) answer(c *core.Call, query func(*core.Snapshot) error) error {
	if r.loaded() {
		return c.OverBudget(query(r.snapshot), "")
	}
	err := r.conn.nested(r.relation, func() error {
		if err := r.prepare(c); err != nil || r.loaded() {
			return err
		}
		p := r.prober
		before := p.spent
		defer func() { r.spend(p, p.spent-before+costs.Call) }()
		p.call = costs.ForCall(c.Params, c.Searches())
		defer func() { p.call = nil }()
		err := query(r.snapshot)
		if errors.Is(err, errScanIsCheaper) {
			if err = r.load(); err == graph.ErrBudget {
				// Now the prober knows that there is no other way.
				err = query(r.snapshot)
			}
		}
		if err == nil && !r.loaded() && r.conn.readsDirty() {
			// Another thread may have written meanwhile.
			err = r.checkUnchanged()
		}
		return err
	})
	if err == nil && r.loaded() {
		err = query(r.snapshot)
	}
	alternative := ""
	if c.Local() && r.plain && !r.loaded() && (r.prober == nil || !r.prober.trusted) {
		alternative = "run spanner_index on the table, so that it can be probed instead"
	}
	return c.OverBudget(err, alternative)
}

// prepare leaves a snapshot that can answer the call.
func (r *reader) prepare(c *core.Call) (err error) {
	if r.prober == nil && c.Local() {
		if r.prober, err = newProber(r.edgeTable); r.prober != nil {
			r.startProbing()
		}
	}
	switch {
	case err != nil:
		return err
	case r.prober == nil:
		return r.load()
	case r.started:
		err = r.checkUnchanged()
	}
	wanted := !c.Local()
	if !r.started {
		var scan bool
		scan, err = r.start(c)
		wanted = wanted || scan
	}
	if err == nil && !wanted && !r.tooLarge {
		wanted, err = r.meter.ScanIsDue(r.countRows)
	}
	if err != nil {
		return err
	}
	// Probes can go on through the statement's own writes only if there is a revision to tell when they would go wrong.
	if needed := !c.Local() || r.writes && !r.hasRevision(); wanted || needed {
		if err := r.load(); err != graph.ErrBudget || needed {
			return err
		}
	}
	return r.verifyIfDue()
}

// start prepares for the statement's first probes, and reports whether a scan would serve it better.
func (r *reader) start(c *core.Call) (scan bool, err error) {
	programs := append(r.prober.programs, r.program)
	r.writes = r.caller.mayWrite(programs...)
	scan = policy.ScansAtOnce(r.writes, c.HasBulk(), func() bool { return r.caller.scans(programs...) })
	if !r.hasRevision() && !r.caller.writes() {
		if r.watch, err = r.newWatch(); err != nil {
			return false, err
		}
		scan = scan || r.watch.blind && r.caller.may(func(p *bytecode.Program) bool {
			return p.CallsAfterRow(func(function string, _ []bytecode.Argument) bool { return readsGraph(function) })
		})
	}
	r.started = true
	return scan, nil
}

func (r *reader) startProbing() {
	host := r.conn.host()
	host.Interrupted, host.HasRow = r.prober.interrupted, r.prober.hasRow
	r.snapshot = core.Probed(r.prober.oracle(), r.budget, host).Of(r.columns)
}

// hasRevision reports whether spanner_index's triggers note every change of the graph.
func (r *reader) hasRevision() bool {
	stored := r.prober.index
	return stored != nil && (!r.columns.Weighted || stored.Weight == r.columns.Names[r.columns.Weight])
}

// checkUnchanged fails if the table may have changed since the statement's first probe.
func (r *reader) checkUnchanged() (err error) {
	same := true
	if r.watch != nil {
		same, err = r.watch.intact()
	} else if r.hasRevision() {
		same, err = r.prober.sameRevision()
	}
	if err == nil && !same {
		err = r.changed()
	}
	return err
}

func (r *reader) changed() error {
	return fmt.Errorf("%v changed while the statement was reading it, or a transaction was rolled back; fetch all the rows first, "+
		"or make the change in the same statement", r.relation)
}
