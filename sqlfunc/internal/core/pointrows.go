package core

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/packed"
)

// AddPoints adds rows to a table of points, given the values in each of its Coordinates. A row that has nothing is a blank line.
func (l *Loader) AddPoints(ids []Value, coordinates [][]Value) error {
	var bits []byte
	l.ends = l.ends[:0]
	l.counts.Rows += len(ids)
	for row := range ids {
		var keys []graph.ID
		if l.rows != nil {
			keys = l.nextKeys(1)
		}
		hasNoID := ids[row].missing() || ids[row].Kind == Text && strings.TrimSpace(ids[row].Bytes) == ""
		isBlank := hasNoID && !slices.ContainsFunc(coordinates, func(column []Value) bool { return !column[row].missing() })
		if l.passLabel(!isBlank); isBlank {
			l.counts.Skipped++
			continue
		}
		id, at, err := l.point(&ids[row], coordinates, row)
		if err != nil {
			return err
		}
		l.builder.Locate(at)
		if l.ends = append(l.ends, id, graph.Anchor); l.rows != nil {
			bits = bits[:0]
			for _, x := range at {
				bits = binary.LittleEndian.AppendUint64(bits, math.Float64bits(x))
			}
			l.rows.AddLocated(id, packed.Text(bits), keys)
		}
	}
	l.builder.Add(l.ends, nil)
	return l.account()
}

func (l *Loader) point(name *Value, coordinates [][]Value, row int) (id graph.ID, at graph.Position, err error) {
	c := &l.columns
	if name.missing() {
		return id, at, fmt.Errorf("the point at (%v, %v) has no ID in %s; give it one, or leave that row out", coordinates[0][row], coordinates[1][row], l.src)
	} else if id, err = name.ID(l.src); err != nil {
		return id, at, err
	}
	for i := range c.Coordinates {
		v := &coordinates[i][row]
		number, ok := v.number()
		var problem string
		switch size := math.Abs(number); {
		case v.missing() || math.IsNaN(number):
			problem = "which is missing; fill it in, or leave that row out"
		case !ok && strings.Contains(v.Bytes, ","):
			problem = "which is no number; if the column has decimal commas, replace them by points"
		case !ok:
			problem = "which is no number; write it as a decimal one, or leave that row out"
		case c.Space == graph.Earth && i == 1 && size > 90:
			problem = "and a latitude is from -90 to 90 degrees; if the two columns are swapped, name them with lon and lat, and if they are no degrees, with x and y"
		case c.Space == graph.Earth && size > 360:
			problem = "and a longitude is from -360 to 360 degrees; if the columns are no degrees, name them with x and y"
		case size > graph.MostCoordinate:
			problem = "and a coordinate is at most 1e100 in size; correct the row, or leave it out"
		}
		if at[i] = number; problem != "" {
			return id, at, fmt.Errorf("the point %v has %v in column %s, %s", ValueOf(id), *v, c.Name(c.Coordinates[i]), problem)
		}
	}
	return id, c.Space.Place(at), nil
}

// checkPoints fails if one has several rows, or IDs are suspect.
func (l *Loader) checkPoints(g *graph.Graph) error {
	if g.HasRepeats() {
		_, _, repeated := g.Located()
		return fmt.Errorf("%s has the ID %v in more than one row; leave the repeats out, give each point an ID of its own, "+
			"or if the rows are several sets of points, name the column that tells those apart in the option per", l.columns.Table, ValueOf(g.ID(repeated)))
	}
	return l.columns.CheckGraph(g)
}
