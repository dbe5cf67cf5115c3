"""The safe defaults in Python and Dask. Matrices are held to SciPy's own reading of them."""

import math

import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist

import sqlspanner.dask
from sqlspanner import importance, spanner


def nearest(seed, n=40, k=4):
    """The distances between points of which many coincide, and the cells of each one's nearest."""
    points = np.random.default_rng(seed).integers(0, 5, (n, 2))
    distances = cdist(points, points, "cityblock")
    near = np.zeros((n, n), bool)
    np.put_along_axis(near, np.argsort(distances + np.diag([np.inf] * n))[:, :k], True, axis=1)
    return distances, near


def stored(kind):
    def make(cells, edges):
        matrix = sp.coo_array((cells[edges], np.int32(np.nonzero(edges))), shape=cells.shape)
        return matrix.tobsr((1, 1)) if kind == "bsr" else matrix.asformat(kind)

    return make


FORMS = {kind: stored(kind) for kind in ("csr", "csc", "coo", "lil", "dok", "bsr")}
FORMS["masked"] = lambda cells, edges: np.ma.masked_array(cells, ~edges)


def distances_in(matrix, directed):
    matrix = matrix.tocsr() if sp.issparse(matrix) else csgraph.csgraph_from_masked(matrix)
    return csgraph.dijkstra(matrix, directed=directed)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("directed", [None, False, True])
@pytest.mark.parametrize(("seed", "stretch"), [(0, 1), (1, 1.5), (2, math.inf)])
def test_zeros_are_edges_as_they_are_for_scipy(form, directed, seed, stretch):
    cells, edges = nearest(seed)
    matrix = FORMS[form](cells, edges | edges.T if directed is None else edges)
    kept = spanner(matrix, stretch, directed=directed)
    before, after = distances_in(matrix, bool(directed)), distances_in(kept, bool(directed))
    assert type(kept) is type(matrix) and (before == 0).sum() > len(cells)
    assert (np.isinf(before) == np.isinf(after)).all() and (before <= after).all()
    assert stretch == math.inf or (after <= stretch * before).all()
    count = np.ma.count if form == "masked" else lambda m: m.nnz
    assert count(kept) < count(matrix) == count(importance(matrix, directed=directed))
    again = spanner(matrix, math.inf, directed=directed, keep=kept)
    assert (distances_in(again, bool(directed)) <= after).all()


def test_directed_false_takes_a_triangle_or_the_shorter_cell():
    full = cdist(*[np.random.default_rng(0).random((12, 2))] * 2)
    want = spanner(full, 1.3)
    for part in (np.triu, np.tril):
        with pytest.raises(ValueError, match=r"not symmetric.*directed=True.*directed=False"):
            spanner(part(full), 1.3)
        assert (spanner(part(full), 1.3, directed=False) == part(want)).all()
    assert ((spanner(full + 9 * np.tril(full), 1.3, directed=False) > 0) == (want > 0)).all()


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int64])
def test_points_in_one_place(dtype):
    cells = nearest(0)[0].astype(dtype)
    for given, directed in [(cells, None), (cells, True), (np.triu(cells), False)]:
        with pytest.raises(ValueError, match=r"is 0, and those two rows are equal.*masked_invalid.*numpy\.where"):
            spanner(given, 1.5, directed=directed)
    assert (distances_in(spanner(np.ma.masked_invalid(cells), 1), False) == cells).all()
    apart = np.where(cells == 0, np.inf, cells)
    assert (csgraph.dijkstra(spanner(apart, 1)) == csgraph.dijkstra(apart)).all()


def test_zeros_that_cannot_be_distances():
    star = nx.to_numpy_array(nx.star_graph(4))
    uneven = star * np.arange(1, 6) * np.arange(1, 6)[:, None]
    for matrix in (star, uneven, np.zeros((3, 3))):
        assert (spanner(matrix, 1) == matrix).all()


@pytest.mark.parametrize("form", [np.array, np.ma.masked_invalid, sp.csr_array])
def test_a_diagonal_of_ones(form):
    matrix = form(np.array([[1, 0.9, 0.1], [0.9, 1 - 1e-16, 0.2], [0.1, 0.2, 1]]))
    with pytest.raises(ValueError, match=r"diagonal is all ones.*0\.9.*similarity=True.*similarity=False"):
        spanner(matrix, 1.5)
    assert spanner(matrix, 1.5, similarity=True)[0, 1] == 0.9
    assert not spanner(matrix, 1.5, similarity=False)[0, 1]


def test_the_cells_that_nonzero_gives():
    matrix = np.ones((5, 5)) - np.eye(5)
    for cells in ([(0, 1)], [(0, 1), (1, 0)], [(1, 2), (3, 4), (2, 4)]):
        mask = sp.coo_array(([1] * len(cells), tuple(zip(*cells, strict=True))), shape=(5, 5)).toarray()
        assert (spanner(matrix, 3, keep=np.nonzero(mask)) == spanner(matrix, 3, keep=cells)).all()
    with pytest.raises(ValueError, match=r"could be the pairs \[\(1, 2\), \(3, 4\)\].*\[\(1, 3\), \(2, 4\)\]"):
        spanner(matrix, 3, keep=(np.array([1, 3]), np.array([2, 4])))


