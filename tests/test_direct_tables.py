"""sqlspanner.spanner and sqlspanner.importance, on tables."""

import decimal
import math
import random
import sys
import uuid

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from sqlspanner import importance, spanner
from support import Database, exact_graph, hops_unless_said, output, skewed, with_weights

ROWS = with_weights(skewed(60, 500))
MAKERS = [pd.DataFrame, pl.DataFrame, pa.table]


def columns(rows, names=("src", "dst", "weight")):
    return {"number": list(range(len(rows))), **dict(zip(names, map(list, zip(*rows, strict=True)), strict=False))}


def listed(column):
    return column.to_pylist() if isinstance(column, pa.ChunkedArray) else column.to_list()


def numbers(table):
    return listed(table["number"])


def in_sql(rows, call, **tables):
    with Database("sqlite") as db:
        for name, other in tables.items():
            db.table(other, name)
        return [answer for (answer,) in db.table(rows).rows(f"SELECT {call} FROM edges ORDER BY rowid")]


def kept_in_sql(rows, stretch, options, **tables):
    with Database("sqlite") as db:
        for name, other in tables.items():
            db.table(other, name)
        kept = db.table(rows).spanner("edges", stretch, hops_unless_said(options) + ", seed=7")
        return [number for (number,) in db.rows(f"SELECT rowid - 1 FROM {kept}")]


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize("name", [int, "v{}é".format], ids=["integers", "text"])
@pytest.mark.parametrize(
    ("stretch", "keywords", "options"),
    [
        (3, {"weight": None}, "method=best"),
        (1.5, {"weight": "weight", "effort": 0}, "weight=weight, method=best, effort=0"),
        (2, {"similarity": "weight"}, "similarity=weight, method=best"),
        (2, {"weight": "weight", "directed": True}, "weight=weight, directed=true, method=best"),
        (3, {"method": "local", "seed": 7, "weight": None}, "method=local"),
        (1.2, {"method": "layered", "seed": 7, "weight": "weight"}, "method=layered, weight=weight"),
    ],
)
def test_the_rows_are_those_of_sql(make, name, stretch, keywords, options):
    rows = [(name(u), name(v), w) for u, v, w in ROWS]
    table = make(columns(rows))
    kept = spanner(table, stretch, **keywords)
    assert type(kept) is type(table) and kept.shape[1] == 4
    assert numbers(kept) == kept_in_sql(rows, stretch, options)


@pytest.mark.parametrize("seed", range(12))
def test_the_stretch_by_exact_searches(seed):
    r = random.Random(seed)
    rows, directed, stretch = with_weights(skewed(25, 150, seed), seed), seed % 2 == 1, r.choice([1, 1.25, 2, 3.5])
    table, reading = r.choice(MAKERS)(columns(rows)), {"weight": "weight", "directed": directed}
    scores = listed(importance(table, **reading))
    above = [number for number, score in enumerate(scores) if score is not None and score > stretch]
    for kept in (numbers(spanner(table, stretch, **reading)), above):
        distance = dict(nx.all_pairs_dijkstra_path_length(exact_graph([rows[i] for i in kept], directed)))
        for u, v, length in exact_graph(rows, directed).edges(data="weight"):
            assert distance[u][v] <= length * type(length)(stretch)


@pytest.mark.parametrize("make", MAKERS)
def test_the_scores_are_those_of_sql(make):
    rows = [*ROWS, (None, 3, 1.0), (4, 4, 1.0)]
    table = make(columns(rows))
    scores = importance(table, weight="weight")
    assert type(scores) is type(table["weight"])
    got = [None if pd.isna(score) else score for score in listed(scores)]
    assert got == in_sql(rows, "spanner_importance(src, dst, 'edges', 'weight=weight')")
    assert got[-2:] == [None, None] and math.inf in got


