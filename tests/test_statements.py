"""A statement sees one graph: what its own transaction saw when it began."""

import sqlite3

import pytest

from support import Database, pairs, skewed, spanner_of

ROWS, MORE = skewed(), skewed(seed=2, m=400)


@pytest.fixture(params=["duckdb", "sqlite", "sqlite with indexes", "sqlite with spanner_index"])
def db(request, tmp_path):
    with Database(request.param.split()[0], tmp_path / "g.db") as db:
        db.table(ROWS)
        if "indexes" in request.param:
            db.run("CREATE INDEX a ON edges(src, dst)", "CREATE INDEX b ON edges(dst, src)")
        if "spanner_index" in request.param:
            db.run("SELECT spanner_index()")
        yield db


def assert_graph_is(db, rows):
    want = spanner_of(rows)
    for row in ROWS[:6] + MORE[:6]:
        assert db.value("SELECT in_spanner3(?, ?, 42, 'edges', 'absent=ignore')", *row) == (frozenset(row) in want)
    assert db.kept() == want


@pytest.mark.parametrize("condition", ["NOT {}", "src > 0 AND NOT {}", "NOT {} OR src > 100", "src = dst OR NOT {}"])
def test_delete_leaves_the_spanner(db, condition):
    condition = condition.format("in_spanner3(src, dst, 42)")
    want = sorted(db.rows(f"SELECT * FROM edges WHERE NOT ({condition})"))
    db.run(f"DELETE FROM edges WHERE {condition}")
    assert sorted(db.rows("SELECT * FROM edges")) == want
    assert_graph_is(db, want)


def test_a_delete_whose_other_condition_comes_first(db):
    condition = f"src = {ROWS[0][0]} OR NOT in_spanner3(src, dst, 42)"
    want = sorted(db.rows(f"SELECT * FROM edges WHERE NOT ({condition})"))
    try:
        db.run(f"DELETE FROM edges WHERE {condition}")
    except sqlite3.OperationalError as error:
        assert "rowid IN" in str(error)
        db.run(f"DELETE FROM edges WHERE rowid IN (SELECT rowid FROM edges WHERE {condition})")
    assert sorted(db.rows("SELECT * FROM edges")) == want


def test_delete_through_a_view_of_the_table(db):
    db.run("CREATE VIEW g AS SELECT dst AS src, src AS dst FROM edges")
    db.run("DELETE FROM edges WHERE NOT in_spanner3(src, dst, 42, 'g')")
    assert db.kept("true") == spanner_of(ROWS)


def test_update_and_insert_see_the_old_graph(db):
    want = spanner_of(ROWS)
    db.run("BEGIN", "UPDATE edges SET src = CASE WHEN in_spanner3(src, dst, 42) THEN src END")
    assert db.kept("src IS NOT NULL") == want
    db.run("ROLLBACK", "INSERT INTO edges SELECT src, dst + 1000 FROM edges WHERE in_spanner3(src, dst, 42)")
    assert pairs(db.rows("SELECT src, dst - 1000 FROM edges WHERE dst >= 1000")) == want


def test_answers_follow_the_transaction(db):
    assert_graph_is(db, ROWS)
    db.run("BEGIN")
    db.insert("edges", MORE)
    assert_graph_is(db, ROWS + MORE)
    if db.engine == "sqlite":
        db.run("SAVEPOINT s", "DELETE FROM edges WHERE src < 9")
        assert_graph_is(db, [row for row in ROWS + MORE if row[0] >= 9])
        db.run("ROLLBACK TO s")
        assert_graph_is(db, ROWS + MORE)
    db.run("ROLLBACK")
    assert_graph_is(db, ROWS)
    db.insert("edges", MORE)
    assert_graph_is(db, ROWS + MORE)
    db.run("DROP TABLE edges")
    assert_graph_is(db.table(MORE), MORE)


def test_other_connections_commits(db, tmp_path):
    with Database(db.engine, tmp_path / "g.db") as other:
        if db.engine == "sqlite":
            db.run("PRAGMA journal_mode = WAL")
        db.run("BEGIN")
        assert_graph_is(db, ROWS)
        other.insert("edges", MORE)
        assert_graph_is(db, ROWS)
        db.run("COMMIT")
        assert_graph_is(db, ROWS + MORE)


def test_duckdb_prepared_statement(duck):
    duck.table([], columns="src INT, dst INT").run("PREPARE q AS FROM edges WHERE in_spanner3(src, dst, $1)")
    duck.run("PREPARE fixed AS SELECT count(*) FROM spanner_edges(3, 42)")
    rows = []
    for more in ([], ROWS, [], MORE):
        duck.insert("edges", more)
        rows += more
        assert pairs(duck.rows("EXECUTE q(42)")) == spanner_of(rows)
        assert duck.value("EXECUTE fixed") == len(spanner_of(rows))


def test_sqlite_holds_its_snapshot_when_the_statement_reads_no_table(tmp_path):
    with Database("sqlite", tmp_path / "g.db") as db, Database("sqlite", tmp_path / "g.db") as other:
        db.table(ROWS).run("PRAGMA journal_mode = WAL", "SELECT spanner_index()")
        values = ", ".join(map(str, ROWS[:200]))
        cursor = db.con.execute(
            f"SELECT column1, column2 FROM (VALUES {values}) WHERE in_spanner3(column1, column2, 42)"
        )
        first = cursor.fetchone()
        other.run("DELETE FROM edges")
        assert pairs([first, *cursor]) == spanner_of(ROWS) & pairs(ROWS[:200])


