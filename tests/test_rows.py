"""The function spanner gives the same rows in both engines and in Python."""

import itertools
import math
import random

import duckdb
import networkx as nx
import pandas as pd
import pyarrow as pa
import pytest

import sqlspanner
from support import Database, assert_stretch, pairs, skewed

COLUMNS = "n INT, src {0}, dst {0}, km DOUBLE"
CALLS = [
    (1.5, {"weight": "km"}),
    (math.inf, {"weight": "km"}),
    (2, {"similarity": "km", "method": "greedy"}),
    (2, {"weight": "km", "directed": True, "effort": 0}),
    (3, {"method": "local", "seed": 7.0}),
    (3, {"method": "layered", "directed": True}),
]


def messy(seed, name=int, order=25, size=300):
    """Numbered rows with parallels, ties, both directions, self-loops and missing ends."""
    r = random.Random(seed)
    ends = [(name(u) if r.random() > 0.03 else None, name(v)) for u, v in skewed(order, size, seed)]
    return [(n, u, v, r.choice([0.0, 1.0, 1.0, 2.5, 9 * r.random()])) for n, (u, v) in enumerate(ends)]


def text_of(keywords):
    return ", ".join(f"{key}={value}" for key, value in keywords.items())


def by_the_rule(db, rows, stretch, keywords):
    """Of the rows that the filter keeps, the shortest and then the first of each ordered pair."""
    options = text_of({"method": "best"} | {key: value for key, value in keywords.items() if key != "seed"})
    call = f"in_spanner(src, dst, '{stretch}', {keywords.get('seed', 0)}, 't', '{options}')"
    kept, best = [rows[n] for (n,) in db.rows(f"SELECT n FROM t WHERE {call}")], {}
    if "similarity" in keywords:
        kept = [row for row in kept if row[3]]
    sign = ("weight" in keywords) - ("similarity" in keywords)
    for row in sorted(kept, key=lambda row: (sign * row[3], row[0])):
        best.setdefault(row[1:3], row)
    return sorted(best.values())


@pytest.mark.parametrize("name", [int, "v{}é".format], ids=["integers", "text"])
@pytest.mark.parametrize(("stretch", "keywords"), CALLS)
def test_the_same_rows_everywhere(sqlite, duck, name, stretch, keywords):
    rows = messy(len(text_of(keywords)), name)
    for db in (sqlite, duck):
        db.table(rows, "t", COLUMNS.format("BIGINT" if name is int else "TEXT"))
    want = by_the_rule(sqlite, rows, stretch, keywords)
    assert 20 < len(want) < len(rows) / 2
    sqlite.run("CREATE VIEW v AS SELECT * FROM t")
    for db, table in [(sqlite, "t"), (sqlite, "v"), (duck, "t")]:
        assert db.rows(f"SELECT * FROM {db.spanner(table, stretch, text_of(keywords))}") == want
    named = ", ".join(f"{key} := {value!r}" for key, value in keywords.items())
    assert duck.rows(f"FROM spanner('t', '{stretch}', {named})") == want
    table = pa.table(dict(zip(["n", "src", "dst", "km"], zip(*rows, strict=True), strict=True)))
    assert [tuple(row.values()) for row in sqlspanner.spanner(table, stretch, **keywords).to_pylist()] == want


def test_the_first_of_equal_rows_in_a_table_that_threads_share(db):
    rows = [(n, n % 997, n % 997 + 1 + n % 3, 1.0) for n in range(300_000 if db.engine == "duckdb" else 20_000)]
    db.table(rows, "t", COLUMNS.format("BIGINT"))
    assert db.rows(f"SELECT * FROM {db.spanner('t', 1, 'weight=km')} ORDER BY n") == rows[: 3 * 997]
    kept = db.spanner("t", 1, "weight=km")
    db.run(
        "BEGIN", "INSERT INTO t SELECT -n, src, dst, km FROM t WHERE n < 9", "DELETE FROM t WHERE n BETWEEN 1 AND 2991"
    )
    assert db.rows(f"SELECT * FROM {kept} ORDER BY n") == [rows[0], *rows[2992 : 2 * 2991]]
    db.run("ROLLBACK")
    frame = pd.DataFrame(rows, columns=["n", "src", "dst", "km"])
    assert list(sqlspanner.spanner(frame, 1, weight="km").n) == list(range(3 * 997))


