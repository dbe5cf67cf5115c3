"""The option directed: a row is an arc, and a detour follows arcs."""

import json
import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pandas as pd
import pytest

from sqlspanner.dask import collect, spanner
from support import (
    ENGINES,
    ROOT,
    Database,
    banded,
    exact_graph,
    hops_unless_said,
    real_rows,
    skewed,
    spanner_of,
    with_weights,
)

METHODS = ["layered", "greedy"]
# These have self-loops, and parallel and opposite arcs of different weights, among them ties and zeros.
ROWS = with_weights(skewed(70, 1100))
COLUMNS = "src BIGINT, dst BIGINT, weight DOUBLE"
MEASURES = [(2, ""), (3, ""), (1, "weighted=true"), (1.5, "weighted=true")]


def digraph(rows, weighted=True):
    return exact_graph(rows if weighted else [row[:2] for row in rows], directed=True)


def stretches(graph, kept):
    """For each arc, the distance along kept arcs and its own length."""
    inside = graph.edge_subgraph(kept).copy()
    distance = dict(nx.all_pairs_dijkstra_path_length(inside))
    return [(distance.get(u, {}).get(v, float("inf")), weight) for u, v, weight in graph.edges(data="weight")]


def arcs(db, stretch=3, options="", table="edges"):
    call = f"in_spanner(src, dst, {stretch}, 42, '{table}', 'directed=true, {hops_unless_said(options)}')"
    return set(db.rows(f"SELECT src, dst FROM {table} WHERE {call}"))


def arcs_of(rows, stretch=3, options=""):
    """The answer on a fresh, plain table."""
    with Database("sqlite") as db:
        return arcs(db.table(rows), stretch, options)


@pytest.mark.parametrize("method", METHODS)
def test_a_one_way_ring_keeps_every_arc(db, method):
    ring = [(1, 2), (2, 3), (3, 1)]
    assert arcs(db.table(ring), 99, f"method={method}") == set(ring)
    assert not db.value(f"SELECT in_spanner3(2, 1, 42, 'edges', 'directed=true, method={method}, absent=ignore')")
    db.run("CREATE TABLE kept AS SELECT * FROM edges WHERE in_spanner3(src, dst, 42)")
    for directed in (False, True):
        report = db.json(f"SELECT spanner_check('kept', 3, 'edges', 'directed={directed}')")
        assert (report["directed"], report["ok"]) == (directed, not directed)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("stretch", "measure"), MEASURES)
def test_every_function_follows_arcs(db, method, stretch, measure):
    graph, options = digraph(ROWS, bool(measure)), hops_unless_said(f"method={method}, {measure}")
    rest = f"{stretch}, 42, 'edges', 'directed=true, {options}'"
    kept = arcs(db.table(random.Random(1).sample(ROWS, len(ROWS))), stretch, options)
    assert kept == arcs_of(ROWS, stretch, options) < set(graph.edges)
    assert all(distance <= Fraction(stretch) * weight for distance, weight in stretches(graph, kept))

    lengths = [(*arc, graph.edges[arc]["weight"] if measure else None) for arc in sorted(kept)]
    assert sorted(db.rows(f"SELECT * FROM spanner_edges({rest})")) == lengths
    vertices = "(SELECT src AS v FROM edges UNION SELECT dst FROM edges) AS t"
    assert sorted(db.rows(f"SELECT v, neighbor FROM {vertices}, spanner_neighbors(t.v, {rest})")) == sorted(kept)
    db.run(f"CREATE TABLE kept AS SELECT * FROM spanner_edges({rest})")
    report = db.json(f"SELECT spanner_check('kept', {stretch}, 'edges', 'directed=true, {options}')")
    assert (report["ok"], report["kept"]) == (True, len(kept))

    # Turned round, most rows are no arcs.
    for u, v, text in db.rows(f"SELECT dst, src, spanner_path(dst, src, {rest}) FROM edges"):
        assert (text is not None) == graph.has_edge(u, v)
    for u, v, text in db.rows(f"SELECT src, dst, spanner_path(src, dst, {rest}) FROM edges WHERE src <> dst"):
        path = json.loads(text)
        assert (path[0], path[-1], len(path) == 2) == (u, v, (u, v) in kept)
        assert set(pairwise(path)) <= kept
        assert nx.path_weight(graph, path, "weight") <= Fraction(stretch) * graph.edges[u, v]["weight"]
    for u, v, text in db.rows(f"SELECT dst, src, spanner_explain(dst, src, {rest}) FROM edges LIMIT 25"):
        explanation = json.loads(text)
        assert (explanation["kept"], explanation["rule"] != "not_an_edge") == ((u, v) in kept, graph.has_edge(u, v))


