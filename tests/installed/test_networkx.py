"""The backend, as NetworkX finds it. test_install.py runs this folder against an installed wheel."""

import _thread
import os
import pickle
import random
import re
import subprocess
import sys
import threading
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest

import sqlspanner

pytestmark = pytest.mark.filterwarnings("error")
METHODS = ["greedy", "layered", "local"]


def spanner(*arguments, **options):
    return nx.spanner(*arguments, **options, backend="sqlspanner")


def roads(n=80, m=900, seed=1):
    graph, r = nx.gnm_random_graph(n, m, seed), random.Random(seed)
    nx.set_edge_attributes(graph, {edge: r.choice([0, 1, 2.5, 1 + 9 * r.random()]) for edge in graph.edges}, "km")
    return graph


def pairs(edges):
    return set(map(frozenset, edges))


def assert_spanner(graph, kept, stretch, weight=None):
    assert list(kept) == list(graph)
    assert pairs(kept.edges) <= pairs(graph.edges)
    far = dict(nx.all_pairs_dijkstra_path_length(kept, weight=weight))
    for u, v, data in graph.edges(data=True):
        assert far[u][v] <= stretch * (data[weight] if weight else 1) * (1 + 1e-12)


def python(*arguments, **environment):
    done = subprocess.run(
        [sys.executable, *arguments], env={**os.environ, **environment}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(("stretch", "weight"), [(3, None), (2, None), (1.5, "km"), (1, "km")])
@pytest.mark.parametrize("name", [int, "town {}".format], ids=["integers", "text"])
def test_the_default_gives_the_edges_of_greedy_in_sql(stretch, weight, name):
    graph = nx.relabel_nodes(roads(), name)
    kept = spanner(graph, stretch, weight)
    assert_spanner(graph, kept, stretch, weight)
    with sqlspanner.connect() as con:
        columns = list(map(list, zip(*graph.edges(data="km"), strict=True)))
        con.execute("CREATE TABLE edges AS SELECT unnest(?) src, unnest(?) dst, unnest(?) weight", columns)
        options = f"method=greedy, weighted={bool(weight)}"
        rows = con.execute("SELECT src, dst FROM spanner_edges(?, 0, 'edges', ?)", [stretch, options]).fetchall()
    assert pairs(kept.edges) == pairs(rows)
    assert len(rows) < graph.size()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "names",
    [
        [(1, 2), frozenset({3}), object(), len, 1.5, Fraction(1, 3), ()],
        [17, "17", b"17", "17.0", " 17"],
        ["", "\0", "\ud800", "x'00'"],
        [2**64, 2**64 + 1, -(2**70), 1e300, float("inf")],
        [True, False, "true"],
        [b"", b"\0"],
    ],
    ids=["objects", "one ID in SQL", "odd text", "huge", "booleans", "blobs"],
)
def test_any_hashable_nodes(names, method):
    graph = nx.relabel_nodes(roads(30, 150), dict(enumerate([*names, *(f"n{i}" for i in range(30))])))
    assert len(graph) == 30
    for stretch, weight in [(3, None), (1.5, "km")]:
        kept = spanner(graph, stretch, weight, 1, method=method)
        assert_spanner(graph, kept, stretch, weight)
        assert kept.size() < graph.size()


def test_isolated_nodes_and_attributes_are_kept_and_the_input_is_not_changed():
    graph = nx.Graph(name="triangle")
    graph.add_node("alone", colour="red")
    graph.add_edges_from([(1, 2, {"km": 1, "road": "A"}), (2, 3, {"km": 1}), (1, 3, {"km": 2}), (3, 3, {"km": 1})])
    before = nx.to_dict_of_dicts(graph.copy())
    kept = spanner(graph, 1, "km")
    assert (kept.graph, dict(kept.nodes.items())) == ({"name": "triangle"}, dict(graph.nodes.items()))
    assert list(kept.edges(data=True)) == [(1, 2, {"km": 1, "road": "A"}), (2, 3, {"km": 1})]
    kept.graph["name"] = kept.nodes["alone"]["colour"] = kept[1][2]["road"] = "changed"
    assert (graph.name, graph.nodes["alone"], nx.to_dict_of_dicts(graph)) == ("triangle", {"colour": "red"}, before)
    assert nx.utils.graphs_equal(pickle.loads(pickle.dumps(graph)), graph)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("weight", [None, "km"])
