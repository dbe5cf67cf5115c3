package greedy

// batchSizer chooses how many tasks the workers take on together. The more they do, the more of those get in each
// other's way and must be repeated in order. Where even a few do, one worker goes on alone for a while.
type batchSizer struct {
	least, most, now int
	// alone is for how many more batches, and pause for how many it will be next time.
	alone, pause int
	single       bool
}

func newBatchSizer(workers, least, most int) batchSizer {
	return batchSizer{least: least, most: most, now: least, pause: 1, single: workers == 1}
}

func (p *batchSizer) size() int { return p.now }

func (p *batchSizer) together() bool { return p.alone == 0 && !p.single }

// note takes account of a batch: its cost, and that of the part which was done in order.
func (p *batchSizer) note(all, inOrder int) {
	switch {
	case p.single:
	case p.alone > 0:
		p.alone--
	case inOrder <= all/32:
		p.now, p.pause = min(p.now+p.now/4+1, p.most), 1
	case inOrder <= all/8:
	case p.now > p.least:
		p.now = max(p.now*3/4, p.least)
	case inOrder > all/2:
		p.alone, p.pause = p.pause, min(2*p.pause, 32)
	}
}