@pytest.mark.parametrize("seed", range(3))
def test_a_tree_of_parallel_rows_is_that_of_networkx(db, seed):
    r = random.Random(seed)
    rows = [(min(u, v), max(u, v), r.random()) for u, v in skewed(30, 200, seed)]
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(rows)
    tree = nx.minimum_spanning_tree(graph)
    want = sorted((min(u, v), max(u, v), w) for u, v, w in tree.edges(data="weight"))
    assert sorted(db.table(rows).rows(f"SELECT * FROM {db.spanner('edges', 'inf', 'weighted=true')}")) == want
    assert nx.utils.graphs_equal(sqlspanner.spanner(graph, math.inf, weight="weight"), tree)


def test_a_condition_only_picks_from_the_kept_rows(db):
    rows = messy(1)
    kept = db.table(rows, "t", COLUMNS.format("BIGINT")).spanner("t", 1.5, "weight=km")
    every = db.rows(f"SELECT * FROM {kept}")
    for condition, meets in [
        ("n > 150", lambda n, u, v, km: n > 150),
        ("km = 2.5", lambda n, u, v, km: km == 2.5),
        ("src = 0 OR dst = 0", lambda n, u, v, km: 0 in (u, v)),
        ("n IN (SELECT n FROM t WHERE n % 2 = 1)", lambda n, u, v, km: n % 2),
    ]:
        assert db.rows(f"SELECT * FROM {kept} WHERE {condition} ORDER BY n") == [row for row in every if meets(*row)]


def test_names_stay_data_and_types_stay(db):
    table, first = 'a "b"; DROP TABLE t', "it's, (x)\\1 {y}"
    quoted = '"' + table.replace('"', '""') + '"'
    db.run(
        f'CREATE TABLE {quoted} ("{first}" INT, "to=" INT, stretch DATE, options BLOB, "per" DECIMAL(4, 1))',
        f"INSERT INTO {quoted} VALUES (1, 2, '2024-01-02', 'x', 1.5), (2, 3, NULL, NULL, 2), (1, 3, NULL, NULL, 9)",
    )
    kept = db.spanner(quoted, 1, f'src="{first}", dst="to=", weight=per')
    assert db.rows(f"SELECT * FROM {kept}") == db.rows(f"SELECT * FROM {quoted} LIMIT 2")
    describe = {"sqlite": "PRAGMA table_info({})", "duckdb": "DESCRIBE FROM {}"}[db.engine]
    assert db.rows(describe.format(kept)) == db.rows(describe.format(quoted))


def test_tables_without_edges(db):
    db.table([]).table([(1, 1)], "loop")
    assert db.rows(f"SELECT * FROM {db.spanner('edges', 3)}") == db.rows(f"SELECT * FROM {db.spanner('loop', 3)}") == []


@pytest.mark.parametrize(
    ("stretch", "options", "words"),
    [
        (1.5, "weighted=false", ["whole number", "weight=km"]),
        (0.5, "weighted=true", ["at least 1"]),
        (3, "", ['the column "weight"', "weighted=false"]),
        (3, "weight=km", ['no column "km"']),
        (3, "weighted=true, seed=x", ["seed must be an integer"]),
        (3, "weighted=true, probe=true", ["no option probe"]),
        (3, "weighted=true, memory=1KB", ["memory budget"]),
        (3, "weighted=true, pairs=edges, places=edges", ["exclude each other"]),
        (3, "weighted=true, places=edges", ["must have the column id"]),
        (3, "weighted=true, places=one", ["fewer than two"]),
        (3, "weighted=true, places=apart", ["no two vertices"]),
        (3, "weighted=true, places=odd", ["vertex 77", "no edge"]),
        (3, "weighted=true, places=apart, method=greedy", ["method=best"]),
    ],
)
def test_errors(db, stretch, options, words):
    db.table([(u, u + 1, 1.0) for u in range(60)] + [(100, 101, 1.0)])
    for name, places in {"one": [1, 1], "apart": [1, 100], "odd": [1, 77]}.items():
        db.table([(place,) for place in places], name, "place INT")
    db.spanner_fails("edges", stretch, options, "spanner: ", *words)


