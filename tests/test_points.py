"""Networks from bare points, and their check, against SciPy."""

import itertools
import math

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shapely
from scipy.sparse import coo_array, triu
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

import sqlspanner
from support import ROOT, network_rows

RADIUS = 6371.0088
AIRPORTS = ROOT / "examples" / "airports.csv"


def scattered(kind, n, seed=0):
    r = np.random.default_rng(seed)
    if kind != "earth":
        return pd.DataFrame(r.random((n, len(kind))), columns=list(kind))
    frame = pd.DataFrame({"lon": r.uniform(-180, 180, n), "lat": np.degrees(np.arcsin(r.uniform(-1, 1, n)))})
    frame.iloc[:6] = [(10, 90), (-70, 90), (0, -90), (180, 5), (-180, 5), (-179.9, 5)]
    return frame


def straight(frame, sources=slice(None)):
    if "lon" not in frame:
        at = frame[[c for c in "xyz" if c in frame]].to_numpy()
        return cdist(at[sources], at)
    lon, lat = np.radians(frame[["lon", "lat"]].to_numpy().T)
    at = np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)].round(15)
    return 2 * RADIUS * np.arctan2(cdist(at[sources], at), cdist(at[sources], -at))


def along(links, n, sources=None):
    network = coo_array((links["length"], (links["src"], links["dst"])), shape=(n, n))
    return dijkstra(network, directed=False, indices=sources)


def stretches(links, frame, sources=None):
    lengths = straight(frame, slice(None) if sources is None else sources)
    distances = along(links, len(frame), sources)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(distances == 0, 1, distances / lengths)


def store(db, frame, name="points"):
    types = {"i": "INT", "f": "DOUBLE", "O": "TEXT"}
    columns = ", ".join(f'"{c}" {types[frame[c].dtype.kind]}' for c in frame)
    return db.table(list(frame.astype(object).itertuples(index=False, name=None)), name, columns)


def links_of(db, stretch, options="", table="points"):
    return sorted(db.rows(f"SELECT * FROM spanner_points('{table}', '{stretch}', '{options}')"))


def rows_of(frame):
    return sorted(frame.itertuples(index=False, name=None))


@pytest.mark.parametrize(("kind", "method"), list(itertools.product(["xy", "xyz", "earth"], ["best", "greedy"])))
def test_all_pairs_in_both_engines_and_python(sqlite, duck, kind, method):
    frame = scattered(kind, 150)
    links = sqlspanner.points(frame, 1.3, method=method)
    assert links["length"].to_numpy() == pytest.approx(straight(frame)[links.src, links.dst], rel=1e-12)
    ratios = stretches(links, frame)[np.triu_indices(150, 1)]
    assert 1.25 < ratios.max() <= 1.3 * (1 + 1e-12)
    report = sqlspanner.check(links, frame, 1.3)
    assert (report["ok"], report["edges"], report["kept"]) == (True, len(ratios), len(links))
    assert (report["max_stretch"], report["mean_stretch"]) == pytest.approx((ratios.max(), ratios.mean()))
    for db in (sqlite, duck):
        store(db, frame.assign(id=frame.index).sample(frac=1, random_state=1))
        assert links_of(db, 1.3, f"method={method}") == rows_of(links)
        assert store(db, links, "kept").json("SELECT spanner_check('kept', 1.3, 'points')") == report


def test_greedy_is_that_of_all_pairs_and_best_is_shorter():
    at = scattered("xy", 1000).to_numpy()
    greedy = sqlspanner.points(at, 1.5, method="greedy")
    assert greedy.toarray() == pytest.approx(sqlspanner.spanner(cdist(at, at), 1.5, method="greedy"))
    best = sqlspanner.points(at, 1.5)
    assert best.sum() <= 0.95 * greedy.sum()
    assert (dijkstra(best) <= 1.5 * (1 + 1e-12) * cdist(at, at)).all()
    assert sqlspanner.check(best, at, 1.5)["ok"]


@pytest.mark.parametrize("kind", ["xy", "xyz", "earth"])
def test_an_infinite_stretch_gives_the_minimum_spanning_tree(kind):
    frame = scattered(kind, 700)
    links = sqlspanner.points(frame, math.inf)
    assert len(links) == 699
    assert links["length"].sum() == pytest.approx(minimum_spanning_tree(straight(frame) + 1).sum() - 699)
    assert sqlspanner.check(links, frame, math.inf)["max_stretch"] == pytest.approx(stretches(links, frame).max())
    assert not sqlspanner.check(links[1:], frame, math.inf)["ok"]


