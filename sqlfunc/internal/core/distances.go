package core

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sqlspanner/sqlspanner/internal/graph"
	"github.com/sqlspanner/sqlspanner/internal/helpers/parallel"
	"github.com/sqlspanner/sqlspanner/internal/methods"
	"github.com/sqlspanner/sqlspanner/internal/paths"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/background"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/budget"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/jsontext"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/policy"
	"github.com/sqlspanner/sqlspanner/sqlfunc/internal/result"
)

// errNetworkIsCheaper stops a search that decides edges one by one, once such searches have cost as much as deciding all.
var errNetworkIsCheaper = errors.New("searching the whole spanner is cheaper")

// searched returns the parameters of the spanner in which the call looks for paths.
// A 1-spanner has the graph's distances but for rounding, so that one need not be built for them.
func (c *Call) searched() budget.Product {
	if c.wantsDistance() && c.Params.Stretch == 1 && !c.Params.HasPairs() {
		return background.AllEdges
	}
	return c.product()
}

func (c *Call) wantsDistance() bool { return c.Searches() && c.Returns == result.Double }

// Network notes that so many more paths are about to be asked for, and returns the whole spanner, ready for
// searches, if that has become the cheaper way to find them. It returns nil if they should be found one by one.
func (s *Snapshot) Network(c *Call, searches int) (*paths.Network, error) {
	if s.graph == nil {
		return nil, nil
	}
	p := c.searched()
	if c.Local() && p != background.AllEdges && !s.worthBuilding(p, policy.EdgesPerSearch*searches) {
		return nil, nil
	}
	started, err := s.start(p, background.Network)
	if err == graph.ErrBudget && c.Local() {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return await(s, started.Network)
}

// distance is the body of spanner_distance.
func distance(in *Input, u, v graph.ID) (Value, error) {
	distance, _, err := in.Graph().shortestPath(in.Call, u, v)
	return DistanceValue(distance), err
}

// route is the body of spanner_route.
func route(in *Input, u, v graph.ID) (Value, error) {
	_, route, err := in.Graph().shortestPath(in.Call, u, v)
	return textOrNull(route), err
}

func distancesInBulk(in *Input, rows int, _ bool) (*Bulk, error) {
	s := in.Graph()
	network, err := s.Network(in.Call, rows)
	if network == nil {
		return nil, err
	}
	return &Bulk{
		One: s.searchOne(network, func(f *paths.Finder, u, v graph.Vertex) Value { return DistanceValue(f.Distance(u, v)) }),
		Many: func(us, vs []graph.Vertex, out result.Vector) error {
			rows := slices.DeleteFunc(rowsWithVertices(us, vs, func(row int) { out.Doubles[row] = math.NaN() }), func(row int) (known bool) {
				out.Doubles[row], known = network.Known(us[row], vs[row])
				return known
			})
			return s.searchRows(network, us, rows, func(f *paths.Finder, row int) { out.Doubles[row] = f.Distance(us[row], vs[row]) })
		},
		Lookups: func(u, v graph.Vertex) bool {
			_, known := network.Known(u, v)
			return known
		},
		From: network.Tree,
	}, err
}

func routesInBulk(in *Input, rows int, _ bool) (*Bulk, error) {
	s := in.Graph()
	network, err := s.Network(in.Call, rows)
	if network == nil {
		return nil, err
	}
	find := func(f *paths.Finder, u, v graph.Vertex) string { return jsontext.Path(f.Route(u, v), s.graph.ID) }
	return &Bulk{
		One: s.searchOne(network, func(f *paths.Finder, u, v graph.Vertex) Value { return textOrNull(find(f, u, v)) }),
		Many: func(us, vs []graph.Vertex, out result.Vector) error {
			clear(out.Texts)
			return s.Search(network, us, vs, func(f *paths.Finder, row int) { out.Texts[row] = find(f, us[row], vs[row]) })
		},
	}, err
}

// searchOne returns a Bulk.One that runs a query on the caller's goroutine.
func (s *Snapshot) searchOne(network *paths.Network, query func(*paths.Finder, graph.Vertex, graph.Vertex) Value) func(u, v graph.Vertex) (Value, error) {
	return func(u, v graph.Vertex) (found Value, err error) {
		if u != graph.None && v != graph.None {
			err = network.Use(s.interrupted, func(f *paths.Finder) { found = query(f, u, v) })
		}
		return found, err
	}
}

// DistanceValue returns a distance as a result. NaN stands for none.
func DistanceValue(distance float64) Value {
	if math.IsNaN(distance) {
		return Value{}
	}
	return Value{Kind: Float, Float: distance}
}

// shortestPath returns the distance, or the route's JSON, whichever the call wants.
func (s *Snapshot) shortestPath(c *Call, u, v graph.ID) (distance float64, route string, err error) {
	if s.graph != nil && (s.graph.Find(u) == graph.None || s.graph.Find(v) == graph.None) {
		return math.NaN(), "", nil
	}
	network, err := s.Network(c, 0)
	for network == nil && err == nil {
		if distance, route, err = s.probePath(c, u, v); err != errNetworkIsCheaper {
			return distance, route, err
		}
		network, err = s.Network(c, 0)
	}
	if err == nil {
		err = network.Use(s.interrupted, func(f *paths.Finder) {
			if from, to := s.graph.Find(u), s.graph.Find(v); c.wantsDistance() {
				distance = f.Distance(from, to)
			} else {
				route = jsontext.Path(f.Route(from, to), s.graph.ID)
			}
		})
	}
	return distance, route, err
}

// probePath is shortestPath by local probes.
func (s *Snapshot) probePath(c *Call, u, v graph.ID) (distance float64, route string, err error) {
	p, canBuild := c.searched(), false
	if s.graph != nil {
		_, err := s.workersFor(p, background.Network)
		canBuild = err == nil
	}
	// spend takes account of the time in which so many edges could be decided.
	spend := func(edges int) {
		if canBuild && s.worthBuilding(p, edges) {
			panic(parallel.Abort{Err: errNetworkIsCheaper})
		}
	}
	err = s.locally(c.product(), []graph.ID{u, v}, func(spanner methods.Spanner) {
		keeps := func(u, v graph.Vertex) bool {
			spend(1)
			return p == background.AllEdges || spanner.Decide(u, v).Kept
		}
		finder := paths.NewProbed(s.oracle, c.Params.Weighted, keeps, func(bytes int64) error {
			spend(policy.EdgesIn(paths.WorkPerLook, p.Params))
			return cmp.Or(s.budget.CheckWith(spanner, bytes), s.interrupted())
		})
		var path []graph.Vertex
		distance, path = finder.Find(s.oracle.Find(u), s.oracle.Find(v), !c.wantsDistance())
		route = jsontext.Path(path, s.oracle.ID)
	})
	if err == nil {
		err = s.checkSearched(c.product())
	}
	return distance, route, err
}

// Search calls query for each row whose two vertices are in the graph, on the host's workers. Rows that share a source
// go to one Finder together, so that they share a search. Host.Interrupted must be safe to call from any goroutine.
func (s *Snapshot) Search(network *paths.Network, us, vs []graph.Vertex, query func(f *paths.Finder, row int)) error {
	return s.searchRows(network, us, rowsWithVertices(us, vs, func(int) {}), query)
}

// rowsWithVertices returns the rows whose two vertices are in the graph, and calls missing on the others.
func rowsWithVertices(us, vs []graph.Vertex, missing func(row int)) []int {
	rows := make([]int, 0, len(us))
	for row, u := range us {
		if u != graph.None && vs[row] != graph.None {
			rows = append(rows, row)
		} else {
			missing(row)
		}
	}
	return rows
}

// searchRows is Search for some of the rows, which it reorders.
func (s *Snapshot) searchRows(network *paths.Network, us []graph.Vertex, order []int, query func(f *paths.Finder, row int)) error {
	bySource := func(a, b int) int { return cmp.Compare(us[a], us[b]) }
	if !slices.IsSortedFunc(order, bySource) {
		slices.SortFunc(order, bySource)
	}
	const leastRows = 16
	var tasks [][]int
	for len(order) > 0 {
		size := min(leastRows, len(order))
		for size < len(order) && us[order[size]] == us[order[size-1]] {
			size++
		}
		tasks, order = append(tasks, order[:size]), order[size:]
	}
	return parallel.For(context.Background(), s.host.Workers, len(tasks), func(_, task int) {
		err := network.Use(s.interrupted, func(f *paths.Finder) {
			for _, row := range tasks[task] {
				query(f, row)
			}
		})
		if err != nil {
			panic(parallel.Abort{Err: err})
		}
	})
}
