"""Stretch is certain, and there is one spanner."""

import json
import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest

from support import (
    REAL_NAMES,
    Database,
    assert_stretch,
    graph_of,
    hops_unless_said,
    pairs,
    real_rows,
    skewed,
    spanner_of,
    with_weights,
)

CALLS = {
    "in_spanner3(src, dst, 42)": 3,
    "in_spanner5(src, dst, 42)": 5,
    "in_spanner(src, dst, 2, 7)": 2,
    "in_spanner(src, dst, 1000000000000, 7)": 10**12,
    "in_spanner3(src, dst, 42, 'edges', 'method=paper')": 3,
    "in_spanner5(src, dst, 42, 'edges', 'method=paper')": 5,
    "in_spanner5(src, dst, 42, 'edges', 'method=paper, r=4, n=500')": 5,
    "in_spanner(src, dst, 4, 42, 'edges', 'method=greedy')": 4,
    "in_spanner3(src, dst, 42, 'edges', 'method=layered')": 3,
    "in_best_spanner(src, dst, 3)": 3,
    "in_spanner_k2(src, dst, 2, 42)": 29,
    "in_spanner_k2(src, dst, 3, 42, 'edges', 'method=paper')": 55,
}


@pytest.mark.parametrize("name", REAL_NAMES)
@pytest.mark.more
def test_real_graphs_in_sqlite_and_duckdb(name, sqlite, duck):
    rows = [row[:2] for row in real_rows(name)]
    sqlite.table(rows)
    duck.table(rows[::-1])
    # The larger graphs get the default method only, for time's sake.
    for call, stretch in list(CALLS.items())[: 2 if len(rows) > 70_000 else None]:
        kept = duck.kept(call)
        assert kept == sqlite.kept(call)
        assert_stretch(rows, kept, min(stretch, 20))


@pytest.mark.parametrize("call", CALLS)
def test_one_spanner_whatever_the_order_threads_or_indexes(db, call):
    rows = skewed(150, 4000)
    want = spanner_of(rows, call)
    assert_stretch(rows, want, CALLS[call])
    assert len(want) < len(graph_of(rows).edges)
    shuffled = [row[:: random.Random(i).choice([1, -1])] for i, row in enumerate(rows + rows[:500])]
    random.Random(2).shuffle(shuffled)
    db.table(shuffled)
    steps = {
        "sqlite": ["CREATE INDEX a ON edges(src)", "CREATE INDEX b ON edges(dst, src)", "SELECT spanner_index()"],
        "duckdb": ["SET threads = 1", "SET threads = 7", "CREATE INDEX a ON edges(src)"],
    }
    for step in steps[db.engine]:
        db.run(step)
        assert db.kept(call) == want


@pytest.mark.parametrize("indexes", ["SELECT spanner_index()", "CREATE INDEX b ON edges(dst)"])
@pytest.mark.more
def test_one_edge_at_a_time_from_cold(tmp_path, indexes):
    rows, columns = with_weights(skewed(400, 12000)), "src BIGINT, dst BIGINT, km DOUBLE"
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table(rows, columns=columns).run("CREATE INDEX a ON edges(src)", indexes)
    for call in [*CALLS, "in_spanner(src, dst, 2.5, 1, 'edges', 'weight=km')"]:
        with Database("sqlite") as plain:
            want = plain.table(rows, columns=columns).kept(call)
        for u, v, _ in rows[:8] + [(*edge, 0) for edge in list(want)[:4]]:
            with Database("sqlite", tmp_path / "g.db", read_only=True) as db:
                assert db.value("SELECT " + call.replace("src, dst", "?, ?"), u, v) == (frozenset((u, v)) in want)


def test_many_threads_on_many_chunks_in_duckdb(duck):
    duck.run(
        "CREATE TABLE edges AS SELECT hash(i) % 9000 AS src, 'v' || hash(-i) % 9000 AS dst FROM range(600000) r(i)"
    )
    digest = "SELECT count(*), sum(hash(src, dst)) FROM edges WHERE in_spanner5(src, dst, 1)"
    answers = set()
    for threads in (1, 2, 8):
        duck.run(f"SET threads = {threads}")
        answers.add(duck.rows(digest)[0])
    assert len(answers) == 1


