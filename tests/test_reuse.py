"""In DuckDB, a statement reuses the graph and spanners of an earlier one on the same rows, and nobody can tell."""

import json
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import sqlspanner
from sqlspanner._native import Call
from support import Database, Error, hops_unless_said, output, pairs, python, skewed, spanner_of, with_weights

ROWS = with_weights(skewed(60, 700))
ASKS = [
    "FROM edges WHERE in_spanner3(src, dst, 42, 'edges', '{}')",
    "FROM spanner_edges(3, 42, 'edges', '{}')",
    "SELECT src, dst, spanner_importance(src, dst, 'edges', '{}') FROM edges",
    "SELECT spanner_path(src, dst, 3, 42, 'edges', '{0}'), spanner_explain(src, dst, 3, 42, 'edges', '{0}') FROM edges",
]


def generated(rows, vertices, salt=0):
    ends = f"(hash(i, {salt}) % {vertices})::INT AS src, (hash(i + 1, {salt}) // 7 % {vertices})::INT AS dst"
    return f"SELECT {ends} FROM range({rows}) t(i)"


def outcome(db, sql):
    try:
        return sorted(db.rows(sql), key=repr)
    except Error as error:
        # Of two calls in a statement, either may fail first.
        return re.sub("spanner_(path|explain)", "", str(error))


def answers(db, options):
    return [outcome(db, ask.format(hops_unless_said(options))) for ask in ASKS]


def another(db):
    """Another connection to the same database."""
    other = object.__new__(Database)
    other.engine, other.con = db.engine, db.con.cursor()
    sqlspanner.load(other.con)
    return other


def retyped(expression):
    ends = ", ".join(f"{expression.format(end)} AS {end}" for end in ("src", "dst"))
    return f"CREATE OR REPLACE TABLE edges AS SELECT {ends} FROM edges"


@pytest.mark.parametrize(
    ("options", "change"),
    [
        ("", "UPDATE edges SET dst = 99 WHERE rowid = 5"),
        ("", "DELETE FROM edges WHERE src = 0"),
        ("", "INSERT INTO edges VALUES (70, 71, 1), (70, 71, 1)"),
        ("", "INSERT INTO edges VALUES (70, 70, 1), (NULL, 1, 1)"),  # the same graph, but more rows read
        ("", retyped("{}::TEXT")),  # the same graph, but IDs of another type
        ("", retyped("{}::TEXT::BLOB")),
        ("", retyped("{} + (1::BIGINT << 32)")),
        ("", "CREATE TEMP TABLE edges AS FROM edges WHERE src > 3"),
        ("weighted=true", "UPDATE edges SET weight = 1000 WHERE rowid = 5"),
        ("weighted=true", "UPDATE edges SET weight = -1 WHERE rowid = 5"),
        ("weighted=true", "UPDATE edges e SET weight = (SELECT weight FROM edges WHERE rowid = xor(e.rowid, 1))"),
        ("directed=true", "UPDATE edges SET src = dst, dst = src"),
    ],
)
def test_changed_rows_give_the_fresh_answer(duck, options, change):
    before = answers(duck.table(ROWS), options)
    with Database("duckdb") as fresh:
        fresh.table(ROWS).run(change)
        want = answers(fresh, options)
    duck.run("BEGIN", change)
    if isinstance(want[0], str):
        # The error ends the transaction.
        assert outcome(duck, ASKS[0].format(options)) == want[0]
    else:
        assert answers(duck, options) == want
    duck.run("ROLLBACK")
    assert answers(duck, options) == before != want


def test_other_options_give_their_own_answer(duck):
    duck.table(ROWS).run("UPDATE edges SET weight = 0 WHERE weight > 9")
    rows = duck.rows("FROM edges")
    for options in [
        *["", "directed=true", "src=dst, dst=src, directed=true", "weighted=true", "similarity=weight"],
        *["method=greedy", "method=layered", "method=paper", "n=5000", "memory=1KB", ""],
    ]:
        with Database("duckdb") as fresh:
            assert answers(duck, options) == answers(fresh.table(rows), options)


