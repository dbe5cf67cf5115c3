package reach

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

// meet decides the arcs of some tails from both ends, by meetings or by halves, if a sample shows that to be quicker than sweeps,
// as where few tails reach the same components. It returns the tails that it has left.
func (d *dag) meet(m *work.Meter, tails []vertex) (left []vertex) {
	const samples = 8
	if len(tails) < 4*samples*sweepWidth {
		return tails
	}
	behind := d.behind(m)
	meetings := make([]*meeting, m.Workers)
	of := func(worker int) *meeting {
		if meetings[worker] == nil {
			meetings[worker] = d.newMeeting(behind)
		}
		return meetings[worker]
	}
	sweep, swept, met := d.newSweep(), 0, 0
	for i := range samples {
		sample := tails[(2*i+1)*len(tails)/(2*samples):][:sweepWidth]
		fates := d.fates[d.first[sample[0]]:d.first[sample[sweepWidth-1]+1]]
		before := slices.Clone(fates)
		steps := sweep.run(m, sample, math.MaxInt)
		copy(fates, before)
		for _, tail := range sample[:sweepWidth/4] {
			met += 4 * of(0).decide(tail, steps/16)
		}
		swept += steps
	}
	if min(swept, met)*len(tails)/(samples*sweepWidth) > 8*len(d.heads) && d.byHalves(m, behind) {
		return nil
	} else if 2*met < swept {
		m.Range(len(tails), 256, func(worker, from, to int) {
			m.Reached(from, len(tails))
			for _, tail := range tails[from:to] {
				of(worker).decide(tail, swept/(samples*16))
			}
		})
	}
	return d.inDoubt(tails)
}

// inDoubt leaves those of some tails that have such an arc.
func (d *dag) inDoubt(tails []vertex) []vertex {
	return slices.DeleteFunc(tails, func(tail vertex) bool { return d.lastInDoubt(tail) < d.first[tail] })
}

// behind returns the tails of each component's arcs, but for the implied ones. It numbers the components from the last,
// so that these lists rise too.
func (d *dag) behind(m *work.Meter) *kernel.Lists[vertex] {
	last := vertex(len(d.depth) - 1)
	behind := kernel.Group(len(d.depth), func(add func(int, vertex)) {
		for c := last; c >= 0; c-- {
			m.Poll(int(c))
			for arc := d.first[c]; arc < d.first[c+1]; arc++ {
				if d.fates[arc] != implied {
					add(int(last-d.heads[arc]), last-c)
				}
			}
		}
	})
	return &behind
}

// meeting searches forwards from a tail, and backwards from each of its heads in turn. Both go by the order of the components,
// so there is no path once they have passed each other. That takes about the square root of what either would take alone.
type meeting struct {
	*dag
	behind    *kernel.Lists[vertex]
	near, far front
}

func (d *dag) newMeeting(behind *kernel.Lists[vertex]) *meeting {
	return &meeting{dag: d, behind: behind, near: newFront(len(d.depth)), far: newFront(len(d.depth))}
}

// visitSteps is what a component's turn costs.
const visitSteps = 4

// decide settles as many of a tail's arcs as it can in about so many steps, and returns its steps.
func (s *meeting) decide(tail vertex, most int) int {
	near, far, last, mirror := &s.near, &s.far, s.lastInDoubt(tail), vertex(len(s.depth)-1)
	if last < s.first[tail] {
		return 0
	}
	end, forwards, backwards := s.heads[last], 0, 0
	for _, head := range s.heads[s.first[tail] : last+1] {
		near.add(head)
	}
	at := near.next(tail)
	for arc := s.first[tail]; arc <= last; arc++ {
		if s.fates[arc] != inDoubt {
			continue
		}
		head := s.heads[arc]
		found, before := near.hasTwice(head), backwards
		far.add(mirror - head)
		for from := mirror - head; !found && at < mirror-from; {
			if forwards+backwards > most {
				last = arc - 1
				break
			}
			// The tail's search serves the later heads too, and they will take about as much as this one.
			if list := s.list(at); forwards+len(list) <= backwards+(backwards-before)*(last-arc)+len(s.behind.Of(from)) {
				for _, c := range list {
					if c > end {
						break
					}
					found = found || c <= head && far.has(mirror-c)
					near.add(c)
				}
				at, forwards = near.next(at), forwards+visitSteps+len(list)
			} else {
				for _, c := range s.behind.Of(from) {
					if mirror-c < at {
						break
					}
					found, backwards = found || near.has(mirror-c), backwards+1
					far.add(c)
				}
				from, backwards = far.next(from), backwards+visitSteps
			}
		}
		if far.clear(); found {
			s.fates[arc] = implied
		} else if arc <= last {
			s.fates[arc] = needed
		}
	}
	near.clear()
	return forwards + backwards
}

// front is the set of the components that a search has reached, which is also its queue.
type front struct {
	words []struct{ once, twice uint64 }
	// used has a bit for each word that is not empty, and lowest is at most the first of its own words that is not.
	used            []uint64
	lowest, highest int
}

func newFront(n int) front {
	return front{words: make([]struct{ once, twice uint64 }, n/64+1), used: make([]uint64, n/4096+1), lowest: n}
}

func (f *front) has(c vertex) bool      { return f.words[c>>6].once>>(c&63)&1 != 0 }
func (f *front) hasTwice(c vertex) bool { return f.words[c>>6].twice>>(c&63)&1 != 0 }

func (f *front) add(c vertex) {
	word, bit := &f.words[c>>6], uint64(1)<<(c&63)
	word.once, word.twice = word.once|bit, word.twice|word.once&bit
	f.used[c>>12] |= 1 << (c >> 6 & 63)
	f.lowest, f.highest = min(f.lowest, int(c>>12)), max(f.highest, int(c>>12))
}

// next returns the first member after one, or a number beyond all components.
func (f *front) next(after vertex) vertex {
	if rest := f.words[after>>6].once >> (after & 63) >> 1; rest != 0 {
		return after + 1 + vertex(bits.TrailingZeros64(rest))
	}
	i := int(after >> 12)
	rest := f.used[i] & ((math.MaxUint64 - 1) << (after >> 6 & 63))
	for ; rest == 0; rest = f.used[i] {
		if i++; i > f.highest {
			return math.MaxInt32
		}
	}
	word := i<<6 | bits.TrailingZeros64(rest)
	return vertex(word<<6 | bits.TrailingZeros64(f.words[word].once))
}

func (f *front) clear() {
	for i := f.lowest; i <= f.highest; i++ {
		for rest := f.used[i]; rest != 0; rest &= rest - 1 {
			f.words[i<<6|bits.TrailingZeros64(rest)] = struct{ once, twice uint64 }{}
		}
		f.used[i] = 0
	}
	f.lowest, f.highest = len(f.used), 0
}
