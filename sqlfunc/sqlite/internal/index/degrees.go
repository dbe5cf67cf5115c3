package index

import (
	"fmt"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/core"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Degrees are a table's stored degrees, all of whose triggers are in place, as one statement found them.
type Degrees struct {
	// Sealed says that only the triggers have changed the degrees since they were counted. If not, the table may
	// have been rebuilt or written without them, and only Match can tell.
	Sealed   bool
	Vertices int
	// Revision changes with every write of the endpoints, or of the column Weight.
	Revision core.Value
	Weight   string
	Integers bool // whether any vertex is one
	UTF8     bool // if not, the indexes do not sort text by its UTF-8 bytes

	// DegreeSQL gives the degree of the vertex ?1, and SameRevisionSQL whether the revision is still ?1.
	DegreeSQL, SameRevisionSQL string
	// ArcsSQL is DegreeSQL for the arcs that leave the vertex, and for those that enter it.
	ArcsSQL [2]string

	layout *Layout
}

// Open returns the stored degrees for the layout's endpoints, or nil if there are none that may be right.
// Those of an earlier format count as none: only its indexes are used, until spanner_index replaces the rest.
func (l *Layout) Open() (*Degrees, error) {
	stored, err := l.Stored()
	if err != nil || len(stored) == 0 {
		return nil, err
	}
	made := *l
	d := &Degrees{layout: &made}
	if complete, err := made.recognise(stored); !complete || err != nil {
		return nil, err
	}
	if usable, err := d.readState(); !usable || err != nil {
		return nil, err
	}
	last := position(stored, made.stateTable())
	d.Sealed = !slices.ContainsFunc(made.beforeState(), func(o object) bool { return position(stored, o) > last })
	encoding, err := l.query("PRAGMA encoding")
	d.Weight, d.UTF8 = made.weight, len(encoding) == 1 && encoding[0][0].Bytes == "UTF-8"
	lookUp := " FROM " + l.qualified("degrees") + " WHERE vertex = ?1"
	d.DegreeSQL, d.ArcsSQL = "SELECT degree"+lookUp, [2]string{"SELECT successors" + lookUp, "SELECT predecessors" + lookUp}
	d.SameRevisionSQL = "SELECT revision = ?1 AND NOT stale FROM " + l.qualified("state")
	return d, err
}

// recognise reports whether all the objects are stored. It takes on the weight column that they were made for.
func (l *Layout) recognise(stored []Stored) (bool, error) {
	if position(stored, l.stateTable()) < 0 {
		return false, nil
	}
	rows, err := l.query("SELECT weight FROM " + l.qualified("state"))
	if err == nil && len(rows) == 1 && rows[0][0].Bytes != l.weight {
		l.weight = rows[0][0].Bytes
		err = l.read()
	}
	return err == nil && l.Obstacle == "" && hasAll(stored, l.toMake()), err
}

func (d *Degrees) readState() (usable bool, err error) {
	l := d.layout
	rows, err := l.query(fmt.Sprintf("SELECT vertices, revision, (SELECT vertex FROM %s WHERE degree > 0 ORDER BY vertex LIMIT 1)"+
		" FROM %s WHERE format = 2 AND NOT stale", l.qualified("degrees"), l.qualified("state")))
	if err != nil || len(rows) != 1 {
		return false, err
	}
	first := rows[0][2]
	d.Vertices, d.Revision, d.Integers = int(rows[0][0].Int), rows[0][1], first.Kind == core.Integer || first.Kind == core.Float
	// An authorizer can make any column read as NULL.
	if rows[0][0].Kind == core.Null || d.Vertices > 0 && first.Kind == core.Null {
		return false, nil
	}

	// A write whose last trigger was kept from running has left pairs that are not as noted.
	forward, backward := l.directions(l.String(), "p")
	if rows, err = l.query("SELECT 1 FROM " + l.qualified("pending") + " LIMIT 1"); len(rows) == 0 || err != nil {
		return true, err
	}
	rows, err = l.query("SELECT forward, " + forward + ", backward, " + backward + " FROM " + l.qualified("pending") + " AS p")
	return !slices.ContainsFunc(rows, func(row []core.Value) bool { return row[0] != row[1] || row[2] != row[3] }), err
}

// Current reports whether spanner_index would make these very objects for a layout.
func (d *Degrees) Current(l *Layout) bool { return d.Sealed && d.Weight == l.weight }

// CountSQL returns a query for the number of vertices that reads the table itself.
func CountSQL(t Table, columns edgelist.Columns) string {
	return "SELECT count(*) FROM (" + newLayout(nil, t, columns).degreesQuery() + ")"
}

// Each runs a query of three columns.
type Each func(sql string, visit func(a, b, c core.Value) error) error

// Match reports whether the degrees are those of a graph that has kept its rows. If that is nil, SQLite counts them.
func (d *Degrees) Match(g *graph.Graph, each Each) (bool, error) {
	l, columns := d.layout, "vertex, degree, successors << 32 | predecessors AS arcs"
	stored := "SELECT " + columns + " FROM " + l.qualified("degrees")
	if g == nil {
		rows, err := l.query("WITH counted(vertex, degree, successors, predecessors) AS (" + l.degreesQuery() + ")" +
			" SELECT count(*), min(copies) FROM (SELECT count(*) AS copies FROM (" + stored + " UNION ALL SELECT " + columns + " FROM counted)" +
			" GROUP BY vertex, degree, arcs)")
		return err == nil && int(rows[0][0].Int) == d.Vertices && rows[0][1].Int != 1, err
	}
	successors, predecessors := directedDegrees(g)
	right, all := 0, 0
	err := each(stored, func(vertex, degree, arcs core.Value) error {
		id, err := vertex.ID("")
		if v := g.Find(id); err == nil && v != graph.None && core.ValueOf(id) == vertex && int(degree.Int) == g.Degree(v) &&
			arcs.Int == int64(successors[v])<<32|int64(predecessors[v]) {
			right++
		}
		all++
		return nil
	})
	return right == all && all == g.Order() && all == d.Vertices, err
}

// directedDegrees counts the distinct arcs out of each vertex and into it, in a graph that has kept its rows.
func directedDegrees(g *graph.Graph) (successors, predecessors []int32) {
	successors, predecessors = make([]int32, g.Order()), make([]int32, g.Order())
	starts := make([]int, g.Order()+1)
	for v := range graph.Vertex(g.Order()) {
		starts[v+1] = starts[v] + g.Degree(v)
	}
	seen := make([]uint64, 2*g.Size()/64+1)
	for _, block := range g.Rows() {
		for row := range slices.Chunk(block, 2) {
			if arc := starts[row[0]] + g.Adjacency(row[0], row[1]); seen[arc/64]>>(arc%64)&1 == 0 {
				seen[arc/64] |= 1 << (arc % 64)
				successors[row[0]]++
				predecessors[row[1]]++
			}
		}
	}
	return successors, predecessors
}

// InsertSQL returns the statement to which Fill gives its rows.
func (l *Layout) InsertSQL() string {
	return "INSERT INTO " + l.qualified("degrees") + " VALUES (?1, ?2, ?3, ?4)"
}

// Fill stores the degrees of a graph that has kept its rows, and the state. If the graph is nil,
// SQLite counts them in temporary files, far more slowly.
func (l *Layout) Fill(g *graph.Graph, insert func(row ...core.Value) error) (err error) {
	if g == nil {
		_, err = l.query("INSERT INTO " + l.qualified("degrees") + " " + l.degreesQuery())
	} else {
		successors, predecessors := directedDegrees(g)
		count := func(n int32) core.Value { return core.Value{Kind: core.Integer, Int: int64(n)} }
		for v := graph.Vertex(0); int(v) < g.Order() && err == nil; v++ {
			err = insert(core.ValueOf(g.ID(v)), count(int32(g.Degree(v))), count(successors[v]), count(predecessors[v]))
		}
	}
	if err == nil {
		_, err = l.query("INSERT INTO "+l.qualified("state")+" (format, vertices, revision, stale, weight, writing, deleting)"+
			" SELECT 2, count(*), random(), 0, ?1, 0, 0 FROM "+l.qualified("degrees"), core.Value{Kind: core.Text, Bytes: l.weight})
	}
	return err
}
