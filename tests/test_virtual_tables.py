"""spanner in SQLite: a stored table, which follows its source."""

import sqlite3

import pytest

from support import ROOT, Database, Error, banded, pairs, skewed, with_weights

ROWS = [(n, *row) for n, row in enumerate(with_weights(skewed(40, 400)))]
COLUMNS = "n INTEGER, src INT, dst INT, km REAL"
SOURCES = {
    "table": [f"CREATE TABLE t ({COLUMNS})"],
    "key": [f"CREATE TABLE t ({COLUMNS}, PRIMARY KEY (n))"],
    "without rowid": [f"CREATE TABLE t ({COLUMNS}, PRIMARY KEY (n)) WITHOUT ROWID"],
    "untyped": ["CREATE TABLE t (n, src, dst, km)"],
    "view": [f"CREATE TABLE t ({COLUMNS})", "CREATE VIEW v AS SELECT * FROM t"],
}
KEPT = "CREATE VIRTUAL TABLE kept USING spanner(t, 1.5, weight=km)"


@pytest.fixture
def roads(any_sqlite):
    any_sqlite.table([(1, 1, 2, 1.0), (2, 2, 3, 1.0), (3, 1, 3, 2.0)], "t", COLUMNS).run(KEPT)
    return any_sqlite


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize("options", ["method=local", "method=layered, weight=km, directed=true"])
def test_any_query_gives_what_it_does_on_a_copy(any_sqlite, source, indexed, options):
    db = any_sqlite
    db.run(*SOURCES[source])
    db.insert("t", [(n, str(u) if n % 3 else u, v, km) for n, u, v, km in ROWS])
    db.run(*["CREATE INDEX a ON t(src, km DESC)", "CREATE INDEX b ON t(dst)"] * indexed)
    name = "v" if source == "view" else "t"
    db.run(f"CREATE VIRTUAL TABLE kept USING spanner({name}, 3, {options})", "CREATE TABLE copy AS SELECT * FROM kept")
    for query in [
        "SELECT * FROM {0} WHERE src = 1",
        "SELECT n FROM {0} WHERE src = '1'",
        "SELECT n FROM {0} WHERE src = 2.0 AND km = 1",
        "SELECT n FROM {0} WHERE src = 0 OR dst = 0 OR n = 7 OR src = 0 + 0",
        "SELECT n FROM {0} WHERE dst IN (3, 4, NULL, 'x')",
        "SELECT a.n, b.n FROM {0} a JOIN {0} b ON a.dst = b.src",
        "SELECT t.n, k.n FROM t LEFT JOIN {0} k USING (src, dst)",
        "SELECT t.n, k.n FROM t RIGHT JOIN {0} k ON k.n = t.n + 1",
        "SELECT n, (SELECT count(*) FROM {0} k WHERE k.km = t.km) FROM t",
        "WITH RECURSIVE r(v) AS (SELECT 5 UNION SELECT dst FROM r JOIN {0} ON src = v) SELECT v FROM r",
    ]:
        db.run("UPDATE t SET n = n WHERE n = 0")  # makes the connection forget the graph
        got, want = (sorted(db.rows(query.format(table)), key=repr) for table in ("kept", "copy"))
        assert got == want, query


def test_rows_have_the_rowid_of_their_source(any_sqlite):
    db = any_sqlite.table([], "t", '"rowid" TEXT, src, dst, km')
    rowids = [-(2**63), -5, 0, 1, 2, 900, 2**63 - 1]
    db.insert("t(_rowid_, src, dst, km)", [(rowid, n, n + 1, 1) for n, rowid in enumerate(rowids)])
    db.run(KEPT, "CREATE VIRTUAL TABLE again USING spanner(kept, 3)")
    for table in ("kept", "again"):
        assert db.rows(f"SELECT _rowid_, * FROM {table}") == db.rows("SELECT _rowid_, * FROM t")
        assert db.rows(f"SELECT src FROM {table} WHERE _rowid_ = 900") == [(5,)]


def test_columns_compare_as_those_of_the_source_do(any_sqlite):
    db = any_sqlite.table([("1", "2", "Ab", 7)], "t", "src TEXT, dst TEXT, name TEXT COLLATE NOCASE, x 'a hidden one'")
    db.run("CREATE VIEW v AS SELECT src, dst, name, x, dst || ' ' COLLATE RTRIM AS padded FROM t")
    db.run("CREATE VIRTUAL TABLE kept USING spanner(v, 3)")
    for condition in ("src = 1", "name = 'aB'", "padded = '2'", "x = '7'"):
        query = f"SELECT * FROM (SELECT 1 UNION SELECT 2) CROSS JOIN {{}} WHERE {condition}"
        assert db.rows(query.format("kept")) == db.rows(query.format("v")) != []


def steps_of(db, query):
    """The thousands of steps of SQLite's machine, in the extension's queries too."""
    steps = []
    db.con.set_progress_handler(lambda: steps.append(1), 1000)
    return db.rows(query), len(steps)


