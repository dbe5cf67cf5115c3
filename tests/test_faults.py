"""Spanners that survive failures, and their check, against NetworkX."""

import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sqlspanner
from support import ROOT, exact_graph, graph_of, network_rows, skewed, with_weights

FLIGHTS = ROOT / "examples" / "flights.csv"


def outages(graph, option):
    kind, count = option.split("=")
    parts = [[("edges", e) for e in graph.edges]] + [[("nodes", v) for v in graph]] * (kind == "vertex_faults")
    for some, size in itertools.product(parts, range(int(count) + 1)):
        for chosen in itertools.combinations(some, size):
            yield [[part for kind, part in chosen if kind == wanted] for wanted in ("nodes", "edges")]


def distances(graph, nodes, edges):
    left = graph.copy()
    left.remove_edges_from(edges)
    left.remove_nodes_from(nodes)
    return {(u, v): d for u, row in nx.all_pairs_dijkstra_path_length(left) for v, d in row.items()}


def assert_survives(rows, kept, stretch, option, directed=False, trips=None):
    graph, spanner = exact_graph(rows, directed), exact_graph(kept, directed)
    spanner.add_nodes_from(graph)
    for outage in outages(graph, option):
        after = distances(spanner, *outage)
        for trip, before in distances(graph, *outage).items():
            if trips is None or trip in trips:
                assert (stretch == math.inf and trip in after) or after[trip] <= Fraction(stretch) * before


@pytest.mark.parametrize(
    ("stretch", "option", "more"),
    [
        (1.5, "edge_faults=1", ""),
        (2, "vertex_faults=1", "method=greedy"),
        (1.5, "edge_faults=1", "directed=true"),
        (3, "vertex_faults=2", "effort=2"),
        (math.inf, "vertex_faults=1", ""),
    ],
)
def test_every_failure_in_both_engines_and_python(sqlite, duck, stretch, option, more):
    rows = with_weights(skewed(7, 60) if option[-1] == "2" else skewed(8, 40, len(more)))
    options = f"weighted=true, {option}, {more}"
    kept = sqlite.table(rows).rows(f"SELECT * FROM {sqlite.spanner('edges', stretch, options)}")
    assert_survives(rows, kept, stretch, option, "directed" in more)
    assert duck.table(rows).rows(f"FROM {duck.spanner('edges', stretch, options)}") == kept
    keywords = {key: value == "true" or value for key, value in (o.split("=") for o in (option, more) if o)}
    frame = pd.DataFrame(rows, columns=["src", "dst", "weight"])
    thin = sqlspanner.spanner(frame, stretch, weight="weight", **keywords)
    assert list(thin.itertuples(index=False, name=None)) == kept
    report = sqlspanner.check(thin, frame, stretch, weight="weight", **keywords)
    assert report["ok"]
    assert report["kept"] < report["edges"]
    for db in (sqlite, duck):
        assert db.table(kept, "kept").json(f"SELECT spanner_check('kept', '{stretch}', 'edges', '{options}')") == report


def test_the_order_of_rows_plays_no_part_and_a_filter_agrees(db):
    rows = list({frozenset(row[:2]): row for row in with_weights(skewed(60, 500))}.values())
    db.table(rows).table([(v, u, w) for u, v, w in reversed(rows)], "turned")
    want = db.kept("in_best_spanner(src, dst, 2, 'edges', 'weighted=true, edge_faults=1')")
    assert db.kept("in_spanner(src, dst, 2, 7, 'turned', 'weighted=true, edge_faults=1')", "turned") == want
    none = db.kept("in_best_spanner(src, dst, 2, 'edges', 'weighted=true')")
    assert db.kept("in_spanner(src, dst, 2, 7, 'edges', 'weighted=true, edge_faults=0')") == none
    assert len(none) < len(want) < len(rows)


@pytest.mark.parametrize("faults", [1, 3])
def test_so_many_more_parallel_rows_stay(db, faults):
    lengths = [5.0, 2.0, 3.0, 2.0, 3.0, 3.0]
    rows = [(n, 1, 2, km) for n, km in enumerate(lengths)] + [(6, 2, 1, 9.0), (7, 2, 3, 1.0), (8, 2, 3, 1.0)]
    db.table(rows, "t", "n INT, src INT, dst INT, km DOUBLE").run("CREATE VIEW v AS SELECT * FROM t")
    want = sorted([*[1, 3, 2, 4][: faults + 1], 6, 7, 8])
    if db.engine == "sqlite":
        db.run("CREATE INDEX by_src ON t (src)", "CREATE INDEX by_dst ON t (dst)")
    for table, where in itertools.product("tv", ["true", "src = 1 OR dst = 1 OR dst = 3", "src IN (1, 2)"]):
        kept = db.spanner(table, 2, f"weight=km, edge_faults={faults}")
        assert [n for (n,) in db.rows(f"SELECT n FROM {kept} WHERE {where} ORDER BY n")] == want
    frame = pd.DataFrame(rows, columns=["n", "src", "dst", "km"])
    assert list(sqlspanner.spanner(frame, 2, weight="km", vertex_faults=faults).n) == want
    graph = nx.MultiDiGraph([(u, v, n, {"km": km}) for n, u, v, km in rows])
    assert sorted(key for *_, key in sqlspanner.spanner(graph, 2, weight="km", edge_faults=faults).edges) == want


