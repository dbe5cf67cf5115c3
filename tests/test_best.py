"""method=best and in_best_spanner, against independent searches and NetworkX. No test pins their edges."""

import json
import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest

from support import Database, exact_graph, hops_unless_said, network_rows, real_rows, skewed, with_weights

INFINITIES = ["'inf'", "'Infinity'", "1e999"]


def options_of(rows, directed):
    return f"weighted={len(rows[0]) == 3}, directed={directed}"


def kept_of(db, graph, call):
    kept = nx.create_empty_copy(graph)
    kept.add_edges_from((u, v, graph.edges[u, v]) for u, v in db.rows(f"SELECT src, dst FROM edges WHERE {call}"))
    return kept


def length_of(graph):
    return sum(weight for _, _, weight in graph.edges(data="weight"))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("seed", "stretch"), list(enumerate([2, 3, 1.5, 1, 2.5, 4])))
def test_one_spanner_within_the_stretch_and_no_longer_than_greedy(sqlite, duck, directed, seed, stretch):
    rows = skewed(70, 700, seed) if seed < 2 else with_weights(skewed(70, 700, seed), seed)
    graph, options = exact_graph(rows, directed), options_of(rows, directed)
    call = f"in_best_spanner(src, dst, {stretch}, 'edges', '{options}')"
    kept = kept_of(sqlite.table(rows), graph, call)
    distance = dict(nx.all_pairs_dijkstra_path_length(kept))
    assert all(distance[u][v] <= Fraction(stretch) * weight for u, v, weight in graph.edges(data="weight"))

    def by(method):
        return kept_of(sqlite, graph, f"in_spanner(src, dst, {stretch}, {seed}, 'edges', '{options}, method={method}')")

    greedy, pruned = by("greedy"), by("best, effort=0")
    assert length_of(by("best, effort=3")) <= length_of(kept) <= length_of(pruned) <= length_of(greedy)
    assert all(greedy.has_edge(*edge) for edge in pruned.edges)
    assert nx.utils.graphs_equal(by("best, effort=1"), kept)
    duck.table(random.Random(seed).sample(rows, len(rows)))
    for threads in (1, 4):
        # A table that has changed gets a new spanner.
        duck.run(f"SET threads = {threads}", f"INSERT INTO edges FROM edges LIMIT {threads}")
        assert nx.utils.graphs_equal(kept_of(duck, graph, call), kept)


def test_a_triangle_of_arcs_loses_its_shortcut(db):
    db.table([(1, 2), (2, 3), (1, 3)])
    asked = "SELECT src, dst FROM edges WHERE NOT in_best_spanner(src, dst, 2, 'edges', 'directed=true, method=best')"
    assert db.rows(asked) == [(1, 3)]
    assert db.json("SELECT spanner_explain(1, 3, 2, 0, 'edges', 'directed=true, method=best')")["rule"] == "best"


@pytest.mark.parametrize("stretch", [3, "'inf'"])
@pytest.mark.parametrize("options", ["", "directed=true", "weighted=true", "weighted=true, directed=true"])
def test_tables_without_edges(db, stretch, options):
    db.table([], columns="src INT, dst INT, weight DOUBLE")
    for _ in range(2):
        assert not db.value(f"SELECT in_best_spanner(1, 1, {stretch}, 'edges', '{hops_unless_said(options)}')")
        db.run("INSERT INTO edges VALUES (1, 1, 0)")


@pytest.mark.parametrize("seed", range(3))
def test_an_infinite_stretch_gives_a_minimum_spanning_forest(db, seed):
    r = random.Random(seed)
    ends = [(u + part, v + part) for part in (0, 1000) for u, v in skewed(150, 700, seed)]
    rows = with_weights(ends, seed) if seed else [(u, v, r.random()) for u, v in ends]
    graph = exact_graph(rows, False)
    forest = nx.minimum_spanning_tree(graph)
    kept = kept_of(db.table(rows), graph, f"in_best_spanner(src, dst, {INFINITIES[seed]}, 'edges', 'weighted=true')")
    assert nx.is_forest(kept)
    assert (kept.size(), length_of(kept)) == (forest.size(), length_of(forest))
    assert seed or nx.utils.graphs_equal(kept, forest)