def test_the_towns_from_sampled_sources_and_one_missing_link():
    _, *rows = network_rows("usa13509")
    towns = pd.DataFrame([row[1:] for row in rows], columns=["x", "y"]).astype(float)
    links = sqlspanner.points(towns, 1.1, method="greedy")
    assert (len(links), links["length"].sum()) == (59_174, pytest.approx(198_179_840, rel=1e-7))
    assert stretches(links, towns, np.arange(0, len(towns), 500)).max() <= 1.1 * (1 + 1e-12)
    assert sqlspanner.check(links, towns, 1.1)["ok"]
    assert not sqlspanner.check(links.drop(30_000), towns, 1.1)["ok"]


def test_the_violations_of_a_triangulation(db):
    frame = scattered("xy", 900)
    sides = np.unique(np.sort(Delaunay(frame).simplices[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)), axis=0)
    links = pd.DataFrame({"src": sides[:, 0], "dst": sides[:, 1], "length": straight(frame)[tuple(sides.T)]})
    ratios = stretches(links, frame)
    want = np.argwhere(np.triu(ratios > 1.25))
    store(store(db, frame.assign(id=frame.index)), links[["src", "dst"]], "kept")
    found = np.array(db.rows("SELECT * FROM spanner_violations('kept', 1.25, 'points') ORDER BY src, dst"))
    assert len(want) > 20
    assert found[:, :2].tolist() == want.tolist()
    assert found[:, 3] / found[:, 2] == pytest.approx(ratios[tuple(want.T)])
    report = db.json("SELECT spanner_check('kept', 1.25, 'points')")
    assert (report["ok"], report["violations"], report["measure"]) == (False, len(want), "x, y")
    assert report["max_stretch"] == pytest.approx(ratios.max())


def test_more_violations_than_can_be_counted(duck):
    frame = scattered("xy", 25_000)
    tree = sqlspanner.points(frame, math.inf)
    report = sqlspanner.check(tree, frame, math.inf)
    assert (report["ok"], report["max_stretch"]) == (True, None)
    report = sqlspanner.check(tree, frame, 1.5)
    assert (report["ok"], report["all_violations"]) == (False, False)
    duck.con.register("points", frame.assign(id=frame.index))
    duck.con.register("kept", tree)
    duck.fails("FROM spanner_violations('kept', 1.5, 'points')", "too many to list", "keep")


def test_a_kept_row_may_have_a_length_of_its_own_and_a_foreign_end(db):
    store(db, pd.DataFrame({"id": ["a", "b", "c"], "x": [0.0, 3, 3], "y": [0.0, 0, 4], "weight": [7, 8, 9]}))
    db.table([("a", "b", 1.0), ("b", "c", 7.0)], "roads", "start TEXT, stop TEXT, km DOUBLE")
    check = "SELECT spanner_check('roads', 1.5, 'points', 'src=start, dst=stop{}')".format
    assert db.json(check(""))["max_stretch"] == 1.4
    assert db.json(check(", weight=km"))["max_stretch"] == 2
    db.run("INSERT INTO roads VALUES ('a', 'z', 1)")
    report = db.json(check(""))
    assert (report["ok"], report["foreign_edges"], report["violations"]) == (False, 1, 0)


def test_the_checks_options_may_vary_by_row(db):
    store(db, scattered("xy", 30).assign(id=range(30))).run(
        "CREATE TABLE kept AS SELECT * FROM spanner_points('points', 1.5)"
    )
    db.table([("",), ("edge_faults=1",)], "asked", "o TEXT")
    assert db.rows("SELECT spanner_check('kept', 1.5, 'points', o) ->> '$.vertices' = 30 FROM asked") == [(1,), (1,)]


def test_keep_and_faults(db):
    frame = scattered("xy", 25)
    store(db, frame.assign(id=frame.index)).table([(0, 1), (2, 20)], "built")
    for stretch in (1.5, math.inf):
        links = pd.DataFrame(links_of(db, stretch, "keep=built"), columns=["src", "dst", "length"])
        assert {(0, 1), (2, 20)} <= set(zip(links.src, links.dst, strict=True))
        assert stretches(links, frame).max() <= min(stretch * (1 + 1e-12), 100)
    assert len(links) == 24
    assert sqlspanner.check(links, frame, math.inf, keep=[(0, 1), (3, 24)])["missing_keep"] == 1
    worst = store(db, links, "tree").json("SELECT spanner_check('tree', 'inf', 'points', 'edge_faults=1')")
    assert worst["worst_failure"]["edges"][0] in links[["src", "dst"]].to_numpy().tolist()
    links = pd.DataFrame(links_of(db, 1.5, "vertex_faults=1"), columns=["src", "dst", "length"])
    for lost in frame.index:
        ratios = stretches(links[(links.src != lost) & (links.dst != lost)], frame)
        assert np.delete(np.delete(ratios, lost, 0), lost, 1).max() <= 1.5 * (1 + 1e-12)
    assert sqlspanner.check(links, frame, 1.5, vertex_faults=1)["ok"]


