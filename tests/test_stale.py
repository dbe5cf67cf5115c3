"""However a SQLite table changes, nothing that was stored or remembered about it gives a wrong answer."""

import sqlite3
from contextlib import closing

import apsw
import pytest

import sqlspanner
from support import ROOT, Database, Error, banded, pairs, skewed, spanner_of

ROWS, MORE = skewed(200, 4000), [(u + 500, v + 500) for u, v in skewed(200, 4000, seed=2)]
OWN_INDEXES = ["CREATE INDEX a ON edges(src)", "CREATE INDEX b ON edges(dst)"]


def assert_single_edges_right(db):
    rows = db.rows("SELECT src, dst FROM edges WHERE src IS NOT NULL")
    want = spanner_of(rows)
    for edge in sorted(map(sorted, want))[:: len(want) // 5] + rows[:5]:
        assert db.value("SELECT in_spanner3(?, ?, 42)", *edge) == (frozenset(edge) in want)


def uses_degrees(path):
    with Database("sqlite", path) as db:
        seen = []
        db.trace(seen.append)
        db.rows("SELECT in_spanner3(?, ?, 42)", *db.rows("SELECT src, dst FROM edges WHERE src <> dst")[0])
        return any("SELECT degree FROM" in sql for sql in seen)


REBUILDS = {
    "new table": "CREATE TABLE new AS SELECT * FROM more; DROP TABLE edges; ALTER TABLE new RENAME TO edges",
    "same root page": "DROP TABLE edges; CREATE TABLE edges (src BIGINT, dst BIGINT);"
    " INSERT INTO edges SELECT * FROM more",
    "older table": "DROP TABLE edges; ALTER TABLE more RENAME TO edges",
    "without triggers": "{drops} INSERT INTO edges SELECT * FROM more",
}


@pytest.mark.parametrize("vacuum", ["", "VACUUM"])
@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("rebuild", REBUILDS)
def test_a_table_whose_objects_are_made_again(tmp_path, rebuild, version, vacuum):
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table(MORE, "more")
        if version == 1:
            db.script((ROOT / "tests" / "data" / "index-format-1.sql").read_text())
        else:
            db.table(ROWS).run("SELECT spanner_index()")
        objects = db.rows("SELECT type, name, sql FROM sqlite_master WHERE tbl_name = 'edges' AND type <> 'table'")
        drops = "".join(f'DROP {kind} "{name}";' for kind, name, _ in objects)
        db.script("PRAGMA legacy_alter_table = ON;" + REBUILDS[rebuild].format(drops=drops))
        db.run(*(sql for _, _, sql in objects), vacuum)
        assert_single_edges_right(db)
        db.run("SELECT spanner_index()")
        assert_single_edges_right(db)
    assert uses_degrees(tmp_path / "g.db")


def test_after_vacuum_one_scan_brings_the_degrees_back(sqlite):
    sqlite.run(f"CREATE TABLE edges AS {banded(3000, 10)}", "SELECT spanner_index()", "VACUUM")
    seen = []
    sqlite.trace(seen.append)
    for u in range(0, 3000, 30):
        sqlite.run(f"DELETE FROM edges WHERE src = {u} AND dst = {u + 1}", f"SELECT in_spanner3({u}, {u + 2}, 42)")
    scans = [i for i, sql in enumerate(seen) if "sqlspanner_scan" in sql]
    assert len(scans) == 1
    assert [i > scans[0] for i, sql in enumerate(seen) if "SELECT degree FROM" in sql][:1] == [True]


@pytest.mark.parametrize("options", ["", "memory=1KB"])
@pytest.mark.parametrize(
    "damage",
    [
        'UPDATE {}degrees" SET degree = degree + 1 WHERE vertex = 7',
        'UPDATE {}degrees" SET successors = successors + 1 WHERE vertex = 7',
        "UPDATE {}degrees\" SET vertex = '7' WHERE vertex = 7",
        'DELETE FROM {}degrees" WHERE vertex = 7',
        'UPDATE {}state" SET vertices = 9',
        'DROP INDEX {}forward"',
    ],
)
def test_spanner_index_always_verifies(sqlite, damage, options):
    index = f"SELECT spanner_index('edges', '{options}')"
    stored = 'SELECT *, (SELECT vertices FROM "sqlspanner:edges:state") FROM "sqlspanner:edges:degrees"'
    sqlite.table(ROWS).run("SELECT spanner_index()")
    want, changes = sqlite.rows(stored), sqlite.con.total_changes
    sqlite.run(index)
    assert sqlite.con.total_changes == changes
    sqlite.run(damage.format('"sqlspanner:edges:'), index)
    assert (sqlite.rows(stored), sqlite.value("SELECT spanner_drop_index()")) == (want, 19)


def test_a_connection_that_fires_no_triggers_does_not_trust_them():
    with Database("apsw") as db:
        db.table(ROWS).run("SELECT spanner_index()")
        db.con.config(apsw.SQLITE_DBCONFIG_ENABLE_TRIGGER, 0)
        db.insert("edges", MORE)
        assert_single_edges_right(db)


def test_a_unique_index_on_a_temporary_table(sqlite):
    sqlite.table([(u, v, i) for i, (u, v) in enumerate(ROWS)], "temp.edges", "src INT, dst INT, tag INT")
    sqlite.run("SELECT spanner_index()", "CREATE UNIQUE INDEX temp.u ON edges(tag)")
    sqlite.run("REPLACE INTO edges SELECT src + 500, dst + 500, tag FROM edges WHERE tag % 4", "DROP INDEX u")
    explain = "SELECT spanner_explain(src, dst, 3, 42, ?) -> 'probes' FROM (SELECT * FROM edges LIMIT 1)"
    sqlite.run("CREATE TABLE copy AS SELECT * FROM edges")
    assert sqlite.rows(explain, "edges") == sqlite.rows(explain, "copy")


@pytest.mark.parametrize(("first", "second"), [("x'0001'", "x'0002'"), ("0.1", "0.10000000000000002")])
@pytest.mark.parametrize("inner", ["TEMP VIEW", "VIEW"])
def test_a_redefined_view(any_sqlite, first, second, inner):
    db = any_sqlite
    db.run("CREATE TABLE e (src, dst, tenant)", f"INSERT INTO e VALUES (1, 2, {first}), (3, 4, {second})")
    db.run("CREATE TEMP VIEW edges AS SELECT * FROM v")
    for tenant, edge in [(first, (1, 2)), (second, (3, 4))]:
        db.run("DROP VIEW IF EXISTS v", f"CREATE {inner} v AS SELECT src, dst FROM e WHERE tenant = {tenant}")
        assert db.rows("SELECT src, dst FROM spanner_edges(3, 42)") == [edge]


def test_a_redefined_collation(sqlite):
    sqlite.table([(1, 2, "a"), (3, 4, "A")], "e", "src, dst, tenant")
    sqlite.run("CREATE VIEW edges AS SELECT * FROM e WHERE tenant = 'a' COLLATE mine")
    for fold, count in [(str, 1), (str.lower, 2)]:
        sqlite.con.create_collation("mine", lambda a, b, fold=fold: fold(a) != fold(b))
        assert sqlite.value("SELECT count(*) FROM spanner_edges(3, 42)") == count


def test_temporary_tables_that_start_anew(sqlite):
    for store, rows in [("FILE", ROWS), ("MEMORY", MORE), ("FILE", ROWS[:99])]:
        sqlite.run(f"PRAGMA temp_store = {store}")
        assert sqlite.table(rows, "temp.edges").kept() == spanner_of(rows)


@pytest.mark.parametrize("index", [[], OWN_INDEXES, ["SELECT spanner_index()"]])
def test_uncommitted_rows_in_a_shared_cache(tmp_path, index):
    def connect():
        con = sqlite3.connect(f"file:{tmp_path}/g.db?cache=shared", uri=True, isolation_level=None)
        sqlspanner.load(con)
        return closing(con)

    with Database("sqlite", tmp_path / "g.db") as db:
        db.table(ROWS).run(*index)
    with connect() as reader, connect() as writer:
        reader.execute("PRAGMA read_uncommitted = ON")
        for script, is_edge in [("", 0), ("BEGIN", 0), ("INSERT INTO edges VALUES (1, 999)", 1), ("ROLLBACK", 0)]:
            writer.execute(script)
            assert reader.execute("SELECT in_spanner3(1, 999, 42, 'edges', 'absent=ignore')").fetchall() == [(is_edge,)]


@pytest.mark.parametrize("mapped", [0, 1 << 28])
@pytest.mark.parametrize("table", ["edges", "viewed"])
@pytest.mark.parametrize("index", [OWN_INDEXES, ["SELECT spanner_index()"]])
@pytest.mark.parametrize(
    ("before", "between", "harmless"),
    [
        (["BEGIN", "{change}"], "ROLLBACK", False),
        (["BEGIN", "SAVEPOINT s", "{change}"], "ROLLBACK TO s", False),
        ([], "{change}", False),
        ([], "INSERT INTO asks VALUES (0, 0)", True),
        (["BEGIN", "{change}"], "COMMIT", True),
    ],
)
def test_between_fetches(driver, tmp_path, before, between, harmless, index, table, mapped):
    # The edges that change are far from those that have been asked about by then.
    change = "DELETE FROM edges WHERE src > 2000"
    with Database(driver, tmp_path / "g.db") as db:
        db.run(f"CREATE TABLE edges AS {banded(4000, 5)}", "CREATE VIEW viewed AS SELECT * FROM edges", *index)
        db.table([(u, u + 1 + j) for u in (100, 3000) for j in range(5)], "asks")
        db.run(f"PRAGMA mmap_size = {mapped}", *(sql.format(change=change) for sql in before))
        want = spanner_of(db.rows("SELECT * FROM edges")) & db.kept("true", "asks")
        query = f"SELECT src, dst, in_spanner3(src, dst, 42, '{table}', 'absent=ignore') FROM asks WHERE src"
        cursor = db.con.cursor().execute(query)
        try:
            rows = [next(cursor)]
            db.run(between.format(change=change))
            assert pairs(row for row in rows + list(cursor) if row[2]) == want
        except Error as error:
            assert "changed while the statement was reading it" in str(error) and not harmless
        db.run("ROLLBACK") if db.con.in_transaction else None
        assert db.kept() == spanner_of(db.rows("SELECT * FROM edges"))


def test_marking_rows_between_fetches(any_sqlite):
    db = any_sqlite
    db.run(f"CREATE TABLE edges AS SELECT *, 0 AS mark FROM ({banded(4000, 5)})", *OWN_INDEXES)
    query = "SELECT rowid FROM edges WHERE src = 100 AND in_spanner3(src, dst, 42)"
    for (rowid,) in db.con.cursor().execute(query):
        db.rows("UPDATE edges SET mark = 1 WHERE rowid = ?", rowid)
    assert db.kept("mark") == db.kept("src = 100 AND in_spanner3(src, dst, 42)") != set()
