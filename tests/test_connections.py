"""SQLite connections that are busy, restricted, or behind on the schema."""

import sqlite3
from contextlib import closing

import apsw
import pytest

import sqlspanner
from support import Database, skewed, spanner_of, with_weights

ROWS = with_weights(skewed(300, 3000))
# Those that sqlite.org/security.html recommends.
LIMITS = {
    "LENGTH": 1_000_000,
    "SQL_LENGTH": 100_000,
    "COLUMN": 100,
    "EXPR_DEPTH": 10,
    "COMPOUND_SELECT": 3,
    "VDBE_OP": 25_000,
    "FUNCTION_ARG": 8,
    "ATTACHED": 0,
    "LIKE_PATTERN_LENGTH": 50,
    "VARIABLE_NUMBER": 10,
    "TRIGGER_DEPTH": 10,
}


@pytest.mark.parametrize("options", ["", "weighted=true", "similarity=weight"])
@pytest.mark.parametrize(
    "columns",
    [
        "src INT, dst INT, weight",
        "src, dst, weight, a UNIQUE, b UNIQUE, c NOT NULL DEFAULT 1, d, e, UNIQUE (a, b, c, d, e)",
    ],
)
def test_under_the_recommended_limits(driver, tmp_path, columns, options):
    call = f"in_spanner3({{}}, 42, 'edges', '{options}')"
    with Database(driver, tmp_path / "g.db") as db:
        db.run(f"CREATE TABLE edges ({columns})", f"SELECT spanner_index('edges', '{options}')")
    with Database(driver, tmp_path / "g.db") as db:
        for name, limit in LIMITS.items():
            (db.con.limit if driver == "apsw" else db.con.setlimit)(getattr(apsw, f"SQLITE_LIMIT_{name}"), limit)
        db.insert("edges(src, dst, weight)", ROWS)
        db.run("UPDATE edges SET dst = dst + 1 WHERE src = 1", "DELETE FROM edges WHERE src = 2")
        rows, seen = db.rows("SELECT src, dst, weight FROM edges"), []
        want = spanner_of(rows, call.format("src, dst"))
        db.trace(seen.append)
        for step in ["spanner_version(", "spanner_index('edges', '{}'", "spanner_index('edges', 'memory=1KB, {}'"]:
            db.run(f"SELECT {step.format(options)})")
            for u, v, _ in rows[:3]:
                assert db.value("SELECT " + call.format("?, ?"), u, v) == (frozenset((u, v)) in want)
        assert any("SELECT degree FROM" in sql for sql in seen)
        assert not any("DROP" in sql for sql in seen)
        db.run(
            f"SELECT spanner_drop_index('edges', '{options}')",
            f"SELECT spanner_index('edges', 'memory=1KB, {options}')",
        )
        db.run(f"DELETE FROM edges WHERE NOT {call.format('src, dst')}")
        assert db.kept("true") == want


@pytest.mark.parametrize("begin", ["SELECT 1", "BEGIN"])
@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
def test_indexing_waits_for_a_lock(tmp_path, journal, begin):
    with Database("apsw", tmp_path / "g.db") as db, Database("apsw", tmp_path / "g.db") as other:
        db.table(ROWS).run(f"PRAGMA journal_mode = {journal}")
        for function, objects in [("spanner_index", 20), ("spanner_drop_index", 1)]:
            other.run("BEGIN IMMEDIATE", "DELETE FROM edges WHERE src = 1")
            db.con.set_busy_handler(None)
            db.fails(f"SELECT {function}()", "locked")
            # The lock goes only once SQLite has begun to wait for it.
            db.con.set_busy_handler(lambda _: other.run("COMMIT") or True)
            db.run(begin, f"SELECT {function}()")
            db.run("COMMIT") if db.con.in_transaction else None
            assert db.value("SELECT count(*) FROM sqlite_master") == objects


def test_indexing_honours_busy_timeout(tmp_path):
    class Sleeper(apsw.VFS):
        def xSleep(self, microseconds):
            """The lock goes only once SQLite sleeps for it."""
            other.run("COMMIT")
            return microseconds

    sleeper = Sleeper("sleeper", "")
    with Database("apsw", tmp_path / "g.db") as other:
        other.table(ROWS).run("BEGIN IMMEDIATE")
        with closing(apsw.Connection(str(tmp_path / "g.db"), vfs="sleeper")) as con:
            con.enable_load_extension(True)
            con.load_extension(sqlspanner.loadable_path())
            assert con.execute("PRAGMA busy_timeout = 9; SELECT spanner_index()").get[1] == "indexes and stored degrees"
        assert not other.con.in_transaction
    sleeper.unregister()


