"""spanner_index, and probing in SQLite."""

import itertools
import random
import signal
import sqlite3
import subprocess
from contextlib import closing, suppress

import networkx as nx
import pytest

from support import ROOT, Database, banded, pairs, python, skewed, spanner_of

SCHEMA = "SELECT * FROM sqlite_master ORDER BY name"


def canonical(x):
    if isinstance(x, float) or (isinstance(x, str) and x.isdigit() and str(int(x)) == x):
        return int(x)
    return x


def assert_degrees_right(con, table="edges", columns="src, dst"):
    rows = [tuple(map(canonical, row)) for row in con.execute(f"SELECT {columns} FROM {table}")]
    arcs = nx.DiGraph((u, v) for u, v in rows if u != v and not {u, v} & {None, ""})
    degrees = {v: (d, arcs.out_degree(v), arcs.in_degree(v)) for v, d in arcs.to_undirected().degree}
    name = f'"sqlspanner:{table}:{{}}"'.format
    assert con.execute(f"SELECT stale, vertices FROM {name('state')}").fetchall() == [(0, len(degrees))]
    assert {v: tuple(counts) for v, *counts in con.execute(f"SELECT * FROM {name('degrees')}")} == degrees


def assert_probes_right(path):
    with Database("sqlite", path) as db:
        rows = db.rows("SELECT src, dst FROM edges")
        probed = [
            db.value("SELECT spanner_explain(?, ?, 3, 1, 'edges', 'ids=exact') ->> '$.probes'", *row) for row in rows
        ]
        db.run("CREATE TEMP TABLE edges AS SELECT +src AS src, +dst AS dst FROM main.edges")
        for row, got in zip(rows, probed, strict=True):
            if canonical(row[0]) != canonical(row[1]):
                assert got == db.value("SELECT spanner_explain(?, ?, 3, 1, 'edges', 'ids=exact') ->> '$.probes'", *row)


@pytest.mark.parametrize("recursive", [0, 1])
@pytest.mark.parametrize(
    "definition",
    [
        "(id INTEGER PRIMARY KEY, src INT, dst INT, tag)",
        "(id, src, dst, tag UNIQUE)",
        "(id INT, src TEXT COLLATE NOCASE, dst TEXT, tag, PRIMARY KEY (src, dst)) WITHOUT ROWID",
        "(id INT UNIQUE ON CONFLICT REPLACE, src REAL, dst TEXT, tag, UNIQUE (tag, src) ON CONFLICT IGNORE)",
    ],
)
def test_degrees_stay_right_under_any_write(tmp_path, definition, recursive):
    r = random.Random(definition)
    with Database("sqlite", tmp_path / "g.db") as db:
        db.run(f"CREATE TABLE edges {definition}")
        assert db.value("SELECT spanner_index()") == "indexes and stored degrees"

    def end():
        n = r.randrange(7)
        return r.choice([n, n, str(n), float(n), "a", "A", "b", b"b", "", None])

    def key():
        return r.randrange(-1, 25)

    writes = [
        *(f"INSERT {how} INTO edges VALUES (:k, :u, :v, :t)" for how in ("", "OR REPLACE", "OR IGNORE", "OR FAIL")),
        "INSERT OR REPLACE INTO edges (src, dst, tag) VALUES (:u, :v, :t), (:v, :u, :k), (:u, :v, NULL)",
        "INSERT INTO edges VALUES (:k, :u, :v, :t) ON CONFLICT DO UPDATE SET dst = excluded.src",
        "INSERT INTO edges VALUES (:k, :u, :v, :t) ON CONFLICT DO NOTHING",
        "UPDATE OR REPLACE edges SET src = :u WHERE id % 5 = :k % 5",
        "UPDATE OR REPLACE edges SET id = :k, tag = :t WHERE src = :u",
        "UPDATE OR IGNORE edges SET src = dst, dst = src, id = id + 1 WHERE tag > :t",
        "DELETE FROM edges WHERE src = :u AND tag > :t",
    ]
    # This connection does not have the extension.
    with closing(sqlite3.connect(tmp_path / "g.db", isolation_level=None)) as con:
        con.executescript(
            f"PRAGMA synchronous = OFF; PRAGMA recursive_triggers = {recursive}; PRAGMA trusted_schema = OFF"
        )
        for step in range(500):
            with suppress(sqlite3.IntegrityError):
                con.execute(r.choice(writes), {"k": key(), "u": end(), "v": end(), "t": key()})
            if step == 100:
                con.execute("DELETE FROM edges")
            assert_degrees_right(con)
        con.execute("VACUUM")
    assert_probes_right(tmp_path / "g.db")


