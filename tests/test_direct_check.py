"""sqlspanner.check, the inputs that are neither plain tables nor plain graphs, and where the advice of errors leads."""

import itertools
import math
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.spatial.distance import cdist, pdist, squareform

from sqlspanner import check, importance, spanner

POINTS = np.random.default_rng(1).random((12, 2))
LENGTHS = cdist(POINTS, POINTS)
LABELS = [f"p{i}" for i in range(12)]
TABLE = pd.DataFrame([(u, v, LENGTHS[u, v]) for u, v in itertools.combinations(range(12), 2)], columns=["u", "v", "km"])
GRAPH = nx.from_pandas_edgelist(TABLE, "u", "v", "km")
KINDS = {
    "table": (TABLE, {"weight": "km"}),
    "index": (TABLE.set_index(["u", "v"]), {"weight": "km"}),
    "series": (TABLE.groupby(["u", "v"]).km.min(), {"weight": "km"}),
    "named index": (
        TABLE.set_index(["u", "v"]).rename_axis([None, "to"]),
        {"weight": "km", "src": "level_0", "dst": "to"},
    ),
    "array": (LENGTHS, {}),
    "sparse": (sp.csr_array(LENGTHS), {}),
    "square": (pd.DataFrame(LENGTHS), {}),
    "graph": (GRAPH, {"weight": "km"}),
    "multigraph": (nx.MultiGraph(GRAPH), {"weight": "km"}),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("places", [None, [0, 4, 7]])
def test_the_report_is_that_of_sql(sqlite, kind, places):
    graph, reading = KINDS[kind]
    kept = spanner(graph, 1.5, places=places, effort=0, **reading)
    assert type(kept) is type(graph)
    sqlite.table(TABLE.itertuples(index=False), "t", "u, v, km").table([(v,) for v in places or ()], "few", "id")
    options = "weight=km, effort=0" + ", places=few" * bool(places)
    name = sqlite.spanner("t", 1.5, options)
    for stretch in (1.5, 1.01):
        report = check(kept, graph, stretch, places=places, effort=0, **reading)
        want = sqlite.json(f"SELECT spanner_check('{name}', {stretch}, 't', '{options}')")
        assert report | {"measure": "km"} == want and want["ok"] == (stretch == 1.5)


def test_kept_edges_in_other_forms():
    assert check([(0, 1), (1, 99)], GRAPH, 2, weight="km")["foreign_edges"] == 1
    assert check(LENGTHS > 0, LENGTHS, 1)["ok"] and check(GRAPH, TABLE, 1, weight="km")["ok"]
    assert not check(2 * LENGTHS, LENGTHS, 1.5)["ok"]
    assert not check(
        nx.Graph([(1, 2, {"km": 9})]), nx.MultiGraph([(1, 2, {"km": 9}), (1, 2, {"km": 1})]), 2, weight="km"
    )["ok"]
    assert check([], GRAPH, 2, weight="km", keep=[(0, 1)])["missing_keep"] == 1


def test_streets_as_osmnx_gives_them():
    streets = nx.MultiDiGraph(crs="epsg:4326")
    streets.add_node(9, x=1.0)
    for u, v, key, length in [(1, 2, "b", 9), (1, 2, "a", 4), (1, 2, "c", 4), (2, 1, 0, 7), (2, 3, 0, 4), (1, 3, 0, 9)]:
        streets.add_edge(u, v, key, length=length, oneway=True)
    kept = spanner(streets, 1.2, weight="length")
    assert list(kept.edges) == [(1, 2, "a"), (2, 1, 0), (2, 3, 0)]
    assert (kept.graph, kept.nodes[9], kept.edges[2, 1, 0]) == (streets.graph, {"x": 1.0}, streets.edges[2, 1, 0])
    assert set(importance(streets, weight="length")) == set(streets.edges)
    frame = nx.to_pandas_edgelist(streets, "u", "v", edge_key="key").set_index(["u", "v", "key"])
    pd.testing.assert_frame_equal(spanner(frame, 1.2, weight="length", directed=True), frame.loc[list(kept.edges)])
    streets.edges[1, 2, "b"]["length"] = -1
    with pytest.raises(ValueError, match=r"the edge \(1, 2\) has 'length' = -1"):
        spanner(streets, 1.2, weight="length")


def test_a_square_frame_keeps_its_labels():
    frame = pd.DataFrame(LENGTHS, LABELS, LABELS)[LABELS[::-1]]
    kept = spanner(frame, 1.2, keep=[("p0", "p5")], places=pd.Series(["p1", "p2", "p3"]))
    want = pd.DataFrame(spanner(LENGTHS, 1.2, keep=[(0, 5)], places=[1, 2, 3]), LABELS, LABELS)
    pd.testing.assert_frame_equal(kept, want[LABELS[::-1]])
    assert importance(frame).loc["p2", "p7"] == importance(LENGTHS)[2, 7]
    assert (spanner(frame, 9, keep=(kept > 0)[::-1]) >= kept).all(axis=None)
    with pytest.raises(ValueError, match="'p99', which is no label"):
        spanner(frame, 2, places=["p1", "p99"])
    frame.loc["p1", "p2"] = 7
    with pytest.raises(ValueError, match=r"cell \['p1', 'p2'\] is 7.0, but \['p2', 'p1'\]"):
        spanner(frame, 2)


def advice(pattern, *arguments, **keywords):
    with pytest.raises((ValueError, TypeError, MemoryError)) as caught:
        spanner(*arguments, **keywords)
    assert not re.search(
        r"(?i)\b(option|view|cast|null|update|in_\w*spanner\w*)\b|=true\b(?-i:(?<=true))", str(caught.value)
    )
    found = re.search(pattern, str(caught.value))
    assert found, caught.value
    return found[0]


def test_the_advice_for_signed_correlations_keeps_every_pair():
    matrix = pd.DataFrame(np.random.default_rng(2).normal(size=(6, 9)), columns=LABELS[:9]).corr()
    matrix.iloc[0, 1] = matrix.iloc[1, 0] = 0
    mended = eval(advice(r"numpy\S+\(matrix\)", matrix, math.inf, similarity=True), {"numpy": np, "matrix": matrix})
    tree = nx.maximum_spanning_tree(nx.from_pandas_adjacency(matrix + 2))
    assert nx.utils.edges_equal(nx.from_pandas_adjacency(spanner(mended, math.inf, similarity=True)).edges, tree.edges)
    advice("numpy.exp", TABLE.assign(km=TABLE.km - 0.5), 2, similarity="km")


def test_the_advice_for_distances_and_points_gives_their_matrix():
    names = {"squareform": squareform, "matrix": pdist(POINTS), "cdist": cdist, "points": POINTS}
    assert np.array_equal(eval(advice(r"squareform\(matrix\)", pdist(POINTS), 2), names), LENGTHS)
    assert np.array_equal(eval(advice(r"cdist\(.*\)", POINTS, 2), names), LENGTHS)


def texts(*ends):
    return pd.DataFrame({"src": ends[::2], "dst": ends[1::2]})


@pytest.mark.parametrize(
    ("graph", "keywords", "pattern"),
    [
        (GRAPH, {"weight": lambda u, v, d: 1}, "cannot be a function"),
        (TABLE.assign(km=pd.to_timedelta(TABLE.km, "m")), {"weight": "km"}, r"total_seconds\(\)"),
        (TABLE.assign(km=None), {"weight": "km"}, "has weight None"),
        (TABLE.assign(km="x"), {"weight": "km"}, "leave it out$"),
        (TABLE, {"weight": "miles"}, "the keyword weight or similarity"),
        (TABLE, {"src": "u"}, "src='origin', dst='destination'"),
        (TABLE, {"per": "day"}, r"per=\['day', 'airline'\]"),
        (TABLE, {"per": TABLE.u}, "per must name columns"),
        (TABLE, {"places": "SEA"}, "a list of vertices"),
        (TABLE, {"memory": 100}, "as with memory='64MB'"),
        (TABLE, {"seed": 1.5}, ": seed must be an integer"),
        (TABLE, {"method": "local", "directed": True}, "with directed=True, use method='layered'"),
        (TABLE.assign(source=1, target=2), {}, 'the keywords src="source", dst="target" or'),
        (TABLE.assign(oneway=True).rename(columns={"u": "a"}), {}, "a row for each arc"),
        (texts("a", "b", "a ", "c"), {}, r"\.str\.strip\(\); if they are two, pass ids='exact'"),
        (texts("1", "2", "1.0", "3"), {}, "pandas.to_numeric"),
        (texts("a", "b", "a\0", "c"), {}, r"\.str\.replace"),
        (texts(1.5, 2), {}, r"\.astype\(str\)"),
        (GRAPH, {"per": "day"}, "as a dataframe"),
    ],
)
def test_errors_speak_python(graph, keywords, pattern):
    advice(pattern, graph, 3, **keywords)
