package sqlite

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// parseArguments returns a function's, given the raw text of those of CREATE VIRTUAL TABLE. The tables and the stretch come
// first, bare or in any of SQLite's quotes. Each of the rest is one option, or a text of them in single quotes.
func parseArguments(f *core.Function, words []string) ([]value, error) {
	order, example := append(slices.Clone(f.Arguments), "edges"), "(kept, 1.5, flights, weight=km, per=day)"
	if f.GivesRows {
		order, example = []string{"edges", "stretch"}, "(flights, 1.5, weight=km)"
	} else if f.TableComesFirst() {
		order, example = []string{"edges", "stretch"}, "(airports, 1.5, per=state)"
	}
	arguments := make([]value, len(f.AllArguments()))
	for i, name := range order {
		shown := strings.Replace(name, "edges", f.TableArgument(), 1)
		if i >= len(words) || isOption(strings.TrimPrefix(words[i], shown+"=")) {
			return nil, fmt.Errorf("the argument %s is missing; write CREATE VIRTUAL TABLE <name> USING %s%s", shown, f.Name, example)
		}
		word := strings.TrimPrefix(words[i], shown+"=")
		argument := text(unquoted(word, false))
		if number, err := strconv.ParseFloat(argument.Bytes, 64); name == "stretch" && errors.Is(err, strconv.ErrRange) && math.IsInf(number, 0) {
			argument = value{Kind: core.Float, Float: number}
		}
		arguments[slices.Index(f.AllArguments(), name)] = argument
	}
	var options []string
	for _, word := range words[len(order):] {
		if key, given, _ := strings.Cut(word, "="); isOption(word) {
			word = key + "=" + unquoted(strings.TrimSpace(given), !strings.EqualFold(strings.TrimSpace(key), "per"))
		}
		options = append(options, unquoted(word, false))
	}
	arguments[len(arguments)-1] = text(strings.Join(options, ", "))
	return arguments, nil
}

func isOption(word string) bool {
	at := strings.IndexAny(word, "='\"`[")
	return at > 0 && word[at] == '='
}

// unquoted writes a word as a text of options or a table's name would have it. In single quotes is such a text, unless it is one name.
func unquoted(word string, isName bool) string {
	if len(word) < 2 {
		return word
	}
	first, inner, last := word[:1], word[1:len(word)-1], word[len(word)-1:]
	switch {
	case first == "[" && last == "]":
		return edgelist.Quote(inner)
	case first != last || first != "'" && first != "`":
		return word
	case first == "`" || isName:
		return edgelist.Quote(strings.ReplaceAll(inner, first+first, first))
	}
	return strings.ReplaceAll(inner, "''", "'")
}