@pytest.mark.parametrize(
    "script",
    [
        "CREATE UNIQUE INDEX u ON edges(tag); REPLACE INTO edges VALUES (1, 2, 5); DROP INDEX u",
        'DROP TRIGGER "sqlspanner:edges:after_delete"; DELETE FROM edges WHERE src < 3',
        "CREATE TRIGGER t AFTER INSERT ON edges WHEN NEW.tag BEGIN INSERT INTO edges VALUES (NEW.dst, NEW.src, 0); END;"
        " INSERT INTO edges VALUES (1, 77, 1)",
        "CREATE TRIGGER t AFTER DELETE ON edges BEGIN DELETE FROM edges WHERE src = OLD.dst AND dst = OLD.src; END;"
        " DELETE FROM edges WHERE src < 9",
        "CREATE TRIGGER t AFTER INSERT ON edges BEGIN SELECT RAISE(IGNORE); END;"
        " INSERT INTO edges VALUES (1, 77, 1), (1, 78, 1)",
        "ALTER TABLE edges RENAME TO old; CREATE TABLE edges AS SELECT * FROM old WHERE src > 2",
        "ALTER TABLE edges RENAME src TO x; ALTER TABLE edges RENAME tag TO src",
        "CREATE TRIGGER t BEFORE INSERT ON edges WHEN NEW.tag = 0 BEGIN SELECT RAISE(IGNORE); END;"
        " CREATE TRIGGER u AFTER INSERT ON edges BEGIN INSERT INTO edges VALUES (8, 88, 0); END;"
        " INSERT INTO edges VALUES (1, 77, 1)",
        'DROP TABLE "sqlspanner:edges:pending"',
        'UPDATE "sqlspanner:edges:state" SET format = 3; UPDATE "sqlspanner:edges:degrees" SET degree = 1',
    ],
)
def test_degrees_that_may_be_wrong_are_not_trusted(tmp_path, script):
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table([(u, v, i) for i, (u, v) in enumerate(skewed(30, 150))], columns="src INT, dst INT, tag INT")
        db.run("SELECT spanner_index()")
        db.con.executescript(script)
    assert_probes_right(tmp_path / "g.db")
    with Database("sqlite", tmp_path / "g.db") as db:
        db.run("SELECT spanner_index()")
        assert_degrees_right(db.con)


def test_keys_that_triggers_cannot_follow(sqlite):
    sqlite.table([(1, 2)]).run("CREATE UNIQUE INDEX u ON edges(min(src, dst), max(src, dst))")
    assert sqlite.value("SELECT spanner_index()").startswith(
        'indexes only: degrees cannot be kept, because the unique index "u"'
    )
    assert sqlite.value("SELECT in_spanner3(2, 1, 1)")


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16le"])
def test_the_first_neighbours_of_mixed_ids(tmp_path, encoding):
    r = random.Random(1)
    spellings = [
        int,
        str,
        float,
        lambda n: f"0{n}",
        lambda n: f"z{n}",
        lambda n: chr(0xF0 + n) + "x",
        lambda n: bytes([n % 256]),
    ]
    rows = [
        (r.choice(kinds)(r.randrange(400)), hub)[:: r.choice([1, -1])]
        for hub, kinds in enumerate([spellings, spellings[1:2], spellings[:2], spellings[3:]])
        for _ in range(260)
    ]
    with Database("sqlite", tmp_path / "g.db") as db:
        db.run(f"PRAGMA encoding = '{encoding}'")
        db.table(rows, columns="src, dst").run("SELECT spanner_index('edges', 'ids=exact')")
    assert_probes_right(tmp_path / "g.db")