def test_each_group_gets_what_it_would_alone_and_the_worst_is_named(db):
    groups = {day: with_weights(skewed(12, 60, day), day) for day in (1, 2, 3)}
    groups[4] = [(0, 1, 1.0), (1, 2, 1.0), (0, 2, 1.0), (2, 3, 1.0), (0, 3, 1.0), (1, 3, 1.5)]
    columns = "day INT, src INT, dst INT, weight DOUBLE"
    db.table([(day, *row) for day, rows in groups.items() for row in rows], "edges", columns)
    options = "weighted=true, vertex_faults=1"
    kept = db.rows(f"SELECT * FROM {db.spanner('edges', 2, options + ', per=day')}")
    for day, rows in groups.items():
        alone = db.table(rows, f"day{day}").rows(f"SELECT * FROM {db.spanner(f'day{day}', 2, options)}")
        assert sorted(row[1:] for row in kept if row[0] == day) == sorted(alone)
    check = f"SELECT spanner_check('kept', 2, 'edges', '{options}, per=day')"
    assert db.table(kept, "kept", columns).json(check)["ok"]
    db.run("DELETE FROM kept WHERE day = 4", "INSERT INTO kept SELECT * FROM edges WHERE day = 4 AND 0 IN (src, dst)")
    report = db.json(check)
    assert report["groups_not_ok"] == [{"day": 4}]
    worst = report["worst_failure"]
    assert (worst["group"], worst["edges"], worst["vertices"], worst["distance"]) == ({"day": 4}, [], [0], None)


@pytest.mark.parametrize("option", ["edge_faults=1", "vertex_faults=1"])
def test_places_and_keep(db, option):
    rows, places = with_weights(skewed(14, 45, 3)), [0, 5, 9, 13]
    db.table(rows).table([(v,) for v in places], "towns", "id INT").table(rows[:3], "built")
    options = f"weighted=true, places=towns, keep=built, {option}"
    kept = db.rows(f"SELECT * FROM {db.spanner('edges', 1.5, options)}")
    assert_survives(rows, kept, 1.5, option, trips=set(itertools.product(places, places)))
    report = db.table(kept, "kept").json(f"SELECT spanner_check('kept', 1.5, 'edges', '{options}')")
    assert (report["ok"], report["pairs"], report["missing_keep"]) == (True, 6, 0)
    assert report["kept"] < report["edges"] * 0.7


def test_the_check_names_a_planted_weakness(db):
    """Both ways from a to d pass the edge from b to c, and so both its ends."""
    kept = [("a", "b", 1.0), ("a", "x", 1.0), ("x", "b", 1.0), ("b", "c", 1.0), ("c", "d", 1.0)]
    kept += [("c", "y", 1.0), ("y", "d", 1.0), ("a", "z", 20.0), ("z", "d", 20.0)]
    db.table([*kept, ("a", "d", 4.0)]).table(kept, "kept")
    plain = db.json("SELECT spanner_check('kept', 1.5, 'edges', 'weighted=true')")
    assert plain["ok"]
    assert "worst_failure" not in plain
    report = db.json("SELECT spanner_check('kept', 1.5, 'edges', 'weighted=true, edge_faults=1')")
    trip = {"src": "a", "dst": "d", "length": 4, "distance": 40}
    assert report.pop("worst_failure") == {"edges": [["b", "c"]], "vertices": [], **trip}
    assert report == plain | {"ok": False, "violations": 1, "max_stretch": 10}
    listed = "SELECT * FROM spanner_violations('kept', 1.5, 'edges', 'weighted=true, {}')".format
    assert db.rows(listed("vertex_faults=1")) == [("a", "d", 4, 40)]
    assert db.rows(listed("edge_faults=2")) == [("a", "d", 4, None)]
    assert db.json("SELECT spanner_check('edges', 1, 'edges', 'weighted=true, edge_faults=3')")["worst_failure"] is None