def test_graphs_without_edges(method, weight):
    for graph in (nx.Graph(), nx.empty_graph(3), nx.Graph([(1, 1, {"km": 1})])):
        kept = spanner(graph, 3, weight, method=method)
        assert (list(kept), kept.size()) == (list(graph), 0)


def test_a_changed_length_is_seen():
    graph = nx.Graph([(1, 2, {"km": 1}), (2, 3, {"km": 1}), (1, 3, {"km": 5})])
    assert not spanner(graph, 1, "km").has_edge(1, 3)
    graph[1][3]["km"] = 1
    assert spanner(graph, 1, "km").has_edge(1, 3)


def test_views():
    graph = roads()
    one_way = nx.DiGraph(list(graph.edges(data=True)))
    views = [
        graph.subgraph(range(5, 30)),
        graph.edge_subgraph(list(graph.edges)[::2]),
        one_way.to_undirected(as_view=True),
    ]
    for view in [*views, nx.freeze(graph.copy())]:
        assert pairs(spanner(view, 1.5, "km").edges) == pairs(spanner(nx.Graph(view), 1.5, "km").edges)


def test_a_view_whose_edge_has_two_lengths_is_refused():
    view = nx.DiGraph([(1, 2, {"km": 1}), (2, 1, {"km": 9})]).to_undirected(as_view=True)
    with pytest.raises(ValueError, match=r"nx.spanner: .*G\[u\]\[v\] and G\[v\]\[u\]"):
        spanner(view, 3, "km")


def test_a_view_that_shows_an_edge_from_one_end_is_refused():
    view = nx.subgraph_view(nx.path_graph(3), filter_edge=lambda u, v: u > v)
    with pytest.raises(ValueError, match=r"nx.spanner: .*G\[u\]\[v\] and G\[v\]\[u\]"):
        spanner(view, 3)


def test_lengths_of_other_types_and_a_weight_of_any_name():
    graph = nx.Graph([(1, 2, {0: Fraction(1, 2)}), (2, 3, {0: Decimal("0.5")}), (1, 3, {0: True})])
    assert list(spanner(graph, 1, 0).edges) == [(1, 2), (2, 3)]


def test_the_method_comes_from_the_call_or_the_configuration():
    graph = roads(200, 3000)
    edges = {method: pairs(spanner(graph, 3, seed=7, method=method).edges) for method in [*METHODS, "paper"]}
    assert len(set(map(frozenset, edges.values()))) == 4
    with nx.config.backends.sqlspanner(method="layered"):
        assert pairs(spanner(graph, 3, seed=7).edges) == edges["layered"]
        assert pairs(spanner(graph, 3, seed=8).edges) != edges["layered"]
        assert pairs(spanner(graph, 3, method="greedy").edges) == edges["greedy"]
    assert pairs(spanner(graph, 3).edges) == edges["greedy"]


def test_best_takes_an_effort_and_an_infinite_stretch():
    graph = roads(200, 3000)
    sizes = [spanner(graph, 3, method="best", effort=effort).size() for effort in (0, None, 3)]
    assert spanner(graph, 3).size() == sizes[0] > sizes[1] >= sizes[2]
    with nx.config.backends.sqlspanner(method="best", effort=0):
        assert spanner(graph, 3).size() == spanner(graph, 3, method="greedy").size() == sizes[0]
    forest = spanner(graph, float("inf"), "km", method="best")
    assert forest.size("km") == pytest.approx(nx.minimum_spanning_tree(graph, "km").size("km"))


def test_a_seed_keeps_its_edges():
    """Users store spanners by their seed, so this list must never change."""
    kept = spanner(nx.circulant_graph(9, [1, 2, 4]), 3, seed=42, method="layered")
    assert sorted(kept.edges) == [(0, 5), (1, 5), (2, 3), (3, 5), (3, 8), (4, 5), (5, 6), (5, 7)]


def test_a_fractional_stretch_counts_whole_hops():
    assert pairs(spanner(roads(), 3.9).edges) == pairs(spanner(roads(), 3).edges)


