"""The option per: each group of rows is a graph of its own."""

import datetime
import math
import random

import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import sqlspanner
from support import skewed

NAMES = ["n", "src", "dst", "km", "day", "line"]
COLUMNS = "n INT, src BIGINT, dst BIGINT, km DOUBLE, day INT, line TEXT"


def mixed(seed):
    """Rows of groups of very different sizes, in no order. The names would run together as plain prefixes."""
    r, rows = random.Random(seed), []
    keys = [
        (1, "a"),
        (1, "1a"),
        (11, "a"),
        (None, "a"),
        (1, None),
        (None, None),
        (2, ""),
        *((d, "b") for d in range(9)),
    ]
    for key, size in zip(keys, [300, 60, 9, 9, 30, 1, 12, *[15] * 9], strict=True):
        rows += [(u, v, r.choice([1.0, 2.0, 5 * r.random()]), *key) for u, v in skewed(4 + size // 8, size, r.random())]
    return [(n, *row) for n, row in enumerate(r.sample(rows, len(rows)))]


def frame_of(rows):
    return pl.DataFrame(rows, NAMES, orient="row", infer_schema_length=None)


def by_group(rows):
    groups = {}
    for row in rows:
        groups.setdefault(row[4:], []).append(row)
    return groups


@pytest.mark.parametrize(
    ("stretch", "keywords"),
    [
        (1.5, {"weight": "km"}),
        (2, {"weight": "km", "directed": True, "method": "greedy"}),
        (3, {"method": "local", "seed": 5}),
        (math.inf, {"similarity": "km"}),
    ],
)
def test_each_group_gets_the_rows_of_its_own_call(db, stretch, keywords):
    rows = mixed(1)
    alone = (sqlspanner.spanner(frame_of(own), stretch, **keywords)["n"] for own in by_group(rows).values())
    want = sorted(n for numbers in alone for n in numbers)
    options = ", ".join(f"{key}={value}" for key, value in keywords.items())
    kept = db.table(rows, "t", COLUMNS).spanner("t", stretch, options + ", per=day + LINE")
    assert db.rows(f"SELECT * FROM {kept}") == [rows[n] for n in want]
    for table in (frame_of(rows), frame_of(rows).to_pandas(), frame_of(rows).to_arrow()):
        assert pa.table(sqlspanner.spanner(table, stretch, per=["day", "line"], **keywords))["n"].to_pylist() == want


def test_a_change_of_group_is_a_change_of_the_table(db):
    db.table([(0, 1, 2, 1.0, 1, "a"), (1, 2, 3, 1.0, 1, "a"), (2, 1, 3, 2.0, 1, "a")], "t", COLUMNS)
    query = f"SELECT n FROM {db.spanner('t', 1, 'weight=km, per=day')}"
    assert db.rows(query) == db.rows(query) == [(0,), (1,)]
    db.run("INSERT INTO t VALUES (3, 7, 8, 1, 2, 'a')")
    assert db.rows(query) == [(0,), (1,), (3,)]
    db.run("UPDATE t SET day = 2 WHERE n = 1")
    assert db.rows(query) == [(0,), (1,), (2,), (3,)]


@pytest.mark.parametrize("role", ["keep", "pairs", "places"])
def test_each_group_has_its_own_rows_of_the_other_tables(db, role):
    rows = [row for row in mixed(2) if row[5] == "a" and row[1] != row[2]]
    rows = [(n, *row[1:]) for n, row in enumerate(rows)]
    chosen = {key: own[:3] for key, own in by_group(rows).items()}
    listed = [row for own in chosen.values() for row in own]
    db.table(rows, "t", COLUMNS).table(listed, "listed", COLUMNS)
    db.run("CREATE VIEW ends AS SELECT day, src AS place FROM listed UNION SELECT day, dst FROM listed")
    want = []
    for key, own in by_group(rows).items():
        given = [end for row in chosen[key] for end in row[1:3]] if role == "places" else frame_of(chosen[key])
        want += sqlspanner.spanner(frame_of(own), 1.5, weight="km", effort=0, **{role: given})["n"].to_list()
    options = f"weight=km, effort=0, per=day, {role}={'ends' if role == 'places' else 'listed'}"
    kept = db.rows(f"SELECT * FROM {db.spanner('t', 1.5, options)}")
    assert [row[0] for row in kept] == sorted(want)
    assert db.table(kept, "kept", COLUMNS).json(f"SELECT spanner_check('kept', 1.5, 't', '{options}')")["ok"]
    given = (
        pl.DataFrame(db.rows("SELECT * FROM ends"), ["day", "v"], orient="row")
        if role == "places"
        else frame_of(listed)
    )
    keywords = {"weight": "km", "per": "day", "effort": 0, role: given}
    assert list(sqlspanner.spanner(frame_of(rows), 1.5, **keywords)["n"]) == sorted(want)


def violations(db, options):
    if db.engine == "duckdb":
        return f"spanner_violations('kept', 1.5, 't', '{options}')"
    db.run(f"CREATE VIRTUAL TABLE temp.found USING spanner_violations('kept', 1.5, 't', '{options}')")
    return "found"


def test_the_check_and_its_violations(db):
    rows = mixed(3)
    kept = [row for row in rows if row[0] % 3] + [(0, 1, 2, 1.0, 99, "z")]
    want, stretches, order = [], [], lambda row: [(value is not None, value) for value in row]
    for key, own in by_group(rows).items():
        lengths, graph = {}, nx.MultiGraph((u, v, {"km": km}) for _, u, v, km, *_ in by_group(kept).get(key, []))
        for _, u, v, km, *_ in own:
            if u != v:
                lengths[min(u, v), max(u, v)] = min(km, lengths.get((min(u, v), max(u, v)), km))
        for (u, v), km in lengths.items():
            distance = nx.single_source_dijkstra_path_length(graph, u, weight="km").get(v) if u in graph else None
            stretches.append(distance and distance / km)
            if distance is None or distance > 1.5 * km:
                want.append((*key, u, v, km, distance and pytest.approx(distance)))
    want.sort(key=lambda row: order(row[:4]))
    db.table(rows, "t", COLUMNS).table(kept, "kept", COLUMNS)
    cursor = db.con.execute(f"SELECT * FROM {violations(db, 'weight=km, per=day+line')}")
    assert [column[0] for column in cursor.description] == ["day", "line", "src", "dst", "length", "distance"]
    assert cursor.fetchall() == want
    report = db.json("SELECT spanner_check('kept', 1.5, 't', 'weight=km, per=day+line')")
    assert report == sqlspanner.check(frame_of(kept), frame_of(rows), 1.5, weight="km", per=["day", "line"])
    assert [report[key] for key in ("ok", "edges", "violations", "foreign_edges")] == [
        False,
        len(stretches),
        len(want),
        1,
    ]
    assert report["groups_not_ok"][0] == {"day": want[0][0], "line": want[0][1]}


def test_the_check_adds_the_groups_up():
    rows, reading = mixed(4), {"weight": "km"}
    kept = sqlspanner.spanner(frame_of(rows), 2, per=["day", "line"], **reading)
    report, ours = sqlspanner.check(kept, frame_of(rows), 2, per=["day", "line"], **reading), by_group(kept.rows())
    each = [sqlspanner.check(frame_of(own), frame_of(by_group(rows)[key]), 2, **reading) for key, own in ours.items()]
    assert report["ok"] and report["groups"] == len(each)
    for key in ("vertices", "edges", "kept", "length", "kept_length"):
        assert report[key] == pytest.approx(sum(own[key] for own in each))
    assert report["max_stretch"] == max(own["max_stretch"] for own in each)
    assert report["mean_stretch"] == pytest.approx(sum(o["mean_stretch"] * o["edges"] for o in each) / report["edges"])


def test_importance_by_group():
    rows = mixed(5)
    scores = sqlspanner.importance(frame_of(rows), weight="km", per=("day", "line"))
    for own in by_group(rows).values():
        assert list(scores.gather([row[0] for row in own])) == list(sqlspanner.importance(frame_of(own), weight="km"))


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("DATE", ["1969-12-31", "infinity"]),
        ("TIMESTAMP_NS", ["1960-01-01 00:00:00.000000001", "1960-01-01"]),
        ("TIMESTAMP_S", ["2024-01-01 00:00:01", "2024-01-01"]),
        ("TIMESTAMPTZ", ["2024-01-01 00:00:00.5+02", "2024-01-01 00:00:00+00"]),
        ("TIME", ["24:00:00", "00:00:00.25"]),
        ("INTERVAL", ["1 month", "-2 days 3 seconds"]),
        ("BOOLEAN", ["true", "false"]),
        ("DOUBLE", ["0.1", "-1e300"]),
        ("DECIMAL(30, 9)", ["1.5", "12345678901234567890.000000001"]),
        ("UUID", ["00000000-0000-0000-0000-000000000001", "ffffffff-0000-0000-0000-000000000001"]),
        ("BLOB", ["\\x00\\x00", "\\x00\\xff"]),
        ("ENUM('x', 'y')", ["x", "y"]),
    ],
)
def test_groups_of_any_plain_type(duck, kind, values):
    duck.run(f"CREATE TABLE t (src INT, dst INT, g {kind})", "CREATE TABLE kept AS FROM t")
    duck.run(*(f"INSERT INTO t VALUES (1, 2, '{value}'), (1, 2, '{value}')" for value in values))
    want = duck.rows("SELECT DISTINCT g::TEXT FROM t ORDER BY ALL")
    for table in ("spanner('t', 1, per := ['g'])", violations(duck, "per=g")):
        assert duck.rows(f"SELECT g::TEXT FROM {table} ORDER BY ALL") == want


