package sqlite

import "github.com/sqlspanner/sqlspanner/sqlfunc/internal/policy"

// costs are SQLite's.
var costs = policy.Costs{Call: 20, Query: 12, Row: 2, Computing: 4000, Negligible: 200_000, StepsPerRow: 500}

func (p *prober) spend(rows int) {
	if p.spent += rows; p.call != nil {
		p.call.Spend(rows)
	}
}

// weighScan fails with errScanIsCheaper once one call has cost as much as a scan would.
func (p *prober) weighScan() error {
	if p.call == nil || p.table.tooLarge {
		return nil
	}
	due, err := p.call.ScanIsDue(p.table.countRows)
	if due {
		return errScanIsCheaper
	}
	return err
}

// interrupted is the Host.Interrupted of a probed table.
func (p *prober) interrupted() error {
	if err := p.table.conn.interrupted(); err != nil || p.call == nil {
		return err
	}
	p.spend(costs.Computing)
	return p.weighScan()
}

// countRows counts up to a limit, which is several times cheaper than loading the rows.
func (t *edgeTable) countRows(limit int) (int, error) {
	return t.conn.queryInt("SELECT count(*) FROM (SELECT 1 FROM "+t.String()+" LIMIT ?1)", integer(limit))
}