@pytest.mark.parametrize("seed", range(3))
def test_an_infinite_stretch_gives_the_transitive_reduction(db, seed):
    rank = random.Random(seed).sample(range(700), 700)
    rows = [(rank[min(row)], rank[max(row)]) for row in skewed(700, 2000 << seed, seed)]
    rows = with_weights(rows) if seed else rows
    graph = exact_graph(rows, True)
    call = f"in_best_spanner(src, dst, {INFINITIES[seed]}, 'edges', '{options_of(rows, True)}')"
    assert set(kept_of(db.table(rows), graph, call).edges) == set(nx.transitive_reduction(graph).edges)


@pytest.mark.parametrize("seed", range(4))
def test_with_cycles_reachability_is_kept_and_no_arc_can_be_spared(db, seed):
    rows = skewed(120, 250 + 150 * seed, seed)
    rows = with_weights(rows) if seed % 2 else rows
    graph, options = exact_graph(rows, True), options_of(rows, True)
    kept = kept_of(db.table(rows), graph, f"in_best_spanner(src, dst, 'inf', 'edges', '{options}')")
    for u, v in graph.edges:
        assert nx.has_path(nx.restricted_view(kept, [], [(u, v)]), u, v) != kept.has_edge(u, v)
    rest = f"'inf', 0, 'edges', '{options}, method=best'"
    asked = f"SELECT src, dst, spanner_path(src, dst, {rest}), spanner_distance(src, dst, {rest}) FROM edges"
    for u, v, text, distance in db.rows(asked + " WHERE src <> dst"):
        path = json.loads(text)
        assert (path[0], path[-1]) == (u, v)
        assert all(kept.has_edge(*step) for step in pairwise(path))
        assert distance == pytest.approx(float(nx.shortest_path_length(kept, u, v, "weight")))


@pytest.mark.parametrize("stretch", INFINITIES)
@pytest.mark.parametrize("far", [1.0, 1e308])
def test_the_check_at_an_infinite_stretch_asks_only_for_paths(db, stretch, far):
    db.table([(1, 2, far), (2, 3, far), (1, 3, 0.0), (3, 4, 0.0), (4, 5, far)])
    for name, dropped, violations in (("whole", "src = 1 AND dst = 3", 0), ("cut", "dst > 2", 4)):
        db.run(f"CREATE TABLE {name} AS SELECT * FROM edges WHERE NOT ({dropped})")
        report = db.json(f"SELECT spanner_check('{name}', {stretch}, 'edges', 'weighted=true')")
        assert (report["ok"], report["violations"]) == (not violations, violations)


@pytest.mark.more
@pytest.mark.parametrize(
    ("name", "stretch", "directed", "most"),
    [
        ("email", 2, False, 3638),
        ("wormnet", 2, False, 3448),
        ("email", 3, False, 1389),
        ("flights", 3, False, 3721),
        ("email", 3, True, 2581),
        ("routes", 1.5, False, 2_648_310),
        ("bay", 1.5, True, 1_492_270),
        ("debian", "'inf'", True, 153_076),
    ],
)
def test_sizes_of_real_graphs(name, stretch, directed, most):
    if name in ("routes", "bay", "debian"):
        rows = [(u, v, *map(float, rest)) for u, v, *rest in network_rows(name)[1:]]
    else:
        rows = [row[:2] for row in real_rows(name)]
    options = options_of(rows, directed)
    with Database("duckdb") as db:
        db.table(rows).run(f"CREATE TABLE kept AS FROM spanner_edges({stretch}, 0, 'edges', '{options}, method=best')")
        assert db.json(f"SELECT spanner_check('kept', {stretch}, 'edges', '{options}')")["ok"]
        assert db.value("SELECT sum(coalesce(weight, 1)) FROM kept") <= 1.01 * most
