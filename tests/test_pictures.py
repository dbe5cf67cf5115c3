"""bundle and draw. Detours are held to NetworkX's, and the tables to Datashader and Shapely themselves."""

import itertools

import dask.dataframe as dd
import geopandas
import matplotlib
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp
import shapely
from scipy.spatial.distance import cdist

import sqlspanner
from sqlspanner import bundle, draw, spanner
from support import ROOT

matplotlib.use("agg")
FLIGHTS, AIRPORTS = (pd.read_csv(ROOT / "examples" / f"{name}.csv") for name in ("flights", "airports"))
AT = np.random.default_rng(1).random((30, 2))
MATRIX = cdist(AT, AT)
TABLE = pd.DataFrame([(u, v, MATRIX[u, v]) for u, v in itertools.combinations(range(30), 2)], columns=["u", "v", "km"])
# The detour of a to c goes by b in kilometres, and by d in hops.
KITE = pd.DataFrame(
    [("a", "b", 1), ("b", "e", 1), ("e", "c", 1), ("a", "d", 5), ("d", "c", 5), ("a", "c", 3)],
    columns=["src", "dst", "km"],
)
KITE_AT = {"a": (0, 0), "b": (1, 2), "e": (2, 2), "c": (3, 0), "d": (1.5, -2)}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def curves_of(table):
    return {edge: curve[["x", "y"]].to_numpy() for edge, curve in table.groupby("edge")}


def layers(axes):
    found = {collection.get_label(): collection for collection in axes.collections}
    return [found[name].get_segments() if name in found else [] for name in ("kept", "dropped")]


def as_pairs(lines):
    return sorted(tuple(sorted(map(tuple, line[[0, -1]].round(9)))) for line in lines)


@pytest.mark.parametrize("directed", [False, True])
def test_a_curve_follows_the_shortest_detour(directed):
    graph = pd.concat([TABLE, TABLE.rename(columns={"u": "v", "v": "u"})]).sample(frac=0.7, random_state=1)
    kept = spanner(graph, 2, weight="km", directed=directed)
    network = nx.from_pandas_edgelist(kept, "u", "v", "km", nx.DiGraph if directed else nx.Graph)
    curves, bent = curves_of(bundle(kept, graph, AT, weight="km", directed=directed)), 0
    assert list(curves) == list(range(len(graph)))
    for (u, v, _), curve in zip(graph.itertuples(index=False), curves.values(), strict=True):
        assert (curve[[0, -1]] == AT[[u, v]]).all()
        route = AT[[u, v] if network.has_edge(u, v) else nx.shortest_path(network, u, v, "km")]
        assert (len(curve) == 2) == (len(route) == 2)
        longest_hop = np.linalg.norm(np.diff(route, axis=0), axis=1).max()
        away = shapely.hausdorff_distance(shapely.LineString(curve), shapely.LineString(route))
        assert away <= longest_hop * (len(route) - 1) ** 0.5 / 4
        assert shapely.MultiPoint(route).convex_hull.buffer(1e-9).contains(shapely.LineString(curve))
        bent += len(curve) > 2
    assert bent > len(graph) / 2


def test_the_keywords_say_which_detour_is_shortest():
    def side(graph, **keywords):
        return np.sign(curves_of(bundle(graph[:5], graph, KITE_AT, **keywords))[5][:, 1].sum())

    assert (side(KITE, weight="km"), side(KITE), side(KITE, similarity="km")) == (1, -1, -1)
    turned = KITE.assign(src=list("bbeada"), dst=list("aecdcc"))
    assert (side(turned, weight="km"), side(turned, weight="km", directed=True)) == (1, -1)
    with pytest.raises(ValueError, match=r'sqlspanner.bundle: .*column "weight".*weight=None'):
        side(KITE.rename(columns={"km": "weight"}))


def test_rows_that_are_no_edges_get_no_curve_and_those_without_a_detour_a_straight_one():
    rows = [("a", "a", 1), ("a", None, 1), ("a", "b", 1), ("b", "c", 0), ("b", "a", 2), ("c", "d", 1)]
    graph = pd.DataFrame(rows, columns=["src", "dst", "s"], index=[9] * 6)
    curves = curves_of(bundle([("a", "b")], graph, KITE_AT, similarity="s"))
    assert {edge: curve.tolist() for edge, curve in curves.items()} == {
        2: [[0, 0], [1, 2]],
        4: [[1, 2], [0, 0]],
        5: [[3, 0], [1.5, -2]],
    }
    assert list(bundle(graph[:0], graph[:0], {})) == ["edge", "x", "y"]
    assert layers(draw(graph[:0])) == [[], []]