@pytest.mark.parametrize(
    "values",
    [
        pd.to_datetime(["2024-01-01", None, "2024-01-02"]),
        pd.to_datetime(["2024-01-01", "2024-01-03", "2024-01-02"]).tz_localize("UTC"),
        pd.period_range("2024-01", periods=3, freq="M"),
        pd.Categorical(["a", None, "b"]),
        [datetime.date(2024, 1, 1), None, datetime.date(2024, 1, 2)],
        [True, False, None],
        [0.5, math.nan, 2.0],
    ],
)
def test_groups_of_any_plain_type_in_pandas(values):
    frame = pd.DataFrame({"src": 1, "dst": 2, "g": values})
    twice = pd.concat([frame, frame], ignore_index=True)
    pd.testing.assert_frame_equal(sqlspanner.spanner(twice, 1, per="g"), frame)
    assert sqlspanner.check(frame[:2], twice, 1, per="g")["violations"] == 1


def test_ids_are_judged_within_their_group(db):
    db.table([("a", "b", "mon"), ("A", "b", "tue")], "t", "src TEXT, dst TEXT, day TEXT")
    assert db.value(f"SELECT count(*) FROM {db.spanner('t', 3, 'per=day')}") == 2
    for row, words in [
        (("a", "c", "tue"), ["in the group day = 'tue'", "differ only in letter case"]),
        (("src", "dst", "day"), ["repeats a header"]),
        (("x", "y", "Mon "), ["'Mon '", "'mon'", "ids=exact"]),
    ]:
        db.insert("t", [row])
        db.spanner_fails("t", 3, "per=day", *words)
        assert db.value(f"SELECT count(*) FROM {db.spanner('t', 3, 'per=day, ids=exact')}") == 3
        db.run(f"DELETE FROM t WHERE src = '{row[0]}' AND dst = '{row[1]}'")


