package sqlite

// What probing costs, in rows of a scan.
const (
	queryEffort = 12
	rowEffort   = 2
	callEffort  = 20
	// lookEffort is for the computing that a search does between two looks for an interrupt.
	lookEffort = 4000
	// leastSearchEffort is what a search may always spend, since a scan would save it only milliseconds.
	leastSearchEffort = 200_000
)

// searchEffort follows one search for a path. Unlike other queries, that may come to read the whole table.
type searchEffort struct{ since, nextLook int }

// weighScan fails with errScanIsCheaper once a search has cost as much as a scan would.
func (p *prober) weighScan() error {
	s := p.search
	if s == nil || p.table.tooLarge || p.effort-s.since < s.nextLook {
		return nil
	}
	s.nextLook = (p.effort - s.since) * 3 / 2
	fewer, err := p.table.hasFewerRows(p.effort - s.since)
	if fewer {
		return errScanIsCheaper
	}
	return err
}

// interrupted is the Host.Interrupted of a probed table.
func (p *prober) interrupted() error {
	if err := p.table.conn.interrupted(); err != nil || p.search == nil {
		return err
	}
	p.effort += lookEffort
	return p.weighScan()
}

// hasFewerRows counts rows up to a limit, which is several times cheaper than loading them.
func (t *edgeTable) hasFewerRows(limit int) (bool, error) {
	rows, err := t.conn.queryInt("SELECT count(*) FROM (SELECT 1 FROM "+t.String()+" LIMIT ?1)", integer(limit))
	return rows < limit && err == nil, err
}