def test_the_last_byte_of_a_long_id_counts(duck):
    duck.table([("x" * 40 + "a", "b")])
    for last in "ab":
        duck.run(f"UPDATE edges SET src = left(src, 40) || '{last}'")
        assert duck.rows("SELECT dst FROM spanner_edges(3, 1)") == [("x" * 40 + last,)]


def test_exact_ids_do_not_excuse_the_next_statement(duck):
    duck.table([("a", "b"), ("a ", "c")])
    for _ in range(2):
        assert len(duck.rows("FROM spanner_edges(3, 1, 'edges', 'ids=exact')")) == 2
        duck.fails("FROM spanner_edges(3, 1)", "differ only")
        duck.fails("SELECT in_spanner3(src, dst, 1, 'edges', left(src, 0)) FROM edges", "differ only")


def test_a_report_names_its_own_columns(duck):
    duck.table(ROWS).table(ROWS, "roads", "a INT, b INT, km DOUBLE")
    for table, options, measure, ignored in [
        ("edges", "weighted=true", "weight", None),
        ("roads", "src=a, dst=b, weight=km", "km", None),
        ("edges", "weighted=false", "hops", "weight"),
        ("roads", "src=a, dst=b", "hops", None),
    ]:
        report = duck.json(f"SELECT spanner_check('{table}', 3, '{table}', '{options}')")
        assert (report["measure"], report.get("ignored_column")) == (measure, ignored)


def test_a_smaller_budget_fails_as_it_would_cold(duck):
    # The rows fit in 60KB, but not with their vertices.
    duck.run("CREATE TABLE edges AS SELECT 2 * i AS src, 2 * i + 1 AS dst FROM range(1000) t(i)")
    for budget in ["1KB", "60KB"]:
        assert len(duck.kept()) == 1000
        duck.fails(ASKS[0].format(f"memory={budget}"), f"memory budget of {budget}")
    # This graph fits in 25MB, but the work on its spanner does not.
    duck.run("INSERT INTO edges SELECT 2 * i, 2 * i + 1 FROM range(1000, 150_000) t(i)")
    count = "SELECT count(*) FROM edges WHERE in_spanner_k2(src, dst, 2, 1, 'edges', 'memory={}')"
    duck.rows(count.format("1GB"))
    duck.fails(count.format("25MB"), "memory budget of 25MB")


def test_prepared_statements_and_recursion_see_each_state(duck):
    duck.table([(i, i + 1) for i in range(12)]).run(
        """PREPARE reach AS WITH RECURSIVE r(v) AS (SELECT 0::BIGINT UNION
        SELECT neighbor FROM r, spanner_neighbors(r.v, 3, 42, 'edges', 'method=greedy')) SELECT count(*) FROM r"""
    )
    for step, want in [
        ("SELECT 1", 13),
        ("DELETE FROM edges WHERE src = 5", 6),
        ("INSERT INTO edges VALUES (5, 6)", 13),
        ("DELETE FROM edges", 1),
    ]:
        duck.run(step)
        assert duck.value("EXECUTE reach") == want


def test_connections_share_graphs_but_see_their_own_rows(duck):
    states = [skewed(seed=seed, m=900) for seed in range(6)]  # more than are kept
    wants = [spanner_of(rows) for rows in states]
    duck.table([(i, *row) for i, rows in enumerate(states) for row in rows], "states", "state INT, src INT, dst INT")

    def work(number):
        with another(duck) as db:
            for turn in range(12):
                state = (number + turn // 2) % len(states)
                db.run(f"CREATE OR REPLACE TEMP TABLE edges AS SELECT src, dst FROM states WHERE state = {state}")
                assert (db.kept() if turn % 3 else pairs(db.rows("FROM spanner_edges(3, 42)"))) == wants[state]

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))


