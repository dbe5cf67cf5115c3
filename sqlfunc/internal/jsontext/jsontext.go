// Package jsontext writes the functions' JSON results.
package jsontext

import (
	"encoding/json"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Path returns an array of the vertices' IDs, or "" for a nil path.
func Path(path []graph.Vertex, idOf func(graph.Vertex) graph.ID) string {
	if path == nil {
		return ""
	}
	ids := make([]any, len(path))
	for i, v := range path {
		ids[i] = ID(idOf(v))
	}
	return Of(ids)
}

// ID returns the value that stands for one.
func ID(id graph.ID) any {
	switch id.Kind() {
	case graph.Integer:
		return id.Int()
	case graph.Blob:
		return id.String()
	}
	if large, ok := edgelist.LargeInteger(id.Bytes()); ok {
		return large
	}
	return id.Bytes()
}

// Of returns a value as one line of JSON.
func Of(value any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err)
	}
	return strings.TrimSuffix(text.String(), "\n")
}
