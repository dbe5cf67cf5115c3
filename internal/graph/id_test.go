package graph_test

import (
	"strconv"
	"testing"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// A text is an integer exactly if it is how that integer is printed, so two texts are never merged.
func FuzzTextID(f *testing.F) {
	for _, text := range []string{
		"", "0", "-0", "-", "17", "017", "+17", " 17", "17.0", "-17", "9223372036854775807", "9223372036854775808",
		"-9223372036854775808", "-9223372036854775809", "99999999999999999999", "1e3", "١٧",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		id := graph.TextID(text)
		if n, err := strconv.ParseInt(text, 10, 64); err == nil && strconv.FormatInt(n, 10) == text {
			if id != graph.IntID(n) {
				t.Fatalf("%q is %v", text, id)
			}
		} else if id.Kind() != graph.Text || id.Bytes() != text || id == graph.BlobID(text) {
			t.Fatalf("%q is %v", text, id)
		}
	})
}
