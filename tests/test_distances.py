"""spanner_distance and spanner_route, against NetworkX and distanceclosure."""

import itertools
import json
import random

import distanceclosure
import networkx as nx
import pytest

from support import ROOT, Database, banded, hops_unless_said, network_rows, skewed, with_weights

# Two components, and a vertex that has only a self-loop.
ROWS = with_weights([*skewed(40, 150), (100, 101), (101, 102), (200, 200)])
COLUMNS = "src BIGINT, dst BIGINT, weight DOUBLE"
CHOICES = [
    (3, "method=local"),
    (5, "method=paper"),
    (1, "weighted=true"),
    (3, "weighted=true"),
    (4, "method=layered"),
    (1.5, "method=layered, weighted=true"),
    (2, "directed=true, weighted=true"),
    (3, "directed=true"),
    (1, "directed=true, similarity=weight"),
]
GREEDY = [(3, "method=greedy"), (1, "method=greedy, weighted=true"), (2, "method=greedy, directed=true, weighted=true")]


def graph_with(edges, options):
    graph = nx.DiGraph() if "directed" in options else nx.Graph()
    graph.add_weighted_edges_from((u, v, 1.0 if weight is None else weight) for u, v, weight in edges)
    return graph


def whole_graph(rows, options):
    if "similarity" in options:
        rows = [(u, v, 1 / weight) for u, v, weight in rows if weight]
    elif "weighted=true" not in options:
        rows = [(u, v, None) for u, v, _ in rows]
    return graph_with(sorted((row for row in rows if row[0] != row[1]), key=lambda row: -(row[2] or 0)), options)


def best_routes(spanner, source):
    """Among the paths that are shortest all the way, those with the fewest edges and then the lowest IDs."""
    distances = nx.single_source_dijkstra_path_length(spanner, source)
    routes, layer = {source: [source]}, [source]
    while layer:
        longer = sorted(
            [*routes[u], v]
            for u in layer
            for v, edge in spanner[u].items()
            if v not in routes and distances[u] + edge["weight"] == distances[v]
        )
        layer = [route[-1] for route in longer if routes.setdefault(route[-1], route) is route]
    return distances, routes


def expected(rows, stretch, options, pairs):
    with Database("sqlite") as db:
        spanner = graph_with(
            db.table(rows).rows("SELECT * FROM spanner_edges(?, 42, 'edges', ?)", stretch, hops_unless_said(options)),
            options,
        )
    graph, answers = whole_graph(rows, options), []
    for u, v in pairs:
        distances, routes = best_routes(spanner, u) if u in spanner else ({}, {})
        exact = nx.single_source_dijkstra_path_length(graph, u) if u in graph else {}
        assert (v in exact) == (v in distances)
        assert v not in exact or distances[v] <= stretch * exact[v] * (1 + 1e-12)
        answers.append(((exact if stretch == 1 else distances).get(v), routes.get(v)))
    return answers


def parsed(rows):
    return [(distance, route and json.loads(route)) for distance, route in rows]


@pytest.mark.parametrize(("stretch", "options"), CHOICES + GREEDY)
def test_all_pairs(db, stretch, options):
    pairs = list(itertools.product([*range(40), 100, 102, 200, 999], repeat=2))
    random.Random(1).shuffle(pairs)
    db.table(ROWS).table([(i, *pair) for i, pair in enumerate(pairs)], "pairs", "i INT, u INT, v INT")
    rest = f"u, v, {stretch}, 42, 'edges', '{hops_unless_said(options)}'"
    want = expected(ROWS, stretch, options, pairs)
    for order in ("i", "u, v", "v, u"):
        ordered = f"(SELECT * FROM pairs ORDER BY {order} LIMIT 9999)"
        rows = db.rows(f"SELECT i, spanner_distance({rest}), spanner_route({rest}) FROM {ordered}")
        assert parsed(row[1:] for row in sorted(rows)) == want


@pytest.mark.parametrize(("stretch", "options"), CHOICES)
def test_single_pairs_however_the_table_is_read(make, stretch, options):
    graph = make(ROWS, COLUMNS, hops_unless_said(options))
    pairs = [(3, 30), (39, 0), (17, 17), (100, 102), (1, 101), (200, 200), (999, 999), (1, 999)]
    got = [
        tuple(graph.ask(f"spanner_{part}(?, ?, {stretch}, 42, ...)", *pair)[0][0] for part in ("distance", "route"))
        for pair in pairs
    ]
    assert parsed(got) == expected(ROWS, stretch, options, pairs)


