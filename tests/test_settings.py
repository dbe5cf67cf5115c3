"""What the program has set or defined in its host neither changes our answers nor is changed by us."""

import contextlib
import os
import sqlite3
import threading

import duckdb
import psutil
import pytest

import sqlspanner
from support import Database, Error, skewed, with_weights

ROWS, COLUMNS = with_weights(skewed(60, 600)), "src BIGINT, dst BIGINT, km DOUBLE"
QUERIES = [
    "SELECT src, dst FROM edges WHERE in_spanner3(src, dst, 42)",
    "SELECT in_spanner(src, dst, 2, 7, 'edges', 'weight=km'), in_spanner(src, dst, 7, 2, 'edges', '') FROM edges",
    "SELECT in_spanner5(src, dst, 1, 'edges', 'directed=true'), in_spanner5(src, dst, 1, 'edges', 'r=4') FROM edges",
    "SELECT spanner_path(src, dst, 3, 1), spanner_distance(1, dst, 3, 1), spanner_route(1, dst, 3, 1) FROM edges",
    "SELECT spanner_check('few', 3), spanner_check('edges', 3, 'few'), spanner_version()",
    "FROM spanner_edges(3, 42)",
    "FROM spanner_neighbors(1, 3, 42)",
    "FROM spanner_adjacency()",
    "SELECT in_spanner3(src, dst, 42, 'g.main.edges', 'probe=true, method=paper') FROM few",
    "SELECT in_spanner3(src, dst, 42, 'g.main.adjacency', 'probe=true') FROM few",
    "SELECT in_spanner3(src, dst, 42, '{}/adjacency.parquet', 'probe=true') FROM few",
]


@pytest.fixture
def stored(tmp_path):
    """A database, and what the queries give there."""
    with Database("duckdb", tmp_path / "g.db") as db:
        db.table(ROWS, "edges", COLUMNS).table(ROWS[:30], "few", COLUMNS).run(
            "CREATE TABLE adjacency AS FROM spanner_adjacency()"
        )
        db.run(f"COPY adjacency TO '{tmp_path}/adjacency.parquet'")
    return answers(tmp_path)


def answers(folder, *settings):
    with Database("duckdb", folder / "g.db", read_only=True) as db:
        db.run(*settings)
        return [sorted(map(repr, db.rows(query.format(folder)))) for query in QUERIES]


def test_macros_that_hide_every_function(stored, tmp_path):
    with Database("duckdb", tmp_path / "g.db") as db:
        names = db.rows("""SELECT DISTINCT function_name, function_type LIKE 'table%' FROM duckdb_functions()
            WHERE function_type <> 'pragma' AND function_name NOT SIMILAR TO '(in_|sql)?spanner.*|parquet_scan'""")
        for name, is_table in names:
            body = "TABLE (SELECT NULL)" if is_table else "NULL"
            overloads = (f"({', '.join('abcdef'[:n])}) AS {body}" for n in range(7))
            with contextlib.suppress(duckdb.CatalogException):  # a name for both kinds of function
                db.run(f'CREATE MACRO main."{name}" {", ".join(overloads)}')
    assert answers(tmp_path) == stored


def test_without_optimizers(stored, tmp_path, duck):
    every = [name for (name,) in duck.rows("SELECT name FROM duckdb_optimizers()")]
    without_merging = [name for name in every if name in ("expression_rewriter", "common_subplan")]
    for names in (every, without_merging, ["unused_columns", "filter_pushdown", "join_order"]):
        assert answers(tmp_path, f"SET disabled_optimizers = '{','.join(names)}'") == stored, names


def test_calls_that_the_optimizer_merges_are_refused(stored, tmp_path):
    two = "SELECT " + ", ".join(f"in_spanner(src, dst, 1, 1, 'g.main.edges', 'probe={p}')" for p in (True, False))
    with Database("duckdb", tmp_path / "g.db", read_only=True) as db:
        merges = db.rows("FROM duckdb_optimizers() WHERE name = 'common_subplan'")
        db.run("SET disabled_optimizers = 'expression_rewriter'")
        assert sorted(map(repr, db.rows(QUERIES[0]))) == stored[0]
        if merges:
            db.fails(QUERIES[2], "in_spanner5: ", "disabled_optimizers")
        assert set(db.rows(two + " FROM few WHERE src <> dst")) == {(True, True)}


PATIENTS = "SELECT 'patient-' || hash(range) % 9999 src, 'patient-' || hash(range, 1) % 9999 dst FROM range(200000)"
SPILLING = "SELECT count(*) FROM spanner_adjacency('edges', 'memory=4MB')"