@pytest.mark.parametrize(
    "index",
    [[5] * len(ROWS), [f"r{i}" for i in range(len(ROWS))], pd.MultiIndex.from_tuples([row[:2] for row in ROWS])],
)
def test_pandas_keeps_its_index_and_types(index):
    table = pd.DataFrame(columns(ROWS), index=index).assign(kind=pd.Categorical(["a"] * len(ROWS)), day=pd.Timestamp(0))
    before = table.copy()
    pd.testing.assert_frame_equal(spanner(table, 3, weight=None), table.iloc[kept_in_sql(ROWS, 3, "method=best")])
    scores = importance(table, weight=None)
    assert scores.index.equals(table.index) and scores.name == "importance" and scores.dtype == np.float64
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize("names", [(0, 1, 2), ('from "a", b', "to=", "km\n"), ("SRC", "Dst", "Weight")])
def test_columns_of_any_name(names):
    table = pd.DataFrame(columns(ROWS, names))
    kept = spanner(table, 2, src=names[0], dst=names[1], weight=names[2])
    assert numbers(kept) == kept_in_sql(ROWS, 2, "method=best, weight=weight")


def retyped(make, cast):
    table = make(columns([row[:2] for row in ROWS]))
    if make is pd.DataFrame:
        return table.assign(src=cast(table.src), dst=cast(table.dst))
    if make is pl.DataFrame:
        return table.with_columns(cast(pl.col("src", "dst")))
    return pa.table({"number": table["number"], "src": cast(table["src"]), "dst": cast(table["dst"])})


TYPES = {
    **{
        f"pandas {t}": (pd.DataFrame, lambda c, t=t: c.astype(t))
        for t in ["uint8", "uint64", "float32", "Int64", object]
    },
    "pandas text": (pd.DataFrame, lambda c: c.astype(str)),
    "pandas text objects": (pd.DataFrame, lambda c: c.astype(str).astype(object)),
    "pandas categories": (pd.DataFrame, lambda c: c.astype(str).astype("category")),
    "pandas numbered categories": (pd.DataFrame, lambda c: c.astype("category")),
    "pandas arrow": (pd.DataFrame, lambda c: c.astype("int64[pyarrow]")),
    "pandas sparse": (pd.DataFrame, lambda c: c.astype(pd.SparseDtype(int))),
    "pandas decimals": (pd.DataFrame, lambda c: c.map(decimal.Decimal)),
    "pandas mixed": (pd.DataFrame, lambda c: pd.Series([v if i > 300 else str(v) for i, v in enumerate(c)])),
    **{
        f"polars {t}": (pl.DataFrame, lambda c, t=t: c.cast(t))
        for t in [pl.UInt64, pl.Int128, pl.String, pl.Decimal(9)]
    },
    "polars categories": (pl.DataFrame, lambda c: c.cast(pl.String).cast(pl.Categorical)),
    "polars enum": (pl.DataFrame, lambda c: c.cast(pl.String).cast(pl.Enum(list(map(str, range(60)))))),
    "arrow chunks": (pa.table, lambda c: pa.chunked_array([c[:7].cast("str").chunk(0), c.cast("str")[7:].chunk(0)])),
    "arrow dictionary": (pa.table, lambda c: c.cast("str").dictionary_encode()),
    "arrow views": (pa.table, lambda c: c.cast("str").cast(pa.string_view())),
}


@pytest.mark.parametrize("kind", TYPES)
def test_an_id_is_its_value_in_any_type(kind):
    table = retyped(*TYPES[kind])
    assert numbers(spanner(table, 3, method="local", seed=7)) == kept_in_sql(ROWS, 3, "method=local")


