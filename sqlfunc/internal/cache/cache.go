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
	at := c.index(key)
	if at < 0 {
		// The last one stays in any case, so that two calls in one statement do not evict each other.
		c.Shed(1, room())
		at = min(len(c.entries), maxEntries-1)
		c.entries = append(slices.Delete(c.entries, at, len(c.entries)), &Entry[K, V]{key: key})
	}
	return c.use(at)
}

// Shed forgets the least recently used entries beyond room bytes, but leaves at least so many. It returns their bytes.
func (c *Cache[K, V]) Shed(least int, room int64) int64 {
	before := c.Bytes()
	for at, e := range c.entries {
		if room -= e.Bytes; room < 0 && at >= least {
			c.entries = slices.Delete(c.entries, at, len(c.entries))
			break
		}
	}
	return before - c.Bytes()
}

// Has reports whether a key has an entry, which does not count as a use.
func (c *Cache[K, V]) Has(key K) bool { return c.index(key) >= 0 }

// Find returns the entry for a key, or nil.
func (c *Cache[K, V]) Find(key K) *Entry[K, V] {
	if at := c.index(key); at >= 0 {
		return c.use(at)
	}
	return nil
}

func (c *Cache[K, V]) index(key K) int {
	return slices.IndexFunc(c.entries, func(e *Entry[K, V]) bool { return e.key == key })
}

// use makes an entry the most recently used.
func (c *Cache[K, V]) use(at int) *Entry[K, V] {
	found := c.entries[at]
	copy(c.entries[1:], c.entries[:at])
	c.entries[0] = found
	return found
}

// Bytes returns what all entries have been charged.
func (c *Cache[K, V]) Bytes() (bytes int64) {
	for _, e := range c.entries {
		bytes += e.Bytes
	}
	return bytes
}

// Trim keeps the most recently used entries that fit in room, and returns the bytes of the others.
func (c *Cache[K, V]) Trim(room int64) (freed int64) {
	c.entries = slices.DeleteFunc(c.entries, func(e *Entry[K, V]) bool {
		if e.Bytes > room {
			freed += e.Bytes
			return true
		}
		room -= e.Bytes
		return false
	})
	return freed
}

// Clear forgets every entry.
func (c *Cache[K, V]) Clear() { c.entries = nil }
