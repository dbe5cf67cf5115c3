package layered

import "slices"

// A route is a walk from the owner. It goes to a vertex in the reach, and from there either
// through a ball to its centre, or by one edge.
type route struct {
	length float64
	via    arrivalID

	through ball
	member  int

	to      vertex
	lighter bool // the edge need not be kept, and counts as stretch times its weight
}

// A hop is one edge of a route.
type hop struct {
	to      vertex
	lighter bool
}

// An arrivalID is the number of a ball in the reach, above that of its member.
type arrivalID int32

// atOwner is the centre of the first ball.
const atOwner arrivalID = 0

// A reach is the union of some balls, to whose centres the owner has routes. It knows the shortest of these ways to each vertex.
type reach struct {
	balls  []ball
	routes []route

	// A hash table, of which only so much is in use as the vertices need.
	slots []arrival
	shift uint
	used  []int32
	moved []arrival
}

type arrival struct {
	key    uint32 // the vertex plus one, or 0 in an empty slot
	id     arrivalID
	length float64
}

const leastSlotBits = 10

// reset leaves the owner's own ball in the reach, as far as the horizon.
func (r *reach) reset(own ball, horizon float64) {
	r.resize(leastSlotBits)
	r.balls, r.routes = r.balls[:0], r.routes[:0]
	r.add(route{}, own, horizon)
}

// resize empties the hash table.
func (r *reach) resize(bits uint) {
	for _, i := range r.used {
		r.slots[i].key = 0
	}
	if cap(r.slots) < 1<<bits {
		r.slots = make([]arrival, 1<<bits)
	}
	r.slots, r.shift, r.used = r.slots[:1<<bits], 32-bits, r.used[:0]
}

// slot returns where v is, or would go.
func slot(slots []arrival, shift uint, v vertex) int {
	key := uint32(v) + 1
	i := int(key * 0x9e3779b1 >> (shift & 31))
	for slots[i].key != 0 && slots[i].key != key {
		i = (i + 1) & (len(slots) - 1)
	}
	return i
}

func (r *reach) expand() {
	r.moved = r.moved[:0]
	for _, i := range r.used {
		r.moved = append(r.moved, r.slots[i])
	}
	r.resize(32 - r.shift + 2)
	for _, a := range r.moved {
		i := slot(r.slots, r.shift, vertex(a.key-1))
		r.slots[i], r.used = a, append(r.used, int32(i))
	}
}

// add adds the members of a ball that are within the horizon, given a route to its centre.
func (r *reach) add(toCentre route, b ball, horizon float64) {
	if 3*(len(r.used)+len(b)) > len(r.slots) {
		r.expand()
	}
	first := arrivalID(len(r.balls) << parentBits)
	r.balls, r.routes = append(r.balls, b), append(r.routes, toCentre)
	slots, shift, used := r.slots, r.shift, r.used
	for i, m := range b {
		length := toCentre.length + m.distance()
		if length > horizon {
			break
		}
		at := slot(slots, shift, m.to)
		if slots[at].key == 0 {
			used = append(used, int32(at))
		} else if slots[at].length <= length {
			continue
		}
		slots[at] = arrival{uint32(m.to) + 1, first + arrivalID(i), length}
	}
	r.used = used
}

// find returns the way to v, if there is one.
func (r *reach) find(v vertex) (a arrival, found bool) {
	a = r.slots[slot(r.slots, r.shift, v)]
	return a, a.key != 0
}

// meet returns the first of the shortest routes through a ball to its centre, if that is no longer than most.
// It settles for one that is no longer than enough.
func (r *reach) meet(b ball, most, enough float64) (best route, found bool) {
	slots, shift, member, via := r.slots, r.shift, -1, atOwner
	for i, m := range b {
		distance := m.distance()
		if distance > most {
			break
		}
		if a := &slots[slot(slots, shift, m.to)]; a.key != 0 {
			if length := a.length + distance; length < most || length == most && member < 0 {
				if most, member, via = length, i, a.id; length <= enough {
					break
				}
			}
		}
	}
	return route{length: most, via: via, through: b, member: member}, member >= 0
}

// appendHops appends the edges of a route.
func (r *reach) appendHops(hops []hop, way route) []hop {
	// They are found from the last to the first.
	first := len(hops)
	for {
		from := len(hops)
		if way.through == nil {
			hops = append(hops, hop{way.to, way.lighter})
		}
		for i := way.member; i != 0; {
			i = way.through[i].parent()
			hops = append(hops, hop{to: way.through[i].to})
		}
		slices.Reverse(hops[from:])

		number := way.via >> parentBits
		for b, i := r.balls[number], int(way.via&parentMask); i != 0; i = b[i].parent() {
			hops = append(hops, hop{to: b[i].to})
		}
		if number == 0 {
			slices.Reverse(hops[first:])
			return hops
		}
		way = r.routes[number]
	}
}