@pytest.mark.parametrize(
    "name",
    [
        lambda v: uuid.UUID(int=v),
        lambda v: 2**64 - 1 - v,
        lambda v: 2**70 + v,
        lambda v: b"\xff%d" % v,
        lambda v: f"\ud800{v}",
        lambda v: f"a{v // 2}" if v % 2 else b"a%d" % (v // 2),
    ],
)
def test_unusual_ids_stay_apart(name):
    # Two vertices that were taken for one would close a cycle.
    path = [(name(v), name(v + 2)) for v in [*range(1, 300, 2), *range(0, 300, 2)]] + [(name(301), name(0))]
    assert len(spanner(pd.DataFrame(columns(path), dtype=object), math.inf)) == len(path)


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize("name", [int, "v{}".format])
def test_rows_that_are_no_edges(make, name):
    rows = [(name(1), name(2)), (None, name(2)), (name(3), name(3)), (name(2), name(1)), (name(5), None)]
    assert numbers(spanner(make(columns(rows)), 3)) == [0, 3]
    for table in (make(columns(rows))[:0], make(columns(rows))[2:3]):
        assert spanner(table, 3).shape == (0, 3)
        assert len(importance(table)) == len(table)


FIXED, TRIPS = [row[:2] for row in ROWS[:40]] + [(1000, 1001)], [(1, 50), (7, 33), (33, 59)]


@pytest.mark.parametrize(
    "form",
    [
        list,
        iter,
        np.array,
        nx.Graph,
        lambda rows: pd.DataFrame(rows, columns=["a", "b"]).assign(km="never read"),
        lambda rows: pl.DataFrame(columns(rows, ("source", "target"))),
    ],
)
def test_keep_and_pairs(form):
    table, reading = pd.DataFrame(columns(ROWS, ("a", "b", "km"))), {"src": "a", "dst": "b", "weight": "km"}
    for given in ({"keep": FIXED}, {"pairs": TRIPS}, {"keep": FIXED, "pairs": TRIPS}):
        options = "weight=weight, absent=ignore" + "".join(f", {role}={role}" for role in given)
        kept = spanner(table, 1.5, absent="ignore", **reading, **{role: form(rows) for role, rows in given.items()})
        assert numbers(kept) == kept_in_sql(ROWS, 1.5, options, **given)


def test_arrow_keeps_columns_that_it_cannot_filter_itself():
    rows = [(f"v{u}", f"v{v}", [str(w)]) for u, v, w in ROWS]
    table = pa.table(pl.DataFrame(columns(rows, ("src", "dst", "tags")))).replace_schema_metadata({"by": "us"})
    kept = spanner(table, 3)
    assert table["src"].type == pa.string_view() and kept.schema.equals(table.schema, check_metadata=True)
    assert kept.to_pylist() == [table.to_pylist()[row] for row in kept_in_sql([r[:2] for r in rows], 3, "method=best")]
    assert spanner(table.slice(0, 0), 3).shape == (0, 4)


def test_nothing_to_keep_and_no_pair():
    table = pd.DataFrame(columns([row[:2] for row in ROWS]))
    assert numbers(spanner(table, 3, keep=[])) == numbers(spanner(table, 3))
    with pytest.raises(ValueError, match="pairs has no pair"):
        spanner(table, 3, pairs=[])


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((1, 2, -1.0), "-1"),
        ((1, 2, math.inf), "no edge"),
        ((1, 2, None), "fill it in"),
        ((1.5, 2, 1.0), "1.5"),
    ],
)
def test_an_error_names_the_first_bad_row(make, row, message):
    rows = [(float(u), v, w) for u, v, w in ROWS * 20]
    rows[5000] = rows[9000] = (float(row[0]), *row[1:])
    for function in (lambda *a, **k: spanner(*a, 2, **k), importance):
        with pytest.raises(ValueError, match=rf"^sqlspanner\.\w+: in row 5000 of the table: .*{message}") as caught:
            function(make(columns(rows)), weight="weight")
        assert "SELECT" not in str(caught.value)


