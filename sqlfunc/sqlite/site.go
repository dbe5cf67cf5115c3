package sqlite

// #include "glue.h"
import "C"

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/algorithms/paths"
	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
)

// site is a call with all its arguments parsed but the vertices. Most statements repeat a few of them for every row.
type site struct {
	id        int
	arguments []value
	call      sqlfunc.Call
	reader    *reader
	asked     int
	// Once the whole spanner is known, a row needs nothing else.
	graph      *oracle.Graph
	whole      *oracle.EdgeSet
	forecaster forecaster
	// network takes the place of whole for spanner_distance, and asked then counts the calls with one source.
	network *paths.Network
	source  oracle.Vertex
}

const maxSites = 4

// site parses a call's arguments and opens its table, unless a recent call has.
func (s *scope) site(id int, cells []C.cell, count int) (*site, error) {
	f := &functions[id]
	required := len(f.Arguments)
	if count < required || count > required+2 {
		return nil, fmt.Errorf("takes %d to %d arguments, got %d; write %s", required, required+2, count, f.Usage())
	}
	rest := cells[f.Vertices():]
	for _, known := range s.sites {
		if known.id == id && known.matches(rest) {
			return known, nil
		}
	}

	found := &site{id: id}
	named := map[string]value{"edges": text(sqlfunc.DefaultTable), "options": text("")}
	names := slices.Concat(f.Arguments, []string{"edges", "options"})[f.Vertices():]
	for i := range rest {
		argument := readCell(&rest[i], nil)
		argument.Bytes = strings.Clone(argument.Bytes)
		found.arguments, named[names[i]] = append(found.arguments, argument), argument
	}
	var err error
	if found.call, err = f.Call(named["options"]); err != nil {
		return nil, err
	}
	if err = found.call.Choose(named[f.StretchArgument()], named["seed"]); err != nil {
		return nil, err
	}
	if found.reader, err = s.reader(f, requestOf(&found.call, named["edges"], false)); err != nil {
		return nil, err
	}
	if s.sites = append(s.sites, found); len(s.sites) > maxSites {
		s.sites = slices.Delete(s.sites, 0, 1)
	}
	return found, nil
}

func (s *site) matches(cells []C.cell) bool {
	if len(cells) != len(s.arguments) {
		return false
	}
	for i := range cells {
		known := &s.arguments[i]
		if cells[i]._type == C.SQ_INTEGER && known.Kind == sqlfunc.Integer && *bits(&cells[i]) == known.Int {
			continue
		}
		if readCell(&cells[i], nil) != *known {
			return false
		}
	}
	return true
}
