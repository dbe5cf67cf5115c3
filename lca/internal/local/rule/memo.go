package rule

// Memo remembers the results of a function.
type Memo[K comparable, V any] map[K]V

// Get returns the result for key, and computes it the first time.
func (m *Memo[K, V]) Get(key K, compute func() V) V {
	value, ok := (*m)[key]
	if !ok {
		if value = compute(); *m == nil {
			*m = Memo[K, V]{}
		}
		(*m)[key] = value
	}
	return value
}
