package sqlite

import (
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc/sqlite/internal/index"
)

// doubt is a connection's record of stored degrees that are not sealed: after VACUUM, a restore or a rebuild of the
// table, and in an index of an earlier version. Probes go by the indexes alone until they have cost as much as a scan, which then settles it.
type doubt struct {
	schemas          string // it holds until one of them changes
	effort, nextLook int
	cleared          bool
	// signature is the table's when it was cleared. Degrees without guards may go wrong at any later write.
	signature string
}

func (r *reader) doubt(p *prober) *doubt {
	if p.index == nil || p.trusted {
		return nil
	}
	key, schemas := p.index.DegreeSQL, r.program.Schemas()
	if d := r.conn.doubts[key]; d == nil || d.schemas != schemas {
		r.conn.doubts[key] = &doubt{schemas: schemas}
	}
	return r.conn.doubts[key]
}

func (r *reader) spend(p *prober, effort int) {
	if d := r.doubt(p); d != nil {
		d.effort += effort
	}
	r.effort += effort
}

// settleDoubt has the prober use its stored degrees, if they are shown to be right.
func (r *reader) settleDoubt() error {
	p := r.prober
	d := r.doubt(p)
	if d != nil && !p.index.Guarded && d.signature != r.signature {
		d.cleared = false
	}
	if d == nil || p.verified || !d.cleared && d.effort <= d.nextLook {
		return nil
	}
	// Another database can take the place of an attached or a deserialized one, and look the same.
	if p.trusted = d.cleared && (r.schema == "main" || r.schema == "temp") && !r.conn.replaceable(r.schema); !p.trusted {
		d.cleared = false
		due, err := r.hasFewerRows(d.effort)
		if d.nextLook = d.effort * 3 / 2; !due {
			return err
		}
		if p.trusted, err = r.verify(p.index); err != nil {
			return err
		}
		// A rollback could bring wrong degrees back.
		p.verified, *d = true, doubt{schemas: d.schemas, signature: r.signature, cleared: p.trusted && r.signature != "" && !r.conn.writing(r.schema)}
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
func (t *edgeTable) scanForDegrees() (*oracle.Graph, error) {
	if t.tooLarge {
		return nil, nil
	}
	plain := &edgeTable{relation: t.relation, conn: t.conn, columns: t.columns, budget: t.budget}
	plain.columns.Weighted, plain.columns.Directed = t.columns.Similarity, false
	g, err := plain.scan()
	if t.rowsRead += plain.rowsRead; err == oracle.ErrBudget {
		return nil, nil
	}
	return g, err
}
