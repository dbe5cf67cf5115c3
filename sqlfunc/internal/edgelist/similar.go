package edgelist

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// Similar returns at most so many pairs of vertices whose IDs differ only in letter case, Unicode form or width,
// or a final full stop. Those with the lowest IDs come first.
func Similar(g *oracle.Graph, most int, interrupted func() error) ([][2]oracle.Vertex, error) {
	caser := cases.Fold()
	folded := func(v oracle.Vertex) oracle.ID {
		text := g.ID(v).Bytes()
		if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
			text = norm.NFKC.String(caser.String(norm.NFKC.String(text)))
		} else {
			text = strings.ToLower(text)
		}
		return oracle.TextID(strings.TrimSuffix(text, "."))
	}

	// Only IDs that folding changes are held, and only by a hash.
	type changed struct {
		hash   uint64
		vertex oracle.Vertex
	}
	var all []changed
	var pairs [][2]oracle.Vertex
	add := func(u, v oracle.Vertex) {
		pair := [2]oracle.Vertex{min(u, v), max(u, v)}
		at, _ := slices.BinarySearchFunc(pairs, pair, func(a, b [2]oracle.Vertex) int { return slices.Compare(a[:], b[:]) })
		pairs = slices.Insert(pairs, at, pair)[:min(len(pairs)+1, most)]
	}
	seed := maphash.MakeSeed()
	for v := oracle.Vertex(g.Order()) - 1; v >= 0 && g.ID(v).Kind() != oracle.Integer; v-- {
		if v%(1<<14) == 0 {
			if err := interrupted(); err != nil {
				return nil, err
			}
		}
		if g.ID(v).Kind() != oracle.Text {
			continue
		}
		if key := folded(v); key != g.ID(v) {
			if plain := g.Find(key); plain != oracle.None {
				add(plain, v)
			} else {
				all = append(all, changed{maphash.Comparable(seed, key), v})
			}
		}
	}
	slices.SortFunc(all, func(a, b changed) int { return cmp.Or(cmp.Compare(a.hash, b.hash), cmp.Compare(a.vertex, b.vertex)) })
	for i := 1; i < len(all); i++ {
		if u, v := all[i-1].vertex, all[i].vertex; all[i-1].hash == all[i].hash && folded(u) == folded(v) {
			add(u, v)
		}
	}
	return pairs, nil
}
