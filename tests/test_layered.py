"""method=layered through the engines. Arcs are in test_directed.py."""

import json
import math
import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest

from support import Database, graph_of, pairs, skewed, with_weights

COLUMNS = "src BIGINT, dst BIGINT, weight DOUBLE"
LAYERED = "method=layered, weighted=true"
WINDOW = 16384


def call(stretch, options=LAYERED):
    return f"in_spanner(src, dst, {stretch}, 42, 'edges', '{options}')"


def points(n, radius):
    """Points of a small lattice, so that many lengths tie and some are 0."""
    r = random.Random(1)
    at = [(r.randrange(25), r.randrange(25)) for _ in range(n)]
    return [(u, v, d) for u in range(n) for v in range(u) if (d := math.dist(at[u], at[v])) <= radius]


@pytest.mark.parametrize("stretch", [1, 1.1, 3])
@pytest.mark.parametrize("rows", [points(110, 14), with_weights(skewed(90, 2500))], ids=["points", "skewed"])
def test_every_edge_has_a_detour_in_exact_arithmetic(sqlite, duck, rows, stretch):
    kept = duck.table(rows).kept(call(stretch))
    assert kept == sqlite.table(rows[::-1]).kept(call(stretch))
    for threads in (1, 5):
        duck.run(f"SET threads = {threads}")
        assert kept == duck.kept(call(stretch))
    graph = graph_of([(u, v, Fraction(weight)) for u, v, weight in rows])
    assert len(kept) < graph.size()
    spanner = nx.Graph(graph.edge_subgraph(map(tuple, kept)))
    distance = dict(nx.all_pairs_dijkstra_path_length(spanner))
    assert [(u, v) for u, v, weight in graph.edges(data="weight") if distance[u][v] > Fraction(stretch) * weight] == []

    query = f"SELECT src, dst, spanner_path(src, dst, {stretch}, 42, 'edges', '{LAYERED}') FROM edges WHERE src <> dst"
    paths = duck.rows(query)
    assert set(paths) == set(sqlite.rows(query))
    for u, v, text in paths:
        path = json.loads(text)
        assert (path[0], path[-1]) == (u, v)
        assert sum(spanner[a][b]["weight"] for a, b in pairwise(path)) <= Fraction(stretch) * graph[u][v]["weight"]


def test_single_edges_however_the_table_is_read(make):
    rows = points(150, 5)
    with Database("sqlite") as db:
        want = db.table(rows).kept(call(1.5))
    graph = make(rows, COLUMNS, LAYERED)
    asked = random.Random(1).sample(rows, 8)
    assert 0 < len(pairs(asked) & want) < len(asked)
    for u, v, _ in asked:
        ((text,),) = graph.ask("spanner_explain(?, ?, 1.5, 42, ...)", u, v)
        assert json.loads(text)["kept"] == ({u, v} in want)


@pytest.mark.parametrize("options", ["method=layered, weighted=false", LAYERED, "directed=true, weighted=false"])
def test_a_hub_is_not_read_whole(tmp_path, options):
    n = 150_000
    with Database("sqlite", tmp_path / "g.db") as db:
        db.run(
            f"CREATE TABLE edges ({COLUMNS})",
            f"""INSERT INTO edges WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {n})
                SELECT 0, i, 2 + i % 997 / 1e3 FROM n UNION ALL SELECT i, i + 1, 1 FROM n WHERE i % 2""",
            f"SELECT spanner_index('edges', '{options}')",
        )
    for u, v in [(0, n - 1), (0, n), (n - 1, n)]:
        with Database("sqlite", tmp_path / "g.db") as db:
            assert db.json("SELECT spanner_explain(?, ?, 3, 42, 'edges', ?)", u, v, options)["rows_read"] < 4 * WINDOW


def tangled(n):
    """Random weights on a random graph, where one edge depends on most of the others."""
    r = random.Random(1)
    return [(r.randrange(n), r.randrange(n), 1 + 99 * r.random()) for _ in range(8 * n)]


def test_an_edge_that_depends_on_most_of_the_graph(db):
    rows = tangled(6000)
    asked = sorted(rows, key=lambda row: -row[2])[: len(rows) // 2 : len(rows) // 8]
    db.table(rows)
    probes = db.json(f"SELECT spanner_explain({asked[0][0]}, {asked[0][1]}, 1.5, 42, 'edges', '{LAYERED}')")["probes"]
    assert probes["neighbor"] > len(rows)
    single = [bool(db.value(f"SELECT in_spanner({u}, {v}, 1.5, 42, 'edges', '{LAYERED}')")) for u, v, _ in asked]
    kept = db.kept(call(1.5))
    assert single == [{u, v} in kept for u, v, _ in asked]


def test_such_an_edge_gives_way_to_a_scan_in_sqlite(tmp_path):
    rows = tangled(12_000)
    with Database("sqlite", tmp_path / "g.db") as db:
        kept = db.table(rows).kept(call(3))
        db.run("SELECT spanner_index('edges', 'weighted=true')")
    by_length = sorted((row for row in rows if {*row[:2]} in kept), key=lambda row: row[2])
    for (u, v, _), scans in [(by_length[0], 0), (by_length[-1], 1)]:
        with Database("sqlite", tmp_path / "g.db") as db:
            seen = []
            db.trace(seen.append)
            assert db.value(f"SELECT in_spanner({u}, {v}, 3, 42, 'edges', '{LAYERED}')")
            assert sum("sqlspanner_scan" in sql for sql in seen) == scans
            assert len(seen) < len(rows) / 4


def test_one_edge_keeps_to_the_budget(sqlite):
    rows = tangled(70_000)
    u, v, _ = max(rows, key=lambda row: row[2])
    sqlite.table(rows).run("SELECT spanner_index('edges', 'weighted=true')")
    query = f"SELECT in_spanner({u}, {v}, 1.5, 42, 'edges', '{LAYERED}, memory=1MB')"
    sqlite.fails(query, "in_spanner", "raise it with the option memory")