def test_create_is_repeatable_and_drop_restores_the_schema(sqlite):
    sqlite.table(skewed()).run("CREATE INDEX mine ON edges(src)")
    before = sqlite.rows(SCHEMA)
    sqlite.run("BEGIN", "SELECT spanner_index()", "ROLLBACK")
    assert sqlite.rows(SCHEMA) == before
    sqlite.run("SELECT spanner_index()")
    indexed, changes = sqlite.rows(SCHEMA), sqlite.con.total_changes
    sqlite.run("SELECT spanner_index('EDGES')")
    assert (sqlite.rows(SCHEMA), sqlite.con.total_changes) == (indexed, changes)
    assert [sqlite.value("SELECT spanner_drop_index()") for _ in range(2)] == [len(indexed) - len(before), 0]
    assert sqlite.rows(SCHEMA) == before
    sqlite.run("SELECT spanner_index()", "ALTER TABLE edges RENAME TO g", "SELECT spanner_drop_index('g')")
    assert len(sqlite.rows(SCHEMA)) == len(before)
    sqlite.run("SELECT spanner_index('g')", "DROP TABLE g", "SELECT spanner_drop_index('g')")
    assert sqlite.rows(SCHEMA) == []
    sqlite.fails("SELECT spanner_drop_index('g')", "no such table")


def test_a_failure_leaves_nothing(tmp_path):
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table([(1, 2), (3, 4.5)], columns="src, dst").run("CREATE VIEW v AS SELECT * FROM edges")
        before = db.rows(SCHEMA)
        db.fails("SELECT spanner_index()", "spanner_index: 4.5")
        db.fails("SELECT spanner_index('v')", "is a view")
        assert not db.con.in_transaction
        db.run("BEGIN", "INSERT INTO edges VALUES (5, 6)")
        db.fails("SELECT spanner_index()", "4.5")
        db.run("COMMIT")
        assert (db.rows(SCHEMA), db.value("SELECT count(*) FROM edges")) == (before, 3)
    with Database("sqlite", tmp_path / "g.db", read_only=True) as db:
        db.fails("SELECT spanner_index()", "spanner_index: ", "readonly")


@pytest.mark.parametrize("by_handler", [False, True])
@pytest.mark.parametrize(
    ("table", "function"),
    [("edges", "spanner_index"), ("temp.edges", "spanner_index"), ("edges", "spanner_drop_index")],
)
@pytest.mark.more
def test_an_interrupt_at_any_point_leaves_all_or_nothing(sqlite, table, function, by_handler):
    sqlite.table(skewed(5, 6), table)
    opposite = "spanner_index" if function == "spanner_drop_index" else "spanner_drop_index"
    objects = "SELECT (SELECT count(*) FROM sqlite_master) + (SELECT count(*) FROM sqlite_temp_master)"
    outcomes = set()
    for point in itertools.count():
        sqlite.run(f"SELECT {opposite}()")
        ticks = itertools.count(-point)
        sqlite.con.set_progress_handler(lambda t=ticks: next(t) == 0 and (by_handler or sqlite.con.interrupt()), 1)
        with suppress(sqlite3.OperationalError):
            sqlite.run(f"SELECT {function}()")
        sqlite.con.set_progress_handler(None, 1)
        assert not sqlite.con.in_transaction, point
        outcomes.add(sqlite.value(objects))
        if next(ticks) <= 0:
            break
    assert outcomes == {1, 20}