@pytest.mark.parametrize("source", ["edges", "viewed"])
def test_a_vertex_is_probed(sqlite, source):
    sqlite.run(f"CREATE TABLE edges AS {banded(30_000, 6)}", "CREATE VIEW viewed AS SELECT * FROM edges")
    sqlite.run("CREATE INDEX a ON edges(src, dst)", "CREATE INDEX b ON edges(dst, src)")
    sqlite.run(f"CREATE VIRTUAL TABLE kept USING spanner({source}, 3, method=local, seed=42, memory='1MB')")
    rows, steps = steps_of(sqlite, "SELECT src + dst - 77 FROM kept WHERE src = 77 OR dst = 77 ORDER BY 1")
    assert rows == sqlite.rows("SELECT * FROM spanner_neighbors(77, 3, 42)") != []
    assert steps < 100  # a scan takes over 500
    sqlite.fails("SELECT count(*) FROM kept", "memory budget")


def test_a_join_reads_the_source_a_few_times(sqlite):
    sqlite.run(f"CREATE TABLE edges AS {banded(3000, 2)}", "CREATE VIRTUAL TABLE kept USING spanner(edges, 1)")
    rows, steps = steps_of(sqlite, "SELECT count(*) FROM kept a JOIN kept b ON a.dst = b.src")
    assert rows == [(12_000,)] and steps < 1000


@pytest.mark.parametrize(
    ("statement", "left"),
    [
        ("DELETE FROM t WHERE rowid NOT IN (SELECT rowid FROM kept)", [1, 2]),
        ("DELETE FROM t WHERE EXISTS (SELECT 1 FROM kept WHERE kept.n = t.n)", [3]),
        ("INSERT INTO t SELECT n + 10, src + 10, dst, km FROM kept", [1, 2, 3, 11, 12]),
        ("UPDATE t SET n = (SELECT sum(n) FROM kept WHERE kept.km <= t.km)", [3, 3, 3]),
    ],
)
def test_a_statement_may_write_the_source(roads, statement, left):
    roads.run(statement)
    assert [n for (n,) in roads.rows("SELECT n FROM t")] == left


def test_a_statement_that_could_write_first_is_refused(roads):
    roads.fails("UPDATE t SET n = CASE WHEN km < 2 THEN 0 ELSE (SELECT max(n) FROM kept) END", "can change the edge")
    roads.fails("DELETE FROM kept", "may not be modified")
    assert roads.rows("SELECT n FROM t") == [(1,), (2,), (3,)]


def test_a_write_between_fetches(any_sqlite):
    db = any_sqlite
    db.run(f"CREATE TABLE t AS SELECT *, 1 AS km, 0 AS mark FROM ({banded(2000, 1)})", KEPT)
    for (rowid,) in db.con.cursor().execute("SELECT rowid FROM kept"):
        db.rows("UPDATE t SET mark = 1 WHERE rowid = ?", rowid)
    assert db.value("SELECT sum(mark) FROM t") == 2000
    cursor = db.con.cursor().execute("SELECT * FROM kept")
    db.run("UPDATE t SET dst = 5 WHERE src = 1500")
    with pytest.raises(Error, match="other rows"):
        list(cursor)


@pytest.mark.parametrize("mapped", [0, 1 << 28])
@pytest.mark.parametrize("method", ["local", "greedy"])
@pytest.mark.parametrize(
    "index", [[], ["CREATE INDEX a ON t(src)", "CREATE INDEX b ON t(dst)"], ["SELECT spanner_index('t')"]]
)
def test_a_statement_that_comes_back_after_a_write_sees_the_old_rows_or_fails(tmp_path, index, method, mapped):
    with Database("sqlite", tmp_path / "g.db") as db:
        db.run(f"CREATE TABLE t AS {banded(3000, 1)}", *index, f"PRAGMA mmap_size = {mapped}")
        db.table([(u, 0) for u in range(0, 3000, 500)], "asks").run(
            f"CREATE VIRTUAL TABLE kept USING spanner(t, 3, method={method})"
        )
        cursor = db.con.execute("SELECT (SELECT count(*) FROM kept WHERE kept.src = asks.src) FROM asks")
        db.run("DELETE FROM t WHERE src = 2500")
        try:
            assert cursor.fetchall() == [(1,)] * 6
        except Error as error:
            assert index and "changed while the statement was reading it" in str(error)


@pytest.mark.parametrize(
    "arguments",
    [
        "'my roads', '1.5', 'weight=\"k m\", seed=1'",
        '"my roads", 1.5, weight = "k m"',
        "[my roads], stretch=1.5, weight=[k m]",
        "`my roads`, 1e999, weight='k m' /* a, b */",
        'main."my roads", inf, weight=k m',
    ],
)
def test_ways_to_write_the_arguments(sqlite, arguments):
    sqlite.table([(1, 2, 1), (2, 3, 5), (1, 3, 1)], '"my roads"', 'src, dst, "k m"')
    assert sqlite.rows(f"CREATE VIRTUAL TABLE kept USING spanner({arguments})") == []
    assert sqlite.rows("SELECT * FROM kept") == [(1, 2, 1), (1, 3, 1)]


