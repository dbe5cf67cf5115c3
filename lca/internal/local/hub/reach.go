package hub

import "slices"

// reach is the set of vertices that an owner is known to reach by kept edges, with their distances.
// It is a small hash table that empties in constant time.
type reach struct {
	slots []arrival
	count int
	epoch uint16
	// nearest has the greatest nearness among the vertices that share a cell. It settles most
	// questions, whose answer is no, in one comparison.
	nearest *[1 << cellBits]uint32
}

// arrival says that a vertex is so far from the owner, by way of another.
type arrival struct {
	at, from vertex
	distance int16
	epoch    uint16
}

const (
	unreached = 1 << 14
	cellBits  = 10
)

func cellOf(v vertex) uint32 { return uint32(v) * 0x9e3779b1 >> (32 - cellBits) }

// nearness falls with distance, and is above that of any earlier epoch.
func (r *reach) nearness(distance int) uint32 {
	return uint32(r.epoch)<<16 + unreached - uint32(distance)
}

// mayBeWithin is true for every vertex within the distance, and false for most others.
func (r *reach) mayBeWithin(v vertex, distance int) bool {
	return r.nearest[cellOf(v)] >= r.nearness(distance)
}

func (r *reach) clear() {
	if r.epoch++; r.epoch == 0 || r.slots == nil {
		r.slots, r.nearest, r.epoch = make([]arrival, 512), new([1 << cellBits]uint32), 1
	}
	r.count = 0
}

func (r *reach) slot(v vertex) *arrival {
	mask := uint32(len(r.slots) - 1)
	for i := uint32(v) * 0x9e3779b1 >> 12; ; i++ {
		if slot := &r.slots[i&mask]; slot.epoch != r.epoch || slot.at == v {
			return slot
		}
	}
}

func (r *reach) distance(v vertex) int {
	if slot := r.slot(v); slot.epoch == r.epoch {
		return int(slot.distance)
	}
	return unreached
}

// improve records an arrival and reports whether it is the nearest yet.
func (r *reach) improve(v, from vertex, distance int) bool {
	slot := r.slot(v)
	if slot.epoch != r.epoch {
		r.count++
	} else if int(slot.distance) <= distance {
		return false
	}
	*slot = arrival{v, from, int16(distance), r.epoch}
	r.nearest[cellOf(v)] = max(r.nearest[cellOf(v)], r.nearness(distance))
	if 4*r.count > len(r.slots) {
		old := r.slots
		r.slots = make([]arrival, 2*len(old))
		for _, a := range old {
			if a.epoch == r.epoch {
				*r.slot(a.at) = a
			}
		}
	}
	return true
}

// pathTo returns the path from the owner to a vertex that it reaches.
func (r *reach) pathTo(v vertex) (path []vertex) {
	for ; v != none; v = r.slot(v).from {
		path = append(path, v)
	}
	slices.Reverse(path)
	return path
}
