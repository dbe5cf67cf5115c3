package work

import "math"

// Counter counts one goroutine's work, in steps. A step is about the time that it takes to read a link.
// Allowances are in steps and not in seconds, so that a result is the same on every machine.
type Counter struct {
	// Steps may be added to directly, in a loop that soon calls Add or Exhausted.
	Steps int

	meter *Meter
	// most is the allowance's end, and reported the steps that the meter knows of. Beyond next, one of them needs a look.
	most, reported, next int
}

// reportEvery is how many steps pass between two reports to the meter.
const reportEvery = 1 << 16

// Attach makes c one of the stage's counters, with no limit. It must not be copied afterwards.
func (m *Meter) Attach(c *Counter) {
	m.mu.Lock()
	defer m.mu.Unlock()
	*c, m.counters = Counter{meter: m, most: math.MaxInt, next: reportEvery}, append(m.counters, c)
}

// Allow lets the counter take so many steps from now on.
func (c *Counter) Allow(steps int) {
	c.most = c.Steps + min(steps, math.MaxInt-c.Steps)
	c.next = min(c.most, c.reported+reportEvery)
}

// Left returns what is left of the allowance, which may be negative.
func (c *Counter) Left() int { return c.most - c.Steps }

// Add counts steps. Every so often it reports the progress, and ends the build if that has been interrupted.
func (c *Counter) Add(steps int) {
	if c.Steps += steps; c.Steps > c.next {
		c.look()
	}
}

// Exhausted is Add of no steps, and reports whether the allowance has run out.
func (c *Counter) Exhausted() bool { return c.Steps > c.next && c.look() }

func (c *Counter) look() (exhausted bool) {
	if news := c.Steps - c.reported; news > reportEvery {
		c.reported, c.next = c.Steps, min(c.most, c.Steps+reportEvery)
		c.meter.Reached(int(c.meter.reported.Add(int64(news))), c.meter.expected)
	}
	return c.Steps > c.most
}

// NewCounter returns one that is attached, and has a cache line to itself.
func (m *Meter) NewCounter() *Counter {
	padded := new(struct {
		Counter
		_ [88]byte
	})
	m.Attach(&padded.Counter)
	return &padded.Counter
}