@pytest.mark.parametrize("by_handler", [False, True])
@pytest.mark.parametrize("rest", ["WHERE in_spanner3(src, dst, 42)", "WHERE in_spanner3(src, dst, 42) LIMIT 1"])
def test_an_interrupt_at_any_point_spoils_no_later_answer(sqlite, rest, by_handler):
    sqlite.table(skewed(7, 25)).run("SELECT spanner_index()")
    query = f"SELECT * FROM edges {rest}"
    want = sqlite.rows(query)
    for point in itertools.count():
        sqlite.run(f"PRAGMA user_version = {point}")  # makes the connection forget the graph
        ticks = itertools.count(-point)
        sqlite.con.set_progress_handler(lambda t=ticks: next(t) == 0 and (by_handler or sqlite.con.interrupt()), 1)
        with suppress(sqlite3.OperationalError):
            assert sqlite.rows(query) == want, point
        sqlite.con.set_progress_handler(None, 1)
        assert sqlite.rows(query) == want, point
        if next(ticks) <= 0:
            break
    assert point > 100


def test_a_killed_process_leaves_the_database_as_it_was(tmp_path):
    path = tmp_path / "g.db"
    with Database("sqlite", path) as db:
        db.run(f"CREATE TABLE edges AS {banded(40000, 20)}")
    before = path.read_bytes()
    code = """
    import signal
    db, size = Database("sqlite", sys.argv[1]), os.path.getsize(sys.argv[1])
    def die_once_the_file_has_grown():
        if os.path.getsize(sys.argv[1]) > size:
            signal.raise_signal(signal.SIGKILL)
    db.con.set_progress_handler(die_once_the_file_has_grown, 10000)
    db.run("SELECT spanner_index()")
    """
    assert subprocess.run(python(code, path)).returncode == -signal.SIGKILL
    assert path.stat().st_size > len(before)
    with Database("sqlite", path) as db:
        assert db.value("PRAGMA integrity_check") == "ok"
    assert path.read_bytes() == before


@pytest.mark.parametrize("function", ["spanner_index", "spanner_drop_index"])
def test_a_schema_cannot_call_what_writes(sqlite, function):
    sqlite.table([(1, 2)]).run(f"CREATE VIEW v AS SELECT {function}()")
    sqlite.run(f"CREATE TRIGGER t AFTER INSERT ON edges BEGIN SELECT {function}(); END")
    sqlite.fails("SELECT * FROM v", "unsafe use")
    sqlite.fails("INSERT INTO edges VALUES (3, 4)", "unsafe use")


@pytest.mark.parametrize("version", [1, 2])
def test_stored_formats_open_and_are_brought_up_to_date(any_sqlite, version):
    db = any_sqlite
    db.script((ROOT / "tests" / "data" / f"index-format-{version}.sql").read_text())
    # Its triggers follow these writes. Its indexes are used, and its degrees are not.
    db.run(f"INSERT INTO edges SELECT src + 10, dst + 10 FROM ({banded(300, 6)})", "DELETE FROM edges WHERE src = 2")
    rows, seen = db.rows("SELECT * FROM edges WHERE src IS NOT NULL"), []
    want = spanner_of(rows)
    db.trace(seen.append)
    for row in rows[::40]:
        db.run("INSERT INTO keyed VALUES (random(), 1, 1, NULL)")
        assert db.value("SELECT in_spanner3(?, ?, 42)", *row) == (frozenset(row) in want)
    assert not any("SELECT degree FROM" in sql for sql in seen)
    assert db.kept("in_spanner3(src, dst, 42, 'edges', 'memory=1KB')") == want
    for table, columns in [("edges", "src, dst"), ("keyed", "source, target")]:
        db.rows("SELECT spanner_index(?)", table)
        seen.clear()
        db.rows(f"SELECT in_spanner3({columns}, 42, ?, 'weighted=false, memory=1KB') FROM {table} LIMIT 40", table)
        assert table == "keyed" or any("SELECT degree FROM" in sql for sql in seen)
        assert_degrees_right(db.con, table, columns)
        assert db.value("SELECT spanner_drop_index(?)", table) == 19
    if version == 2:
        db.run("INSERT INTO named VALUES ('c', 'a', 2), ('d', 'a', 0)")
        degrees = db.rows('SELECT * FROM "sqlspanner:named:degrees(origin,a%3Ab,closeness)"')
        assert degrees == [("a", 2, 1, 1), ("b", 1, 0, 1), ("c", 1, 1, 0)]
        assert db.value("SELECT spanner_drop_index('named')") == 12
    assert db.rows("SELECT name FROM sqlite_master WHERE name LIKE 'sqlspanner%'") == []


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "g.db"
    with Database("sqlite", path) as db:
        db.run(f"CREATE TABLE edges AS {banded(20000, 10)}", "CREATE TABLE plain AS SELECT * FROM edges")
        db.run("CREATE INDEX a ON plain(src)", "CREATE INDEX b ON plain(dst)", "SELECT spanner_index()")
        db.run(
            "CREATE VIEW viewed AS SELECT dst AS src, src AS dst FROM plain", "CREATE TABLE bare AS SELECT * FROM edges"
        )
    return path


