package edgelist

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqlspanner/sqlspanner/internal/graph"
)

// Points is what a call says about a table of those.
type Points struct {
	// Allowed says that the table may be one, and Needed that it must.
	Allowed, Needed bool
	// These name columns. They are empty for the standard ones.
	ID, X, Y, Z, Lon, Lat string
}

var (
	standardX, standardY, standardZ = []string{"x"}, []string{"y"}, []string{"z"}
	longitudes, latitudes           = []string{"lon", "longitude", "lng"}, []string{"lat", "latitude"}
)

// Column returns the field of an option, or nil.
func (p *Points) Column(option string) *string {
	return map[string]*string{"id": &p.ID, "x": &p.X, "y": &p.Y, "z": &p.Z, "lon": &p.Lon, "lat": &p.Lat}[option]
}

func (p Points) namesFlat() bool  { return p.X+p.Y+p.Z != "" }
func (p Points) namesEarth() bool { return p.Lon+p.Lat != "" }

// Check fails if the options contradict each other.
func (p Points) Check() error {
	if p.namesFlat() && p.namesEarth() {
		return errors.New("x, y and z name coordinates in the plane or in space, and lon and lat degrees on the Earth; give one kind")
	}
	return nil
}

func (p Points) candidates() []string {
	return slices.Concat([]string{PlaceColumn, p.ID, p.X, p.Y, p.Z, p.Lon, p.Lat}, standardX, standardY, standardZ, longitudes, latitudes)
}

// found returns the columns that have the given name, or else a standard one.
func found(names []string, given string, standard []string) (positions []int) {
	if given != "" {
		standard = []string{given}
	}
	for _, name := range standard {
		if at := position(names, name); at >= 0 {
			positions = append(positions, at)
		}
	}
	return positions
}

func hasBoth(names, first, second []string) bool {
	return found(names, "", first) != nil && found(names, "", second) != nil
}

// areIn reports whether the options or the names of the columns say where points are.
func (p Points) areIn(names []string) bool {
	return p.namesFlat() || p.namesEarth() || hasBoth(names, standardX, standardY) || hasBoth(names, longitudes, latitudes)
}

// arePoints takes a table that may be either for one of edges if it has their endpoints, and no option is about points.
func (m Mapping) arePoints(names []string) bool {
	p := m.Points
	if !p.Allowed || p.Needed || p.ID != "" || p.namesFlat() || p.namesEarth() {
		return p.Allowed
	}
	src, _ := standardEndpoints(names)
	if m.Src != "" {
		src = max(position(names, m.Src), position(names, m.Dst))
	}
	return src < 0 && p.areIn(names)
}

// IsLike reports whether two mappings give the same graph of any table in which both find one.
func (m Mapping) IsLike(other Mapping) bool {
	m.Points.Allowed = other.Points.Allowed
	return m == other
}

// CoordinateNames returns those of a table of points.
func (c *Columns) CoordinateNames() []string { return c.namesAt(c.Coordinates) }

func (c *Columns) findPoints(m Mapping) error {
	p := m.Points
	fail := func(cause, remedy string) error {
		if slices.ContainsFunc(c.Names, func(name string) bool { return name != strings.TrimSpace(name) }) {
			remedy = "Some have spaces around them; trim those, and any around the IDs. " + remedy
		}
		return fmt.Errorf("%s %s; its columns are %s. %s%s", c.Table, cause, listed(c.Names), oddity(c.Names), remedy)
	}
	syntax := func(first, second string) string {
		return c.inSQL("the keywords "+first+" and "+second, "the options '"+first+"=<column>, "+second+"=<column>'")
	}
	isFlat, isEarth := hasBoth(c.Names, standardX, standardY), hasBoth(c.Names, longitudes, latitudes)
	if p.namesFlat() || p.namesEarth() {
		isFlat, isEarth = p.namesFlat(), p.namesEarth()
	}
	c.Space, c.Places, c.Weighted, c.Similarity, c.Weight = graph.Flat, true, false, false, -1
	options, standard := []string{"x", "y", "z"}, [][]string{standardX, standardY, standardZ}
	switch {
	case m.Directed:
		return fmt.Errorf("%s has points, whose links lead both ways; leave directed=true out", c.Table)
	case isFlat && isEarth:
		return fail("has two kinds of coordinates", "Say which count, with "+syntax("x", "y")+" or "+syntax("lon", "lat"))
	case !isFlat && !isEarth:
		return fail("has no coordinates (x,y or lon,lat)", "Name those in the plane with "+syntax("x", "y")+", or degrees on the Earth with "+syntax("lon", "lat"))
	case isEarth:
		c.Space, options, standard = graph.Earth, []string{"lon", "lat"}, [][]string{longitudes, latitudes}
	case p.Z == "" && (p.namesFlat() || position(c.Names, "z") < 0):
		options = options[:2]
	}
	for i, option := range options {
		switch at := found(c.Names, *p.Column(option), standard[i]); {
		case at == nil:
			return fail("has no column "+Quote(Shorten(cmp.Or(*p.Column(option), option))), "Name one of them in the option "+option)
		case len(at) > 1:
			return fail("has both "+c.Name(at[0])+" and "+c.Name(at[1]), "Name one of them in the option "+option)
		case slices.Contains(c.Coordinates, at[0]):
			return fail("cannot have two coordinates in "+c.Name(at[0]), "Name another in the option "+option)
		default:
			c.Coordinates = append(c.Coordinates, at[0])
		}
	}
	id := cmp.Or(p.ID, PlaceColumn)
	if c.Src = position(c.Names, id); c.Src < 0 {
		return fail("has no column "+Quote(Shorten(id)), "Name the one that tells the points apart in the option id"+
			c.inSQL("", ", or number them in a view: "+c.view("row_number() OVER () AS id, *")))
	}
	c.Dst = c.Src
	return nil
}
