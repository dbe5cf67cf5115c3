package edgelist

import (
	"cmp"
	"iter"
	"math/bits"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Twins are two IDs that have one form, and so are probably one vertex written in two ways.

// folder gives the forms of IDs. Each result is valid until the next.
type folder struct{ buffer []byte }

// unseen matches what a screen does not show: a terminal's colour codes, the padding of fixed-width fields, and marks such as a soft hyphen.
var unseen = regexp.MustCompile(`\x1b\[[0-9;]*m| *\x00+$|\p{Cf}`)

// shown returns a text without what is unseen.
func shown(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r >= utf8.RuneSelf && unicode.Is(unicode.Cf, r) }) {
		return text
	}
	return unseen.ReplaceAllString(text, "")
}

// fold takes out of an ID its letter case, Unicode form and width, what is unseen, and a final full stop.
func (f *folder) fold(id graph.ID) graph.ID {
	text := id.Bytes()
	if id.Kind() != graph.Text {
		return id
	}
	f.buffer = append(f.buffer[:0], text...)
	for i, b := range f.buffer {
		if b >= utf8.RuneSelf || b < ' ' {
			return graph.TextID(strings.TrimSuffix(norm.NFKC.String(cases.Fold().String(norm.NFKC.String(shown(text)))), "."))
		} else if b-'A' < 26 {
			f.buffer[i] += 'a' - 'A'
		}
	}
	return graph.TextID(strings.TrimSuffix(unsafe.String(unsafe.SliceData(f.buffer), len(f.buffer)), "."))
}

func (f *folder) plain(id graph.ID) graph.ID { return f.fold(Tidy(id)) }

// Plain returns the form that an ID has in common with its twins: Tidy, and then folded as for Similar.
func Plain(id graph.ID) graph.ID { return new(folder).plain(id) }

// Similar returns at most so many pairs of a graph's IDs that differ only in what fold takes out.
// Those with the lowest IDs come first.
func Similar(g *graph.Graph, most int) [][2]graph.ID {
	pairs := twins(idsOf(g), g.Order(), new(folder).fold)
	return pairs[:min(most, len(pairs))]
}

// idsOf yields a graph's IDs, or none if all are integers, which come first in it.
func idsOf(g *graph.Graph) iter.Seq[graph.ID] {
	return func(yield func(graph.ID) bool) {
		last := graph.Vertex(g.Order()) - 1
		if last < 0 || g.ID(last).Kind() == graph.Integer {
			return
		}
		for v := graph.Vertex(0); v <= last && yield(g.ID(v)); v++ {
		}
	}
}

// twins returns pairs of IDs of one form, in order. There are count IDs, in order too. It holds 16 bytes for each at most.
func twins(ids iter.Seq[graph.ID], count int, form func(graph.ID) graph.ID) (pairs [][2]graph.ID) {
	suspects := repeatedForms(ids, count, form)
	if len(suspects) == 0 {
		return nil
	}
	groups := map[graph.ID][]graph.ID{}
	for id := range ids {
		if shared := form(id); suspects[shared.Key()] {
			groups[shared.Clone()] = append(groups[shared], id)
		}
	}
	for shared, group := range groups {
		// Each goes with the one that is written as the form is, or else with the next.
		at := slices.Index(group, shared)
		for i, id := range group {
			if at >= 0 && i != at {
				pairs = append(pairs, [2]graph.ID{group[min(i, at)], group[max(i, at)]})
			} else if at < 0 && i > 0 {
				pairs = append(pairs, [2]graph.ID{group[i-1], id})
			}
		}
	}
	slices.SortFunc(pairs, func(a, b [2]graph.ID) int { return cmp.Or(a[0].Compare(b[0]), a[1].Compare(b[1])) })
	return pairs
}

// repeatedForms returns the keys of the forms that several IDs have, and rarely of others.
func repeatedForms(ids iter.Seq[graph.ID], count int, form func(graph.ID) graph.ID) map[uint64]bool {
	changes := false
	for id := range ids {
		if changes = form(id) != id; changes {
			break
		}
	}
	if !changes {
		return nil
	}
	width, multiplier := bits.Len(uint(count))+1, rand.Uint64()|1
	tags, repeated := make([]uint32, 1<<width), map[uint64]bool{}
	for id := range ids {
		key := form(id).Key()
		hash := key * multiplier
		slot, tag := int(hash>>(64-width)), uint32(hash)|1
		for tags[slot] != 0 && tags[slot] != tag {
			slot = (slot + 1) % len(tags)
		}
		if tags[slot] == tag {
			repeated[key] = true
		}
		tags[slot] = tag
	}
	return repeated
}

// Lookalikes finds twins among the IDs that probes meet, one by one. The zero value has seen none.
type Lookalikes struct {
	folder
	last   map[uint32]graph.Vertex       // by the hash of its Plain form
	before map[graph.Vertex]graph.Vertex // the previous vertex with the same hash
}

// MetVertices are numbered as probes meet them.
type MetVertices interface {
	Known() int
	ID(graph.Vertex) graph.ID
}

// Add notes a vertex of a table, and returns its ID's Tidy form and the IDs of earlier ones, if they are its twins.
func (l *Lookalikes) Add(table MetVertices, v graph.Vertex) (twins []graph.ID) {
	id := table.ID(v)
	if id.Kind() != graph.Text {
		return nil
	}
	if l.last == nil {
		l.last, l.before = make(map[uint32]graph.Vertex, table.Known()), map[graph.Vertex]graph.Vertex{}
	}
	tidy := Tidy(id)
	if tidy != id && !Missing(tidy) {
		twins = append(twins, tidy)
	}
	hash := uint32(l.fold(tidy).Key())
	other, found := l.last[hash]
	if !found || other < v { // after an error, vertices come again
		if l.last[hash] = v; found {
			l.before[v] = other
		}
	}
	for other, found = l.before[v]; found; other, found = l.before[other] {
		if twin := table.ID(other); Plain(twin) == Plain(id) {
			twins = append(twins, twin)
		}
	}
	return twins
}

// UsualTwins returns the twins that a text is likeliest to have, for a table whose IDs can only be looked up one by one.
func UsualTwins(id graph.ID) (all []graph.ID) {
	text := id.Bytes()
	if id.Kind() != graph.Text || !strings.ContainsFunc(text, unicode.IsLetter) {
		return nil
	}
	stopped, hasStop := strings.CutSuffix(text, ".")
	if !hasStop {
		stopped += "."
	}
	for _, spelt := range append(inCases(text), stopped, shown(text), norm.NFC.String(text), norm.NFD.String(text)) {
		if twin := graph.TextID(spelt); twin != id && !slices.Contains(all, twin) {
			all = append(all, twin)
		}
	}
	return all
}

// inCases returns a text in lower case, in upper case, and with a capital at the start of each word.
func inCases(text string) []string {
	lower, last := strings.ToLower(text), ' '
	return []string{lower, strings.ToUpper(text), strings.Map(func(r rune) rune {
		first := !unicode.IsLetter(last)
		if last = r; first {
			return unicode.ToTitle(r)
		}
		return r
	}, lower)}
}
