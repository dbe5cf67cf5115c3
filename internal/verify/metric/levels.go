package metric

import (
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// The builders have strong components, levels and cuts too. These are the check's own, by other means, so that a fault in one cannot hide in the other.

// arcTest says whether an arc counts.
type arcTest func(tail vertex, length float64) bool

// components is Kosaraju's algorithm. It lists the vertices by their strongly connected components, which it numbers
// so that every arc between two leads to a higher number.
func components(stop *cancellation, ways Ways, counts arcTest) (of, members []vertex) {
	n := ways[forward].order()
	of, members = slices.Repeat([]vertex{graph.None}, n), make([]vertex, 0, n)
	count := vertex(0)
	for _, first := range slices.Backward(finishingOrder(stop, ways[forward], counts)) {
		if of[first] != graph.None {
			continue
		}
		of[first], members = count, append(members, first)
		for i := len(members) - 1; i < len(members); i++ {
			entering := ways.against(forward).of(members[i])
			stop.poll(len(entering))
			for _, l := range entering {
				if of[l.to] == graph.None && counts(l.to, l.length) {
					of[l.to], members = count, append(members, l.to)
				}
			}
		}
		count++
	}
	return of, members
}

// finishingOrder lists the vertices as a depth-first search leaves them.
func finishingOrder(stop *cancellation, all *Lists, counts arcTest) []vertex {
	// read has how many links of each vertex have been followed, counted from 1.
	finished, read, path := make([]vertex, 0, all.order()), make([]int32, all.order()), []vertex(nil)
	for first := range vertex(all.order()) {
		if read[first] == 0 {
			read[first], path = 1, append(path, first)
		}
		for len(path) > 0 {
			v := path[len(path)-1]
			rest := all.of(v)[read[v]-1:]
			i := slices.IndexFunc(rest, func(l link) bool { return counts(v, l.length) && read[l.to] == 0 })
			if stop.poll(max(i, 0)); i < 0 {
				finished, path = append(finished, v), path[:len(path)-1]
			} else {
				read[v], read[rest[i].to], path = read[v]+int32(i)+1, 1, append(path, rest[i].to)
			}
		}
	}
	return finished
}

// level has the most components that a path passes before it comes to a vertex's own, and after it.
type level struct{ before, after int32 }

// band holds the levels of all the paths between some vertices.
type band struct{ least, most level }

func (b *band) widen(l level) {
	b.least, b.most = level{min(b.least.before, l.before), min(b.least.after, l.after)}, level{max(b.most.before, l.before), max(b.most.after, l.after)}
}

func (b *band) has(l level) bool {
	return b.least.before <= l.before && l.before <= b.most.before && b.least.after <= l.after && l.after <= b.most.after
}

// layering has each vertex's level and component, and the components' sizes.
type layering struct {
	levels    []level
	component []vertex
	sizes     []int32
}

func newLayering(stop *cancellation, ways Ways, counts arcTest) layering {
	of, members := components(stop, ways, counts)
	byComponent, sizes := make([]level, len(of)), make([]int32, len(of))
	for _, v := range members {
		sizes[of[v]]++
		stop.poll(len(ways[forward].of(v)))
		for _, l := range ways[forward].of(v) {
			if next := &byComponent[of[l.to]]; of[l.to] != of[v] && counts(v, l.length) {
				next.before = max(next.before, byComponent[of[v]].before+1)
			}
		}
	}
	for _, v := range slices.Backward(members) {
		stop.poll(len(ways[forward].of(v)))
		for _, l := range ways[forward].of(v) {
			if own := &byComponent[of[v]]; of[l.to] != of[v] && counts(v, l.length) {
				own.after = max(own.after, byComponent[of[l.to]].after+1)
			}
		}
	}
	levels := make([]level, len(of))
	for v := range levels {
		levels[v] = byComponent[of[v]]
	}
	return layering{levels, of, sizes}
}

// meanSize returns that of a vertex's component.
func (l layering) meanSize() (mean float64) {
	for _, size := range l.sizes {
		mean += float64(size) * float64(size) / float64(len(l.sizes))
	}
	return mean
}
