"""sqlspanner.spanner and sqlspanner.importance, on matrices and NetworkX's graphs."""

import itertools
import math
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

from sqlspanner import importance, spanner
from support import Database, graph_of, skewed, with_weights


def lengths(seed=0, n=30, directed=False):
    """Whole numbers, so that sums are exact. The last vertex has no edge."""
    r = np.random.default_rng(seed)
    cells = r.integers(1, 20, (n, n)) * (r.random((n, n)) < 0.4) * (1.0 - np.eye(n))
    cells[-1] = cells[:, -1] = 0
    return cells if directed else np.triu(cells) + np.triu(cells).T


def dense(matrix):
    return matrix.toarray() if sp.issparse(matrix) else np.asarray(matrix)


def cells_in_sql(matrix, call):
    rows = [(int(i), int(j), float(matrix[i, j])) for i, j in zip(*matrix.nonzero(), strict=True)]
    answers = np.zeros_like(matrix)
    with Database("sqlite") as db:
        for i, j, answer in db.table(rows).rows(f"SELECT src, dst, {call} FROM edges"):
            answers[i, j] = answer
    return answers


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("stretch", [1, 1.5, 3, math.inf])
def test_distances_in_a_matrix(seed, stretch):
    directed = seed % 2 == 1
    matrix = lengths(seed, directed=directed)
    given = sp.csr_array(matrix) if seed % 4 > 1 else matrix
    by_score = np.where(dense(importance(given, directed=directed)) > min(stretch, 1e300), matrix, 0)
    before = shortest_path(matrix)
    for kept in (dense(spanner(given, stretch, directed=directed)), by_score):
        assert ((kept == 0) | (kept == matrix)).all() and (directed or (kept == kept.T).all())
        after = shortest_path(kept)
        assert (np.isinf(after) == np.isinf(before)).all() and (after[before > 0] <= stretch * before[before > 0]).all()
        assert np.count_nonzero(kept) < np.count_nonzero(matrix)
        if stretch == math.inf and not directed:
            assert kept.sum() == 2 * minimum_spanning_tree(matrix).sum()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("measure", ["weight", "similarity"])
def test_the_cells_are_those_of_sql(directed, measure):
    matrix, reading = lengths(directed=directed), {"directed": directed, "similarity": measure == "similarity"}
    table = f"'edges', '{measure}=weight, directed={str(directed).lower()}'"
    kept = cells_in_sql(matrix, f"in_best_spanner(src, dst, 1.5, {table})")
    assert (spanner(matrix, 1.5, **reading) == matrix * kept).all()
    assert (importance(matrix, **reading) == cells_in_sql(matrix, f"spanner_importance(src, dst, {table})")).all()


FORMATS = [
    f"{name}_{kind}" for name in ("csr", "csc", "coo", "lil", "dok", "bsr", "dia") for kind in ("array", "matrix")
]


@pytest.mark.parametrize("make", [np.array, np.asfortranarray, np.matrix, *(getattr(sp, name) for name in FORMATS)])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.uint8, np.int64])
def test_a_matrix_keeps_its_kind(make, dtype):
    with warnings.catch_warnings(action="ignore"):
        matrix = make(lengths().astype(dtype))
    kept, scores = spanner(matrix, 2), importance(matrix)
    assert type(kept) is type(scores) is type(matrix) and (kept.dtype, scores.dtype) == (dtype, np.float64)
    assert (dense(kept) == spanner(lengths(), 2)).all() and (dense(scores) == importance(lengths())).all()
    assert (dense(matrix) == lengths()).all()


@pytest.mark.parametrize("similarity", [False, True])
@pytest.mark.parametrize("make", [np.array, sp.coo_array])
def test_what_is_no_edge(similarity, make):
    matrix = lengths()
    untidy = np.where(matrix == 0, np.random.default_rng(1).choice([0, np.nan, np.inf], matrix.shape), matrix)
    np.fill_diagonal(untidy, np.arange(len(matrix)) - 3)
    assert (dense(spanner(make(untidy), 2, similarity=similarity)) == spanner(matrix, 2, similarity=similarity)).all()
    assert (dense(importance(make(untidy), similarity=similarity)) == importance(matrix, similarity=similarity)).all()


def test_a_masked_cell_is_no_edge():
    matrix = lengths()
    masked = np.ma.masked_array(np.where(matrix == 0, -1, matrix), matrix == 0)
    assert (spanner(masked, 2).filled(0) == spanner(matrix, 2)).all()