def test_each_group_gets_what_it_would_alone(db):
    frame = scattered("xy", 121).assign(id=lambda f: f.index % 40, day=lambda f: f.index // 40)
    want = sorted((day, *row) for day, own in frame.groupby("day") for row in rows_of(sqlspanner.points(own, 1.4)))
    assert rows_of(sqlspanner.points(frame, 1.4, per="day")) == want
    store(db, frame).run(
        "CREATE TABLE kept AS FROM spanner_points('points', 1.4, per := 'day')"
        if db.engine == "duckdb"
        else "CREATE VIRTUAL TABLE kept USING spanner_points(points, 1.4, per=day)"
    )
    assert sorted(db.rows("SELECT day, src, dst, length FROM kept")) == want
    report = db.json("SELECT spanner_check('kept', 1.4, 'points', 'per=day')")
    assert (report["ok"], report["vertices"], report["kept"]) == (True, 121, len(want))
    assert not db.json("SELECT spanner_check('kept', 1.2, 'points', 'per=day')")["ok"]


def test_a_changed_table_is_read_anew_and_tiny_ones_work(db):
    db.run("CREATE TABLE points (Id TEXT, Longitude TEXT, LATITUDE TEXT)")
    assert links_of(db, 1.5) == []
    db.run("INSERT INTO points VALUES ('a', '180', ' 0'), ('', '', NULL), ('  ', NULL, NULL)")
    assert links_of(db, 1.5) == []
    db.run("INSERT INTO points VALUES ('b', '-180', '0')")
    assert links_of(db, 1) == [("a", "b", 0)]
    db.run("UPDATE points SET Longitude = '0' WHERE id = 'b'")
    assert links_of(db, 1) == [("a", "b", pytest.approx(math.pi * RADIUS))]


def test_at_stretch_one_a_line_is_a_path():
    at = np.outer(np.random.default_rng(0).permutation(40), [0.1, 0.3, 0.7])
    links = sqlspanner.points(at, 1)
    assert triu(links).nnz == 39
    assert sqlspanner.check(links, at, 1)["ok"]


@pytest.mark.parametrize(
    ("columns", "rows", "options", "words"),
    [
        ("id, x, y", "(7, 0, 0), (7, 1, 1)", "", ["the ID 7 in more than one row", "per"]),
        ("id, x, y", "(7, 0, NULL), (8, 1, 1)", "", ["the point 7 has NULL", '"y"', "missing"]),
        ("id, x, y", "(CAST(NULL AS INT), NULL, NULL)", "", ["only empty rows"]),
        ("id, x, y", "(NULL, 3, 4), (8, 1, 1)", "", ["(3, 4) has no ID"]),
        ("id, x, y", "(7, '1,5', 0)", "", ["the point 7", "decimal commas"]),
        ("id, x, y", "(7, 1e200, 0)", "", ["the point 7", "at most 1e100"]),
        ("id, x, y", "('a', 0, 0), ('A', 1, 1)", "", ["letter case", "ids=exact"]),
        ("id, lon, lat", "(7, 40, -120)", "", ["the point 7 has -120", "swapped"]),
        ("id, lon, lat", "(7, 500000, 3)", "", ["the point 7", "with x and y"]),
        ("id, x, y, lng, lat", "(7, 0, 0, 0, 0)", "", ["two kinds of coordinates"]),
        ("id, lng, lon, lat", "(7, 0, 0, 0)", "", ['both "lon" and "lng"']),
        ("id, east, north", "(7, 0, 0)", "", ["no coordinates", "x=<column>"]),
        ('id, " x", " y"', "(7, 0, 0)", "", ["spaces around them"]),
        ("id, east, north", "(7, 0, 0)", "x=east", ['no column "y"']),
        ("name, x, y", "(7, 0, 0)", "", ['no column "id"', "row_number()"]),
        ("id, x, y", "(7, 0, 0)", "x=x, lat=y", ["give one kind"]),
        ("id, x, y", "(7, 0, 0)", "weight=x", ['unknown option "weight"', "lon, lat"]),
        ("id, x, y", "(7, 0, 0)", "method=local", ["method=best and method=greedy"]),
        ("id, x, y", "(1, 0, 0), (7, 1, 0)", "keep=built", ["the ID 2, which is no point", "absent=ignore"]),
    ],
)
def test_bad_input(db, columns, rows, options, words):
    db.table([(1, 2)], "built").run(f"CREATE VIEW points ({columns}) AS VALUES {rows}")
    db.fails(f"SELECT * FROM spanner_points('points', 1.5, '{options}')", "spanner_points", *words)


def test_what_is_for_edges_says_so(db):
    store(db, scattered("xy", 5).assign(id=range(5))).table([(1, 2)], "kept")
    db.spanner_fails("points", 3, "", "use spanner_points")
    db.fails("SELECT spanner_check('kept', 2, 'points', 'directed=true')", "lead both ways")
    db.fails("SELECT spanner_check('kept', 2, 'points', 'pairs=kept')", "all pairs of which count")
    db.fails("SELECT spanner_check('kept', 2, 'points'), in_spanner3(1, 2, 42, 'points')", "use spanner_points")
    db.fails("SELECT in_spanner3(1, 2, 42, 'kept', 'x=a')", "for a table of points")


def test_all_pairs_beyond_the_budget_are_refused_at_once():
    at = scattered("xy", 100_000).to_numpy()
    for stretch, keywords in [(1.5, {"edge_faults": 1}), (1, {}), (1.5, {"memory": "1MB"})]:
        with pytest.raises(MemoryError, match="memory budget"):
            sqlspanner.points(at, stretch, **keywords)


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_other_tables_come_back_as_they_came(convert):
    airports = pd.read_csv(AIRPORTS)
    links = sqlspanner.points(table := convert(airports), 1.5, method="greedy")
    assert type(links) is type(table)
    assert rows_of(links.to_pandas()) == rows_of(sqlspanner.points(airports.set_index("id"), 1.5, method="greedy"))
    assert sqlspanner.check(links, table, 1.5)["ok"]
    by_position = sqlspanner.points(convert(airports[["lon", "lat"]]), 1.5, method="greedy").to_pandas()
    assert airports.id[by_position.src].tolist() == links.to_pandas().src.tolist()
    matrix = sqlspanner.points(airports[["lat", "lon"]].to_numpy(), 1.5, method="greedy", lon=1, lat=0)
    assert matrix[by_position.src, by_position.dst].tolist() == by_position["length"].tolist()


def test_coincident_points_are_stored_zeros_and_a_graph_can_be_checked():
    at = np.array([[0, 0], [3, 4], [0, 0]])
    links = sqlspanner.points(at, 1.5)
    assert (links.nnz, dijkstra(links)[2].tolist()) == (4, [0, 5, 0])
    assert sqlspanner.check(links, at, 1)["ok"]
    assert sqlspanner.check(nx.path_graph(3), at, 5)["violations"] == 1
    assert sqlspanner.points(np.zeros((0, 2)), 1.5).shape == (0, 0)


def test_geopandas_gets_lines():
    airports = pd.read_csv(AIRPORTS)[:60]
    places = geopandas.GeoDataFrame(airports[["id"]], geometry=shapely.points(airports[["lon", "lat"]]), crs=4326)
    lines = sqlspanner.points(places, 1.5)
    assert (lines.crs, rows_of(lines.drop(columns="geometry"))) == (
        places.crs,
        rows_of(sqlspanner.points(airports, 1.5)),
    )
    assert shapely.get_point(lines.geometry, 1).tolist() == places.set_index("id").geometry[lines.dst].tolist()
    assert sqlspanner.check(lines, places, 1.5)["ok"]
    projected = sqlspanner.points(places.geometry.to_crs(5070), 1.5)
    assert projected["length"].to_numpy() == pytest.approx(projected.geometry.length)
    with pytest.raises(ValueError, match=r"row 0 has a Polygon.*representative_point"):
        sqlspanner.points(places.to_crs(5070).buffer(1), 1.5)


def test_python_names_the_row():
    frame = pd.DataFrame({"x": [0, 1, np.nan], "y": [0, 1, 2]}, index=list("abc"))
    with pytest.raises(ValueError, match=r"sqlspanner.points: in row 2 .* the point 'c' .* missing"):
        sqlspanner.points(frame, 1.5)
    with pytest.raises(ValueError, match="two or three columns"):
        sqlspanner.points(np.zeros((9, 4)), 1.5)