@pytest.mark.parametrize("index", ["SELECT 1", "CREATE INDEX b ON edges(dst)", "SELECT spanner_index()"])
def test_sqlite_writes_between_fetches(sqlite, index):
    rows = skewed(3000, 60000)
    sqlite.table(rows).table([], "log").run("CREATE INDEX a ON edges(src)", index, "BEGIN")
    want, values = spanner_of(rows), ", ".join(map(str, rows[:30]))
    few = f"SELECT column1, column2, in_spanner3(column1, column2, 42) FROM (VALUES {values})"
    for u, v, kept in sqlite.con.execute(few):
        sqlite.rows("INSERT INTO log VALUES (?, ?)", u, v)
        assert kept == (frozenset((u, v)) in want)

    try:
        for u, v, kept in sqlite.con.execute(few):
            assert kept == (frozenset((u, v)) in want)
            sqlite.rows("DELETE FROM edges WHERE src = ?", u)
    except sqlite3.OperationalError as error:
        assert "changed while the statement was reading it" in str(error)
    sqlite.run("ROLLBACK", "BEGIN")

    for (rowid,) in sqlite.con.execute("SELECT rowid FROM edges NOT INDEXED WHERE NOT in_spanner3(src, dst, 42)"):
        sqlite.rows("DELETE FROM edges WHERE rowid = ?", rowid)
    assert sqlite.kept("true") == want


def test_sqlite_reuses_what_it_learned_until_something_changes(sqlite, tmp_path):
    def rows_read(table="edges"):
        return sqlite.json("SELECT spanner_explain(?, ?, 3, 42, ?)", *ROWS[0], table)["rows_read"]

    sqlite.table(ROWS)
    assert [rows_read(), rows_read()] == [len(ROWS), 0]
    sqlite.insert("edges", MORE)
    assert [rows_read(), rows_read()] == [len(ROWS + MORE), 0]

    limit = 50
    sqlite.con.create_function("cutoff", 0, lambda: limit)
    sqlite.run("CREATE VIEW g AS SELECT * FROM edges WHERE src < cutoff()")
    before, limit = rows_read("g"), 90
    assert 0 < before < rows_read("g")

    images = []
    for rows in (ROWS, MORE):
        with Database("sqlite") as other:
            images.append(other.table(rows).con.serialize())
    for rows, image in zip((ROWS, MORE), images, strict=True):
        (tmp_path / "g.db").write_bytes(image)
        sqlite.run(f"ATTACH '{tmp_path}/g.db' AS other")
        assert sqlite.kept("in_spanner3(src, dst, 42, 'other.edges')", "other.edges") == spanner_of(rows)
        sqlite.run("DETACH other")
        sqlite.con.deserialize(image)
        assert sqlite.kept() == spanner_of(rows)


def test_several_calls_in_one_statement(db):
    db.table(MORE, "more")
    seven = "in_spanner5(src, dst, 7)"
    a, b, c = spanner_of(ROWS), spanner_of(ROWS, seven), spanner_of(MORE)
    assert db.kept(f"in_spanner3(src, dst, 42) AND NOT {seven}") == a - b
    assert db.kept("in_spanner3(src, dst, 42) OR in_spanner3(src, dst, 42, 'more', 'absent=ignore')") == a | (
        c & pairs(ROWS)
    )
    both = """SELECT * FROM edges WHERE in_spanner3(src, dst, 42)
        UNION ALL SELECT * FROM more WHERE in_spanner3(src, dst, 42, 'more')"""
    assert pairs(db.rows(both)) == a | c
    joined = db.rows(
        """SELECT e.src, e.dst FROM edges e JOIN more m ON in_spanner3(m.src, m.dst, 42, 'more')
        AND e.src = m.src WHERE in_spanner3(e.src, e.dst, 42)"""
    )
    starts = {u for u, v in MORE if frozenset((u, v)) in c}
    assert pairs(joined) == pairs(row for row in ROWS if row[0] in starts) & a

    db.run("CREATE VIEW thin AS SELECT * FROM edges WHERE in_spanner3(src, dst, 42)")
    db.run("CREATE TABLE thinner AS SELECT * FROM thin WHERE in_spanner5(src, dst, 7, 'thin')")
    assert db.kept("true", "thinner") == spanner_of(map(tuple, a), seven)

    sizes = db.rows("""SELECT (SELECT count(*) FROM spanner_edges(t, s, 'edges', o))
        FROM (SELECT 3 AS t, 42 AS s, '' AS o UNION ALL SELECT 5, 7, 'method=local') ORDER BY t""")
    assert sizes == [(len(a),), (len(b),)]


def test_a_seed_for_each_row(db):
    wants = [spanner_of(ROWS, f"in_spanner3(src, dst, {seed})") for seed in range(7)]
    got = db.rows("SELECT src, dst, in_spanner3(src, dst, src % 7), in_spanner(src, dst, 3, dst % 7) FROM edges")
    assert all((x, y) == (frozenset((u, v)) in wants[u % 7], frozenset((u, v)) in wants[v % 7]) for u, v, x, y in got)


@pytest.mark.parametrize(
    "source",
    [
        "edges WHERE rowid % 3 <> 0 AND",
        "edges WHERE rowid % 500 < 9 AND",
        "(SELECT * FROM edges ORDER BY dst, rowid LIMIT -1) WHERE",
    ],
)
@pytest.mark.parametrize("kind", ["INT", "TEXT", "REAL", ""])
def test_sqlite_filters_that_skip_or_reorder_rows(sqlite, source, kind):
    rows = [*skewed(900, 80000), (None, 1)]
    want = spanner_of(rows)
    sqlite.table(rows, columns=f"src {kind}, dst {kind}")
    every = {frozenset(map(int, row)) for row in sqlite.rows(f"SELECT * FROM {source} src IS NOT NULL")}
    assert {
        frozenset(map(int, row)) for row in sqlite.rows(f"SELECT * FROM {source} in_spanner3(src, dst, 42)")
    } == want & every
