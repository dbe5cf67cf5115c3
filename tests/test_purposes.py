"""The options keep and pairs, and spanner_violations, against independent searches. No test pins their edges."""

import itertools
import json
import math
import random
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest

from support import Database, exact_graph, network_rows, pairs, skewed, with_weights

STRETCHES = [1.5, 2, 1, 1.2, math.inf, 3]


def case(seed, directed, n=40, m=170):
    """Rows without lengths, or with some that tie and are zero, are whole, or are arbitrary."""
    r, rows = random.Random(seed), skewed(n, m, seed)
    kinds = [
        rows,
        with_weights(rows, seed),
        *([(*row, draw()) for row in rows] for draw in (r.random, lambda: r.randint(1, 5))),
    ]
    rows = kinds[seed % 4]
    return r, rows, exact_graph(rows, directed), f"weighted={seed % 4 > 0}, directed={directed}"


def distances(graph):
    found = dict(nx.all_pairs_dijkstra_path_length(graph))
    return lambda u, v: found[u].get(v, math.inf)


def subgraph(graph, edges):
    kept = nx.create_empty_copy(graph)
    kept.add_edges_from((u, v, graph.edges[u, v]) for u, v in edges if graph.has_edge(u, v))
    return kept


def best(db, graph, stretch, options):
    return subgraph(
        graph, db.rows(f"SELECT src, dst FROM edges WHERE in_best_spanner(src, dst, '{stretch}', 'edges', '{options}')")
    )