@contextlib.contextmanager
def scratch_files(folder):
    """Collect the start of each file that this process keeps in a folder meanwhile."""
    seen, done = {}, threading.Event()

    def look():
        while not done.wait(0.002):
            for descriptor in os.listdir("/proc/self/fd"):
                with contextlib.suppress(OSError):
                    if (name := os.readlink(link := f"/proc/self/fd/{descriptor}")).startswith(str(folder)):
                        with open(link, "rb") as file:
                            seen[name] = file.read(1 << 16)

    watcher = threading.Thread(target=look)
    watcher.start()
    try:
        yield seen
    finally:
        done.set()
        watcher.join()


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux shows the files that have no name")
@pytest.mark.parametrize("setting", ["SET threads = 2", "SET enable_external_access = false"])
def test_scratch_files_are_encrypted(duck, tmp_path, setting):
    duck.run(f"SET temp_directory = '{tmp_path}/spill'", f"CREATE TABLE edges AS {PATIENTS}", setting)
    with scratch_files(tmp_path) as seen:
        assert duck.value(SPILLING) == 9999
    assert any(seen.values()) and not any(b"patient" in start for start in seen.values())


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux shows the files that have no name")
def test_no_file_is_used_where_files_are_disabled(duck, stored, tmp_path):
    duck.run(f"SET temp_directory = '{tmp_path}/spill'", f"CREATE TABLE edges AS {PATIENTS}")
    duck.run(f"ATTACH '{tmp_path}/g.db' AS g (READ_ONLY)", "SET disabled_filesystems = 'LocalFileSystem'")
    with scratch_files(tmp_path / "sqlspanner") as seen:
        duck.fails(SPILLING, "LocalFileSystem has been disabled")
    assert not seen
    duck.fails("SELECT in_spanner3(1, 2, 42, 'g.main.edges', 'probe=true')", "LocalFileSystem has been disabled")
    assert duck.value("SELECT in_spanner3(1, 1, 42, 'g.main.edges')") is False
    duck.run("SET temp_directory = ''")
    assert duck.value("SELECT count(*) FROM spanner_adjacency()") == 9999


def test_huge_ids_that_parquet_has_rounded(duck, tmp_path):
    duck.run("CREATE TABLE edges AS SELECT 9007199254740993::HUGEINT AS src, 1::HUGEINT AS dst")
    store = f"COPY (SELECT * REPLACE (vertex::{{}} AS vertex) FROM spanner_adjacency()) TO '{tmp_path}/a.parquet'"
    ask = f"SELECT in_spanner3(1, 9007199254740993, 42, '{tmp_path}/a.parquet', '{{}}')"
    for options in ("", "probe=true"):
        duck.run(store.format("DOUBLE"))
        duck.fails(ask.format(options), "rounded", "vertex::DECIMAL(38)")
    duck.run(store.format("DECIMAL(38)"))
    assert duck.value(ask.format(""))


@pytest.mark.parametrize("call", ["spanner_index()", "spanner_index('edges', 'memory=1KB')"])
def test_the_last_rowid_stays(any_sqlite, call):
    any_sqlite.table(ROWS).run("INSERT INTO edges (rowid, src, dst) VALUES (7777, 1, 2)")
    for sql in (call, "spanner_drop_index()"):
        any_sqlite.run(f"SELECT {sql}")
        assert any_sqlite.value("SELECT last_insert_rowid()") == 7777


def test_load_leaves_on_what_the_caller_has_turned_on(sqlite):
    with contextlib.closing(sqlite3.connect(":memory:")) as con:
        con.enable_load_extension(True)
        sqlspanner.load(con)
        assert con.execute("SELECT load_extension(?)", [sqlspanner.loadable_path()]).fetchall() == [(None,)]


LONG = "x y" * 100_000


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        *(([("a", "b", "1")], text.replace("@", LONG)) for text in ["@", "@=1", "weight=@", "method=@", '@="']),
        *(([("a", "b", "1")], text.replace("@", LONG)) for text in ["src=@, dst=b", "memory=@", "r=@"]),
        ([(LONG, LONG + " ", "1")], ""),
        ([(LONG, "b", LONG)], "weighted=true"),
    ],
    ids=range(10),
)
def test_errors_do_not_repeat_long_input(db, rows, options):
    db.table(rows, columns="src TEXT, dst TEXT, weight TEXT")
    with pytest.raises(Error) as caught:
        db.rows("SELECT in_spanner3('a', 'b', 1, 'edges', ?)", options)
    message = str(caught.value)
    assert "in_spanner3: " in message and "…" in message and len(message) < 600