def labelled(v):
    return f"v{v:02}"


NAMES = list(map(labelled, range(30)))
NAMED = TABLE.assign(u=TABLE.u.map(labelled), v=TABLE.v.map(labelled))
PLACES = pd.DataFrame({"id": NAMES, "x": AT[:, 0], "y": AT[:, 1]})
KM = {"weight": "km"}
KINDS = {
    "polars": (pl.from_pandas(NAMED), pl.from_pandas(PLACES[::-1]), KM),
    "arrow": (pa.table(NAMED), dict(zip(NAMES, AT, strict=True)), KM),
    "dask": (dd.from_pandas(NAMED, npartitions=2), PLACES.set_index("id"), KM),
    "index": (NAMED.set_index(["u", "v"]).km, pd.Series(list(AT), NAMES), KM),
    "digits": (TABLE.astype({"u": str, "v": float}), pd.DataFrame(AT.astype(str), columns=["X", "Y"]), KM),
    "named columns": (
        NAMED.set_axis(["a", "b", "km"], axis=1),
        PLACES.set_axis(["code", "east", "north"], axis=1),
        KM | {"src": "a", "dst": "b"},
    ),
    "array": (MATRIX, AT.tolist(), {}),
    "sparse": (sp.coo_array(MATRIX), np.c_[AT, AT[:, 0]], {}),
    "square": (pd.DataFrame(MATRIX, NAMES, NAMES).iloc[:, ::-1], PLACES[::-1], {}),
    "square and array": (pd.DataFrame(MATRIX, NAMES, NAMES), AT, {}),
    "networkx": (nx.from_pandas_edgelist(NAMED, "u", "v", "km"), AT, KM),
    "multigraph": (
        nx.from_pandas_edgelist(NAMED, "u", "v", "km", nx.MultiGraph),
        geopandas.GeoSeries(shapely.points(AT), NAMES),
        KM,
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gives_the_same_curves(kind):
    graph, pos, keywords = KINDS[kind]
    plain, kept = spanner(TABLE, 1.5, method="greedy", **KM), spanner(graph, 1.5, method="greedy", **keywords)
    keywords = keywords | ({"id": "code", "x": "east", "y": "north"} if kind == "named columns" else {})
    want = bundle(plain, TABLE, AT, **KM)
    pd.testing.assert_frame_equal(bundle(kept, graph, pos, **keywords), want)
    stays = TABLE.index.isin(plain.index)
    for bundled in (False, True):
        drawn, dropped = layers(draw(kept, graph, pos, bundle=bundled, **keywords))
        assert as_pairs(drawn) == as_pairs(AT[TABLE[stays][["u", "v"]]])
        assert as_pairs(dropped) == as_pairs(AT[TABLE[~stays][["u", "v"]]])
        assert (min(map(len, dropped)) > 2) == bundled
    assert as_pairs(layers(draw(kept, pos=pos, **keywords))[0]) == as_pairs(drawn)


@pytest.mark.parametrize(
    "points", [AT, PLACES, pl.from_pandas(PLACES), geopandas.GeoDataFrame(geometry=shapely.points(AT), index=NAMES)]
)
def test_points_stand_for_all_their_pairs(points):
    links, plain = sqlspanner.points(points, 1.5, method="greedy"), spanner(TABLE, 1.5, method="greedy", **KM)
    pd.testing.assert_frame_equal(bundle(links, points), bundle(plain, TABLE, AT, **KM))
    drawn, dropped = layers(draw(links, points))
    assert (as_pairs(drawn), dropped) == (as_pairs(AT[plain[["u", "v"]]]), [])
    assert len(layers(draw(links, points, bundle=True))[1]) == len(TABLE) - len(plain)


def test_too_many_curves_are_refused_at_once():
    points = np.random.default_rng(1).random((20_000, 2))
    with pytest.raises(MemoryError, match=r"sqlspanner.bundle: .*budget of 1GB"):
        bundle(sqlspanner.points(points, np.inf), points, memory="1GB")
    ring = pd.DataFrame({"src": np.arange(2000), "dst": np.arange(1, 2001)})
    graph = pd.concat([ring, pd.DataFrame({"src": 0, "dst": np.arange(2, 2001)})])
    with pytest.raises(MemoryError, match=r"sqlspanner.bundle: .*budget of 10MB"):
        bundle(ring, graph, points, memory="10MB")


def test_a_detour_stays_in_its_group():
    graph = pd.concat([KITE.assign(day=1), KITE[3:].assign(day=2)])
    kept = graph[(graph.src != "a") | (graph.dst != "c")]
    curves = curves_of(bundle(kept, graph, KITE_AT, weight="km", per="day"))
    assert curves[5][:, 1].min() == 0 == curves[8][:, 1].max()
    points = pd.concat([PLACES[:5].assign(day=1), PLACES[:4].assign(day=2, x=PLACES.x + 9)])
    curves = curves_of(bundle(sqlspanner.points(points, 3, per="day"), points, per="day"))
    assert [curve[:, 0].min() > 8 for curve in curves.values()] == [False] * 10 + [True] * 6


def test_degrees_get_a_true_aspect():
    kept, middle = spanner(FLIGHTS, 2, **KM), (AIRPORTS.lat.min() + AIRPORTS.lat.max()) / 2
    layer = geopandas.GeoDataFrame(AIRPORTS[["id"]], geometry=shapely.points(AIRPORTS[["lon", "lat"]]), crs=4326)
    listed = {code: place for code, *place in AIRPORTS[["id", "lon", "lat"]].values}
    for axes in (
        draw(kept, FLIGHTS, AIRPORTS),
        draw(kept, pos=layer),
        draw(kept, pos=listed, lon=0, lat=1),
        draw(sqlspanner.points(layer, 2)),
    ):
        assert axes.get_aspect() == pytest.approx(1 / np.cos(np.radians(middle)))
    assert draw(kept, pos=layer.to_crs(5070)).get_aspect() == draw(kept, pos=listed).get_aspect() == 1


@pytest.mark.parametrize("west", [-180, 0])
def test_no_line_runs_across_the_map(west):
    lon = np.array([170, 175, 180, 185, 190, 180, 176]) + west + 180
    points = pd.DataFrame({"lon": np.where(lon > west + 360, lon - 360, lon), "lat": [0, 5, 9, 5, 0, -8, -7]})
    links = sqlspanner.points(points, 3)
    table = bundle(links, points)
    assert table.x.diff().abs().max() < 21 and table.x.dropna().between(west, west + 360).all()
    for (u, v), curve in zip(itertools.combinations(range(7), 2), curves_of(table).values(), strict=True):
        assert (curve[[0, -1]] == points.values[[u, v]]).all()
    layer = geopandas.GeoSeries(shapely.points(points), crs=4326)
    for axes in (draw(links, points, bundle=True), draw(sqlspanner.points(layer, 3))):
        assert max(np.abs(np.diff(line[:, 0])).max() for lines in layers(axes) for line in lines) < 21
    crossing = bundle(
        [("a", "b")], pd.DataFrame({"src": ["a"], "dst": ["b"]}), {"a": (170, 0), "b": (-150, 8)}, lon=0, lat=1
    )
    assert crossing.dropna().values.tolist() == [[0, 170, 0], [0, 180, 2], [0, -180, 2], [0, -150, 8]]


@pytest.mark.more
def test_datashader_draws_nothing_between_curves():
    import datashader

    graph = pd.DataFrame({"src": [0, 2], "dst": [1, 3]})
    image = datashader.Canvas(9, 9).line(bundle(graph, graph, [(0, 0), (1, 0), (0, 1), (1, 1)]), "x", "y").values
    assert image[[0, -1]].all() and not image[1:-1].any()


def test_lines_are_drawn_as_they_run():
    shapes = [[(0, 0), (1, 1), (2, 0)], [(4, 0), (3, 1), (2, 0)], [(0, 0), (2, -3), (4, 0)], [(0, 0), (1, 4), (2, 0)]]
    roads = geopandas.GeoDataFrame({"u": [1, 2, 1, 1], "v": [2, 3, 3, 2]}, geometry=shapely.linestrings(shapes))
    roads["m"] = roads.length
    kept = spanner(roads, 1.5, weight="m")
    drawn, dropped = (np.array(lines).tolist() for lines in layers(draw(kept, roads)))
    shapes = np.array(shapes).tolist()
    assert drawn == shapes[:2] and shapes[2] in dropped and shapes[3] in dropped
    ends = [curve[[0, -1], 0].tolist() for curve in curves_of(bundle(kept, roads, weight="m")).values()]
    assert ends == [[0, 2], [2, 4], [0, 4], [0, 2]]


@pytest.mark.parametrize(
    ("attributes", "crs", "aspect"),
    [
        (lambda x, y: {"pos": (x, y)}, None, 1),
        (lambda x, y: {"x": x, "y": y, "lon": 0, "lat": 0}, "EPSG:32633", 1),
        (lambda x, y: {"x": x, "y": y}, "epsg:4326", 2),
        (lambda x, y: {"Longitude": x, "Latitude": y}, None, 2),
    ],
)
def test_nodes_may_say_where_they_are(attributes, crs, aspect):
    graph = nx.Graph([((0, 1), "b", {"weight": 2})], crs=crs)
    graph.add_nodes_from([((0, 1), attributes(3, 59)), ("b", attributes(4, 61))])
    axes = draw(graph)
    assert (layers(axes)[0][0].tolist(), axes.get_aspect()) == ([[3, 59], [4, 61]], pytest.approx(aspect))


def test_a_layout_is_of_the_spanner_and_always_the_same():
    graph = nx.connected_caveman_graph(6, 8)
    for kept in (spanner(graph, 3), spanner(graph, 3, places=[0, 20])):
        first, second = (np.array([*itertools.chain(*layers(draw(kept, graph)))]) for _ in range(2))
        assert (first == second).all() and len(np.unique(first.reshape(-1, 2), axis=0)) == len(graph)
        assert np.linalg.norm(first[:, 0] - first[:, 1], axis=1).mean() < np.ptp(first.reshape(-1, 2), axis=0).max() / 6


def test_given_axes_are_used():
    _, (left, right) = plt.subplots(1, 2)
    assert draw(KITE, pos=KITE_AT, ax=left, method="greedy", keep=None) is left
    assert left.collections and not right.collections and len(plt.get_fignums()) == 1


@pytest.mark.parametrize(
    ("arguments", "keywords", "kind", "cause"),
    [
        ((KITE, KITE[:3], KITE_AT), {}, ValueError, r"kept has the pair \('a', 'd'\), which is no edge"),
        ((KITE, KITE, {"a": (0, 0), "b ": (0, 0)}), {}, ValueError, "'b' has no position.*3 more.*such as 'b '"),
        ((KITE, KITE, KITE_AT | {"d": (0, np.nan)}), {}, ValueError, "vertex 'd' has a coordinate that"),
        ((KITE, KITE, dict.fromkeys("abcde", 1)), {}, ValueError, "two or three numbers"),
        ((KITE, KITE, "airports"), {}, ValueError, "two or three numbers"),
        ((KITE, KITE, pd.DataFrame({"id": ["a"], "east": 1})), {}, ValueError, "pos has no coordinates"),
        (
            (KITE, KITE, pd.DataFrame({"id": list("aa"), "x": [1, 2], "y": 0})),
            {},
            ValueError,
            "two places for the vertex 'a'",
        ),
        ((FLIGHTS, None, AIRPORTS), {"lon": "lat", "lat": "lon"}, ValueError, "not on the Earth; exchange"),
        ((nx.path_graph("abc"), None, AT), {}, ValueError, "30 rows, and the graph 3 vertices"),
        ((nx.path_graph("abc"), nx.path_graph("ab")), {}, ValueError, "'c', which is no node"),
        ((KITE, KITE.assign(km=-1)), KM, ValueError, "has weight -1"),
        ((KITE.replace("e", "A"), None), {}, ValueError, "differ only in letter case"),
        ((KITE,), {"bundle": True}, TypeError, "pass the whole graph"),
        ((KITE,), {"colour": "red"}, TypeError, "unknown keyword 'colour'"),
        ((KITE,), {"ax": 1}, TypeError, "ax must be"),
        ((None, KITE), {}, TypeError, "kept is None"),
        ((KITE, "flights.csv"), {}, TypeError, "expected a pandas"),
    ],
)
def test_bad_input(arguments, keywords, kind, cause):
    with pytest.raises(kind, match=f"sqlspanner.draw: .*{cause}"):
        draw(*arguments, **keywords)
    assert not plt.get_fignums()