def is_within(distance, stretch, length):
    return distance < math.inf and (stretch == math.inf or distance <= Fraction(stretch) * length)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("with_keep", "with_pairs"), [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize("seed", range(8))
def test_one_network_that_serves_its_purpose(sqlite, duck, directed, with_keep, with_pairs, seed):
    r, rows, graph, options = case(seed, directed)
    stretch = STRETCHES[(seed + directed + 2 * with_keep) % 6]
    stretch = stretch if seed % 4 or with_pairs or stretch == math.inf else math.ceil(stretch)
    links = [*(row[:2] for row in r.sample(rows, 15)), (0, 999), (3, None)] * with_keep
    trips = [(r.choice(list(graph)), r.choice(list(graph))) for _ in range(25)]
    options += ", keep=links, absent=ignore" * with_keep + ", pairs=trips" * with_pairs
    kept = best(sqlite.table(rows).table(links, "links").table(trips, "trips"), graph, stretch, options)
    assert all(kept.has_edge(*link) for link in links if graph.has_edge(*link))
    before, after = distances(graph), distances(kept)
    for u, v in trips if with_pairs else graph.edges:
        assert before(u, v) == math.inf or is_within(after(u, v), stretch, before(u, v))
    for name, table in (("edges", rows), ("links", links), ("trips", trips)):
        duck.table(r.sample(table, len(table)), name)
    for threads in (1, 4):
        duck.run(f"SET threads = {threads}", f"INSERT INTO edges FROM edges LIMIT {threads}")
        assert nx.utils.graphs_equal(best(duck, graph, stretch, options), kept)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("with_pairs", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_violations_are_those_of_plain_searches(db, directed, with_pairs, seed):
    r, rows, graph, options = case(seed, directed)
    stretch, chosen = STRETCHES[(seed + 3 * directed) % 6], [row[:2] for row in r.sample(rows, 70)]
    trips = [(r.choice(list(graph)), r.choice(list(graph))) for _ in range(60)]
    db.table(rows).table([*chosen, (0, 999)], "kept").table(trips, "trips")
    kept = subgraph(graph, chosen)
    before, after = distances(graph), distances(kept)
    asked = [(u, v, before(u, v)) for u, v in trips if u != v] if with_pairs else graph.edges(data="weight")
    asked = {(u, v) if directed or u < v else (v, u): length for u, v, length in asked if length < math.inf}
    want = [
        (*pair, pytest.approx(float(length)), None if after(*pair) == math.inf else pytest.approx(float(after(*pair))))
        for pair, length in sorted(asked.items())
        if not is_within(after(*pair), stretch * (1 + 1e-12), length)
    ]
    call = f"('kept', '{stretch}', 'edges', '{options}{', pairs=trips' * with_pairs}')"
    assert want and db.rows(f"SELECT src, dst, length, distance FROM spanner_violations{call} ORDER BY 1, 2") == want
    report = db.json(f"SELECT spanner_check{call}")
    assert (report["violations"], report.get("pairs")) == (len(want), len(asked) if with_pairs else None)
    assert [report["length"], report["kept_length"]] == pytest.approx([float(g.size("weight")) for g in (graph, kept)])


def test_the_kept_length_counts_rows_as_the_check_does(db):
    db.table([(1, 2, 1.0), (2, 3, 2.0), (1, 3, 4.0)]).table([(2, 1, 1.5), (2, 3, 0.5), (3, 4, 9.0)], "kept")
    for options, totals in (("weighted=true", (7, 3.5)), ("weighted=false", (3, 2))):
        report = db.json(f"SELECT spanner_check('kept', 3, 'edges', '{options}')")
        assert (report["length"], report["kept_length"]) == totals


def test_violations_of_extreme_lengths(db):
    db.table(
        [("a", "b", 1e308), ("b", "c", 1e308), ("a", "c", 1e-300), ("c", "d", 0.0), ("d", "e", 1e-300), ("c", "e", 0.0)]
    )
    db.run("CREATE TABLE kept AS SELECT * FROM edges WHERE weight > 1 OR src = 'd'")
    asked = "SELECT * FROM spanner_violations('kept', {}, 'edges', 'weighted=true') ORDER BY 1, 2".format
    cut_off = [("c", "d", 0, None), ("c", "e", 0, None)]
    assert db.rows(asked(3)) == [("a", "c", 1e-300, math.inf), *cut_off]
    assert db.rows(asked("'inf'")) == cut_off
    assert db.json("SELECT spanner_check('kept', 3, 'edges', 'weighted=true')")["length"] is None
    db.fails("SELECT spanner_check('kept', 3, 'edges', 'weighted=true, pairs=kept')", "with pairs", "divide them")
    db.fails("SELECT in_best_spanner('a', 'b', 3, 'edges', 'weighted=true, pairs=kept')", "with pairs", "multiply them")


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("seed", "stretch"), list(enumerate([3, 2, 1.3, 1.5])))
def test_yesterdays_spanner_is_mended_with_no_more_edges_than_greedy_adds(db, directed, seed, stretch):
    r, rows, graph, options = case(seed, directed, 90, 1200)
    db.table(rows).run(
        f"CREATE TABLE old AS SELECT * FROM spanner_edges({stretch}, 0, 'edges', '{options}, method=greedy')"
    )
    old = db.rows("SELECT src, dst FROM old")
    assert best(db, graph, stretch, options + ", keep=old").size() == len(old)
    for u, v in r.sample(old, 6):
        db.run(f"DELETE FROM edges WHERE src IN ({u}, {v}) AND dst IN ({u}, {v})")
    graph = exact_graph(db.rows("SELECT * FROM edges"), directed)
    greedy = subgraph(graph, old)
    for u, v, weight in sorted(graph.edges(data="weight"), key=lambda edge: edge[2]):
        if v not in nx.single_source_dijkstra_path_length(greedy, u, Fraction(stretch) * weight):
            greedy.add_edge(u, v, weight=weight)
    assert best(db, graph, stretch, options + ", keep=old, absent=ignore").size() <= greedy.size()


@pytest.mark.parametrize("seed", range(1, 5))
def test_an_infinite_stretch_adds_only_what_the_links_lack(db, seed):
    r, rows, graph, options = case(seed, directed := seed > 2)
    links = [row[:2] for row in r.sample(rows, 25) if row[0] != row[1]]
    kept = best(db.table(rows).table(links, "links"), graph, math.inf, options + ", keep=links")
    for u, v in kept.edges:
        assert subgraph(graph, links).has_edge(u, v) or not nx.has_path(nx.restricted_view(kept, [], [(u, v)]), u, v)
    if not directed:
        nx.set_edge_attributes(graph, dict.fromkeys(links, 0), "weight")
        assert subgraph(graph, kept.edges).size("weight") == nx.minimum_spanning_tree(graph).size("weight")


def test_a_steiner_tree_goes_through_a_junction(db):
    db.table([(*ends, 1.9) for ends in itertools.combinations("abc", 2)] + [(v, "x", 1.0) for v in "abcd"])
    db.table([("a", "b"), ("c", "b")], "trips")
    assert db.kept("in_best_spanner(src, dst, 'inf', 'edges', 'weighted=true, pairs=trips')") == pairs(
        ["ax", "bx", "cx"]
    )


def test_every_function_takes_them(db):
    db.table([(1, 2), (2, 3), (1, 3), (3, 4), (4, 5)]).table([(2, 1), (2, 3)], "links").table([(1, 4)], "trips")
    rest = "0, 'edges', 'keep=links, pairs=trips'"
    want = pairs([(1, 2), (2, 3), (3, 4)])
    assert pairs(db.rows(f"SELECT * FROM spanner_edges(1.5, {rest})")) == want
    assert db.kept(f"in_spanner3(src, dst, {rest})") == db.kept(f"in_spanner5(src, dst, {rest})") == want
    assert db.rows(f"SELECT * FROM spanner_neighbors(4, 2, {rest})") == [(3,)]
    calls = [
        "route(1, 4, 2",
        "path(1, 3, 2",
        "path(4, 5, 2",
        "distance(1, 4, 2",
        "distance(1, 4, 1",
        "distance(1, 5, 1",
    ]
    assert [db.value(f"SELECT spanner_{call}, {rest})") for call in calls] == ["[1,2,3,4]", "[1,2,3]", None, 3, 2, None]
    assert not json.loads(db.value(f"SELECT spanner_explain(1, 3, 2, {rest})"))["kept"]
    db.run(f"CREATE TABLE kept AS SELECT * FROM spanner_edges(1.5, {rest})")
    assert db.json("SELECT spanner_check('kept', 1.5, 'edges', 'keep=links, pairs=trips, method=best')")["ok"]


@pytest.mark.parametrize("option", ["keep", "pairs"])
def test_a_change_to_their_table_is_seen(db, option):
    db.table([(1, 2), (2, 3), (1, 3)]).table([(1, 2), (2, 3)], "t").run(
        "CREATE VIEW v AS SELECT src AS u, dst AS v FROM t"
    )
    call = f"in_best_spanner(src, dst, 2, 'edges', '{option}=v')"
    assert db.kept(call) == pairs([(1, 2), (2, 3)])
    db.run("BEGIN", "UPDATE t SET src = 1")
    assert db.kept(call) == pairs([(1, 2), (1, 3)])
    db.run("ROLLBACK")
    assert db.kept(call) == pairs([(1, 2), (2, 3)])
    db.run("DELETE FROM t")
    if option == "keep":
        assert len(db.kept(call)) == 2
    else:
        db.fails(f"SELECT {call} FROM edges", "has no pair")


def test_two_calls_and_a_prepared_statement_have_their_own_tables(db):
    db.table([(1, 2), (2, 3), (1, 3)]).table([(1, 2)], "a").table([(2, 3)], "b")
    asked = "SELECT in_best_spanner(1, 2, 1, 'edges', {}), in_best_spanner(1, 2, 1, 'edges', {})".format
    assert db.rows(asked("'pairs=a'", "'pairs=b'")) == db.rows(asked("?", "?"), "pairs=a", "pairs=b") == [(True, False)]
    assert db.rows(asked("?", "?"), "pairs=b", "") == [(False, True)]
    if db.engine == "duckdb":
        db.run("PREPARE p AS " + asked("'pairs=a'", "$1"))
        assert db.rows("EXECUTE p('pairs=b')") == [(True, False)]
        db.run("UPDATE a SET src = 3", "INSERT INTO b VALUES (1, 2)")
        assert db.rows("EXECUTE p('pairs=b')") == [(False, True)]


@pytest.mark.parametrize("name", ["it's", "a, b", "x'); DROP TABLE edges; --", "{role} lower(", 'q"uote', "a.b", "ünï"])
def test_their_names_stay_data(db, name):
    def quoted(text):
        return '"' + text.replace('"', '""') + '"'

    db.table([(1, 2), (2, 3)]).table([(1, 2)], quoted(name))
    options = f"pairs={quoted(quoted(name))}, keep={quoted(quoted(name))}"
    assert db.rows("SELECT src, dst FROM spanner_edges(2, 0, 'edges', ?)", options) == [(1, 2)]


def test_their_columns(db):
    """The named endpoints come before the standard ones, and lengths in their tables play no part."""
    db.table([("a", "b", 1.0), ("b", "c", 1.0)], columns="x TEXT, y TEXT, weight DOUBLE")
    db.table([("a", "b", "b", "c", 0.0)], "named", "x TEXT, y TEXT, src TEXT, dst TEXT, weight DOUBLE")
    db.table([("c", "b", None)], "standard", "source TEXT, target TEXT, weight DOUBLE")
    asked = "SELECT src, dst FROM spanner_edges(2, 0, 'edges', 'src=x, dst=y, similarity=weight, pairs={}')".format
    assert (db.rows(asked("named")), db.rows(asked("standard"))) == ([("a", "b")], [("b", "c")])


def test_in_duckdb_they_may_be_whatever_an_edge_table_may(duck, tmp_path):
    duck.table([(1, 2), (2, 3), (3, 4)]).con.register("frame", pd.DataFrame({"src": [1], "dst": [3]}))
    duck.run(f"COPY frame TO '{tmp_path}/t.parquet'", f"COPY frame TO '{tmp_path}/t.csv'")
    duck.run("CREATE TABLE adjacency AS FROM spanner_adjacency('frame')", "CREATE TEMP TABLE t AS FROM frame")
    for name in ("cte", "frame", f"{tmp_path}/t.parquet", f"{tmp_path}/t.csv", "adjacency", "temp.t"):
        asked = f"""WITH cte AS (FROM frame)
            SELECT count(*) FROM edges WHERE in_best_spanner(src, dst, 1, 'edges', 'pairs={name}')"""
        assert duck.value(asked) == 2
    varying = "SELECT in_best_spanner(1, 2, 1, 'edges', 'pairs=t' || repeat(' ', range)) FROM range(2)"
    duck.fails(varying, "must be a constant or a parameter")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("in_best_spanner(1, 2, 3, 'edges', 'pairs=strangers')", ["in_best_spanner", "strangers", "vertex 77"]),
        ("spanner_check('edges', 3, 'edges', 'pairs=strangers')", ["spanner_check", "vertex 77"]),
        (
            "in_best_spanner(1, 2, 3, 'edges', 'keep=strangers')",
            ["(1, 3), which is no row of", "strangers", "option keep"],
        ),
        ("in_best_spanner(1, 2, 3, 'edges', 'keep=strangers, absent=ignore')", ["no row of", "is an edge of"]),
        ("spanner_distance(1, 2, 1, 0, 'edges', 'keep=strangers')", ["no row of"]),
        ("in_best_spanner(1, 2, 3, 'edges', 'keep=halves')", ["every row of", "halves"]),
        ("in_best_spanner(1, 2, 3, 'edges', 'pairs=halves')", ["every row", "lacks an endpoint"]),
        ("in_best_spanner(1, 2, 3, 'edges', 'keep=padded')", ["padded", "ids=exact"]),
        ("in_best_spanner(1, 2, 3, 'edges', 'keep=nowhere')", ["nowhere"]),
        ("in_best_spanner(1, 2, 3, 'edges', 'keep=')", ["option keep", "name of a table"]),
        ("in_best_spanner(1, 2, 1.5, 'edges', 'keep=edges')", ["whole number"]),
        (
            "in_spanner3(1, 2, 0, 'edges', 'keep=edges, method=greedy')",
            ["no options keep, pairs and places", "method=best"],
        ),
        ("in_spanner3(1, 2, 0, 'edges', 'pairs=edges, method=local')", ["no options keep, pairs and places"]),
        ("in_spanner_k2(1, 2, 2, 0, 'edges', 'pairs=edges')", ["no option pairs", "in_best_spanner"]),
        ("spanner_importance(1, 2, 'edges', 'keep=edges')", ["option keep", "leave it out"]),
        ("count(*) FROM spanner_violations('edges', 0.5)", ["spanner_violations", "at least 1"]),
    ],
)
def test_errors(db, call, words):
    db.table([(1, 2), (2, 3)]).table([(1, 77), (1, 3)], "strangers").table([("1", "2"), ("2", "3 ")], "padded")
    db.table([(1, None)], "halves").fails(f"SELECT {call}", *words)


@pytest.mark.more
def test_the_zones_of_coquimbo():
    rows = [(int(u), int(v), float(metres)) for u, v, _, metres in network_rows("coquimbo")[1:]]
    with Database("duckdb") as db:
        db.table(rows).table(itertools.combinations(range(3, 134, 3), 2), "trips")
        db.run("CREATE TABLE kept AS FROM spanner_edges(1.3, 0, 'edges', 'weighted=true, pairs=trips')")
        report = db.json("SELECT spanner_check('kept', 1.3, 'edges', 'weighted=true, pairs=trips')")
    assert report["ok"] and report["kept_length"] <= 146_000
