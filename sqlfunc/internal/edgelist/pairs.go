package edgelist

import (
	"regexp"
	"slices"
	"strings"
)

var (
	word = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+|\pL+|\d+`)
	// opposites are the words by which the names of two endpoint columns differ.
	opposites = map[string][]string{
		"from": {"to"}, "source": {"target", "dest", "destination"}, "src": {"dst", "dest", "tgt"}, "start": {"end"}, "tail": {"head"},
		"origin": {"dest", "destination"}, "orig": {"dest"}, "init": {"term"}, "u": {"v"}, "1": {"2"}, "a": {"b"},
	}
	// quantities are words that make such a pair something other than vertices.
	quantities = strings.Fields("time date day year at timestamp x y z lat latitude lon lng long longitude elevation " +
		"cost weight length score value count degree type pos position offset")
)

// plainPair returns the one pair of names that differ only as the two ends of something do.
func plainPair(names []string) (src, dst string, plain bool) {
	if start, end := neo4jPair(names); start >= 0 {
		return names[start], names[end], true
	}
	words := make([][]string, len(names))
	for i, name := range names {
		words[i] = wordsOf(name)
	}
	pairs := 0
	for i, first := range words {
		for j, second := range words {
			if oppose(first, second) {
				src, dst = names[i], names[j]
				pairs++
			}
		}
	}
	return src, dst, pairs == 1 && !inSeries(names)
}

func wordsOf(name string) []string {
	words := word.FindAllString(name, -1)
	for i, w := range words {
		words[i] = strings.ToLower(w)
	}
	return words
}

// inSeries reports whether three names are counted through, as gene1, gene2 and gene3 are in a matrix.
func inSeries(names []string) bool {
	seen := map[string]bool{}
	for _, name := range names {
		seen[strings.Join(wordsOf(name), " ")] = true
	}
	for name := range seen {
		for _, series := range [][3]string{{"0", "1", "2"}, {"1", "2", "3"}, {"a", "b", "c"}} {
			if stem, ok := strings.CutSuffix(name, series[0]); ok && seen[stem+series[1]] && seen[stem+series[2]] {
				return true
			}
		}
	}
	return false
}

func oppose(first, second []string) bool {
	if len(first) != len(second) {
		return false
	}
	differences := 0
	for i, w := range first {
		// Letters and numbers tell ends apart only beside a word: "a" and "b" may be the first row of the data.
		if w != second[i] && slices.Contains(opposites[w], second[i]) && (len(w) > 1 || len(first) > 1) {
			differences++
		} else if w != second[i] || slices.Contains(quantities, w) {
			return false
		}
	}
	return differences == 1
}
