package metric

import (
	"cmp"
	"math"
	"slices"
)

// Failures change which links matter, so none of the shrinking holds under them. These searches go by the whole network.

// Fallible is a network whose links can be barred. Any number of goroutines may use it.
type Fallible struct {
	// In the ways, links come by rising length, and onward is the number of their edge.
	ways Ways
	// ends has those of each edge.
	ends [][2]vertex
}

// NewFallible takes lists that are in the order of their far ends, and takes them over. It panics with a parallel.Abort if interrupted fails.
func NewFallible(ways Ways, interrupted func() error) *Fallible {
	f, stop := &Fallible{ways, make([][2]vertex, 0, ways.Edges())}, &cancellation{look: interrupted}
	ahead, behind := ways[forward], ways.against(forward)
	// The links that lead back to one vertex after another come in order.
	twins := slices.Clone(behind.first)
	for u := range vertex(ahead.order()) {
		links := ahead.of(u)
		for i, l := range links {
			if l.to > u || len(ways) > 1 {
				links[i].onward, behind.links[twins[l.to]].onward = uint32(len(f.ends)), uint32(len(f.ends))
				f.ends, twins[l.to] = append(f.ends, [2]vertex{u, l.to}), twins[l.to]+1
			}
		}
		stop.poll(len(links))
	}
	for _, lists := range ways {
		for u := range vertex(lists.order()) {
			// Among equals, a hub is the likeliest to lead on.
			slices.SortFunc(lists.of(u), func(a, b link) int {
				if a.length != b.length {
					return cmp.Compare(a.length, b.length)
				}
				return cmp.Or(len(lists.of(b.to))-len(lists.of(a.to)), int(a.to-b.to))
			})
			stop.poll(16 * len(lists.of(u)))
		}
	}
	return f
}

// part is a vertex, or an edge by its number after all the vertices.
type part int32

func (f *Fallible) edgePart(l link) part { return part(f.ways[forward].order()) + part(l.onward) }

// ball is Dijkstra's search around one end, which takes links by the distance to their middles as a search does.
type ball struct {
	*Lists
	root vertex
	way  int
	// ignores says that it heeds none of the bars but its own, so that it can last while they change.
	ignores bool
	own     []part
	// at has the place of each vertex's visit, counted from 1.
	at     []int32
	visits []visit
	queue  queue
	work   int
}

type visit struct {
	distance float64
	vertex   vertex
	parent   int32
	edge     part
	opened   bool
}

func (b *ball) start(f *Fallible, root vertex, way int, own []part) {
	if b.at == nil {
		b.at = make([]int32, f.ways[forward].order())
	}
	for _, v := range b.visits {
		b.at[v.vertex] = 0
	}
	b.Lists, b.root, b.way, b.own, b.work = f.ways[min(way, len(f.ways)-1)], root, way, append(b.own[:0], own...), 0
	b.visits, b.at[root] = append(b.visits[:0], visit{vertex: root}), 1
	b.queue.clear()
	b.queue.push(0, root, 0)
}

// barredSearch finds paths that avoid the barred parts, for one goroutine.
type barredSearch struct {
	*Fallible
	stop   *cancellation
	barred []bool
	far    ball
	// A path must be within the limit. With shortest, each that is found lowers it.
	limit    float64
	shortest bool
	// length is that of the path through met, or negative. refused counts the paths that a bar has been on.
	length  float64
	met     vertex
	refused int
}

// mostRefused is after how many a ball that ignores the bars is given up.
const mostRefused = 3

// between looks for a path from a ball's root to a target, of about so many that the ball has yet to serve.
func (s *barredSearch) between(near *ball, target vertex, left int) {
	far := &s.far
	far.start(s.Fallible, target, 1-near.way, nil)
	s.length, s.refused = -1, 0
	if at := near.at[target]; at > 0 {
		s.meet(near, target, near.visits[at-1].distance)
	}
	for (s.length < 0 || s.shortest) && s.refused < mostRefused {
		radius := near.queue.least()
		if sum := radius + far.queue.least(); sum > s.limit || math.IsInf(sum, 1) {
			return
		}
		if near.work <= min(left, 16)*far.work {
			s.grow(near, far, near, math.Inf(1))
		} else {
			s.grow(far, near, near, s.limit-radius)
		}
	}
}

// grow reads a run of a ball's links. Beyond the reach, only the vertices of the other ball matter.
func (s *barredSearch) grow(b, other, near *ball, reach float64) {
	v, next := b.queue.pop()
	parent := b.at[v] - 1
	if next == 0 && b.visits[parent].opened {
		return
	}
	b.visits[parent].opened = true
	links, base, i := b.of(v), b.visits[parent].distance, next
	for end := next + max(next, shortestRun); i < len(links); i++ {
		l := links[i]
		if middle := base + half(l.length); middle > reach {
			break
		} else if i == end {
			b.queue.push(middle, v, i)
			break
		}
		distance, at, there := base+l.length, b.at[l.to], other.at[l.to]
		if there == 0 && distance > reach || at > 0 && b.visits[at-1].distance <= distance || s.stops(b, l) {
			continue
		}
		if at == 0 {
			b.visits = append(b.visits, visit{})
			at, b.at[l.to] = int32(len(b.visits)), int32(len(b.visits))
		}
		b.visits[at-1], b.work = visit{distance, l.to, parent, s.edgePart(l), false}, b.work+4
		if b.queue.push(distance, l.to, 0); there > 0 {
			s.meet(near, l.to, distance+other.visits[there-1].distance)
		}
	}
	b.work += 4 + i - next
	s.stop.poll(i - next)
}

func (s *barredSearch) stops(b *ball, l link) bool {
	if b.ignores {
		return len(b.own) > 0 && (slices.Contains(b.own, part(l.to)) || slices.Contains(b.own, s.edgePart(l)))
	}
	return s.barred[l.to] || s.barred[s.edgePart(l)]
}

func (s *barredSearch) meet(near *ball, v vertex, length float64) {
	if length > s.limit || s.length >= 0 && (!s.shortest || length == s.length) {
		return
	}
	for at := near.at[v] - 1; at > 0 && near.ignores; at = near.visits[at].parent {
		if s.stop.poll(1); s.barred[near.visits[at].vertex] || s.barred[near.visits[at].edge] {
			s.refused++
			return
		}
	}
	s.length, s.met, s.limit = length, v, length
}

// appendPath appends the path that has been found, from the root on: its edges, and between them its inner vertices.
func (s *barredSearch) appendPath(path []part, near *ball) []part {
	first := len(path)
	for at := near.at[s.met] - 1; at > 0; at = near.visits[at].parent {
		path = append(path, part(near.visits[at].vertex), near.visits[at].edge)
	}
	slices.Reverse(path[first:])
	for at := s.far.at[s.met] - 1; at > 0; at = s.far.visits[at].parent {
		path = append(path, s.far.visits[at].edge, part(s.far.visits[s.far.visits[at].parent].vertex))
	}
	s.stop.poll(len(path) - first)
	return path[:len(path)-1]
}
