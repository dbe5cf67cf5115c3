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

	arrivals []arrival // the first is unused
	// cells is a hash table with chains, so sparse that the processor can foresee most look-ups.
	// A cell has base plus the index of an arrival, so that raising base empties them all.
	cells []int32
	base  int32
	shift uint
}

type arrival struct {
	length float64
	at     vertex
	id     arrivalID
	next   int32 // in the same cell, if positive
}

func (a *arrival) route() route { return route{length: a.length, via: a.id, through: ball{}} }

const leastCellBits = 13

func cellOf(v vertex, shift uint) uint32 { return uint32(v) * 0x9e3779b1 >> (shift & 31) }

// reset leaves the owner's own ball in the reach, as far as the horizon.
func (r *reach) reset(own ball, horizon float64) {
	r.resize(leastCellBits)
	r.balls, r.routes, r.arrivals = r.balls[:0], r.routes[:0], append(r.arrivals[:0], arrival{})
	r.add(route{}, own, horizon)
}

// resize empties the cells.
func (r *reach) resize(bits uint) {
	if r.base += int32(len(r.arrivals)); cap(r.cells) < 1<<bits || r.base > 1<<30 {
		r.cells, r.base = make([]int32, 1<<bits), 0
	}
	r.cells, r.shift = r.cells[:1<<bits], 32-bits
}

func (r *reach) expand() {
	r.resize(32 - r.shift + 2)
	for i := 1; i < len(r.arrivals); i++ {
		cell := &r.cells[cellOf(r.arrivals[i].at, r.shift)]
		r.arrivals[i].next, *cell = *cell-r.base, r.base+int32(i)
	}
}

// chase returns the index of v's arrival in the chain that starts at i. It is not positive if there is none.
func chase(arrivals []arrival, i int32, v vertex) int32 {
	for i > 0 && arrivals[i].at != v {
		i = arrivals[i].next
	}
	return i
}

// add adds the members of a ball that are within the horizon, given a route to its centre.
func (r *reach) add(toCentre route, b ball, horizon float64) {
	if 3*len(r.arrivals) > len(r.cells) {
		r.expand()
	}
	first := arrivalID(len(r.balls) << parentBits)
	r.balls, r.routes = append(r.balls, b), append(r.routes, toCentre)
	count := len(r.arrivals)
	cells, base, shift, arrivals := r.cells, r.base, r.shift, slices.Grow(r.arrivals, len(b))[:count+len(b)]
	for i, m := range b {
		length := toCentre.length + m.distance()
		if length > horizon {
			break
		}
		cell := &cells[cellOf(m.to, shift)]
		if known := chase(arrivals, *cell-base, m.to); known <= 0 {
			a := &arrivals[count]
			a.length, a.at, a.id, a.next, *cell = length, m.to, first+arrivalID(i), *cell-base, base+int32(count)
			count++
		} else if a := &arrivals[known]; length < a.length {
			a.length, a.id = length, first+arrivalID(i)
		}
	}
	r.arrivals = arrivals[:count]
}

// find returns the way to v, or nil.
func (r *reach) find(v vertex) *arrival {
	if i := chase(r.arrivals, r.cells[cellOf(v, r.shift)]-r.base, v); i > 0 {
		return &r.arrivals[i]
	}
	return nil
}

// meet returns the first of the shortest routes through a ball to its centre, if that is no longer than most.
// It settles for one that is no longer than enough.
func (r *reach) meet(b ball, most, enough float64) (best route, found bool) {
	cells, base, shift, member, via := r.cells, r.base, r.shift, -1, atOwner
	for i, m := range b {
		known := cells[cellOf(m.to, shift)] - base
		if known <= 0 {
			continue
		}
		distance := m.distance()
		if distance > most {
			break
		}
		if known = chase(r.arrivals, known, m.to); known > 0 {
			a := &r.arrivals[known]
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
