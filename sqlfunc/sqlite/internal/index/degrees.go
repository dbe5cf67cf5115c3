package index

import (
	"fmt"
	"slices"

	"github.com/sqlspanner/sqlspanner/oracle"
	"github.com/sqlspanner/sqlspanner/sqlfunc"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/edgelist"
)

// Degrees are a table's stored degrees, all of whose triggers are in place, as one statement found them.
type Degrees struct {
	// Sealed says that only the triggers have changed the degrees since they were counted. If not, the table may
	// have been rebuilt or written without them, or the degrees by a changeset, and only Match can tell.
	Sealed bool
	// Guarded says that any other write of the degrees marks them as stale.
	Guarded  bool
	Vertices int
	// Revision changes with every write of the endpoints, or of the column Weight.
	Revision sqlfunc.Value
	Weight   string
	Integers bool // whether any vertex is one
	UTF8     bool // if not, the indexes do not sort text by its UTF-8 bytes

	// DegreeSQL gives the degree of the vertex ?1, and SameRevisionSQL whether the revision is still ?1.
	DegreeSQL, SameRevisionSQL string
	// ArcsSQL is DegreeSQL for the arcs that leave the vertex, and for those that enter it. It is nil in format 1.
	ArcsSQL []string

	layout  *Layout
	format  int
	written bool // whether the table has been, since the degrees were counted
}

// Open returns the stored degrees for the layout's endpoints, or nil if there are none that may be right.
func (l *Layout) Open() (*Degrees, error) {
	stored, err := l.Stored()
	if err != nil || len(stored) == 0 {
		return nil, err
	}
	made := *l
	d := &Degrees{layout: &made}
	if d.format, err = made.recognise(stored); d.format == 0 || err != nil {
		return nil, err
	}
	if usable, err := d.readState(); !usable || err != nil {
		return nil, err
	}
	if d.format == 2 {
		guards, _ := made.guards()
		last := position(stored, made.stateTable())
		remade := slices.ContainsFunc(append(made.format2(), guards...), func(o object) bool { return position(stored, o) > last })
		// A changeset that changes degrees writes edges too.
		d.Guarded = hasAll(stored, guards)
		d.Sealed = !remade && (d.Guarded || !d.written)
	}
	encoding, err := l.query("PRAGMA encoding")
	d.Weight, d.UTF8 = made.weight, len(encoding) == 1 && encoding[0][0].Bytes == "UTF-8"
	lookUp := " FROM " + l.qualified("degrees") + " WHERE vertex = ?1"
	if d.DegreeSQL = "SELECT degree" + lookUp; d.format == 2 {
		d.ArcsSQL = []string{"SELECT successors" + lookUp, "SELECT predecessors" + lookUp}
	}
	d.SameRevisionSQL = "SELECT revision = ?1 AND NOT stale FROM " + l.qualified("state")
	return d, err
}

// recognise returns the format of the stored objects, or 0. It takes on the weight column that they were made for.
func (l *Layout) recognise(stored []Stored) (int, error) {
	if position(stored, l.stateTable()) < 0 {
		if l.Obstacle == "" && hasAll(stored, l.format1()) {
			return 1, nil
		}
		return 0, nil
	}
	rows, err := l.query("SELECT weight FROM " + l.qualified("state"))
	if err == nil && len(rows) == 1 && rows[0][0].Bytes != l.weight {
		l.weight = rows[0][0].Bytes
		err = l.read()
	}
	if err != nil || l.Obstacle != "" || !hasAll(stored, l.format2()) {
		return 0, err
	}
	return 2, nil
}

