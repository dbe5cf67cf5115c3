package greedy

import "math"

// labels is a hash table of the vertices that a search has seen, which stays in the cache however large the graph is.
type labels struct {
	all   []quickLabel
	slots []slot
	shift uint
}

type slot struct {
	vertex vertex
	label  int32 // counts from 1
}

type quickLabel struct {
	length [2]float64
	hub    [2]vertex
	slot   uint32
	vertex vertex
}

var unreached = quickLabel{length: [2]float64{math.Inf(1), math.Inf(1)}}

const leastSlotBits = 6

func (t *labels) clear() {
	for i := range t.all {
		t.slots[t.all[i].slot] = slot{}
	}
	if t.slots == nil {
		t.slots, t.shift = make([]slot, 1<<leastSlotBits), 32-leastSlotBits
	} else if len(t.all) < len(t.slots)/64 && len(t.slots) > 1<<12 {
		t.slots, t.shift = t.slots[:len(t.slots)/2], t.shift+1
	}
	t.all = t.all[:0]
}

// find returns the index of v's label, which it makes if need be.
func (t *labels) find(v vertex) int32 {
	at := uint32(v) * 0x9e3779b1 >> (t.shift & 31)
	for ; t.slots[at].label != 0; at = (at + 1) & uint32(len(t.slots)-1) {
		if t.slots[at].vertex == v {
			return t.slots[at].label - 1
		}
	}
	t.all = append(t.all, unreached)
	l := &t.all[len(t.all)-1]
	l.slot, l.vertex = at, v
	t.slots[at] = slot{v, int32(len(t.all))}
	if 4*len(t.all) > len(t.slots) && t.shift > 0 {
		t.enlarge()
	}
	return int32(len(t.all) - 1)
}

func (t *labels) enlarge() {
	if size := 2 * len(t.slots); size <= cap(t.slots) {
		clear(t.slots)
		t.slots = t.slots[:size]
	} else {
		t.slots = make([]slot, size)
	}
	t.shift--
	for i := range t.all {
		l := &t.all[i]
		for l.slot = uint32(l.vertex) * 0x9e3779b1 >> t.shift; t.slots[l.slot].label != 0; {
			l.slot = (l.slot + 1) & uint32(len(t.slots)-1)
		}
		t.slots[l.slot] = slot{l.vertex, int32(i + 1)}
	}
}