def test_an_error_has_the_index_of_pandas():
    table = pd.DataFrame({"src": [1, 2], "dst": [2, 3], "km": [1, -1]}, index=["first", "second"])
    with pytest.raises(ValueError, match="in row 1 of the table, whose index is 'second': "):
        spanner(table, 2, weight="km")


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        ({"stretch": 0.5}, ValueError, "at least 1"),
        ({"stretch": math.nan}, ValueError, "stretch"),
        ({"stretch": None}, ValueError, "stretch"),
        ({"stretch": 1.5}, ValueError, "whole number, got 1.5; name the column of lengths with weight="),
        ({"weight": "km"}, ValueError, 'no column "km"'),
        ({"weight": ""}, ValueError, "weight"),
        ({"weight": True}, TypeError, "weight must name a column"),
        ({"weight": pd.Series([1])}, TypeError, "weight must name a column"),
        ({"similarity": True}, TypeError, "similarity must name a column"),
        ({"weight": "weight", "similarity": "weight"}, ValueError, "give one of them"),
        ({"src": "src"}, ValueError, "dst"),
        ({"directed": "no"}, TypeError, "directed must be True or False"),
        ({"method": "fast"}, ValueError, "method"),
        ({"effort": -1}, ValueError, "effort"),
        ({"method": "greedy", "keep": [(1, 2)]}, ValueError, "keep"),
        ({"keep": "fixed"}, TypeError, "keep must be a table, a graph or a list of pairs"),
        ({"keep": [(1000, 1001)]}, ValueError, r"keep has the pair \(1000, 1001\).*absent='ignore'"),
        ({"keep": [(1000, 1001)], "absent": "ignore"}, ValueError, "no row of keep is an edge of the table"),
        ({"pairs": ["ab", "cd"]}, ValueError, "item 0 of pairs is 'ab'.*as places"),
        ({"pairs": [(1, 2), (1, 1000)]}, ValueError, "pairs has the vertex 1000"),
        ({"pairs": [(1, 2), (1, 2.5)]}, ValueError, "in row 1 of pairs"),
        ({"pairs": pd.DataFrame({"x": [1], "y": [2]})}, ValueError, "pairs has no endpoint columns"),
        ({"pairs": np.ones((3, 3))}, ValueError, r"shape \(3, 3\)"),
        ({"memory": "1KB"}, MemoryError, "memory"),
        ({"graph": [(1, 2)]}, TypeError, "got list"),
        ({"graph": pl.LazyFrame(columns(ROWS))}, TypeError, r"\.collect\(\)"),
        ({"graph": pa.record_batch(columns(ROWS))}, TypeError, r"pyarrow\.table"),
        ({"graph": pd.DataFrame(np.eye(3), columns=list("abc"))}, ValueError, r"to_numpy\(\)"),
        ({"graph": pd.DataFrame([[1, 2, 3]], columns=["src", "dst", "src"])}, ValueError, "two columns of one name"),
        ({"graph": pd.DataFrame({"src": ["a", "a "], "dst": ["b", "b"]})}, ValueError, "ids"),
        ({"graph": pd.DataFrame({"src": [True], "dst": [False]})}, ValueError, "row 0"),
    ],
)
def test_bad_arguments(arguments, kind, message):
    with pytest.raises(kind, match=rf"(?s)^sqlspanner\.spanner: .*{message}"):
        spanner(**{"graph": pd.DataFrame(columns(ROWS)), "stretch": 3, "weight": None, **arguments})


def test_a_relation_is_no_table():
    with pytest.raises(TypeError, match=r"\.df\(\)"):
        spanner(duckdb.sql("SELECT 1 AS src, 2 AS dst"), 3)


def test_exact_ids():
    assert len(spanner(pd.DataFrame({"src": ["a", "a "], "dst": ["b", "b"]}), 3, ids="exact")) == 2


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_it_needs_no_engine_and_no_arrow(library):
    code = f"""
import sys
sys.modules.update(dict.fromkeys(["duckdb", "sqlite3", "_sqlite3", "pyarrow", "scipy", "networkx"]))
import sqlspanner
assert "numpy" not in sys.modules
from {library} import DataFrame
for name in (int, "é{{}}".format):
    ends = [(name(u), name(v)) for u in range(40) for v in range(u)]
    for rows in (ends, [*ends, (None, name(1))]):
        table = DataFrame({{"src": [u for u, _ in rows], "dst": [v for _, v in rows]}})
        print(len(sqlspanner.spanner(table, 3)), (sqlspanner.importance(table) > 1e9).sum())
"""
    assert output([sys.executable, "-W", "error", "-c", code]).split() == ["39"] * 8