@pytest.mark.parametrize("length", [-1, float("nan"), float("inf"), None, "3", 10**400, [1]], ids=lambda x: str(x)[:4])
def test_a_bad_length_names_its_edge(length):
    with pytest.raises(
        ValueError, match=r"nx.spanner: the edge \('b', 'c'\) has 'km' = .*a finite number of at least 0"
    ):
        spanner(nx.Graph([("a", "b", {"km": 1}), ("b", "c", {"km": length})]), 3, "km")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"stretch": 0.5}, "nx.spanner: .*stretch"),
        ({"stretch": float("nan")}, "nx.spanner: .*stretch"),
        ({"stretch": None}, "nx.spanner: .*stretch"),
        ({"weight": "miles"}, r"nx.spanner: the edge \(0, \d+\) has no attribute 'miles'"),
        ({"method": "fast"}, "nx.spanner: .*fast"),
        ({"effort": 0}, "nx.spanner: .*effort.*method=best"),
        ({"method": "best", "effort": 1001}, "nx.spanner: .*effort"),
        ({"method": 'greedy", directed="true'}, "nx.spanner: .*method"),
        ({"method": "paper", "weight": "km"}, "nx.spanner: .*paper"),
        ({"memory": "lots"}, "nx.spanner: .*memory"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        spanner(roads(), **{"stretch": 3, **arguments})


@pytest.mark.parametrize("length", [float("inf"), float("nan"), -1, 10**400, (1,)], ids=lambda x: str(x)[:4])
def test_by_priority_networkx_gets_what_would_be_refused(length):
    graph, marked = nx.Graph([(0, 1, {"km": length})]), nx.Graph([(0, 1, {"km": 1})], name="only we keep this")
    with nx.config.backend_priority(generators=["sqlspanner"]):
        assert list(nx.spanner(graph, 3, "km", seed=1).edges) == [(0, 1)]
        assert nx.spanner(marked, 3, weight="km").name == marked.name
        with nx.config.backends.sqlspanner(method="paper"):
            assert nx.spanner(marked, 7).name == ""
        with pytest.raises(ValueError, match=r"the edge \(0, 1\)"):
            nx.spanner(graph, 3, "km", method="layered")


def test_the_budget():
    with pytest.raises(MemoryError, match=r"nx.spanner: .*memory"):
        spanner(nx.complete_graph(500), 3, memory="1MB")


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiGraph])
def test_what_networkx_refuses(kind):
    with pytest.raises(nx.NetworkXNotImplemented):
        spanner(kind([(1, 2)]), 3)


def test_ctrl_c():
    graph, finished = roads(8000, 160_000), threading.Event()

    def interrupt():
        while not finished.wait(0.001):
            if any(thread.name.startswith("ThreadPoolExecutor") for thread in threading.enumerate()):
                return _thread.interrupt_main()

    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            spanner(graph, 1.5, "km", method="layered")
    finally:
        finished.set()
    assert spanner(nx.complete_graph(5), 3).size() == 4


def test_it_needs_no_engine_and_no_other_package():
    code = """
import sys
sys.modules.update(dict.fromkeys(["duckdb", "sqlite3", "_sqlite3", "numpy", "pandas", "pyarrow"]))
import networkx as nx
assert "sqlspanner._native" not in sys.modules
print(nx.spanner(nx.complete_graph(100), 3, backend="sqlspanner").size())
"""
    assert python("-W", "error", "-c", code).split() == ["99"]


def test_the_tests_of_networkx(tmp_path):
    """They run as they are, with the backend in front. NetworkX's own spanner is broken, to show that it is unused."""
    (tmp_path / "only_backend.py").write_text(
        "import networkx as nx\ndel nx.algorithms.sparsifiers._setup_residual_graph\n"
    )
    tests = Path(nx.__file__).parent / "algorithms" / "tests" / "test_sparsifiers.py"
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    (settings := tmp_path / "pytest.ini").touch()  # or pytest would find this project's
    command = ["-m", "pytest", "-p", "no:cacheprovider", "-p", "only_backend", "--noconftest", "-c", settings, tests]
    printed = python(*command, NETWORKX_BACKEND_PRIORITY_GENERATORS="sqlspanner", PYTHONPATH=path)
    assert re.search(rf"\b{tests.read_text().count('def test_')} passed in", printed)
