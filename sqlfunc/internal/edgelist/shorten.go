package edgelist

import "strings"

// Shorten cuts a user's text to the length at which an error repeats it.
func Shorten(text string) string {
	const most = 80
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}