def test_whatever_a_table_may_be_in_duckdb(duck, tmp_path):
    rows = skewed(30, 200)
    want = duck.table(rows).rows("FROM spanner('edges', 3)")
    assert_stretch(rows, pairs(want), 3)
    duck.con.register("frame", pd.DataFrame(rows, columns=["src", "dst"]))
    files = [tmp_path / "a.b.parquet", tmp_path / "c.csv"]
    duck.run(*(f"COPY edges TO '{file}'" for file in files), "CREATE TEMP VIEW viewed AS FROM edges")
    for name in ["frame", "viewed", "memory.main.edges", *map(str, files)]:
        assert duck.rows("FROM spanner(?, ?, seed := ?)", name, 3, 1) == want
    assert duck.rows("WITH c AS (FROM edges) FROM spanner('c', 3, options := 'seed=1')") == want
    sweep = "SELECT t, count(*) FROM (VALUES (1), (3)) AS v(t), spanner('edges', t) GROUP BY t ORDER BY t"
    assert duck.rows(sweep) == [(1, len({row for row in rows if row[0] != row[1]})), (3, len(want))]
    duck.run("CREATE TABLE adjacency AS FROM spanner_adjacency()")
    duck.fails("FROM spanner('adjacency', 3)", "rows are not edges")
    duck.fails("FROM spanner('edges', 3, 42)", "spanner: the third argument", "seed := 42")
    duck.fails("FROM spanner('edges', 3, weight := ['a'])", "spanner: the argument weight must be")
    duck.fails("FROM spanner('edges', 3, 'seed=1', seed := 2)", "repeated")
    duck.fails("FROM (VALUES ('')) AS v(o), spanner('edges', 3, o)", "constant")


@pytest.mark.parametrize("options", ["", "per=day"])
def test_a_table_that_gives_other_rows_the_second_time(duck, options):
    duck.run("CREATE TABLE t AS SELECT i AS src, i + 1 AS dst, i % 2 AS day FROM range(5000) AS r(i)")
    duck.run("CREATE VIEW sampled AS FROM t WHERE random() < 0.5")
    duck.fails(f"FROM spanner('sampled', 3, '{options}')", "other rows the second time")
    duck.con.register("stream", pa.table(duck.con.sql("FROM t")).to_reader())
    duck.fails(
        f"FROM spanner('stream', 3, '{options}')",
        "can be read only once" if duckdb.__version__ >= "2" else "second time",
    )


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("stretch", [1.3, math.inf])
def test_places_are_all_their_pairs(db, directed, stretch):
    rows = [*messy(2, size=120), (120, 100, 101, 1.0), (121, 101, 102, 1.0)]
    places, options = [3, 9, 0, 14, 100, 102, 3, None], f"weight=km, directed={directed}, effort=0, "
    db.table(rows, "t", COLUMNS.format("BIGINT")).table([(place, "x") for place in places], "few", "id INT, name TEXT")
    want = db.table(itertools.product(places, places), "trips").rows(
        f"SELECT * FROM {db.spanner('t', stretch, options + 'pairs=trips')}"
    )
    assert db.rows(f"SELECT * FROM {db.spanner('t', stretch, options + 'places=few')}") == want != []
    assert db.kept(f"in_best_spanner(src, dst, '{stretch}', 't', '{options} places=few')", "t") == pairs(
        row[1:] for row in want
    )
    db.table(want[1:], "broken", COLUMNS.format("BIGINT"))
    for query in ("SELECT spanner_check({})", "SELECT * FROM spanner_violations({})"):
        call = query.format(f"'broken', '{stretch}', 't', '{options} {{}}'")
        assert db.rows(call.format("places=few")) == db.rows(call.format("pairs=trips"))
    frame = pd.DataFrame(rows, columns=["n", "src", "dst", "km"])
    keywords = {"weight": "km", "directed": directed, "effort": 0}
    assert list(sqlspanner.spanner(frame, stretch, places=places, **keywords).n) == [row[0] for row in want]


def test_joining_many_places_needs_no_room_for_their_pairs():
    with Database("sqlite") as db:
        db.table([(u, u + 1) for u in range(5000)]).run("CREATE VIEW every AS SELECT src FROM edges")
        assert (
            db.value(f"SELECT count(*) FROM {db.spanner('edges', 'inf', 'places=every, effort=0, memory=9MB')}") == 4999
        )
        db.spanner_fails("edges", 2, "places=every, memory=9MB", "memory budget")
        db.fails("SELECT spanner_check('edges', 2, 'edges', 'places=every, memory=9MB')", "memory budget")