def test_another_connections_commit_is_seen(duck):
    want = duck.table(ROWS).kept()
    with another(duck) as writer:
        writer.run("BEGIN", "DELETE FROM edges WHERE src = 0")
        changed = writer.kept()
        assert duck.kept() == want
        writer.run("COMMIT")
    assert duck.kept() == changed == spanner_of([row for row in ROWS if row[0] != 0])


def builds():
    """The tasks that are building a spanner by the method layered."""
    tasks = json.loads(Call("", 1, 0, "", "", []).run("progress", {}, bytes)[0])
    return {task["id"] for task in tasks if task["name"].startswith("layered")}


@pytest.mark.parametrize("followed", [False, True])
def test_an_interrupt_harms_neither_another_connection_nor_a_rerun(duck, followed):
    create = f"CREATE TABLE t AS SELECT *, 1 + hash(src, dst) % 99 AS weight FROM ({generated(40_000, 4000)})"
    ask = "SELECT count(*), sum(hash(src, dst)) FROM spanner_edges(3, {}, '{}', 'weighted=true, method=layered')"
    ended, has_read = threading.Event(), threading.Event()
    duck.run(create, "SELECT in_spanner3(1, 1, 3, 't', 'weighted=true')")
    duck.con.create_function("seen", lambda column: has_read.set() or column, ["INTEGER"], "INTEGER", type="arrow")
    duck.run("CREATE VIEW watched AS SELECT seen(src) AS src, dst, weight FROM t")

    def until_interrupted(seed):
        try:
            with pytest.raises(Error, match=r"(?i)interrupt"):
                victim.rows(f"SELECT max(hash(i)) FROM ({ask.format(seed, 't')}), range(1_000_000_000_000) t(i)")
        finally:
            ended.set()

    def interrupt_during_a_build(seed):
        """Return whether the build was still under way, with the other connection's query under way too."""
        ended.clear(), has_read.clear()
        running, deadline = pool.submit(until_interrupted, seed), time.process_time() + 5
        while not builds() and time.process_time() < deadline:
            time.sleep(0.001)
        beside = followed and pool.submit(duck.rows, ask.format(seed, "watched"))
        assert not followed or has_read.wait(60)
        overlapped = bool(builds())
        victim.con.interrupt()
        while not ended.wait(0.02):
            victim.con.interrupt()
        running.result()
        want = fresh.rows(ask.format(seed, "t"))
        assert (not followed or beside.result() == want) and victim.rows(ask.format(seed, "t")) == want
        return overlapped

    with Database("duckdb") as fresh, another(duck) as victim, ThreadPoolExecutor(2) as pool:
        fresh.run(create)
        assert any(map(interrupt_during_a_build, range(10)))


MEMORY = f"""
    import psutil, time
    def megabytes(below):
        '''The growth in memory, once it has fallen that far and stopped falling, or had the time to.'''
        sizes = []
        for _ in range(60):
            sizes.append((psutil.Process().memory_info().rss - start) / 1e6)
            if sizes[-1] < below and len(sizes) > 10 and sizes[-11] - sizes[-1] < 1:
                break
            time.sleep(0.05)
        return sizes[-1]
    def load(salt, options=""):
        rows = f'''{generated(3_000_000, 100_000, "{salt}")}'''
        db.rows(f"WITH edges AS ({{rows}}) SELECT in_spanner3(1, 2, 3, 'edges', 'absent=ignore, {{options}}')")
    db = Database("duckdb").table(skewed())
    db.kept()
    start = psutil.Process().memory_info().rss
"""


def test_graphs_stay_within_the_budget_until_the_database_closes():
    # A graph holds 25 MB, and is charged 78 MB while it is built.
    code = """
    for salt in range(4):
        load(salt)
    print(megabytes(125))
    load(4, "memory=110MB")
    print(megabytes(75))
    db.con.close()
    print(megabytes(25))
    """
    kept, within_budget, closed = map(float, output(python(MEMORY + code)).split())
    assert closed < 25
    # The start includes garbage, which has gone by now. So what the graphs hold is measured from the end.
    assert kept - closed > 90
    assert 45 < within_budget - closed < 75
