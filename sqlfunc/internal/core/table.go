package core

import (
	"fmt"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// QuoteAll quotes the parts of a qualified name, and joins them.
func QuoteAll(parts ...string) string {
	quoted := make([]string, len(parts))
	for i, part := range parts {
		quoted[i] = edgelist.Quote(part)
	}
	return strings.Join(quoted, ".")
}

// TableName splits the argument that names a table at its dots. A part may be in double quotes.
// Text that is not such a name of up to three parts, or is a path, is one part as it stands.
func TableName(argument string, name Value) ([]string, error) {
	if name.Kind != Text || name.Bytes == "" || strings.ContainsRune(name.Bytes, 0) {
		return nil, fmt.Errorf("%s must be the name of a table or view, in single quotes, got %v", argument, name)
	}
	text := strings.Clone(name.Bytes)
	var parts []string
	for rest := text; len(parts) < 3; rest = rest[1:] {
		var part string
		if part, rest = cutPart(rest); part == "" {
			break
		}
		if parts = append(parts, part); rest == "" {
			return parts, nil
		}
		if rest[0] != '.' {
			break
		}
	}
	return []string{text}, nil
}

// cutPart returns the identifier that text starts with, or "", and what follows it.
func cutPart(text string) (part, rest string) {
	if !strings.HasPrefix(text, `"`) {
		if end := strings.IndexAny(text, `."/\`); end >= 0 {
			return text[:end], text[end:]
		}
		return text, ""
	}
	for i := 1; i < len(text); i++ {
		if strings.HasPrefix(text[i:], `""`) {
			i++
		} else if text[i] == '"' {
			return strings.ReplaceAll(text[1:i], `""`, `"`), text[i+1:]
		}
	}
	return "", text
}
