"""Jobs that are larger than a block of Python's, or than a textbook's example."""

import math
import random
import sys

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra, shortest_path
from scipy.spatial.distance import cdist

from sqlspanner import check, importance, spanner
from support import network_rows, output, python


def weighted(graph, seed, most=99):
    graph, r = nx.convert_node_labels_to_integers(graph), random.Random(seed)
    nx.set_edge_attributes(graph, {edge: r.randint(1, most) for edge in graph.edges}, "weight")
    return graph


@pytest.mark.parametrize("effort", [0, None])
def test_a_steiner_tree_is_never_longer_than_mehlhorns(effort):
    for seed in range(60):
        r = random.Random(seed)
        shape = [nx.grid_2d_graph(12, 12), nx.connected_watts_strogatz_graph(150, 4, 0.3, seed=seed)][seed % 2]
        graph = weighted(shape, seed, [1, 3, 99][seed % 3])
        places = r.sample(list(graph), r.choice([3, 8, 30, 100]))
        tree = spanner(graph, math.inf, weight="weight", places=places, effort=effort)
        assert set(places) <= nx.node_connected_component(tree, places[0])
        assert tree.size("weight") <= nx.approximation.steiner_tree(graph, places, method="mehlhorn").size("weight")


def test_all_vertices_as_places_get_a_minimum_spanning_forest(db):
    graph = weighted(nx.disjoint_union(nx.grid_2d_graph(20, 20), nx.wheel_graph(50)), 1)
    least = nx.minimum_spanning_tree(graph).size("weight")
    db.table(list(graph.edges(data="weight")))
    db.run("CREATE TABLE places AS SELECT src AS id FROM edges UNION SELECT dst FROM edges")
    assert db.value("SELECT sum(weight) FROM spanner_edges('inf', 0, 'edges', 'weighted=true, places=places')") == least
    pairs = [(0, v) for v in range(400)] + [(400, v) for v in range(400, 450)]
    assert spanner(graph, math.inf, weight="weight", pairs=pairs).size("weight") == least


@pytest.mark.more
def test_real_steiner_trees_are_near_the_best_known():
    edges = pd.DataFrame(network_rows("steiner_many")[1:], columns=["instance", "src", "dst", "weight"]).astype(int)
    known = pd.DataFrame(network_rows("steiner_many_terminals")[1:], columns=["instance", "least", "id"]).astype(int)
    kept = spanner(edges, math.inf, weight="weight", per="instance", places=known[["instance", "id"]])
    ratios = kept.groupby("instance").weight.sum() / known.groupby("instance").least.first()
    assert len(ratios) == 4 and ratios.min() >= 1 and ratios.max() <= 1.05 and np.exp(np.log(ratios).mean()) <= 1.025


@pytest.mark.parametrize("stretch", [1, 1.1, 2])
@pytest.mark.parametrize("directed", [False, True])
def test_a_depot_reaches_all_within_the_stretch_by_a_tree(stretch, directed):
    grid = nx.grid_2d_graph(30, 30)
    matrix = nx.to_scipy_sparse_array(weighted(grid.to_directed() if directed else grid, 2))
    kept = spanner(matrix, stretch, directed=directed, pairs=[(0, v) for v in range(900)])
    assert (dijkstra(kept, indices=0) <= stretch * dijkstra(matrix, indices=0)).all()
    assert kept.nnz == 899 * (1 if directed else 2)


def test_stretch_one_keeps_just_the_edges_that_are_the_only_shortest_paths():
    points = np.random.default_rng(1).permutation(np.indices((40, 40)).reshape(2, -1).T)[:120]
    matrix = cdist(points, points, "cityblock")
    through = matrix[:, :, None] + matrix[None, :, :] + 1000 * (np.eye(120)[:, :, None] + np.eye(120)[None, :, :])
    assert np.array_equal(spanner(matrix, 1), np.where(through.min(axis=1) > matrix, matrix, 0))


FORMS = {
    "plain": lambda m: m,
    "by columns": np.asfortranarray,
    "strided": lambda m: np.repeat(m, 2, axis=1)[:, ::2],
    "masked": lambda m: np.ma.masked_equal(m, 0),
    "csr": sp.csr_array,
    "coo": sp.coo_matrix,
    "labelled": pd.DataFrame,
}


def as_array(matrix):
    return matrix.toarray() if sp.issparse(matrix) else np.ma.filled(np.ma.asarray(matrix), 0)