func (d *Degrees) readState() (usable bool, err error) {
	l := d.layout
	degrees, written := l.qualified("degrees"), "1"
	if d.format == 2 {
		written = "coalesce(writing_src, writing_dst, deleting_src, deleting_dst) IS NOT NULL"
	}
	rows, err := l.query(fmt.Sprintf("SELECT vertices, revision, (SELECT vertex FROM %s WHERE degree > 0 ORDER BY vertex LIMIT 1),"+
		" EXISTS (SELECT 1 FROM %[1]s WHERE vertex = ''), %s FROM %s WHERE format = %d AND NOT stale", degrees, written, l.qualified("state"), d.format))
	if err != nil || len(rows) != 1 {
		return false, err
	}
	first, hasEmptyText := rows[0][2], rows[0][3].Int != 0
	d.written = rows[0][4].Int != 0
	d.Vertices, d.Revision, d.Integers = int(rows[0][0].Int), rows[0][1], first.Kind == sqlfunc.Integer || first.Kind == sqlfunc.Float
	// An authorizer can make any column read as NULL.
	if hasEmptyText || rows[0][0].Kind == sqlfunc.Null || d.Vertices > 0 && first.Kind == sqlfunc.Null {
		return false, nil
	}

	// A write whose last trigger was kept from running has left pairs that are not as noted.
	forward, backward := l.directions(l.String(), "p")
	comparisons := "forward, " + forward + ", backward, " + backward
	if d.format == 1 {
		comparisons = "joined, " + l.joined("p", l.String()) + ", 0, 0"
	}
	if rows, err = l.query("SELECT 1 FROM " + l.qualified("pending") + " LIMIT 1"); len(rows) == 0 || err != nil {
		return true, err
	}
	rows, err = l.query("SELECT " + comparisons + " FROM " + l.qualified("pending") + " AS p")
	return !slices.ContainsFunc(rows, func(row []sqlfunc.Value) bool { return row[0] != row[1] || row[2] != row[3] }), err
}

// Current reports whether spanner_index would make these very objects for a layout.
func (d *Degrees) Current(l *Layout) bool { return d.Sealed && d.Guarded && d.Weight == l.weight }

// CountSQL returns a query for the number of vertices that reads the table itself.
func CountSQL(t Table, columns edgelist.Columns) string {
	return "SELECT count(*) FROM (" + newLayout(nil, t, columns).degreesQuery() + ")"
}

// Each runs a query of three columns.
type Each func(sql string, visit func(a, b, c sqlfunc.Value) error) error

// Match reports whether the degrees are those of a graph that has kept its rows. If that is nil, SQLite counts them.
func (d *Degrees) Match(g *oracle.Graph, each Each) (bool, error) {
	l, columns := d.layout, "vertex, degree, successors << 32 | predecessors AS arcs"
	if d.format == 1 {
		columns = "vertex, degree, NULL AS arcs"
	}
	stored := "SELECT " + columns + " FROM " + l.qualified("degrees")
	if g == nil {
		rows, err := l.query("WITH counted(vertex, degree, successors, predecessors) AS (" + l.degreesQuery() + ")" +
			" SELECT count(*), min(copies) FROM (SELECT count(*) AS copies FROM (" + stored + " UNION ALL SELECT " + columns + " FROM counted)" +
			" GROUP BY vertex, degree, arcs)")
		return err == nil && int(rows[0][0].Int) == d.Vertices && rows[0][1].Int != 1, err
	}
	successors, predecessors := directedDegrees(g)
	right, all := 0, 0
	err := each(stored, func(vertex, degree, arcs sqlfunc.Value) error {
		id, err := vertex.ID("")
		if v := g.Find(id); err == nil && v != oracle.None && sqlfunc.ValueOf(id) == vertex && int(degree.Int) == g.Degree(v) &&
			(d.format == 1 || arcs.Int == int64(successors[v])<<32|int64(predecessors[v])) {
			right++
		}
		all++
		return nil
	})
	return right == all && all == g.Order() && all == d.Vertices, err
}

// directedDegrees counts the distinct arcs out of each vertex and into it, in a graph that has kept its rows.
func directedDegrees(g *oracle.Graph) (successors, predecessors []int32) {
	successors, predecessors = make([]int32, g.Order()), make([]int32, g.Order())
	starts := make([]int, g.Order()+1)
	for v := range oracle.Vertex(g.Order()) {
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
func (l *Layout) Fill(g *oracle.Graph, insert func(row ...sqlfunc.Value) error) (err error) {
	if g == nil {
		_, err = l.query("INSERT INTO " + l.qualified("degrees") + " " + l.degreesQuery())
	} else {
		successors, predecessors := directedDegrees(g)
		count := func(n int32) sqlfunc.Value { return sqlfunc.Value{Kind: sqlfunc.Integer, Int: int64(n)} }
		for v := oracle.Vertex(0); int(v) < g.Order() && err == nil; v++ {
			err = insert(sqlfunc.ValueOf(g.ID(v)), count(int32(g.Degree(v))), count(successors[v]), count(predecessors[v]))
		}
	}
	if err == nil {
		_, err = l.query("INSERT INTO "+l.qualified("state")+" (format, vertices, revision, stale, weight, writing, deleting)"+
			" SELECT 2, count(*), random(), 0, ?1, 0, 0 FROM "+l.qualified("degrees"), sqlfunc.Value{Kind: sqlfunc.Text, Bytes: l.weight})
	}
	return err
}