def test_python_names_the_worst_failure_in_the_graphs_own_terms():
    graph = nx.relabel_nodes(nx.complete_graph(3), {0: ("p", 1), 1: "hub", 2: 0})
    kept = graph.edge_subgraph([(("p", 1), "hub"), ("hub", 0)])
    worst = sqlspanner.check(kept, graph, 2, vertex_faults=1)["worst_failure"]
    assert (worst["vertices"], {worst["src"], worst["dst"]}) == (["hub"], {("p", 1), 0})
    square = pd.DataFrame(1 - np.eye(3), list("abc"), list("abc"))
    worst = sqlspanner.check([("a", "c"), ("c", "b")], square, 2, edge_faults=1)["worst_failure"]
    assert worst["edges"] in ([["a", "c"]], [["b", "c"]])
    assert (worst["src"], worst["dst"]) == ("a", "b")


def test_the_flights_are_fragile_without_the_option_and_not_with_it():
    flights = pd.read_csv(FLIGHTS)
    graph = graph_of(flights.itertuples(index=False))
    report = sqlspanner.check(sqlspanner.spanner(flights, 1.5, weight="km"), flights, 1.5, weight="km", edge_faults=1)
    assert (report["ok"], report["max_stretch"]) == (False, None)
    kept = sqlspanner.spanner(flights, 1.5, weight="km", edge_faults=1)
    report = sqlspanner.check(kept, flights, 1.5, weight="km", edge_faults=1)
    assert report["ok"]
    assert report["kept_length"] <= 1.01 * 653_602
    worst, spanner = report["worst_failure"], graph_of(kept.itertuples(index=False))
    spanner.remove_edges_from(worst["edges"])
    assert nx.dijkstra_path_length(spanner, worst["src"], worst["dst"]) == worst["distance"]
    assert graph.edges[worst["src"], worst["dst"]]["weight"] == worst["length"]


def test_greedy_on_the_routes():
    _, *rows = network_rows("routes")
    routes = pd.DataFrame(rows, columns=["src", "dst", "km"]).astype({"km": float})
    kept = sqlspanner.spanner(routes, 1.5, weight="km", method="greedy", edge_faults=1, ids="exact")
    assert graph_of(kept.itertuples(index=False)).size() == 7505


@pytest.mark.parametrize("seed", range(12))
def test_what_is_added_to_a_tree_is_no_longer_than_what_networkx_adds(seed):
    r, tree = random.Random(seed), nx.random_labeled_tree(10 + 4 * seed, seed=seed)
    graph, at = nx.complete_graph(tree), {v: (r.random(), r.random()) for v in tree}
    for u, v in graph.edges:
        graph.edges[u, v]["km"] = [math.dist(at[u], at[v]), r.randint(1, 20), 1][seed % 3]
    offers = {edge: graph.edges[edge]["km"] for edge in nx.non_edges(tree)}
    theirs = nx.k_edge_augmentation(tree, 2, avail=None if seed % 3 == 2 else offers)
    kept = sqlspanner.spanner(graph, math.inf, weight="km", keep=tree, edge_faults=1)
    assert nx.is_k_edge_connected(kept, 2)
    added = sum(km for u, v, km in kept.edges(data="km") if not tree.has_edge(u, v))
    assert added <= sum(graph.edges[edge]["km"] for edge in theirs) + 1e-9


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("edge_faults=4", ["edge_faults must be a whole number from 0 to 3", '"4"']),
        ("vertex_faults=true", ["vertex_faults must be a whole number from 0 to 3"]),
        ("edge_faults=-1", ["from 0 to 3"]),
        ("edge_faults=0, vertex_faults=1", ["exclude each other", "vertex_faults alone"]),
        ("edge_faults=2, pairs=edges", ["one fault at most, got 2"]),
    ],
)
def test_bad_options(db, options, words):
    db.table(skewed(8, 20))
    db.spanner_fails("edges", 3, options, "spanner", *words)
    db.fails(f"SELECT spanner_check('edges', 3, 'edges', '{options}')", "spanner_check", *words)


def test_what_cannot_take_faults_says_so(db):
    db.table([(1, 2, 1e300), (2, 3, 1.0)]).table(skewed(8, 20), "hops")
    db.spanner_fails("hops", 3, "edge_faults=1, method=local", "method=local has no", "method=greedy or method=best")
    db.spanner_fails("edges", 3, "weighted=true, edge_faults=1", "between 1e-250 and 1e250")
    db.fails("SELECT spanner_check('edges', 3, 'edges', 'weighted=true, edge_faults=1')", "below 1e288")
    db.fails("SELECT spanner_importance(1, 2, 'hops', 'edge_faults=1')", "edge_faults picks one spanner")
    db.fails("SELECT in_spanner_k2(1, 2, 2, 1, 'hops', 'edge_faults=1')", "in_spanner_k2", "use in_spanner")


def test_faults_are_charged_to_the_budget():
    path = pd.DataFrame({"src": np.arange(300_000), "dst": np.arange(300_000) + 1})
    assert len(sqlspanner.spanner(path, 3, memory="32MB")) == len(path)
    with pytest.raises(MemoryError, match="32MB"):
        sqlspanner.spanner(path, 3, memory="32MB", edge_faults=3)