def test_the_general_function_agrees_and_the_seed_matters(db):
    db.table(nx.gnp_random_graph(200, 0.2, seed=1).edges)
    assert db.kept("in_spanner(src, dst, 3, 42)") == db.kept()
    assert db.kept("in_spanner(src, dst, 5.0, 42)") == db.kept("in_spanner5(src, dst, 42)")
    assert db.kept("in_spanner(src, dst, 1, 42)") == db.kept("true")
    assert db.kept("in_spanner3(src, dst, 43)") != db.kept()


def test_heavy_vertices(db):
    hubs = range(10**6, 10**6 + 12)
    rows = [(u, i * 4200 + v) for i, u in enumerate(hubs) for v in range(4200)]
    rows += [(u, v) for u in hubs for v in hubs if u < v]
    db.table(rows)
    for stretch in (3, 5):
        want = db.kept(f"src >= 1e6 AND dst >= 1e6 AND in_spanner(src, dst, {stretch}, 1)")
        assert_stretch(rows[-66:], want, stretch)
        steps = ["CREATE INDEX a ON edges(src)", "CREATE INDEX b ON edges(dst)", "SELECT spanner_index()"]
        for step in steps if db.engine == "sqlite" and stretch == 3 else ["SELECT 1"]:
            db.run(step)
            for options in (
                ("", "memory=100KB", f"n={12 * 4201}") if step != steps[0] and db.engine == "sqlite" else [""]
            ):
                ask = f"SELECT in_spanner(?, ?, {stretch}, 1, 'edges', '{options}')"
                assert {frozenset(row) for row in rows[-66::6] if db.value(ask, *row)} == want & pairs(rows[-66::6])


@pytest.mark.parametrize(
    "options",
    [
        "",
        "method=paper",
        "method=greedy",
        "method=layered",
        "weighted=true",
        "weighted=true, method=greedy",
        "weighted=true, method=layered",
        "method=best",
        "weighted=true, method=best",
    ],
)
def test_edges_neighbors_and_paths_agree_with_the_filter(db, options):
    rows = with_weights(skewed())
    weighted = "weighted" in options
    stretch, graph = (1.5, graph_of(rows)) if weighted else (3, graph_of([row[:2] for row in rows]))
    rest = f"{stretch}, 42, 'edges', '{hops_unless_said(options)}'"
    kept = db.table(rows).kept(f"in_spanner(src, dst, {rest})")

    edges = db.rows(f"SELECT * FROM spanner_edges({rest})")
    assert sorted(edges) == sorted((*sorted(e), graph.edges[tuple(e)]["weight"] if weighted else None) for e in kept)
    around = db.rows(
        "SELECT v, neighbor FROM (SELECT src AS v FROM edges UNION SELECT dst FROM edges) AS t,"
        f" spanner_neighbors(t.v, {rest})"
    )
    assert pairs(around) == kept
    assert len(around) == 2 * len(kept)

    paths = db.rows(f"SELECT src, dst, spanner_path(src, dst, {rest}) FROM edges")
    with Database("sqlite") as other:
        assert set(paths) == set(
            other.table(rows[::-1]).rows(f"SELECT src, dst, spanner_path(src, dst, {rest}) FROM edges")
        )
    for u, v, text in paths:
        if u == v:
            assert text is None
            continue
        path = json.loads(text)
        assert (path[0], path[-1], len(path) == 2) == (u, v, frozenset((u, v)) in kept)
        assert pairs(pairwise(path)) <= kept
        length = sum(Fraction(graph.edges[step]["weight"]) for step in pairwise(path))
        assert length <= Fraction(stretch) * Fraction(graph.edges[u, v]["weight"])
    assert db.rows(f"SELECT spanner_path(1, 999, {rest}), spanner_path(NULL, 1, {rest})") == [(None, None)]
    assert (
        db.rows(f"SELECT * FROM spanner_neighbors(999, {rest}) UNION ALL SELECT * FROM spanner_neighbors(NULL, {rest})")
        == []
    )


@pytest.mark.parametrize("method", ["local", "layered", "greedy"])
@pytest.mark.parametrize("stretch", [1.5, 3, 5])
@pytest.mark.more
def test_weighted_marvel(db, method, stretch):
    rows = real_rows("marvel")
    graph = graph_of(rows)
    kept = db.table(rows).kept(f"in_spanner(src, dst, {stretch}, 42, 'edges', 'weighted=true, method={method}')")
    distance = dict(nx.all_pairs_dijkstra_path_length(graph.edge_subgraph(map(tuple, kept)).copy()))
    assert all(distance[u][v] <= stretch * weight for u, v, weight in graph.edges(data="weight"))
    assert len(kept) < len(nx.spanner(graph, stretch, weight="weight", seed=1).edges)