def test_an_authorizer_is_told_what_to_allow(sqlite):
    sqlite.table(ROWS).run("SELECT spanner_index()")
    u, v = min(map(sorted, spanner_of(ROWS)))
    reading = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE}
    pragmas = "database_list, encoding, index_list, index_xinfo and table_xinfo"
    sqlite.con.set_authorizer(lambda action, *_: action not in reading)
    sqlite.fails(f"SELECT in_spanner3({u}, {v}, 42)", "in_spanner3: not authorized", pragmas)
    sqlite.con.set_authorizer(lambda action, _, name, *__: action == sqlite3.SQLITE_FUNCTION and "scan" in name)
    sqlite.fails("SELECT * FROM spanner_edges(3, 42, 'edges', 'weighted=false')", "authorizer must allow")
    for hidden in ("", "degree", "vertex", "vertices"):

        def authorize(action, name, column, *_, hidden=hidden):
            if action == sqlite3.SQLITE_READ and column == hidden:
                return sqlite3.SQLITE_IGNORE
            return action not in reading and not (action == sqlite3.SQLITE_PRAGMA and name in pragmas)

        sqlite.con.set_authorizer(None)
        sqlite.run(f"PRAGMA user_version = {len(hidden)}")
        sqlite.con.set_authorizer(authorize)
        assert sqlite.value(f"SELECT in_spanner3({u}, {v}, 42)")


@pytest.mark.parametrize("mend", ["spanner_index", "spanner_drop_index"])
@pytest.mark.parametrize("role", ["degrees", "pending", "state"])
def test_a_dropped_object_is_mended(sqlite, role, mend):
    sqlite.table(ROWS).run("SELECT spanner_index()", f'DROP TABLE "sqlspanner:edges:{role}"')
    sqlite.fails("INSERT INTO edges VALUES (1, 999, 1)", f"sqlspanner:edges:{role}")
    assert sqlite.kept() == spanner_of(ROWS)
    sqlite.run(f"SELECT {mend}()", "INSERT INTO edges VALUES (1, 999, 1)")
    assert sqlite.value("SELECT in_spanner3(1, 999, 42)")


@pytest.mark.parametrize("begin", ["SELECT 1", "BEGIN"])
@pytest.mark.parametrize(
    "statement",
    [
        "INSERT INTO res VALUES (in_spanner3(1, 2, 42))",
        "INSERT INTO res SELECT 1 FROM spanner_edges(3, 42)",
        "INSERT INTO res SELECT 5 UNION ALL SELECT in_spanner3(1, 2, 42) - 5",
        "INSERT INTO res VALUES (1 + spanner_drop_index())",
        "CREATE TEMP TABLE made AS SELECT in_spanner3(1, 2, 42) AS k",
        "CREATE TEMP TABLE made AS SELECT 1 AS k FROM spanner_neighbors(1, 3, 42)",
    ],
)
def test_a_schema_is_not_reloaded_under_a_running_statement(driver, tmp_path, statement, begin):
    """./build.sh valgrind runs this too, and sees any use of what was freed."""
    with Database(driver, tmp_path / "g.db") as db, Database(driver, tmp_path / "g.db") as other:
        db.table([(1, 2)]).run("CREATE TEMP TABLE res (k INT) STRICT")
        other.run("CREATE TABLE unrelated (x)")
        db.run(begin, statement)
        assert db.value(f"SELECT sum(k) FROM {'made' if 'made' in statement else 'res'}") == 1


@pytest.mark.parametrize(
    ("arguments", "parameters"),
    [("3, 42", []), ("1.5, -7, 'edges', 'weight=km'", []), ("?, ?, ?", [3, 2**40, "edges"])],
)
def test_right_join_on_a_table_function(any_sqlite, arguments, parameters):
    db = any_sqlite.table(ROWS[:300], columns="src BIGINT, dst BIGINT, km DOUBLE")
    join = "SELECT e.rowid, s.* FROM {} ON s.src = e.src AND s.dst = e.dst ORDER BY 1, 2, 3"
    function = f"spanner_edges({arguments}) AS s"
    want = db.rows(join.format(f"{function} LEFT JOIN edges AS e"), *parameters)
    assert db.rows(join.format(f"edges AS e RIGHT JOIN {function}"), *parameters) == want
    assert {row[0] is None for row in want} == {True, False}


@pytest.mark.parametrize("stretch", ["1 + 2", "1.1000000000000003"])
def test_right_join_never_guesses(any_sqlite, stretch):
    """Before 3.41, SQLite withholds the arguments, and its bytecode shows neither of these exactly."""
    db = any_sqlite.table(ROWS[:300])
    function = f"spanner_edges({stretch}, 1, 'edges', 'weighted=true')"
    count = "SELECT count(e.src) FROM edges AS e RIGHT JOIN {} AS s ON s.src = e.src AND s.dst = e.dst"
    if db.version() < (3, 41):
        db.fails(count.format(function), "RIGHT JOIN (SELECT * FROM spanner_edges")
    else:
        assert db.value(count.format(function)) == db.value(count.format(f"(SELECT * FROM {function})")) > 0