def test_the_method_is_layered_unless_named(db):
    db.table(ROWS)
    assert arcs(db) == arcs(db, 3, "method=layered") != arcs(db, 3, "method=greedy")
    assert set(db.rows("SELECT src, dst FROM edges WHERE in_spanner5(src, dst, 42, 'edges', 'directed=1')")) == arcs(
        db, 5
    )
    assert db.kept("in_spanner3(src, dst, 42, 'edges', 'directed=false')") == db.kept()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            "in_spanner3(1, 2, 42, 'edges', 'directed=true, method=local')",
            ["method=layered, method=greedy or method=best"],
        ),
        (
            "in_spanner5(1, 2, 42, 'edges', 'method=paper, directed=true')",
            ["method=layered, method=greedy or method=best"],
        ),
        (
            "* FROM spanner_edges(3, 42, 'edges', 'directed=true, method=local, weighted=false')",
            ["method=local cannot follow arcs"],
        ),
        (
            "in_spanner_k2(1, 2, 2, 42, 'edges', 'directed=true')",
            ["in_spanner with method=layered, method=greedy or method=best"],
        ),
        ("in_spanner5(1, 2, 42, 'edges', 'directed=true, r=4')", ["option r needs"]),
        ("in_spanner3(1, 2, 42, 'edges', 'directed=yes')", ["true or false"]),
        ("in_spanner3(1, 2, 42, 'edges', 'directed=true, memory=1KB')", ["memory budget"]),
    ],
)
def test_refusals(db, call, words):
    db.table(ROWS).fails(f"SELECT {call}", call.split("(")[0].split()[-1] + ": ", *words)


def test_duckdb_refuses_a_direction_that_varies_by_row(duck):
    call = "in_spanner3(src, dst, 42, 'edges', if(src > 5, 'directed=true', ''))"
    duck.table(ROWS).fails(f"SELECT {call} FROM edges", "in_spanner3: ", "directed=true must be a constant")
    ask = "SELECT src, dst FROM edges WHERE in_spanner3(src, dst, 42, 'edges', ?)"
    assert set(duck.rows(ask, "directed=true")) == arcs_of(ROWS)


@pytest.mark.parametrize(("stretch", "measure"), MEASURES[1::2])
@pytest.mark.parametrize("kind", ["BIGINT", "TEXT"])
def test_single_arcs_however_the_table_is_read(make, stretch, measure, kind):
    measure = hops_unless_said(measure)
    graph = make(ROWS, f"src {kind}, dst {kind}, weight DOUBLE", f"directed=true, {measure}")
    kept = arcs_of(ROWS, stretch, measure)
    # Under this budget a table that can be probed is never loaded.
    small = ", memory=1KB" if graph.probeable else ""
    with Database("sqlite") as loaded:
        loaded.table(ROWS, "t")
        for u, v in [row[:2][::way] for row in ROWS[:6] for way in (1, -1)]:
            assert graph.ask(f"in_spanner(?, ?, {stretch}, 42, ...)", u, v, options=small + ", absent=ignore") == [
                ((u, v) in kept,)
            ]
            ask = f"spanner_path(?, ?, {stretch}, 42, ...)"
            want = loaded.rows(f"SELECT {ask}".replace("...", "'t', ?"), u, v, f"directed=true, {measure}")
            assert graph.ask(ask, u, v, options=small) == want
    heads = graph.ask(f"* FROM spanner_neighbors(40, {stretch}, 42, ...)", options=small)
    assert sorted(int(v) for (v,) in heads) == sorted(v for u, v in kept if u == 40)


def test_a_vertex_written_twice_that_arcs_only_enter(make):
    graph = make([("a", "b"), ("a", " b")], "src TEXT, dst TEXT", "directed=true")
    with pytest.raises(Exception, match="ids=exact"):
        graph.ask("* FROM spanner_neighbors('a', 3, 42, ...)")


@pytest.mark.parametrize("version", [1, 2])
def test_stored_degrees_after_writes(sqlite, version):
    if version == 1:
        sqlite.script((ROOT / "tests" / "data" / "index-format-1.sql").read_text())
        sqlite.run("DELETE FROM edges")
        sqlite.insert("edges", [row[:2] for row in ROWS])
    else:
        sqlite.table(row[:2] for row in ROWS).run("SELECT spanner_index('edges', 'directed=true')")
    seen = []
    for write in [
        "SELECT 1",
        "UPDATE edges SET src = dst, dst = src WHERE rowid % 3 = 0",
        "DELETE FROM edges WHERE src < 4",
    ]:
        sqlite.run(write)
        rows = sqlite.rows("SELECT src, dst FROM edges")
        sqlite.trace(seen.append)
        assert arcs(sqlite, 3, "memory=1KB") == arcs_of(rows)
        sqlite.trace(None)
        assert sqlite.kept("in_spanner3(src, dst, 42, 'edges', 'memory=1KB')") == spanner_of(rows)
    for column in ("successors", "predecessors"):
        assert any(f"SELECT {column} FROM" in sql for sql in seen) == (version == 2)


def test_hubs_with_mixed_ids_are_probed_as_they_are_loaded(sqlite):
    r = random.Random(1)
    ids = [r.choice([v, str(v), f"v{v}"]) for v in range(6000)]
    rows = [(hub, v)[:: r.choice([1, -1])] for hub in ids[:3] for v in ids if r.random() < 0.9]
    rows += [(r.choice(ids), r.choice(ids)) for _ in range(6000)]
    sqlite.table(rows, columns="src, dst").run("CREATE TABLE bare AS SELECT * FROM edges", "SELECT spanner_index()")
    ask = "SELECT spanner_path(?, ?, 3, 42, ?, 'directed=true, memory=' || ?)"
    for row in rows[5::2000]:
        assert sqlite.value(ask, *row, "edges", "100KB") == sqlite.value(ask, *row, "bare", "1GB") is not None


