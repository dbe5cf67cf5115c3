package best

import (
	"math/bits"

	"github.com/sqlspanner/sqlspanner/internal/helpers/prefetch"
)

// dependents is a kept edge's list of the dropped ones whose detours pass it.
//
// An entry has an edge and the low bits of its version. A new detour gets a new version, so that the old one's entries go
// stale wherever they are. If a stale entry passes for live, that only costs a search.
type dependents struct {
	start uint32
	count uint16
	// class is 0 without a block, and otherwise the logarithm of its size.
	class uint8
	// pinned says that the edge stays for good, and has no list: it is needed, or there has been no room.
	pinned bool
}

const (
	leastClass = 2
	pageClass  = 15
)

// pool holds all the lists, in blocks whose sizes are powers of two, and never more than so many pages of them.
type pool struct {
	pages       [][]uint32
	mostPages   int
	free        [pageClass + 1][]uint32 // the starts of blocks, by class
	mostClass   uint8
	versionBits uint
}

func newPool(edges, detoursEach int) pool {
	entries := (edges + edges/5 + 2.8e6) * detoursEach
	return pool{mostPages: min(entries>>pageClass+1, 1<<(32-pageClass)), mostClass: pageClass, versionBits: uint(32 - bits.Len(uint(edges)))}
}

// block returns a list's entries, with the capacity of the rest of their page.
func (p *pool) block(list dependents) []uint32 {
	if list.class == 0 {
		return nil
	}
	return p.pages[list.start>>pageClass][list.start&(1<<pageClass-1):][:list.count]
}

// take finds a free block, if need be by halving a larger one.
func (p *pool) take(class uint8) (start uint32, ok bool) {
	switch last := len(p.free[class]) - 1; {
	case last >= 0:
		start, p.free[class] = p.free[class][last], p.free[class][:last]
		return start, true
	case class < pageClass:
		if start, ok = p.take(class + 1); ok {
			p.free[class] = append(p.free[class], start+1<<class)
		}
		return start, ok
	case len(p.pages) < p.mostPages:
		p.pages = append(p.pages, make([]uint32, min(len(p.pages), 1)<<pageClass))
		return uint32(len(p.pages)-1) << pageClass, true
	}
	return 0, false
}

func (p *pool) release(list *dependents) {
	if list.class > 0 {
		p.free[list.class] = append(p.free[list.class], list.start)
	}
	*list = dependents{}
}

func (p *pool) entry(id edge, version int32) uint32 {
	return uint32(id)<<p.versionBits | uint32(version)&(1<<p.versionBits-1)
}

// live returns an entry's edge, unless it is stale.
func (s *spanner) live(entry uint32) (edge, bool) {
	id := edge(entry >> s.pool.versionBits)
	state := s.states[id]
	return id, state >= 0 && s.pool.entry(id, state) == entry
}

// prefetchEdges starts to load the edges of some entries.
func (s *spanner) prefetchEdges(entries []uint32) {
	for _, entry := range entries {
		prefetch.Value(&s.states[entry>>s.pool.versionBits])
		prefetch.Value(&s.Ends[entry>>s.pool.versionBits])
	}
}

// depend adds an entry to a slot's list. With mayBeStale, a full list is first cleared of stale entries.
func (s *spanner) depend(at *slot, entry uint32, mayBeStale bool) {
	list := &at.list
	if list.pinned || (list.class == 0 || int(list.count) == 1<<list.class) && !s.makeRoom(list, mayBeStale) {
		return
	}
	s.pool.pages[list.start>>pageClass][list.start&(1<<pageClass-1)+uint32(list.count)] = entry
	list.count++
}

// makeRoom reports false if it has had to pin the list. Once the pool is full, it pins the longest lists,
// since their edges are the least likely to go.
func (s *spanner) makeRoom(list *dependents, mayBeStale bool) bool {
	p := &s.pool
	if entries := p.block(*list); mayBeStale && len(entries) > 0 {
		s.upkeep.Add(2 * len(entries))
		list.count = 0
		for _, entry := range entries {
			if _, live := s.live(entry); live {
				entries[list.count] = entry
				list.count++
			}
		}
		if int(list.count) <= len(entries)*3/4 {
			return true
		}
	}
	class := max(list.class+1, leastClass)
	for class <= p.mostClass {
		if start, ok := p.take(class); ok {
			// The first page grows with its use, which for a tiny graph is little.
			if end := int(start) + 1<<class; start>>pageClass == 0 && end > len(p.pages[0]) {
				p.pages[0] = append(p.pages[0], make([]uint32, min(2*end, 1<<pageClass)-len(p.pages[0]))...)
			}
			old := *list
			p.release(list)
			*list = dependents{start: start, count: old.count, class: class}
			copy(p.block(*list), p.block(old))
			return true
		} else if p.mostClass == leastClass {
			break
		}
		p.mostClass--
		s.upkeep.Add(len(s.slots))
		for i := range s.slots {
			if other := &s.slots[i].list; other.class > p.mostClass {
				p.release(other)
				other.pinned = true
			}
		}
	}
	p.release(list)
	list.pinned = true
	return false
}