@pytest.mark.parametrize("table", ["edges", "plain", "viewed"])
@pytest.mark.parametrize(
    "query",
    [
        "SELECT in_spanner3(500, 503, 42, '{0}')",
        "SELECT * FROM {0} WHERE src = 500 AND in_spanner5(src, dst, 42, '{0}')",
        "SELECT * FROM {0} WHERE in_spanner3(src, dst, 42, '{0}') LIMIT 2",
        "SELECT * FROM spanner_neighbors(500, 3, 42, '{0}')",
        "SELECT spanner_path(500, 503, 3, 42, '{0}')",
        "CREATE TEMP TABLE t AS SELECT in_spanner3(500, 503, 42, '{0}')",
    ],
)
def test_a_few_edges_need_no_scan(large, table, query):
    with Database("sqlite", large) as db:
        steps = []
        db.con.set_progress_handler(lambda: steps.append(1), 100)
        db.rows(query.format(table))
        assert 0 < 100 * len(steps) < 200_000


@pytest.mark.parametrize("table", ["edges", "plain", "bare"])
def test_many_edges_scan_once(large, table):
    with Database("sqlite", large) as db:
        seen = []
        db.con.set_trace_callback(seen.append)
        db.run("BEGIN IMMEDIATE")
        db.rows(
            f"SELECT count(*) FROM {table} WHERE src > -1"
            f" AND in_spanner3(src, dst, 1, '{table}') AND in_spanner5(src, dst, 2, '{table}')"
        )
        assert sum("sqlspanner_scan" in sql for sql in seen) == 1


def test_a_graph_over_the_budget_is_probed(large, tmp_path):
    with Database("sqlite", large) as db:
        want = db.kept("src < 1500 AND in_spanner3(src, dst, 42)")
        for table in ("edges", "plain"):
            assert db.kept(f"+src < 1500 AND in_spanner3(src, dst, 42, '{table}', 'memory=50KB')", table) == want
        db.fails("SELECT in_spanner3(1, 2, 42, 'bare', 'memory=1MB')", "memory budget of 1MB", "spanner_index")
        db.fails("SELECT * FROM spanner_edges(3, 42, 'edges', 'memory=1MB')", "memory budget")
        db.fails("DELETE FROM plain WHERE NOT in_spanner3(src, dst, 42, 'plain', 'memory=1MB')", "memory budget")
    with Database("sqlite") as db:
        db.table(skewed()).run("SELECT spanner_index()")
        db.run("DELETE FROM edges WHERE NOT in_spanner3(src, dst, 42, 'edges', 'memory=1KB')")
        assert pairs(db.rows("SELECT * FROM edges")) == spanner_of(skewed())


@pytest.mark.parametrize("columns", ["src INT, dst INT", "src, dst"])
def test_a_write_costs_the_same_at_a_hub(sqlite, columns):
    sqlite.table([(0, v) for v in range(1, 20000)], columns=columns).run("SELECT spanner_index()")
    steps = []
    sqlite.con.set_progress_handler(lambda: steps.append(1), 100)
    sqlite.run("INSERT INTO edges VALUES (0, 20000)", "DELETE FROM edges WHERE rowid = 5")
    assert 100 * len(steps) < 5000
