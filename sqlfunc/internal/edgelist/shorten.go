package edgelist

import (
	"strings"

	"github.com/sqlspanner/sqlspanner/oracle"
)

// Shorten cuts a user's text to the length at which an error repeats it.
func Shorten(text string) string {
	const most = 80
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}

func shortID(id oracle.ID) string { return Shorten(id.String()) }
