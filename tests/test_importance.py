"""spanner_importance, against independent searches. No test pins its scores."""

import math
import random
from fractions import Fraction

import networkx as nx
import pytest

from support import Database, exact_graph, hops_unless_said, network_rows, real_rows, skewed, with_weights


def options_of(rows, directed):
    return f"weighted={len(rows[0]) == 3}, directed={directed}"


def scores_of(db, options):
    asked = f"SELECT src, dst, spanner_importance(src, dst, 'edges', '{options}') FROM edges WHERE src <> dst"
    return {(u, v): score for u, v, score in db.rows(asked)}


def above(graph, scores, threshold):
    kept = nx.create_empty_copy(graph)
    kept.add_edges_from((*edge, graph.edges[edge]) for edge, score in scores.items() if score > threshold)
    return kept


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_one_score_whose_every_threshold_is_a_spanner(sqlite, duck, directed, seed):
    r, rows = random.Random(seed), skewed(20, 90, seed)
    rows = [
        rows,
        with_weights(rows),
        *([(u, v, draw()) for u, v in rows] for draw in (r.random, lambda: r.randint(1, 4))),
    ][seed]
    graph, options = exact_graph(rows, directed), options_of(rows, directed)
    scores = scores_of(sqlite.table(rows), options)
    thresholds = {1, *(1 + r.expovariate(1) for _ in range(5)), *(s for s in scores.values() if 1 < s < math.inf)}
    for threshold in thresholds:
        distance = dict(nx.all_pairs_dijkstra_path_length(above(graph, scores, threshold)))
        assert all(distance[u][v] <= Fraction(threshold) * weight for u, v, weight in graph.edges(data="weight"))
    duck.table(r.sample(rows, len(rows)))
    for threads in (1, 4):
        # A table that has changed gets new scores.
        duck.run(f"SET threads = {threads}", f"INSERT INTO edges FROM edges LIMIT {threads}")
        assert scores_of(duck, options) == scores


def test_the_forest_is_infinite_and_what_no_stretch_needs_is_at_most_one(db):
    r = random.Random(1)
    rows = [(u + part, v + part, r.random()) for part in (0, 1000) for u, v in skewed(60, 500)]
    graph, scores = exact_graph(rows, False), scores_of(db.table(rows), "weighted=true")
    assert nx.utils.graphs_equal(above(graph, scores, 1e308), nx.minimum_spanning_tree(graph))
    distance = dict(nx.all_pairs_dijkstra_path_length(graph))
    assert all((score > 1) == (distance[u][v] == graph[u][v]["weight"]) for (u, v), score in scores.items())


def test_without_cycles_the_infinite_arcs_are_the_transitive_reduction(db):
    rows = [(min(row), max(row)) for row in skewed(200, 1500)]
    graph, scores = exact_graph(rows, True), scores_of(db.table(rows), "directed=true")
    assert set(above(graph, scores, 1e308).edges) == set(nx.transitive_reduction(graph).edges)


@pytest.mark.parametrize("options", ["weighted=false", "weighted=true", "similarity=weight, directed=true"])
def test_a_budget_is_met_within_the_score_of_the_first_edge_left_out(db, options):
    r = random.Random(1)
    db.table([(u, v, r.choice([1, 2, 3.5])) for u, v in {(min(row), max(row)) for row in skewed(100, 1500)} if u != v])
    db.run(f"CREATE TABLE scored AS SELECT *, spanner_importance(src, dst, 'edges', '{options}') AS score FROM edges")
    ranked = [score for (score,) in db.rows("SELECT score FROM scored ORDER BY score DESC")]
    finite = ranked[ranked.count(math.inf) :]
    assert len(set(finite)) == len(finite)
    for budget in range(len(ranked) - len(finite), len(ranked), 97):
        db.run(f"CREATE TABLE top{budget} AS SELECT * FROM scored ORDER BY score DESC LIMIT {budget}")
        assert db.json(f"SELECT spanner_check('top{budget}', ?, 'edges', '{options}')", max(ranked[budget], 1))["ok"]


def test_pairs_that_are_no_edges_have_no_score(db):
    db.table([("a", "b"), ("b", "c"), ("c", "c"), ("c", None)])
    for pair in ("'c', 'c'", "'c', NULL", "'', 'a'"):
        assert db.value(f"SELECT spanner_importance({pair})") is None
    for pair, options in [("'a', 'c'", ""), ("'a', 'z'", ""), ("'y', 'z'", ""), ("'b', 'a'", "directed=true")]:
        db.fails(f"SELECT spanner_importance({pair}, 'edges', '{options}')", f"({pair}) is no row")
        assert db.value(f"SELECT spanner_importance({pair}, 'edges', '{options}, absent=ignore')") is None
    assert db.value("SELECT spanner_importance('b', 'a')") == math.inf


@pytest.mark.parametrize("options", ["", "directed=true", "weighted=true", "weighted=true, directed=true"])
def test_tables_with_hardly_any_edges(db, options):
    db.table([], columns="src INT, dst INT, weight DOUBLE")
    for row, score in [("1, 1, 0", None), ("1, 2, 0", None), ("2, 1, 0", math.inf), ("2, 3, 1", math.inf)]:
        assert (
            db.value(f"SELECT spanner_importance(1, 2, 'edges', '{hops_unless_said(options)}, absent=ignore')") == score
        )
        db.run(f"INSERT INTO edges VALUES ({row})")


def test_a_statement_can_store_the_score_and_delete_by_it(db):
    scores = scores_of(db.table(with_weights(skewed())), "weighted=true")
    call = "spanner_importance(src, dst, 'edges', 'weighted=true')"
    db.run("ALTER TABLE edges ADD COLUMN importance DOUBLE", f"UPDATE edges SET importance = {call}")
    db.run(f"DELETE FROM edges WHERE {call} <= 1.5")
    stored = {(u, v): score for u, v, score in db.rows("SELECT src, dst, importance FROM edges WHERE src <> dst")}
    assert stored == {edge: score for edge, score in scores.items() if score > 1.5}


@pytest.mark.more
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", ["email", "routes", "bay"])
def test_sizes_of_real_graphs(name, directed):
    rows = real_rows(name) if name == "email" else [(u, v, float(w)) for u, v, w in network_rows(name)[1:]]
    rest = f"'edges', '{options_of(rows, directed)}"
    with Database("duckdb") as db:
        db.table(rows)
        for threshold in (2.5, 3.5, 4.5) if name == "email" else (1.08, 1.4, 2.2, 4.4):
            db.run(
                f"CREATE OR REPLACE TABLE kept AS FROM edges WHERE spanner_importance(src, dst, {rest}') > {threshold}"
            )
            report = db.json(f"SELECT spanner_check('kept', {threshold}, {rest}')")
            stretch = int(threshold) if name == "email" else threshold
            assert report["ok"]
            assert report["kept"] <= 1.3 * db.value(
                f"SELECT count(*) FROM spanner_edges({stretch}, 0, {rest}, method=greedy')"
            )
