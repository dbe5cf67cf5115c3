package edgelist

import (
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Shorten cuts a user's text to the length at which an error repeats it.
func Shorten(text string) string {
	const most = 80
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}

func shortID(id graph.ID) string { return Shorten(id.String()) }
