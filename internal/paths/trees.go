package paths

import (
	"slices"
	"sync"
	"sync/atomic"
)

// trees remember all the distances from the sources that many rows share.
type trees struct {
	most int
	// spent is the work of the searches from each source, since it last had a tree.
	spent []atomic.Uint32
	// latest is the source of the newest tree, and uses counts the queries that it has answered, up to popular.
	latest, uses atomic.Int32

	mu      sync.RWMutex
	known   map[vertex][]float64
	sources []vertex // the oldest first
}

const popular = 64

// Tree returns the distances from a source to all vertices, NaN where there is no path, if many queries have shared it. Otherwise it returns nil.
func (n *Network) Tree(source vertex) []float64 {
	n.trees.use(source)
	n.trees.mu.RLock()
	defer n.trees.mu.RUnlock()
	return n.trees.known[source]
}

func (t *trees) use(source vertex) {
	if t.latest.Load() == int32(source) && t.uses.Load() < popular {
		t.uses.Add(1)
	}
}

func (t *trees) spend(source vertex, work int) { t.spent[source].Add(uint32(min(work, 1<<29))) }

// worthKeeping reports whether a source is likely to be asked about until its tree, which takes the work full, has paid off.
// again says that it was also the last one.
func (t *trees) worthKeeping(source vertex, again bool, full int) bool {
	price := full / 4
	if again || t.most == len(t.spent) {
		price = full / 64
	}
	// If the last source has had many rows, the next one probably will.
	return t.most > 0 && (int(t.spent[source].Load()) > min(price, 1<<30) || t.uses.CompareAndSwap(popular, 0))
}

// keep remembers the distances from a source, in place of the oldest if there is no room for more.
func (t *trees) keep(source vertex, labels []float64) []float64 {
	t.spent[source].Store(0)
	t.latest.Store(int32(source))
	t.uses.Store(0)
	tree := slices.Clone(labels)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.known[source] != nil {
		return tree
	}
	if len(t.sources) == t.most {
		delete(t.known, t.sources[0])
		t.sources = t.sources[1:]
	}
	t.known[source], t.sources = tree, append(t.sources, source)
	return tree
}
