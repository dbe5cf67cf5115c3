// Package cache remembers the most recently used values, as far as there is room for them.
package cache

import "slices"

const maxEntries = 64

// Cache maps keys to values. Its owner must keep goroutines from using it, or its entries' Bytes, at once.
type Cache[K comparable, V any] struct {
	entries []*Entry[K, V] // the most recently used first
}

// Entry is a value, with the memory that has been charged to it.
type Entry[K comparable, V any] struct {
	key   K
	Bytes int64
	Value V
}

// Get returns the entry for a key. If it makes a new one, it forgets the least recently used beyond room bytes.
func (c *Cache[K, V]) Get(key K, room func() int64) *Entry[K, V] {
	at := slices.IndexFunc(c.entries, func(e *Entry[K, V]) bool { return e.key == key })
	if at < 0 {
		left := room()
		for at = 0; at < min(len(c.entries), maxEntries-1); at++ {
			// The last one stays in any case, so that two calls in one statement do not evict each other.
			if left -= c.entries[at].Bytes; left < 0 && at > 0 {
				break
			}
		}
		c.entries = append(slices.Delete(c.entries, at, len(c.entries)), &Entry[K, V]{key: key})
	}
	found := c.entries[at]
	copy(c.entries[1:], c.entries[:at])
	c.entries[0] = found
	return found
}

// Clear forgets every entry, and returns them.
func (c *Cache[K, V]) Clear() (forgotten []*Entry[K, V]) {
	forgotten, c.entries = c.entries, nil
	return forgotten
}
