"""Greedy in rounds, groups, and sqlspanner.spanner on Dask's dataframes, against one process. They run in this one."""

import math
import random

import dask
import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sqlspanner
import sqlspanner.dask
from support import Database, exact_graph, skewed

LENGTHS = {
    "none": None,
    "equal": lambda r: 0.1,
    "tenths": lambda r: r.randrange(4) / 10,
    "whole": lambda r: float(r.randrange(1, 6)),
    "uniform": lambda r: 1 + r.random(),
    "heavy-tailed": lambda r: r.paretovariate(0.5) * (r.random() > 0.05),
}


@pytest.fixture(autouse=True)
def one_task_at_a_time():
    with dask.config.set({"scheduler": "sync", "dataframe.convert-string": False}):
        yield


def table(lengths="whole", seed=1, n=90, m=1500):
    """Rows repeat, in both directions and far apart, and some have no edge."""
    r, rows = random.Random(seed), skewed(n, m, seed)
    rows += [(v, u) for u, v in r.sample(rows, m // 5)] + r.sample(rows, m // 5) + [(None, 3)] + rows[:1] * 30
    r.shuffle(rows)
    frame = pd.DataFrame(rows, columns=["src", "dst"], dtype="Int64")
    return frame.assign(km=[LENGTHS[lengths](r) for _ in rows]) if LENGTHS[lengths] else frame


def grouped(seed=1):
    """One group has half of the rows, and most have a few."""
    r, frame = random.Random(seed), table(seed=seed, n=25)
    days = [min(int(r.paretovariate(1)), 60) if r.random() < 0.97 else None for _ in range(len(frame))]
    return frame.assign(day=pd.array(days, "Int64"), line=[r.choice("ab") for _ in days])


def assert_as_in_memory(frame, partitions, stretch, **keywords):
    kept = sqlspanner.spanner(dd.from_pandas(frame, npartitions=partitions, sort=False), stretch, **keywords)
    assert isinstance(kept, dd.DataFrame)
    want = sqlspanner.spanner(frame, stretch, **keywords)
    pd.testing.assert_frame_equal(kept.compute(), want)
    assert 0 < len(want) < len(frame)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("lengths", LENGTHS)
def test_greedy_gives_the_rows_of_one_process(duck, lengths, directed):
    for seed, stretch in enumerate([1, 2, 3, 25] if lengths == "none" else [1, 1.5, 3, 25]):
        frame, weight = table(lengths, seed), None if lengths == "none" else "km"
        assert_as_in_memory(frame, 2 + seed, stretch, method="greedy", weight=weight, directed=directed)
        options = f"method=greedy, directed={directed}" + ", weight=km" * bool(weight)
        duck.con.register("frame", frame.reset_index())
        want = duck.rows("SELECT index FROM frame WHERE in_spanner(src, dst, ?, 1, 'frame', ?)", stretch, options)
        kept = sqlspanner.dask.spanner(dd.from_pandas(frame, npartitions=5 - seed), stretch, 1, options=options)
        assert list(kept.compute().index) == sorted(index for (index,) in want)


@pytest.mark.parametrize("directed", [False, True])
def test_greedy_is_the_plain_rule(directed):
    frame = table("uniform", n=40, m=500).dropna()
    graph = exact_graph(frame.itertuples(index=False), directed)
    want = graph.__class__()
    want.add_nodes_from(graph)
    for u, v, length in sorted(graph.edges(data="weight"), key=lambda edge: edge[2]):
        if v not in nx.single_source_dijkstra_path_length(want, u, 2 * length):
            want.add_edge(u, v, weight=length)
    lazy = dd.from_pandas(frame, npartitions=4)
    kept = sqlspanner.spanner(lazy, 2, weight="km", directed=directed, method="greedy").compute()
    assert nx.utils.edges_equal(exact_graph(kept.itertuples(index=False), directed).edges, want.edges)


def test_greedy_fits_where_one_process_does_not(tmp_path):
    points = np.random.default_rng(1).random((700, 2))
    src, dst = np.triu_indices(len(points), 1)
    frame = pd.DataFrame({"src": src, "dst": dst, "km": np.linalg.norm(points[src] - points[dst], axis=1)})
    keywords = {"weight": "km", "method": "greedy"}
    with pytest.raises(MemoryError):
        sqlspanner.spanner(frame, 2, memory="2MB", **keywords)
    lazy = dd.from_pandas(frame, npartitions=7)
    kept = sqlspanner.spanner(lazy, 2, memory="2MB", **keywords).compute()
    pd.testing.assert_frame_equal(kept, sqlspanner.spanner(frame, 2, **keywords))
    with pytest.raises(MemoryError, match=r"sqlspanner.spanner: the spanner itself does not fit.*larger stretch"):
        sqlspanner.spanner(lazy, 1, memory="2MB", **keywords).compute()
    for partitions in (1, 7):
        with pytest.raises(MemoryError, match=r"sqlspanner.spanner: .*memory='64MB'.*method='greedy'"):
            sqlspanner.spanner(lazy.repartition(npartitions=partitions), 2, weight="km", memory="2MB").compute()


@pytest.mark.more
def test_greedy_takes_a_range_in_turns_beside_a_large_spanner():
    """The short edges stay, and leave too little room for a range. The longest join new vertices, and pass sift."""
    r, counts = np.random.default_rng(1), [780_000, 1_700_000, 300_000]
    ends = np.hstack([r.integers(30_000, size=(2, sum(counts[:2]))), r.integers(-1500, 0, size=(2, counts[2]))])
    lengths = r.random(sum(counts)) + np.repeat([9, 99, 999], counts)
    lengths[-counts[2] :] = 999 * 1.1 ** r.integers(30, size=counts[2])
    frame = pd.DataFrame({"src": ends[0], "dst": ends[1], "km": lengths})
    keywords = {"weight": "km", "method": "greedy"}
    kept = sqlspanner.spanner(dd.from_pandas(frame, npartitions=4), 1.5, memory="42MB", **keywords).compute()
    pd.testing.assert_frame_equal(kept, sqlspanner.spanner(frame, 1.5, **keywords))


@pytest.mark.parametrize(
    ("stretch", "keywords"),
    [
        (2, {"weight": "km"}),
        (2, {"similarity": "km", "method": "greedy"}),
        (3, {"weight": None, "method": "local", "seed": 7}),
        (3, {"weight": "km", "method": "layered", "directed": True, "seed": 7}),
        (2, {"weight": "km", "edge_faults": 2}),
        (2, {"weight": "km", "vertex_faults": 1, "method": "greedy"}),
        (math.inf, {"weight": "km", "places": [1, 2, 3, 4]}),
        (2, {"weight": "km", "pairs": [(1, 2), (3, 4)]}),
    ],
)
def test_a_lazy_frame_gets_the_rows_of_one_in_memory(stretch, keywords):
    frame = table("tenths")
    assert_as_in_memory(frame, 4, stretch, **keywords)
    named = frame.assign(src="v" + frame.src.astype("string"), dst="v" + frame.dst.astype("string"))
    if not keywords.keys() & {"places", "pairs"}:
        assert_as_in_memory(named, 3, stretch, **keywords)


def test_keep_may_have_rows_of_similarity_zero():
    frame = pd.DataFrame([(1, 2, 1), (2, 3, 1), (1, 3, 1), (3, 4, 0)], columns=["src", "dst", "s"])
    assert_as_in_memory(frame, 2, 2, similarity="s", keep=[(3, 4), (1, 3)])


def test_the_index_may_be_a_column_and_keeps_its_divisions():
    frame = grouped().dropna().astype({"src": int, "day": int})
    for index, keywords in [("src", {"method": "greedy"}), ("day", {"per": "day"})]:
        lazy = dd.from_pandas(frame.set_index(index), npartitions=3)
        kept = sqlspanner.spanner(lazy, 2, weight="km", **keywords)
        assert kept.divisions == lazy.divisions
        pd.testing.assert_frame_equal(kept.compute(), sqlspanner.spanner(lazy.compute(), 2, weight="km", **keywords))


def test_nothing_is_read_before_it_is_asked_for():
    def fail(_):
        raise KeyError("read")

    lazy = dd.from_pandas(table(), npartitions=2)
    kept = sqlspanner.spanner(lazy.map_partitions(fail, meta=lazy), 2, weight="km")
    with pytest.raises(KeyError, match="read"):
        kept.compute()
    with pytest.raises(ValueError, match=r'sqlspanner.spanner: .*no column "miles"'):
        sqlspanner.spanner(lazy, 2, weight="miles")
    with pytest.raises(TypeError, match=r"sqlspanner.importance: .*\.compute\(\)"):
        sqlspanner.importance(lazy)


@pytest.mark.parametrize(
    "options",
    [
        "per=day, weight=km",
        "per=day+line, weight=km, effort=2, directed=true",
        "per=line, method=greedy",
        "per=day, method=local",
        "per=day, method=paper",
        "per=day, method=layered, similarity=km",
        "per=day, weight=km, edge_faults=1",
        "per=line+day, weight=km, vertex_faults=2, method=greedy",
        "per=day, weight=km, memory=400KB",
        "per=src, weight=km",
    ],
)
def test_each_group_gets_the_rows_that_sql_gives(duck, tmp_path, options):
    frame = grouped().reset_index()
    frame.to_parquet(tmp_path / "g.parquet")
    duck.con.register("frame", frame)
    want = duck.rows(f"SELECT index FROM {duck.spanner('frame', 3, options + ', seed=42')} ORDER BY 1")
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table(duck.rows("FROM frame"), columns='"index", src, dst, km, day, line')
    for rows in (dd.from_pandas(frame), tmp_path / "g.parquet", tmp_path / "g.db"):
        kept = sqlspanner.dask.spanner(rows, 3, 42, options=options, partitions=5).compute()
        assert list(kept["index"]) == [index for (index,) in want]


def test_groups_with_other_tables():
    frame = grouped().dropna()
    edges = frame[frame.src != frame.dst]
    firsts = edges.groupby("day").head(2)[["src", "dst", "day"]]
    keywords = {"weight": "km", "per": "day", "memory": "200KB"}
    assert_as_in_memory(frame, 4, 2, keep=firsts.iloc[::3], **keywords)
    assert_as_in_memory(frame, 4, 2, pairs=firsts, **keywords)
    lazy = dd.from_pandas(frame, npartitions=4)
    for rows in (lazy, lazy[lazy.day < 0]):
        for day in (-1, 7.5, 1000):
            with pytest.raises(ValueError, match=f"in the group day = {day}: keep has the pair"):
                sqlspanner.spanner(rows, 2, keep=firsts[:1].assign(day=day), **keywords).compute()


def test_dates_and_booleans_name_groups():
    frame = grouped().dropna()
    frame = frame.assign(day=pd.to_datetime(frame.day.astype(int), unit="D"), line=frame.line == "a")
    assert_as_in_memory(frame, 3, 2, weight="km", per=["day", "line"])


def test_a_group_that_is_too_large_is_named():
    rows = [(u, v, day) for day, size in enumerate([20, 300, 20]) for u in range(size) for v in range(u)]
    lazy = dd.from_pandas(pd.DataFrame(rows, columns=["src", "dst", "day"]), npartitions=9)
    with pytest.raises(MemoryError, match=r"sqlspanner.spanner: in the group day = 1: .*budget of 500KB"):
        sqlspanner.spanner(lazy, 3, per="day", memory="500KB").compute()
    # Its rows fit this budget, but not its vertices.
    rows = [(2 * u, 2 * u + 1, day) for day, size in enumerate([20, 10_000, 20]) for u in range(size)]
    lazy = dd.from_pandas(pd.DataFrame(rows, columns=["src", "dst", "day"]), npartitions=9)
    with pytest.raises(MemoryError, match=r"sqlspanner.spanner: in the group day = 1: .*budget of 500KB"):
        sqlspanner.spanner(lazy, 3, per="day", memory="500KB").compute()


def test_groups_that_fit_only_one_at_a_time():
    rows = [(2 * (u + 3000 * day), 2 * (u + 3000 * day) + 1, day) for day in range(12) for u in range(1200)]
    frame = pd.DataFrame(rows, columns=["src", "dst", "day"])
    kept = sqlspanner.spanner(dd.from_pandas(frame, npartitions=2), 3, per="day", memory="260KB")
    pd.testing.assert_frame_equal(kept.compute(), frame)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("a", "b", "x"), ("a", "b", "x ")], 'the column "day" of .* has the values'),
        ([("a", "b", "x"), ("a ", "c", "y"), ("a ", "c", "x")], "in the group day = 'x': the IDs .* differ only"),
        ([("a", "b", "x"), ("src", "dst", "day")], "header"),
        ([("a", None, "x"), (None, "b", "y")], "endpoint"),
        ([("a", "b", [1])], "cannot name a group"),
    ],
)
def test_bad_groups(rows, cause):
    frame = pd.DataFrame(rows, columns=["src", "dst", "day"])
    for given in (frame, dd.from_pandas(frame, npartitions=len(rows))):
        with pytest.raises(ValueError, match=f"sqlspanner.spanner: .*{cause}"):
            dask.compute(sqlspanner.spanner(given, 3, per="day"))


def test_ids_of_rows_that_are_no_edges_are_not_judged():
    frame = pd.DataFrame([("a", "b", 1), ("A", "NA", 0), ("b", "c", 1)], columns=["src", "dst", "s"])
    assert_as_in_memory(frame, 2, 2, similarity="s", method="greedy")
