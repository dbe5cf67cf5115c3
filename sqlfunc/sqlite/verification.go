package sqlite

import (
	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/policy"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/index"
)

// verification is a connection's record of stored degrees that are not sealed: after VACUUM, a restore or a rebuild of the
// table. Probes go by the indexes alone until they have cost as much as a scan, which then checks the degrees.
type verification struct {
	schemas string // it holds until one of them changes
	meter   policy.Meter
	passed  bool
}

// verification returns nil unless the prober has degrees that it does not trust.
func (r *reader) verification(p *prober) *verification {
	if p.index == nil || p.trusted {
		return nil
	}
	key, schemas := p.index.DegreeSQL, r.program.Schemas()
	if v := r.conn.verifications[key]; v == nil || v.schemas != schemas {
		r.conn.verifications[key] = &verification{schemas: schemas}
	}
	return r.conn.verifications[key]
}

func (r *reader) spend(p *prober, rows int) {
	if v := r.verification(p); v != nil {
		v.meter.Spend(rows)
	}
	r.meter.Spend(rows)
}

// verifyIfDue has the prober use its stored degrees, if they are shown to be right.
func (r *reader) verifyIfDue() error {
	p := r.prober
	v := r.verification(p)
	if v == nil || p.verified {
		return nil
	}
	// Another database can take the place of an attached or a deserialized one, and look the same.
	v.passed = v.passed && (r.schema == "main" || r.schema == "temp") && !r.conn.replaceable(r.schema)
	if p.trusted = v.passed; !p.trusted {
		due, err := v.meter.ScanIsDue(r.countRows)
		if !due {
			return err
		}
		if p.trusted, err = r.verify(p.index); err != nil {
			return err
		}
		// A rollback could bring wrong degrees back.
		passed := p.trusted && r.signature != "" && !r.conn.writing(r.schema)
		p.verified, *v = true, verification{schemas: v.schemas, passed: passed}
	}
	if p.trusted {
		r.startProbing()
	}
	return nil
}

// verify reports whether stored degrees are those of the table.
func (t *edgeTable) verify(stored *index.Degrees) (bool, error) {
	g, err := t.scanForDegrees()
	if err != nil {
		return false, err
	}
	return stored.Match(g, func(sql string, visit func(a, b, c value) error) error {
		st, err := t.conn.prepare(sql)
		if err != nil {
			return err
		}
		defer st.close()
		return st.each(everyRow, visit)
	})
}

// scanForDegrees returns the graph without its lengths and directions, or nil if it is over the budget.
func (t *edgeTable) scanForDegrees() (*graph.Graph, error) {
	if t.tooLarge {
		return nil, nil
	}
	plain := &edgeTable{relation: t.relation, conn: t.conn, columns: t.columns, budget: t.budget}
	plain.columns.Weighted, plain.columns.Directed = t.columns.Similarity, false
	g, err := plain.scan()
	if t.rowsRead += plain.rowsRead; err == graph.ErrBudget {
		return nil, nil
	}
	return g, err
}
