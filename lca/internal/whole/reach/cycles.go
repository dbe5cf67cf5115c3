package reach

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sqlspanner/sqlspanner/lca/internal/kernel"
	"github.com/sqlspanner/sqlspanner/lca/internal/kernel/work"
)

const forwards, backwards = kernel.Forwards, kernel.Backwards

type arc struct {
	ends   [2]vertex
	length float64
}

// component is a strongly connected graph on the vertices below order.
//
// A subset of its arcs is strongly connected if it has a branching, a tree of paths from a root, in each of the two ways.
type component struct {
	meter *work.Meter
	order int
	arcs  []arc
}

// thin returns a short, strongly connected subset of the arcs, of which none can be spared.
//
// Each round holds on to a branching of the present subset, and adds the cheapest one of the other way.
func (c component) thin(rounds int) []arc {
	if len(c.arcs) == c.order {
		return c.arcs
	}
	least, longest := math.Inf(1), 0.0
	for _, a := range c.arcs {
		least, longest = min(least, a.length), max(longest, a.length)
	}
	// Lengths become shares of the longest, so that no sum overflows.
	for i := range c.arcs {
		if a := &c.arcs[i]; least == longest {
			a.length = 1
		} else {
			a.length /= longest
		}
	}
	random, finder := rand.New(rand.NewPCG(1, 1)), newBranchings(c)
	// With equal lengths, each leaf of the first branching costs an arc, and a deep one has few.
	held := c.deepBranching(c.all(), 0, backwards, random)
	if least < longest {
		held = finder.cheapest(0, backwards, func(i int32) int64 { return costOf(c.arcs[i].length) })
	}
	var kept []int32
	isHeld, root, way, noise, shortest := make([]bool, len(c.arcs)), vertex(0), forwards, 0.0, math.Inf(1)
	for round := 0; ; round++ {
		c.meter.Reached(round, rounds+2)
		for _, i := range held {
			isHeld[i] = true
		}
		added := finder.cheapest(root, way, func(i int32) int64 {
			if isHeld[i] {
				return 0
			}
			return costOf(c.arcs[i].length * (1 + float64(noise*random.Float64())))
		})
		both := append(slices.DeleteFunc(added, func(i int32) bool { return isHeld[i] }), held...)
		for _, i := range held {
			isHeld[i] = false
		}
		if length := c.lengthOf(both); length <= shortest {
			kept, shortest = both, length
		}
		if round == rounds || shortest == float64(c.order) && least == longest {
			break
		}
		root, way, noise = vertex(random.IntN(c.order)), 1-way, min(4/math.Sqrt(float64(c.order)), 1)
		held = c.deepBranching(kept, root, 1-way, random)
	}
	return c.only(kept).minimal()
}

// costOf turns a length of at most 2 into a positive whole number, since the sums of those are exact.
func costOf(length float64) int64 { return 1 + int64(length*(1<<60)) }

func (c component) lengthOf(arcs []int32) (length float64) {
	for _, i := range arcs {
		length += c.arcs[i].length
	}
	return length
}

func (c component) all() []int32 {
	all := make([]int32, len(c.arcs))
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

func (c component) only(arcs []int32) component {
	part := component{c.meter, c.order, make([]arc, len(arcs))}
	for j, i := range arcs {
		part.arcs[j] = c.arcs[i]
	}
	return part
}

// deepBranching is depthFirst, after it has shuffled the arcs.
func (c component) deepBranching(arcs []int32, root vertex, way int, random *rand.Rand) []int32 {
	random.Shuffle(len(arcs), func(i, j int) { arcs[i], arcs[j] = arcs[j], arcs[i] })
	return c.depthFirst(arcs, root, way)
}

// depthFirst returns the tree of a search through some of the arcs, in the order in which it takes them.
func (c component) depthFirst(arcs []int32, root vertex, way int) []int32 {
	leaving := kernel.Group(c.order, func(add func(int, int32)) {
		for _, i := range arcs {
			add(int(c.arcs[i].ends[way]), i)
		}
	})
	tree, next, seen, path := make([]int32, 0, c.order), slices.Clone(leaving.First), make([]bool, c.order), []vertex{root}
	seen[root] = true
	for step := 0; len(path) > 0; step++ {
		c.meter.Poll(step)
		v := path[len(path)-1]
		if next[v] == leaving.First[v+1] {
			path = path[:len(path)-1]
			continue
		}
		i := leaving.Items[next[v]]
		next[v]++
		if w := c.arcs[i].ends[1-way]; !seen[w] {
			seen[w], tree, path = true, append(tree, i), append(path, w)
		}
	}
	return tree
}

// minimal drops arcs until none can be spared, as in Gibbons, Karp, Ramachandran, Soroker and Tarjan, "Transitive compaction
// in parallel via branchings" (1991). Each pass keeps the cheapest branching of each way, with the needed arcs for free.
// Departing from the paper, the others cost their lengths. Every pass drops an arc, and most of those that can go.
func (c component) minimal() []arc {
	for {
		kept := make([]bool, len(c.arcs))
		c.markBridges(kept, forwards)
		c.markBridges(kept, backwards)
		if !slices.Contains(kept, false) {
			return c.arcs
		}
		finder := newBranchings(c)
		for way := range 2 {
			for _, i := range finder.cheapest(0, way, func(i int32) int64 {
				if kept[i] {
					return 0
				}
				return costOf(c.arcs[i].length)
			}) {
				kept[i] = true
			}
		}
		c = c.only(slices.DeleteFunc(c.all(), func(i int32) bool { return !kept[i] }))
	}
}