@pytest.mark.parametrize("form", ["graph", "table", "matrix"])
def test_an_undirected_graph_names_both_arcs(form):
    streets = nx.DiGraph(nx.complete_graph(4))
    streets.add_edge(3, 4)
    convert, back = {
        "graph": (nx.DiGraph, nx.DiGraph),
        "table": (nx.to_pandas_edgelist, lambda kept: nx.from_pandas_edgelist(kept, create_using=nx.DiGraph)),
        "matrix": (nx.to_numpy_array, nx.DiGraph),
    }[form]
    kept = back(spanner(convert(streets), 1, directed=True, pairs=nx.Graph([(0, 3)])))
    assert set(kept.edges) == {(0, 3), (3, 0)}
    assert set(back(spanner(convert(streets), 3, directed=True, keep=streets.to_undirected())).edges) == set(
        streets.edges
    )
    with pytest.raises(ValueError, match=r"keep has the pair .*absent='ignore'"):
        spanner(convert(streets), 3, directed=True, keep=nx.Graph([(0, 1), (0, 4)]))


@pytest.mark.parametrize("function", [lambda graph, **more: spanner(graph, math.inf, **more), importance])
@pytest.mark.parametrize(
    "form", [nx.Graph, nx.to_pandas_edgelist, lambda graph: pa.table(nx.to_pandas_edgelist(graph))]
)
def test_weight_must_be_mentioned(function, form):
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 1), (1, 2, 1), (0, 2, 9)])
    with pytest.raises(ValueError, match=r"does not say what it is.*weight='weight'.*similarity='weight'.*weight=None"):
        function(form(graph))
    result = function(form(graph), weight=None)
    bare = function(form(nx.Graph(graph.edges)))
    assert len(result) == len(bare) and (function is not importance or list(result) == list(bare))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("gap", [[], [None]])
@pytest.mark.parametrize(("dtype", "bits"), [(pa.float64(), 53), (pa.float32(), 24)])
def test_floats_that_are_too_large(make, gap, dtype, bits):
    def table(large):
        ends = pa.table({"src": [1] * (2 + len(gap)), "dst": pa.array([2.0, float(large), *gap], dtype)})
        return {pd.DataFrame: ends.to_pandas(), pl.DataFrame: pl.from_arrow(ends), pa.table: ends}[make]

    assert len(spanner(table(2**bits - 1), 3)) == 2
    with pytest.raises(ValueError, match=r"in row 1 .*too large to be exact"):
        spanner(table(2**bits + 1), 3)


def test_such_floats_are_still_lengths():
    table = pd.DataFrame({"src": [1, 2, 1], "dst": [2, 3, 3], "km": np.array([1, 2**30, 2**31], np.float32)})
    assert spanner(table, 1, weight="km").index.tolist() == [0, 1]


PATH = [(f"v{i}", f"v{i + 1}") for i in range(40)]
TABLES = {
    "missing value": pd.DataFrame([*PATH, ("v3", "NA")], columns=["src", "dst"]),
    "letter case": pd.DataFrame([*PATH, ("V3", "x")], columns=["src", "dst"]),
    "repeats a header": pd.DataFrame([*PATH, ("src", "dst")], columns=["src", "dst"]),
    "lacks an endpoint": pd.DataFrame({"src": ["a;b"] * 9, "dst": ""}),
    "does not say what it is": pd.DataFrame(PATH, columns=["src", "dst"]).assign(weight=1),
    "one way only": pd.DataFrame(PATH, columns=["src", "dst"]).assign(oneway=True),
    "two pairs": pd.DataFrame(PATH, columns=["u", "v"]).assign(source="osm", target="new"),
    "too large": pd.DataFrame({"src": [1.0] * 9, "dst": 2.0**60}),
}


def by_dask(table, options):
    return sqlspanner.dask.spanner(dd.from_pandas(table, npartitions=3), 3, 1, options=options).compute(
        scheduler="sync"
    )


@pytest.mark.parametrize("cause", TABLES)
@pytest.mark.parametrize(
    "run", [lambda t: spanner(t, 3), lambda t: by_dask(t, ""), lambda t: by_dask(t, "method=greedy")]
)
def test_tables(cause, run):
    with pytest.raises(ValueError, match=cause):
        run(TABLES[cause])


@pytest.mark.parametrize("options", ["", "method=greedy"])
def test_one_partition_may_lack_all_endpoints(options):
    table = pd.DataFrame([("a", "")] * 100 + PATH, columns=["src", "dst"])
    assert len(by_dask(table, options)) == len(PATH)