def test_text_ids_and_missing_arguments(db):
    db.table([("b", "a"), ("b", "d"), ("a", "c"), ("c", "d"), ("d", "7")])
    db.table([("a", "7"), ("a", None), ("", "a"), ("a", "A"), ("d", "a")] * 20, "pairs", "u TEXT, v TEXT")
    got = db.rows("SELECT spanner_distance(u, v, 1, 0), spanner_route(u, v, 1, 0) FROM pairs")
    assert got == [(3.0, '["a","b","d",7]'), *[(None, None)] * 3, (2.0, '["d","b","a"]')] * 20
    assert isinstance(got[0][0], float)


@pytest.mark.parametrize("spell", [lambda v: v, lambda v: 3 * v // 2 - 99, lambda v: v * 10**15, lambda v: f"v{v}"])
def test_one_source_after_another_to_all(db, spell):
    rows = [(spell(u), spell(v), w) for u, v, w in with_weights([*skewed(300, 3000), (300, 301)])]
    pairs = [(spell(u), spell(v)) for u in (7, 300, 8) for v in range(-3, 305)]
    pairs += [(pairs[-1][0], v) for v in range(-110, 400) if isinstance(rows[0][0], int)]
    db.table(rows).table(pairs, "pairs")
    graph = whole_graph(rows, "weighted=true")
    want = {u: nx.single_source_dijkstra_path_length(graph, u) for u in {u for u, _ in pairs}}
    got = db.rows("SELECT src, dst, spanner_distance(src, dst, 1, 0, 'edges', 'weighted=true') FROM pairs")
    assert got == [(u, v, want[u].get(v)) for u, v in pairs]


def test_an_empty_table_has_no_distances(db):
    assert db.table([]).rows("SELECT spanner_distance(1, 1, 3, 0), spanner_route(1, 2, 1, 0)") == [(None, None)]


def test_stretch_and_seed_may_vary_by_row(db):
    db.table(ROWS).table(itertools.product([1, 3, 5], range(20)), "choices", "stretch INT, seed INT")
    call = "spanner_distance(30, 35, {}, {}, 'edges', 'weighted=true')"
    for stretch, seed, got in db.rows(f"SELECT *, {call.format('stretch', 'seed')} FROM choices"):
        assert got == db.value(f"SELECT {call.format(stretch, seed)}")


def test_a_changed_table_gives_new_distances(db):
    db.table([(i, i + 1) for i in range(50)])
    query = "SELECT max(spanner_distance(0, dst, 3, 42)) FROM edges"
    assert [db.value(query), db.value(query)] == [50, 50]
    db.run("INSERT INTO edges VALUES (0, 50)")
    assert db.value(query) == 25


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    path = tmp_path_factory.mktemp("indexed") / "g.db"
    with Database("sqlite", path) as db:
        db.run(f"CREATE TABLE edges AS SELECT *, 1 + (src * 7 + dst * dst) % 10 AS weight FROM ({banded(40000, 5)})")
        db.run("CREATE TABLE bare AS SELECT * FROM edges", "SELECT spanner_index()")
    return path


@pytest.mark.parametrize("function", ["spanner_distance", "spanner_route"])
@pytest.mark.parametrize("options", ["", "weighted=true", "directed=true"])
def test_sqlite_probes_for_near_vertices_and_loads_for_far_ones(indexed, function, options):
    with Database("sqlite", indexed) as db:
        ask, seen = f"SELECT {function}(500, ?, 3, 42, ?, '{hops_unless_said(options)}')", []
        near, far = db.value(ask, 520, "bare"), db.value(ask, 20500, "bare")
        db.trace(seen.append)
        assert db.value(ask, 520, "edges") == near
        assert not any("sqlspanner_scan" in sql for sql in seen)
        assert db.value(ask, 20500, "edges") == far
        assert sum("sqlspanner_scan" in sql for sql in seen) == 1
        assert len(seen) < 40000


def test_a_table_over_the_budget_is_searched_by_probes(indexed):
    with Database("sqlite", indexed) as db:
        ask = "SELECT spanner_distance(500, 12000, 3, 42, ?, ?)"
        assert db.value(ask, "edges", "memory=3MB, weighted=false") == db.value(ask, "bare", "weighted=false")
        db.fails(
            "SELECT spanner_distance(1, 2, 3, 42, 'bare', 'memory=3MB, weighted=false')",
            "spanner_distance: ",
            "spanner_index",
        )


def test_searches_count_against_the_budget(db):
    db.table((2 * i, 2 * i + 1) for i in range(400_000))
    ask = "SELECT spanner_route(0, 1, 3, 42, 'edges', 'method={}, memory=60MB')"
    assert db.value("SELECT count(*) FROM spanner_edges(3, 42, 'edges', 'method=greedy, memory=60MB')") == 400_000
    db.fails(ask.format("greedy"), "spanner_route: ", "memory budget of 60MB")
    assert db.value(ask.format("local")) == "[0,1]"


def backbone_of(db, rows, options):
    """Run the example on other rows."""
    script = (ROOT / "examples" / "sql" / "backbone.sql").read_text()
    db.table(rows).script(script[script.index("CREATE TABLE distortions") :].replace("weighted=true", options))
    distortions = {(u, v): value for u, v, value in db.rows("SELECT * FROM distortions")}
    return set(db.rows("SELECT * FROM backbone")), distortions


def test_the_backbone_keeps_ties_that_rounding_breaks(db):
    kept, distortions = backbone_of(
        db, [(1, 2, 0.1), (2, 3, 0.7), (1, 3, 0.8), (3, 4, 0.0), (2, 4, 1.4)], "weighted=true"
    )
    assert kept == {(1, 2), (2, 3), (1, 3), (3, 4)}
    assert distortions[2, 4] == 2


@pytest.mark.parametrize("options", ["weighted=false", "weighted=true", "weighted=true, directed=true"])
@pytest.mark.parametrize("spell", [lambda v: v, lambda v: f"v{v}"])
def test_all_edges_beside_hubs_and_then_other_pairs(db, options, spell):
    rows = [(spell(u), spell(v), w) for u, v, w in with_weights(skewed(400, 3000))]
    edges, one_to_all = [row[:2] for row in rows], [(spell(7), spell(v)) for v in range(-3, 405)]
    pairs = [*edges, *one_to_all, *((v, u) for u, v in edges), *one_to_all, *edges]
    graph = whole_graph(rows, options)
    want = dict(nx.all_pairs_dijkstra_path_length(graph))
    ask = f"SELECT src, dst, spanner_distance(src, dst, 1, 0, 'edges', '{options}') FROM "
    db.table(rows).table(pairs, "pairs")
    for table, asked in [("edges", edges), ("pairs", pairs)]:
        assert db.rows(ask + table) == [(u, v, want.get(u, {}).get(v)) for u, v in asked]


@pytest.fixture(scope="module", params=["brain", "bay", "bay in decimetres"])
def closure(request):
    """A network's rows, and what distanceclosure makes of them."""
    rows = [(u, v, float(value)) for u, v, value in network_rows(request.param.split()[0])[1:]]
    if request.param == "brain":
        rows, options = [(u, v, 1 / value) for u, v, value in rows if value], "weighted=true"
    else:
        options = "weighted=true, directed=true"
    if "decimetres" in request.param:
        rows = [(u, v, float(round(10 * value))) for u, v, value in rows]
    return request.param, rows, options, *distanceclosure.metric_backbone(whole_graph(rows, options), distortion=True)


@pytest.mark.more
def test_the_backbone_of_real_graphs_is_distanceclosures(db, closure):
    name, rows, options, backbone, ratios = closure
    kept, distortions = backbone_of(db, rows, options)
    if not backbone.is_directed():
        ratios = ratios | {(v, u): ratio for (u, v), ratio in ratios.items()}
    assert distortions == pytest.approx({edge: ratios.get(edge, 1) for edge in distortions}, rel=1e-12)
    # The package has no margin, so rounding makes it drop some ties. Whole numbers and correlations have none such.
    ties = {edge for edge in distortions if 1 < ratios.get(edge, 1) <= 1 + 1e-12}
    assert kept - ties == {edge for edge in distortions if backbone.has_edge(*edge)}
    assert ties <= kept
    assert bool(ties) == (name == "bay")