def test_a_sparse_matrix_adds_its_repeats_and_may_store_zeros():
    matrix = sp.coo_array(([1, 1, 1, 2, 0], ([0, 1, 0, 0, 2], [1, 2, 2, 2, 0])), shape=(3, 3))
    kept = spanner(matrix, 1, directed=True)
    assert kept.nnz == 3 and kept.toarray().tolist() == [[0, 1, 0], [0, 0, 1], [0, 0, 0]]
    assert matrix.nnz == 5


def test_booleans_count_hops():
    kept = spanner(np.ones((20, 20), bool), 2)
    assert kept.dtype == bool and kept.sum() == 2 * 19
    with pytest.raises(ValueError, match="whole number"):
        spanner(np.ones((20, 20), bool), 1.5)


@pytest.mark.parametrize("n", [0, 1, 4])
@pytest.mark.parametrize("make", [np.array, sp.csr_array])
def test_matrices_without_edges(n, make):
    for result in (spanner(make(np.eye(n)), 2), importance(make(np.eye(n)))):
        assert result.shape == (n, n) and not dense(result).any()


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_rounding_is_no_asymmetry(dtype):
    matrix = np.abs(np.corrcoef(np.random.default_rng(0).random((40, 9)), dtype=dtype))
    matrix[np.triu_indices(40)] *= 1 + 4 * np.finfo(dtype).eps
    matrix[3, 5], matrix[5, 3] = np.finfo(dtype).eps, 0
    kept = spanner(matrix, 1.5, similarity=True)
    assert ((kept == 0) | (kept == matrix)).all() and ((kept == 0) == (kept.T == 0)).all()
    assert ((kept != 0) == (spanner(np.maximum(matrix, matrix.T), 1.5, similarity=True) != 0)).all()


@pytest.mark.parametrize("make", [np.array, sp.csc_matrix])
@pytest.mark.parametrize("scale", [1, 1e-30, 1e30])
@pytest.mark.parametrize("mirror", [2.0001, 0, np.nan, np.inf])
def test_an_asymmetric_matrix_needs_directed(make, scale, mirror):
    matrix = lengths()
    matrix[2, 7], matrix[7, 2] = 2, mirror
    with pytest.raises(ValueError, match=r"not symmetric: the cell \[2, 7\] is .*, but \[7, 2\] is .*directed=True"):
        spanner(make(matrix * scale), 2)


@pytest.mark.parametrize(
    "form", [list, np.array, lambda rows: pd.DataFrame(rows, columns=["u", "v"]), "dense", "sparse"]
)
def test_keep_and_pairs_in_a_matrix(form):
    def given(rows):
        if callable(form):
            return form(rows)
        marks = sp.coo_array(([1] * len(rows), tuple(zip(*rows, strict=True))), shape=matrix.shape)
        return marks.toarray() if form == "dense" else marks

    matrix, trips = lengths(), [(0, 9), (4, 17), (0, 29)]
    longest = np.argwhere(matrix > 17).tolist()
    assert (spanner(matrix, 2, keep=given(longest))[matrix > 17] > 0).all()
    kept = spanner(matrix, 1, pairs=given(trips))
    assert [shortest_path(kept)[trip] for trip in trips] == [shortest_path(matrix)[trip] for trip in trips]
    assert np.count_nonzero(kept) <= 2 * 10


def with_cell(value):
    matrix = lengths()
    matrix[4, 6] = matrix[6, 4] = value
    return matrix


@pytest.mark.parametrize(
    ("matrix", "keywords", "kind", "message"),
    [
        (with_cell(-2), {}, ValueError, r"the cell \[4, 6\] is -2.0, but a length cannot be negative"),
        (sp.csr_array(with_cell(-np.inf)), {}, ValueError, r"the cell \[4, 6\] is -inf"),
        (with_cell(-0.5), {"similarity": True}, ValueError, r"\[4, 6\] is -0.5, but a similarity"),
        (with_cell(1e-320), {"similarity": True}, ValueError, r"\[4, 6\] is 1e-320"),
        (np.ones((4, 3)), {}, ValueError, r"square, got the shape \(4, 3\)"),
        (np.ones(4), {}, ValueError, "square"),
        (np.ones((2, 2), complex), {}, TypeError, "real numbers"),
        (np.full((2, 2), "1"), {}, TypeError, "real numbers"),
        (lengths(), {"weight": "km"}, TypeError, "weight has no meaning for a matrix"),
        (lengths(), {"similarity": "score"}, TypeError, "True or False"),
        (lengths(), {"pairs": [(0, 1), (2, 30)]}, ValueError, "item 1 of pairs has 30, but .* 0 to 29"),
        (lengths(), {"keep": [(-1, 1)]}, ValueError, "item 0 of keep has -1"),
        (lengths(), {"keep": sp.eye(3)}, ValueError, r"the graph's shape \(30, 30\)"),
    ],
)
def test_bad_matrices(matrix, keywords, kind, message):
    with pytest.raises(kind, match=rf"^sqlspanner\.spanner: .*{message}"):
        spanner(matrix, 2, **keywords)