def test_one_arc_needs_no_scan(sqlite):
    sqlite.run(f"CREATE TABLE edges AS {banded(20000, 5)}", "SELECT spanner_index()")
    assert 0 < sqlite.json("SELECT spanner_explain(500, 503, 3, 42, 'edges', 'directed=true')")["rows_read"] < 20000


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("indexed", [False, True])
def test_both_readings_of_one_table(db, method, indexed):
    plain = f"in_spanner3(src, dst, 42, 'edges', 'method={method}')"
    directed = plain.replace("method", "directed=true, method")
    edges, kept = spanner_of(ROWS, plain), arcs_of(ROWS, 3, f"method={method}")
    db.table(ROWS).run("SELECT spanner_index()" if indexed and db.engine == "sqlite" else "SELECT 1")
    for _ in range(2):
        assert db.kept(plain) == edges
        assert arcs(db, 3, f"method={method}") == kept
    for u, v, either_way, one_way in db.rows(f"SELECT src, dst, {plain}, {directed} FROM edges"):
        assert (either_way, one_way) == (frozenset((u, v)) in edges, (u, v) in kept)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("indexed", [False, True])
def test_delete_leaves_exactly_the_spanner(db, method, indexed):
    call = f"in_spanner3(src, dst, 42, 'edges', 'directed=true, method={method}')"
    db.table(ROWS).run("SELECT spanner_index()" if indexed and db.engine == "sqlite" else "SELECT 1")
    if db.engine == "sqlite" and not indexed:
        # The first call reads another graph, so the second would come after a write.
        db.fails(f"DELETE FROM edges WHERE NOT in_spanner3(src, dst, 42) OR NOT {call}", "before this call")
    db.run(f"DELETE FROM edges WHERE NOT {call}")
    assert set(db.rows("SELECT src, dst FROM edges")) == arcs_of(ROWS, 3, f"method={method}")


@pytest.mark.parametrize("method", METHODS)
def test_named_columns_give_the_direction(db, method):
    db.table([(v, u, 1 / (1 + weight)) for u, v, weight in ROWS], columns=COLUMNS)
    options = f"directed=true, method={method}, src=dst, dst=src, similarity=weight"
    want = arcs_of([(u, v, 1 / (1 / (1 + weight))) for u, v, weight in ROWS], 2, f"method={method}, weighted=true")
    assert set(db.rows("SELECT src, dst FROM spanner_edges(2, 42, 'edges', ?)", options)) == want


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("share", [0.05, 0.4, 1])
def test_check_matches_networkx(db, weighted, share):
    r = random.Random(3)
    rows = [(u, v, r.uniform(1, 9)) for u, v in skewed(60, 900)]
    graph, subset = digraph(rows, weighted), {row[:2] for row in rows if row[0] != row[1] and r.random() < share}
    against = [(v, u) for u, v in graph.edges if not graph.has_edge(v, u)][: 3 if share == 0.4 else 0]
    db.table(rows).table([*subset, *against], "kept")
    report = db.json(f"SELECT spanner_check('kept', 3, 'edges', 'directed=true, weighted={weighted}')")
    ratios = [float(distance / weight) for distance, weight in stretches(graph, subset)]
    finite = max(ratios) < float("inf")
    assert report == report | {
        "ok": max(ratios) <= 3 and not against,
        "vertices": len(graph),
        "edges": len(ratios),
        "kept": len(subset) + len(against),
        "max_stretch": pytest.approx(max(ratios)) if finite else None,
        "mean_stretch": pytest.approx(sum(ratios) / len(ratios)) if finite else None,
        "violations": sum(ratio > 3 for ratio in ratios),
        "foreign_edges": len(against),
        "directed": True,
    }


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["email", "flights"])
@pytest.mark.more
def test_real_graphs(name, method):
    rows, answers = [row[:2] for row in real_rows(name)], []
    for engine in ENGINES:
        with Database(engine) as db:
            answers.append(arcs(db.table(rows), 3, f"method={method}"))
    assert answers[0] == answers[1]
    inside = nx.DiGraph(answers[0])
    near = {u: nx.single_source_shortest_path_length(inside, u, 3) for u in inside}
    assert all(v in near[u] for u, v in rows if u != v)


@pytest.mark.parametrize(("name", "options"), [("g.db", ""), ("g.db", "memory=10KB"), ("g.parquet", "")])
def test_dask(tmp_path, name, options):
    rows = [row[:2] for row in ROWS]
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table(rows).run("SELECT spanner_index()")
    pd.DataFrame(rows, columns=["from", "to"]).to_parquet(tmp_path / "g.parquet")
    kept = collect(spanner(tmp_path / name, 3, 42, options=f"directed=true, {options}", partitions=2), progress=False)
    assert set(kept.itertuples(index=False, name=None)) == arcs_of(rows)
