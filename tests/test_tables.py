"""An ID is its value, and any table or view can be the graph."""

import json
import uuid

import pytest

from support import Database, hops_unless_said, pairs, skewed, spanner_of, with_weights

ROWS = skewed()


@pytest.mark.parametrize(
    "columns",
    [
        "SMALLINT SMALLINT",
        "TINYINT UBIGINT",
        "TEXT TEXT",
        "INTEGER TEXT",
        "DOUBLE DOUBLE",
        "FLOAT HUGEINT",
        "DECIMAL(9,2) DECIMAL(30,20)",
    ],
)
def test_a_number_is_one_vertex_in_any_type(db, columns):
    db.table(ROWS, columns="src {}, dst {}".format(*columns.split()))
    want = spanner_of(ROWS)
    for step in ["SELECT 1", "SELECT spanner_index()"][: 1 + (db.engine == "sqlite")]:
        db.run(step)
        for u, v in ROWS[:5]:
            assert db.value("SELECT in_spanner3(?, ?, 42)", str(u), float(v)) == (frozenset((u, v)) in want)
        assert {frozenset(map(int, edge)) for edge in db.kept()} == want
        assert {frozenset(map(int, row[:2])) for row in db.rows("SELECT * FROM spanner_edges(3, 42)")} == want


@pytest.mark.parametrize(("column", "kind"), [("BIGINT", int), ("TEXT", str), ("DOUBLE", float)])
def test_ids_come_back_in_their_own_type(db, column, kind):
    db.table([(1, 2)], columns=f"src {column}, dst {column}")
    ((src, dst, weight),), ((neighbor,),) = (
        db.rows("SELECT * FROM spanner_edges(3, 1)"),
        db.rows("SELECT * FROM spanner_neighbors(1, 3, 1)"),
    )
    assert [(type(x), float(x)) for x in (src, dst, neighbor)] == [(kind, 1), (kind, 2), (kind, 2)]
    assert weight is None


def test_different_ids_are_never_merged(db):
    names = [
        "17",
        "017",
        "+17",
        " 17",
        "17.0",
        "-0",
        "0",
        "a",
        "A",
        "a ",
        "a\0b",
        "é",
        "e\u0301",
        "x" * 300,
        "x" * 301,
    ]
    names += [str(2**63 - 1), str(2**63), str(-(2**63)), str(2**64 - 1), "it's"]
    rows = [(name, f"leaf {i}") for i, name in enumerate(names)]
    db.table(rows, columns="src TEXT COLLATE NOCASE, dst TEXT COLLATE NOCASE")
    exact = "'edges', 'ids=exact'"
    for step in ["SELECT 1", f"SELECT spanner_index({exact})"][: 1 + (db.engine == "sqlite")]:
        db.run(step)
        for name, leaf in rows:
            assert db.rows(f"SELECT * FROM spanner_neighbors(?, 3, 1, {exact})", name) == [(leaf,)]
            assert [str(x) for x in db.json(f"SELECT spanner_path(?, ?, 3, 1, {exact})", name, leaf)] == [name, leaf]
    assert pairs(db.rows(f"SELECT * FROM spanner_edges(3, 1, {exact})")) == pairs(rows)


def test_extreme_integers(db):
    ids = [-(2**63), -1, 0, 2**32 - 1, 2**32, 2**53, 2**53 + 1, 2**63 - 1]
    rows = [(u, v) for u in ids for v in ids if u < v]
    assert db.table(rows).kept() == spanner_of(rows) == pairs(db.rows("SELECT * FROM spanner_edges(3, 42)"))
    assert len(db.kept()) == len(ids) - 1