@pytest.mark.parametrize("form", FORMS)
def test_a_matrix_of_many_blocks_gets_what_its_table_does(form):
    r = np.random.default_rng(1)
    cells = r.integers(1, 50, (500, 500)) * (r.random((500, 500)) < 0.7) * (1.0 - np.eye(500))
    cells[100:300] = 0  # whole blocks without an edge
    matrix = FORMS[form](cells)
    if form == "labelled":
        matrix.index = matrix.columns = [f"v{i}" for i in range(500)]
    src, dst = cells.nonzero()
    table = pd.DataFrame({"src": src, "dst": dst, "km": cells[src, dst]})
    for directed in (False, True):
        rows = spanner(table, 1.5, weight="km", directed=directed, method="greedy")
        kept, want = spanner(matrix, 1.5, directed=directed, method="greedy"), np.zeros((500, 500), bool)
        want[rows.src, rows.dst] = True
        assert np.array_equal(as_array(kept), cells * (want if directed else want | want.T))
        assert check(kept, matrix, 1.5, directed=directed)["ok"]
    assert (shortest_path(as_array(kept)) <= 1.5 * shortest_path(cells)).all()
    if form in ("plain", "csr"):
        scores = importance(table, weight="km", directed=True)
        assert np.array_equal(as_array(importance(matrix, directed=True))[src, dst], scores)


def test_errors_name_cells_and_rows_of_later_blocks():
    points = np.random.default_rng(1).random((600, 2))
    for value, complaint in ((-1, "cannot be negative"), (9, "not symmetric")):
        matrix = cdist(points, points)
        matrix[550, 590] = value
        with pytest.raises(ValueError, match=complaint) as failure:
            spanner(matrix, 2)
        assert "[550, 590]" in str(failure.value)
    with pytest.raises(ValueError, match="item 5000 of pairs has 600"):
        spanner(cdist(points, points), 2, pairs=[(0, 1)] * 5000 + [(0, 600)])
    table = pd.DataFrame({"src": range(300_000), "dst": range(1, 300_001), "km": 1.0})
    table.loc[250_123, "km"] = -1
    with pytest.raises(ValueError, match="in row 250123 of"):
        spanner(table, 2, weight="km")


@pytest.mark.parametrize("convert", [lambda frame: frame, pl.from_pandas, pa.Table.from_pandas])
def test_categories_and_groups_are_the_same_in_every_block(convert):
    r = np.random.default_rng(1)
    names = np.array([f"vertex {i}" for i in range(60)])
    frame = pd.DataFrame({"src": r.choice(names, 9000), "dst": r.choice(names, 9000), "km": r.random(9000)})
    frame = frame.assign(day=r.choice(["mon", "tue", "wed"], 9000), row=range(9000))
    want = sorted(row for _, day in frame.groupby("day") for row in spanner(day, 2, weight="km", method="greedy").row)
    coded = convert(frame.astype({"src": "category", "dst": "category", "day": "category"}))
    assert np.asarray(spanner(coded, 2, weight="km", method="greedy", per="day")["row"]).tolist() == want


MEASURE = """
import sys, numpy as np, pandas as pd, scipy.sparse as sp, sqlspanner
def peak():
    return int(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1]) / 1000
r = np.random.default_rng(0)
names = pd.Index(["x" * 500 + str(i) for i in range(2000)])
sqlspanner.spanner(pd.DataFrame({"src": ["a"], "dst": ["b"]}), 3)
for graph in (
    np.ones((3000, 3000)),
    sp.coo_array(np.ones((2000, 2000))),
    pd.DataFrame({c: r.integers(0, 1000, 5_000_000, np.int16) for c in ("src", "dst")}),
    pd.DataFrame({c: pd.Categorical.from_codes(r.integers(0, 2000, 200_000), names) for c in ("src", "dst")}),
):
    with open("/proc/self/clear_refs", "w") as file:
        file.write("5")
    before = peak()
    try:
        outcome = len(sqlspanner.spanner(graph, 3, memory="16MB", method="greedy")) > 0
    except MemoryError as error:
        outcome = "over the memory budget of 16MB" not in str(error) and error
    print(outcome, peak() - before < 16 + 48)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_the_budget_holds_for_what_python_prepares():
    assert output(python(MEASURE)).splitlines() == ["False True"] * 3 + ["True True"]
