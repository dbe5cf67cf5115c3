package edgelist

import (
	"hash/maphash"
	"slices"
	"sync"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Pairs is a set of rows' endpoints, held by their 64-bit hashes. Once Has has been called, it must not change. nil is empty.
type Pairs struct {
	hashes []uint64
	sorted sync.Once
}

var pairSeed = maphash.MakeSeed()

func hashOf(u, v graph.ID) uint64 { return maphash.Comparable(pairSeed, [2]graph.ID{u, v}) }

// Add adds a pair.
func (p *Pairs) Add(u, v graph.ID) { p.hashes = append(p.hashes, hashOf(u, v)) }

// Merge moves other's pairs to p.
func (p *Pairs) Merge(other *Pairs) { p.hashes, other.hashes = append(p.hashes, other.hashes...), nil }

// Bytes returns the memory that the set holds.
func (p *Pairs) Bytes() int64 { return 8 * int64(len(p.hashes)) }

// Has reports whether a pair has been added in this order.
func (p *Pairs) Has(u, v graph.ID) bool {
	if p == nil {
		return false
	}
	p.sorted.Do(func() { slices.Sort(p.hashes) })
	_, found := slices.BinarySearch(p.hashes, hashOf(u, v))
	return found
}
