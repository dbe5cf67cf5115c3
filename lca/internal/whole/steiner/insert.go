package steiner

import "math"

const (
	// mostArms is how many of the tree's vertices a move tries.
	mostArms = 12
	// A walk goes on with this chance, by one of so many shortest edges.
	walkChance, walkChoices = 0.7, 16
	// tieNoise has paths that are about as long take turns.
	tieNoise = 0.03
)

// insert goes through the tree's vertices by their distance from a centre. The path to the first joins the centre to the tree.
// That to any other closes a cycle, and takes the place of its longest key path unless it is longer itself.
func (s *search) insert(centre vertex, radius float64) {
	labels, isEnd, joined := &s.labels, s.nodes[centre].isEnd, s.has(centre)
	s.nodes[centre].isEnd = true
	s.begin(centre)
	for arms := 0; len(labels.Queue) > 0 && arms < mostArms; {
		distance, v := labels.Queue.Pop()
		if distance > labels.Distances[v] {
			continue
		} else if v != centre && s.has(v) {
			if !joined {
				s.hang(v)
			} else {
				s.exchange(v)
			}
			joined, arms = true, arms+1
			continue
		}
		for _, a := range s.arcs.Of(v) {
			if s.Steps++; distance+a.Length > radius {
				break
			}
			onward := distance + float64(a.Length*(1+float64(tieNoise*s.random.FractionOf(a.Edge))))
			if onward < labels.Distances[a.To] && !s.hasArc(v, a) {
				s.reach(v, a, onward, 0)
			}
		}
		s.Add(vertexSteps)
	}
	s.nodes[centre].isEnd = isEnd
	s.retreat(centre)
}

// exchange tries the search's path to a vertex of the tree, from where that last leaves the tree.
func (s *search) exchange(v vertex) {
	from, length := v, 0.0
	for from == v || !s.has(from) {
		back := s.trails[from].back
		from, length, s.Steps = back.To, length+back.Length, s.Steps+1
	}
	s.makeRoot(from)
	// Of key paths that are as long, one at a small junction is the best to lose, since the junction may be next.
	longest, longestLength, least := none, length, math.MaxInt
	for at := v; at != from; {
		first, sum := at, 0.0
		for at == first || at != from && !s.isKey(at) {
			up := &s.nodes[at].up
			at, sum, s.Steps = up.To, sum+up.Length, s.Steps+1
		}
		if sum < longestLength {
			continue
		}
		if size := min(s.junctionSize(first), s.junctionSize(at))<<8 | s.random.Below(256); sum > longestLength || size < least {
			longest, longestLength, least = first, sum, size
		}
	}
	if longest == none {
		return
	}
	ends := [2]bool{s.nodes[v].isEnd, s.nodes[from].isEnd}
	s.nodes[v].isEnd, s.nodes[from].isEnd = true, true
	up := s.nodes[longest].up
	s.cut(longest, up)
	s.retreat(up.To)
	s.hang(v)
	s.nodes[v].isEnd, s.nodes[from].isEnd = ends[0], ends[1]
}

// junctionSize counts a place as the largest.
func (s *search) junctionSize(v vertex) int {
	if s.nodes[v].isEnd {
		return len(s.nodes)
	}
	return int(s.nodes[v].degree)
}

// centreNear walks at random from a vertex of the tree.
func (s *search) centreNear(v vertex) vertex {
	for s.random.Fraction() < walkChance {
		arcs := s.arcs.Of(v)
		v, s.Steps = arcs[s.random.Below(min(len(arcs), walkChoices))].To, s.Steps+4
	}
	return v
}