def test_explain(db):
    rows = skewed(600, 9000)
    kept = db.table(rows).kept()
    with Database("sqlite") as probed:
        probed.table(rows).run("SELECT spanner_index()")
        for u, v in [*rows[:10], (5, 5), (5, 10**6)]:
            ours, theirs = (d.json("SELECT spanner_explain(?, ?, 3, 42)", u, v) for d in (db, probed))
            assert list(ours) == ["kept", "rule", "probes", "rows_read"]
            assert list(ours["probes"]) == ["degree", "neighbor", "adjacency"]
            assert ours["kept"] == (frozenset((u, v)) in kept)
            assert (ours["rule"], ours["kept"]) == (theirs["rule"], theirs["kept"])
            assert ours["probes"] == theirs["probes"] or ours["rule"] == "not_an_edge"
    assert ours["rule"] == "not_an_edge"
    assert db.json("SELECT spanner_explain(?, ?, 3, 42, 'edges', 'method=greedy')", *rows[0])["rule"] == "greedy"
    assert db.value("SELECT spanner_explain(NULL, 1, 3, 42)") is None


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("share", [0.08, 0.3, 1])
def test_check_matches_networkx(db, weighted, share):
    r = random.Random(3)
    rows = [(u, v, r.uniform(1, 9) if weighted else 1.0) for u, v in skewed(90, 900)]
    graph, subset = graph_of(rows), [row[:2] for row in rows if r.random() < share]
    db.table(rows).table([*subset, (1000, 1001), (1001, 1000)][: None if share == 0.3 else -2], "kept")
    report = db.json(f"SELECT spanner_check('kept', 3, 'edges', 'weighted={weighted}')")

    inside = graph.edge_subgraph(subset).copy()
    distance = dict(nx.all_pairs_dijkstra_path_length(inside))
    ratios = [distance.get(u, {}).get(v, float("inf")) / w for u, v, w in graph.edges(data="weight")]
    finite, foreign = max(ratios) < float("inf"), int(share == 0.3)
    assert report == {
        "ok": max(ratios) <= 3 and not foreign,
        "vertices": len(graph),
        "edges": len(ratios),
        "kept": len(inside.edges) + foreign,
        "length": pytest.approx(graph.size("weight")),
        "kept_length": pytest.approx(inside.size("weight")),
        "max_stretch": pytest.approx(max(ratios)) if finite else None,
        "mean_stretch": pytest.approx(sum(ratios) / len(ratios)) if finite else None,
        "violations": sum(ratio > 3 for ratio in ratios),
        "foreign_edges": foreign,
        "directed": False,
        "skipped_rows": 0,
        **({"measure": "weight"} if weighted else {"measure": "hops", "ignored_column": "weight"}),
    }


@pytest.mark.parametrize(
    ("tiny", "expected"), [([], (True, 2, 4 / 3)), ([(4, 5, 5e-324), (5, 6, 1e-323), (4, 6, 5e-324)], (True, 3, 1.5))]
)
def test_the_check_where_sums_overflow(db, tiny, expected):
    db.table([(1, 2, 1e308), (2, 3, 1e308), (1, 3, 1e308), *tiny])
    db.run("CREATE TABLE kept AS SELECT * FROM edges WHERE dst - src = 1")
    report = db.json("SELECT spanner_check('kept', 3, 'edges', 'weighted=true')")
    assert (report["ok"], report["max_stretch"], report["mean_stretch"]) == expected


@pytest.mark.parametrize("weighted", [False, True])
def test_long_results_of_table_functions_arrive_whole(db, weighted):
    # A tree is its own spanner. DuckDB keeps short and long texts in different places.
    rows = [(f"hub {i % 2}", f"leaf {i}" + "é" * (i % 9), i + 0.5) for i in range(9001)]
    rest = f"3, 42, 'edges', 'weighted={weighted}'"
    db.table(rows)
    listed = db.rows(f"SELECT * FROM spanner_edges({rest})")
    assert sorted(listed) == sorted((u, v, w if weighted else None) for u, v, w in rows)
    around = db.rows(f"SELECT v, neighbor FROM (SELECT DISTINCT src AS v FROM edges) t, spanner_neighbors(t.v, {rest})")
    assert sorted(around) == sorted(row[:2] for row in rows)