ROWS = with_weights(skewed(50, 400))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("reading", [{"weight": None}, {"weight": "weight"}, {"similarity": "weight"}])
def test_a_graph_gets_what_its_table_does(directed, reading):
    graph = graph_of(ROWS, directed)
    table = nx.to_pandas_edgelist(graph)
    kept = spanner(table, 2, directed=directed, **reading)
    assert type(result := spanner(graph, 2, **reading)) is type(graph)
    assert result.edges == nx.from_pandas_edgelist(kept, edge_attr=True, create_using=type(graph)).edges
    scores = importance(table, directed=directed, **reading).dropna()
    edges = list(graph.edges)
    assert importance(graph, **reading) == {edges[row]: score for row, score in scores.items()}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_graph_keeps_its_nodes_and_attributes(kind):
    graph = kind(name="a triangle")
    graph.add_node(frozenset(), colour="red")
    graph.add_edges_from([((0, 0), 17), (17, "17"), ("17", "17")], km=1, tags=["a"])
    graph.add_edge((0, 0), "17", km=2)
    kept = spanner(graph, 1, weight="km")
    assert kept.graph == graph.graph and list(kept.nodes.items()) == list(graph.nodes.items())
    assert list(kept.edges(data=True)) == [(*edge, {"km": 1, "tags": ["a"]}) for edge in [((0, 0), 17), (17, "17")]]
    kept[17]["17"]["km"] = 5
    assert graph[17]["17"]["km"] == 1 and graph.size() == 4


def test_the_transitive_reduction():
    graph = nx.DiGraph((u, v) for u, v in skewed(40, 300) if u < v)
    assert spanner(graph, math.inf).edges == nx.transitive_reduction(graph).edges


@pytest.mark.parametrize("name", [int, str, lambda v: (v, "x")])
def test_keep_and_pairs_in_a_graph(name):
    graph = nx.relabel_nodes(graph_of([(u, v, round(4 * w) + 1) for u, v, w in ROWS]), name)
    graph.add_node(name(99))
    fixed = [*list(graph.edges)[:30], (name(1), name(1000))]
    assert all(spanner(graph, 3, weight="weight", keep=fixed, absent="ignore").has_edge(*edge) for edge in fixed[:-1])
    places = [name(v) for v in (3, 20, 41, 99)]
    kept = spanner(graph, 1, weight="weight", pairs=itertools.combinations(places, 2))
    for u, v in itertools.combinations(places[:3], 2):
        assert nx.dijkstra_path_length(kept, u, v) == nx.dijkstra_path_length(graph, u, v)
    assert kept.size() < 15 and len(kept) == len(graph)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_graphs_without_edges(kind):
    for graph in (kind(), nx.empty_graph(3, kind)):
        assert list(spanner(graph, 2, weight="km")) == list(graph) and importance(graph) == {}


def with_length(length):
    return nx.Graph([("a", "b", {"km": 1}), ("b", "c", {"km": length})])


@pytest.mark.parametrize(
    ("graph", "keywords", "kind", "message"),
    [
        *(
            (with_length(length), {"weight": "km"}, ValueError, r"the edge \('b', 'c'\) has 'km' = ")
            for length in (-1, math.nan, math.inf, None, "far")
        ),
        (with_length(-1), {"similarity": "km"}, ValueError, r"the edge \('b', 'c'\)"),
        (with_length(1), {"weight": "miles"}, ValueError, r"the edge \('a', 'b'\) has no attribute 'miles'"),
        (with_length(1), {"pairs": [("a", "d")]}, ValueError, "item 0 of pairs has 'd', which is no node"),
        (
            with_length(1),
            {"keep": [("a", "d")], "absent": "ignore"},
            ValueError,
            "no row of keep is an edge of the graph",
        ),
        (
            with_length(1),
            {"keep": [("a", "b"), ("a", "c")]},
            ValueError,
            r"\('a', 'c'\), which is no edge.*absent='ignore'",
        ),
        (with_length(1), {"directed": True}, ValueError, "to_directed"),
        (with_length(1), {"src": "a"}, TypeError, "src has no meaning"),
        (nx.DiGraph([(1, 2)]), {"directed": False}, ValueError, "to_undirected"),
        (nx.MultiGraph([(1, 2), (1, 2, {"weight": 3})]), {}, ValueError, "weight=None"),
    ],
)
def test_bad_graphs(graph, keywords, kind, message):
    with pytest.raises(kind, match=rf"^sqlspanner\.spanner: .*{message}"):
        spanner(graph, 2, **keywords)
