package metric

// mergeZeros gives all the links of vertices that reach each other at no length to one of them, which changes no sum.
// It also returns that vertex for each, or nil if it has merged none.
func mergeZeros(stop *cancellation, ways Ways) (Ways, []vertex) {
	if !ways.Has(func(length float64) bool { return length == 0 }) {
		return ways, nil
	}
	n := ways[forward].order()
	component, members := components(stop, ways, func(_ vertex, length float64) bool { return length == 0 })
	if int(component[members[n-1]]) == n-1 {
		return ways, nil
	}
	// A component's members stand together, and the first takes their links.
	merged, start := make([]vertex, n), make([]int32, n)
	for i, v := range members {
		if merged[v], start[v] = v, int32(i); i > 0 && component[members[i-1]] == component[v] {
			merged[v] = merged[members[i-1]]
		}
	}
	var result Ways
	for _, old := range ways {
		lists, place := NewLists(n, 0), make([]int, n) // place is that of the latest link to a vertex, counted from 1
		for v := range vertex(n) {
			first := len(lists.links)
			for i := int(start[v]); merged[v] == v && i < n && merged[members[i]] == v; i++ {
				stop.poll(len(old.of(members[i])))
				for _, l := range old.of(members[i]) {
					if to := merged[l.to]; place[to] > first {
						known := &lists.links[place[to]-1]
						known.length = min(known.length, l.length)
					} else if to != v {
						lists.Add(to, l.length)
						place[to] = len(lists.links)
					}
				}
			}
			lists.End(v)
		}
		result = append(result, lists)
	}
	return result, merged
}