def test_blobs_are_not_text(db):
    rows = [(bytes([u, 0, 255]) * (u % 7), bytes([v, 0, 255]) * (v % 7)) for u, v in ROWS] + [(b"a", b"b")]
    with Database("sqlite") as other:
        want = other.table(rows, columns="src, dst").kept()
    assert (
        db.table(rows, columns="src BLOB, dst BLOB").kept()
        == want
        == pairs(db.rows("SELECT * FROM spanner_edges(3, 42)"))
    )
    assert db.rows(
        "SELECT in_spanner3('a', 'b', 42, 'edges', 'absent=ignore'), spanner_path(?, ?, 3, 42)", b"a", b"b"
    ) == [(0, """["x'61'","x'62'"]""")]


def test_duckdb_uuids_enums_and_unsigned_equal_their_text(duck):
    for kind, name in [
        ("UUID", lambda v: str(uuid.UUID(int=v * 0x9E3779B97F4A7C15F39CC0605CEDC835 % 2**128))),
        ("UBIGINT", lambda v: str(2**63 - 60 + v)),
        ("ENUM({})".format(", ".join(f"'v{v}'" for v in range(300))), lambda v: f"v{v}"),
    ]:
        rows = [(name(u), name(v)) for u, v in ROWS]
        duck.run("DROP TABLE IF EXISTS edges")
        duck.table(rows, columns=f"src {kind}, dst {kind}")
        for kept in (duck.kept(), pairs(duck.rows("FROM spanner_edges(3, 42)"))):
            assert {frozenset(map(str, edge)) for edge in kept} == spanner_of(rows)
        assert duck.value("SELECT DISTINCT typeof(src) FROM spanner_edges(3, 42)") == duck.value(
            "SELECT DISTINCT typeof(src) FROM edges"
        )


def test_nulls_and_loops(db):
    db.table([*ROWS, (None, 1), (2, None), (None, None), (500, 500)])
    assert db.kept() == spanner_of(ROWS)
    row = db.rows(
        "SELECT in_spanner3(NULL, 1, 42), in_spanner3(1, NULL, 42), "
        "in_spanner3(500, 500, 42), in_spanner3(999, 999, 42)"
    )
    assert row == [(None, None, False, False)]
    assert db.value("SELECT count(*) FROM edges WHERE in_spanner3(src, dst, 42) IS NULL") == 3


@pytest.mark.parametrize(
    "options",
    [
        "",
        "method=paper",
        "method=greedy",
        "weighted=true",
        "method=layered",
        "directed=true",
        "directed=true, method=greedy",
    ],
)
def test_empty_table(db, options):
    db.table([], columns="src INTEGER, dst INTEGER, weight DOUBLE")
    rest = f"3, 42, 'edges', '{hops_unless_said(options)}, absent=ignore'"
    assert db.rows(f"SELECT in_spanner(1, 2, {rest}), spanner_path(1, 2, {rest})") == [(False, None)]
    assert db.kept() == set()
    assert (
        db.rows(f"SELECT * FROM spanner_edges({rest})") == db.rows(f"SELECT * FROM spanner_neighbors(1, {rest})") == []
    )
    assert db.json("SELECT spanner_check('edges', 3, 'edges', 'weighted=false')")["ok"]


@pytest.mark.parametrize(
    "columns", ['"SOURCE" INT, "Target" INT', "u INT, v INT", '"from" INT, "to" INT', '"\ufeffsrc" INT, dst INT']
)
def test_endpoint_columns(db, columns):
    db.table([(*row, "x", 0) for row in ROWS], columns=columns + ', "weight" TEXT, "seed" INT')
    assert pairs(db.rows("SELECT * FROM spanner_edges(3, 42, 'edges', 'weighted=false')")) == spanner_of(ROWS)