def test_errors(db):
    db.table([(0, 1, 2, 1.0, 1, "a"), (1, 2, 3, 1.0, 2, "a")], "t", COLUMNS).table([(1, 2)], "bare")
    db.run(
        "CREATE VIEW first AS SELECT * FROM t WHERE day = 1", "CREATE VIEW moved AS SELECT src, dst, 2 AS day FROM t"
    )
    for options, *words in [
        ("per=week", 'no column "week"'),
        ("per=day+DAY", "twice"),
        ("per=day+", "per=day+airline"),
        ("per=day, line", "per=day+airline"),
        ("per=day, keep=bare", '"bare" has no column "day"'),
        ("per=day, pairs=first", "in the group day = 2", "no edge would be kept"),
        ("per=day, keep=moved", "in the group day = 2", "(1, 2)"),
    ]:
        db.spanner_fails("t", 3, options, *words)
    for call in ("in_spanner3(1, 2, 0,", "spanner_importance(1, 2,", "* FROM spanner_edges(3, 0,"):
        db.fails(f"SELECT {call} 't', 'per=day')", "cannot see which group")
    if db.engine == "sqlite":
        db.fails("SELECT * FROM spanner_violations('t', 3, 't', 'per=day')", "CREATE VIRTUAL TABLE")
    else:
        db.fails("WITH l AS (SELECT *, [day] AS g FROM t) FROM spanner('l', 3, per := 'g')", "cannot name a group")