def test_a_bad_table_is_not_created(roads):
    roads.run("ATTACH ':memory:' AS other", "CREATE TABLE other.u AS SELECT * FROM t")
    for arguments, words in [
        ("", "argument edges is missing"),
        ("(t, weight=km)", "argument stretch is missing"),
        ("(nothing, 3)", "no such table"),
        ("(t, 3, keep=nothing)", "no such table"),
        ("(t, 3, 42)", "key=value"),
        ("(bad, 3)", "in terms of itself"),
        ("(other.u, 3)", 'create it as temp."bad"'),
        ("(u, 3)", "no such table"),
    ]:
        roads.fails(f"CREATE VIRTUAL TABLE bad USING spanner{arguments}", "spanner: ", words)
    roads.run("CREATE VIRTUAL TABLE temp.good USING spanner(other.u, 3)", "DROP TABLE IF EXISTS spanner")
    assert roads.value("SELECT count(*) FROM good") == 2


@pytest.fixture
def stored(tmp_path):
    with sqlite3.connect(tmp_path / "g.db") as con:
        con.executescript((ROOT / "tests" / "data" / "virtual-table-format-1.sql").read_text())
    con.close()
    return tmp_path / "g.db"


STORED = {
    "kept": [1, 3, 5, 6],
    "by day": [1, 3, 4, 5, 6],
    "seeded": [3, 4, 5, 6],
    "served": [1, 3],
}


def test_format_1_opens_also_under_another_name(driver, stored):
    with Database(driver, stored, read_only=True) as db, Database(driver) as other:
        other.table([(9, "x", "y")], "roads", "n, a, b").rows("ATTACH ? AS aux", str(stored))
        for name, want in STORED.items():
            assert db.rows(f'SELECT n FROM "{name}"') == other.rows(f'SELECT n FROM "{name}"') == [(n,) for n in want]
        assert db.kept(
            "in_spanner3(src, dst, 42, 'roads', 'src=a, dst=b')", "(SELECT a src, b dst FROM roads)"
        ) == pairs(db.rows("SELECT a, b FROM seeded"))
        assert db.rows("SELECT * FROM found") == other.rows("SELECT * FROM found") == [("tue", "A", "C", 3.0, None)]


@pytest.mark.parametrize("reopened", [False, True])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("DROP TABLE roads", "renamed or dropped"),
        ("ALTER TABLE roads RENAME TO streets", "renamed or dropped"),
        ("ALTER TABLE roads RENAME COLUMN km TO miles", 'no column "km"'),
        ("DROP TABLE roads; CREATE VIEW roads AS SELECT * FROM kept", "in terms of"),
    ],
)
def test_a_stored_table_says_what_became_of_its_source(driver, stored, reopened, change, words):
    db = Database(driver, stored)
    db.run("SELECT * FROM kept", *change.split(";"))
    if reopened:
        db.con.close()
        db = Database(driver, stored)
    with db, pytest.raises(Error, match=f"spanner: .*({words})"):
        db.rows("SELECT * FROM kept")
    with Database(driver, stored) as db:
        db.run(*(f'DROP TABLE "{name}"' for name in [*STORED, "found"]))


def test_a_stored_table_follows_its_source(driver, stored):
    with Database(driver, stored) as db, Database(driver, stored) as other:
        db.run(
            "SELECT * FROM kept", "ALTER TABLE roads ADD toll DEFAULT 7", "ALTER TABLE kept RENAME TO thin", "VACUUM"
        )
        other.run("ALTER TABLE roads DROP COLUMN day", "DELETE FROM roads WHERE n < 4")
        assert db.rows("SELECT * FROM thin") == db.rows("SELECT * FROM roads") == other.rows("SELECT * FROM thin")
        db.run("DROP TABLE roads", "CREATE TABLE roads (n INTEGER, a TEXT, b TEXT, km REAL, toll)")
        assert db.rows("SELECT * FROM thin") == []
        db.run("DROP TABLE roads", "CREATE TABLE roads (km, b, a)", "INSERT INTO roads VALUES (1, 2, 3)")
        db.fails("SELECT * FROM thin", "other columns", "open the database anew")
        assert other.rows("SELECT * FROM thin") == [(1, 2, 3)]


def test_the_file_serves_a_program_without_the_extension(stored):
    con = sqlite3.connect(stored, isolation_level=None)
    con.executescript("DELETE FROM roads WHERE n = 1; VACUUM")
    assert con.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    with pytest.raises(sqlite3.Error, match="no such module: spanner"):
        con.execute("SELECT * FROM kept")
    con.close()


def test_a_schema_that_is_not_trusted(roads):
    roads.run("CREATE VIEW above AS SELECT * FROM kept", "PRAGMA trusted_schema = OFF")
    assert roads.value("SELECT count(*) FROM kept") == 2
    roads.fails("SELECT * FROM above", "unsafe use")