@pytest.mark.parametrize(
    ("identifier", "argument"),
    [
        ('"my edges"', "my edges"),
        ('"a.b"', '"a.b"'),
        ('"we""ird"', 'we"ird'),
        ('"we""ird"', '"we""ird"'),
        ('"select"', "SELECT"),
        ('"it\'s ü"', "it's ü"),
        ('"x; DROP TABLE weird; --"', "x; DROP TABLE weird; --"),
        ("other.g", "other.g"),
        ('other."a.b"', '"other"."a.b"'),
    ],
)
def test_names_are_data(db, identifier, argument):
    db.run("ATTACH ':memory:' AS other")
    db.table(ROWS, identifier).table([(1, 2)], "weird")
    for step in ["SELECT ?", "SELECT spanner_index(?)", "SELECT spanner_drop_index(?)"][
        : 3 if db.engine == "sqlite" else 1
    ]:
        db.rows(step, argument)
        assert pairs(db.rows(f"SELECT * FROM {identifier} WHERE in_spanner3(src, dst, 42, ?)", argument)) == spanner_of(
            ROWS
        )
    assert db.value("SELECT count(*) FROM weird") == 1


def test_views_and_temporary_tables(db):
    db.table([(u, v, u % 2) for u, v in ROWS], "flights", "origin INT, dest INT, year INT")
    db.run("CREATE INDEX a ON flights(origin)", "CREATE INDEX b ON flights(dest)", "CREATE INDEX c ON flights(year)")
    db.run("CREATE VIEW edges AS SELECT origin AS src, dest AS dst FROM flights WHERE year = 1")
    want = spanner_of([row for row in ROWS if row[0] % 2])
    ask = "SELECT in_spanner3(?, ?, 42, 'edges', 'absent=ignore')"
    assert {frozenset(row) for row in ROWS[:40] if db.value(ask, *row)} == want & pairs(ROWS[:40])
    assert db.kept() == want
    db.run("CREATE TEMP TABLE edges AS SELECT origin AS src, dest AS dst FROM flights")
    assert db.kept() == spanner_of(ROWS)


def test_nothing_is_written(engine, tmp_path):
    path = tmp_path / "g.db"
    with Database(engine, path) as db:
        db.table(ROWS)
    before = path.read_bytes()
    for read_only in (True, False):
        with Database(engine, path, read_only) as db:
            assert db.kept() == spanner_of(ROWS)
            assert db.json("SELECT spanner_check('edges', 1)")["ok"]
        assert path.read_bytes() == before
        assert list(tmp_path.iterdir()) == [path]


def test_weights_may_be_text_integers_or_decimals(db):
    rows = [(u, v, round(w, 2)) for u, v, w in with_weights(ROWS)]
    call = "in_spanner(src, dst, 1.5, 42, '{}', 'weighted=true')"
    for i, kind in enumerate(["TEXT", "DECIMAL(6,2)", "DECIMAL(30,2)"]):
        db.table([*rows, (7, 7, None)], f"t{i}", f"src INT, dst INT, weight {kind}")
        assert db.kept(call.format(f"t{i}"), f"t{i}") == spanner_of(rows, call.format("edges"))


def test_duckdb_takes_whatever_from_does(duck, tmp_path, monkeypatch):
    want = spanner_of(ROWS)
    duck.table(ROWS, "t")
    assert pairs(duck.rows("WITH e AS (FROM t) FROM e WHERE in_spanner3(src, dst, 42, 'e')")) == want
    (tmp_path / "a.b").mkdir()
    monkeypatch.chdir(tmp_path)
    for path in ["g.parquet", "./g.csv", "a.b/../g.v1.2.parquet", str(tmp_path / "g h.csv.gz")]:
        duck.run(f"COPY t TO '{path}'")
        assert duck.kept(f"in_spanner3(src, dst, 42, '{path}')", f"'{path}'") == want
    by_group = duck.rows("""SELECT g,
        (WITH e AS (FROM t WHERE src % 3 = g) SELECT count(*) FROM spanner_edges(3, 42, 'e'))
        FROM range(4) r(g) ORDER BY g""")
    assert by_group == [(g, len(spanner_of([row for row in ROWS if row[0] % 3 == g]))) for g in range(4)]
    assert json.loads(duck.value("SELECT spanner_check('t', 1, 't')"))["ok"]
