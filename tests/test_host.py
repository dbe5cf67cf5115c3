"""The library never harms its host."""

import json
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import sqlspanner
from support import Database, Error, banded, output, python, skewed, spanner_of

ROWS = skewed()

GROWTH = """
    import psutil
    def growth(step, count):
        sizes = []
        for i in range(count):
            step(i)
            sizes.append(psutil.Process().memory_info().rss) if i % (count // 50) == 0 else None
        return (min(sizes[-10:]) - max(sizes[5:15])) / 2**20
"""


@pytest.mark.more
def test_statements_leave_memory_flat(engine):
    # Planning a macro takes DuckDB milliseconds, so most of its statements are prepared.
    code = """
    db = Database(sys.argv[1]).table(skewed(60, 600))
    queries = ["SELECT count(*) FROM edges WHERE in_spanner3(src, dst, {})",
               "SELECT count(*) FROM spanner_edges(5, {})", "SELECT spanner_path(1, 2, 3, {})",
               "SELECT in_spanner3(1.5, 2, {})"]
    if db.engine == "duckdb":
        db.run(*(f"PREPARE q{i} AS {query.format(i)}" for i, query in enumerate(queries)))
    db.run("BEGIN", "DELETE FROM edges WHERE src = 0") if db.engine == "sqlite" else None
    def step(i):
        try:
            db.rows(f"EXECUTE q{i % 4}" if db.engine == "duckdb" and i % 11 else queries[i % 4].format(i))
        except Error as error:
            assert "1.5" in str(error)
    print(growth(step, int(sys.argv[2])))
    """
    count = 10 * int(os.environ.get("SQLSPANNER_CYCLES", 1000 if engine == "sqlite" else 250))
    assert float(output(python(GROWTH + code, engine, count))) < 8


@pytest.mark.more
def test_open_load_close_cycles_leave_memory_flat(engine, tmp_path):
    with Database(engine, tmp_path / "g.db") as db:
        db.table(skewed(300, 6000))
    code = """
    def step(i):
        with Database(*sys.argv[1:3]) as db:
            db.rows("SELECT in_spanner3(1, 2, 3, 'edges', 'absent=ignore')")
    print(growth(step, int(sys.argv[3])), psutil.Process().num_fds())
    """
    cycles = int(os.environ.get("SQLSPANNER_CYCLES", 1000 if engine == "sqlite" else 100))
    megabytes, descriptors = output(python(GROWTH + code, engine, tmp_path / "g.db", cycles)).split()
    assert float(megabytes) < 8
    assert int(descriptors) < 20


def test_a_seed_for_each_row_costs_bounded_memory(engine):
    code = f"""
    import resource
    db = Database(sys.argv[1])
    db.run('''CREATE TABLE edges AS {banded(2000, 10)}''')
    db.kept()
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    db.kept("spanner_path(src, dst, 3, src * 2000 + dst) IS NULL")
    print((resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024)
    """
    assert float(output(python(code, engine))) < 60


def test_after_close_the_file_is_unlocked_and_checkpointed(engine, tmp_path):
    with Database(engine, tmp_path / "g.db") as db:
        if engine == "sqlite":
            db.run("PRAGMA journal_mode = WAL")
        db.table(ROWS).run(
            "CREATE INDEX a ON edges(src)", "CREATE INDEX b ON edges(dst)", "SELECT spanner_path(1, 2, 3, 3)"
        )
        db.kept()
    assert [file.name for file in tmp_path.iterdir()] == ["g.db"]
    output(python("Database(*sys.argv[1:]).run('DELETE FROM edges')", engine, tmp_path / "g.db"))


def test_loading_twice_and_several_databases(engine):
    with Database(engine) as first:
        with Database(engine) as second:
            first.table(ROWS)
            second.table(ROWS[:300])
            for _ in range(2):
                assert (first.kept(), second.kept()) == (spanner_of(ROWS), spanner_of(ROWS[:300]))
                sqlspanner.load(first.con)
        assert first.kept() == spanner_of(ROWS)


def test_each_statement_matches_one_committed_state(engine, tmp_path):
    states = [skewed(seed=seed, m=900) for seed in range(3)]
    wants = [spanner_of(rows) for rows in states]
    with Database(engine, tmp_path / "g.db") as writer:
        writer.table(states[0])
        if engine == "sqlite":
            writer.run("PRAGMA journal_mode = WAL", "SELECT spanner_index()")
        values = ", ".join(map(str, [row for rows in states for row in rows[:25]]))
        asked = {frozenset(row) for rows in states for row in rows[:25]}
        written, seen = threading.Event(), [set() for _ in range(8)]

        def read(number):
            with Database(engine, tmp_path / "g.db") as db:
                while not written.is_set():
                    if number % 2:
                        seen[number].add(wants.index(db.kept()))
                        continue
                    call = "in_spanner3(src, dst, 42, 'edges', 'absent=ignore')"
                    few = db.kept(call, f"(WITH t(src, dst) AS (VALUES {values}) SELECT * FROM t)")
                    seen[number].add([want & asked for want in wants].index(few))

        with ThreadPoolExecutor(8) as pool:
            readers = [pool.submit(read, number) for number in range(8)]
            try:
                for turn in range(1, 600):
                    if any(reader.done() for reader in readers) or (turn > 15 and min(map(len, seen)) > 1):
                        break
                    writer.run("BEGIN", "DELETE FROM edges")
                    writer.insert("edges", states[turn % 3])
                    writer.run("COMMIT")
                    time.sleep(0.1)
            finally:
                written.set()
            for reader in readers:
                reader.result()
            assert min(map(len, seen)) > 1


def test_a_view_of_its_own_spanner_is_an_error(db):
    db.table(ROWS).run(
        "CREATE VIEW v AS SELECT * FROM edges",
        "CREATE VIEW w AS SELECT * FROM edges WHERE in_spanner3(src, dst, 1, 'v')",
    )
    for other in ("v", "w"):
        if db.engine == "sqlite":
            db.run("DROP VIEW v")
        with pytest.raises(Error, match=r"own spanner|infinite recursion"):
            create = "CREATE VIEW" if db.engine == "sqlite" else "CREATE OR REPLACE VIEW"
            db.run(f"{create} v AS SELECT * FROM edges WHERE in_spanner3(src, dst, 1, '{other}')", "SELECT * FROM v")
        if db.engine == "duckdb":
            db.run("CREATE OR REPLACE VIEW v AS FROM edges")
    assert db.kept() == spanner_of(ROWS)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT count(*) FROM edges WHERE in_spanner(src, dst, 4, 1, 'edges', 'method=greedy, weighted=true')",
        "SELECT count(*) FROM edges WHERE in_best_spanner(src, dst, 4, 'edges', 'effort=1000, weighted=false')",
        "SELECT in_best_spanner(1, 2, 1e999, 'edges', 'effort=1000, directed=true, weighted=true')",
        "SELECT spanner_importance(1, 2, 'edges', 'weighted=true')",
        "SELECT in_best_spanner(1, 2, 1.5, 'edges', 'weighted=true, pairs=edges')",
        "SELECT count(*) FROM spanner_violations('edges', 1, 'edges', 'weighted=true, pairs=edges')",
        "SELECT count(*) FROM edges WHERE spanner_path(src, dst, 5, src + dst, 'edges', 'weighted=false') IS NULL",
        "SELECT spanner_check('edges', 3, 'edges', 'weighted=true')",
        "weighted=true, effort=1000, per=part",
        "SELECT sum(spanner_distance(dst, src, 1, 0, 'edges', 'weighted=true, directed=true')) FROM edges",
    ],
)
def test_an_interrupt_stops_a_query_that_would_take_minutes(db, query):
    db.run(f"""CREATE TABLE edges AS SELECT src, (src * 7 + CAST(dst AS BIGINT) * dst % 1000003 * 31) % 60000 AS dst,
        1 + (CAST(src AS BIGINT) * dst + dst) % 1009 AS weight, src / 3000 > 9 AS part FROM ({banded(60000, 12)})""")
    if not query.startswith("SELECT"):
        query = f"SELECT count(*) FROM {db.spanner('edges', 4, query)}"
    with ThreadPoolExecutor(1) as pool:
        start, running = time.process_time(), pool.submit(db.rows, query)
        # Processor time shows that the query is under way, however busy the machine is.
        while time.process_time() < start + 1 and not running.done():
            time.sleep(0.01)
        db.con.interrupt()
        with pytest.raises(Error, match=r"(?i)interrupt"):
            running.result()
    assert db.table(ROWS, "small").kept("in_spanner3(src, dst, 42, 'small')", "small") == spanner_of(ROWS)


@pytest.mark.parametrize("threads", [1, 4])
def test_duckdb_notices_an_interrupt_within_a_chunk(duck, threads):
    duck.run(
        f"SET threads = {threads}",
        "CREATE TABLE edges AS SELECT *, 1 AS weight FROM range(2000) a(src), range(2000) b(dst) WHERE src < dst",
    )
    events = []

    def before(seeds):
        events.append("began")
        duck.con.interrupt()
        return seeds

    def after(answers):
        events.append("ended")
        return answers

    for function, kind in [(before, "BIGINT"), (after, "BOOLEAN")]:
        duck.con.create_function(function.__name__ + "_chunk", function, [kind], kind, type="arrow", side_effects=True)
    # The error is DuckDB's or ours, as one thread or another notices first.
    with pytest.raises(Error, match=r"(?i)interrupted"):
        duck.rows("""SELECT after_chunk(
            spanner_path(src, dst, 3, before_chunk(src + dst), 'edges', 'weighted=true') IS NULL)
            FROM (FROM edges LIMIT 2000)""")
    assert events == ["began"]
    assert duck.value("SELECT in_spanner3(0, 0, 1)") is False


def test_use_after_fork_is_an_error(engine):
    code = """
    db = Database(sys.argv[1]).table(skewed())
    if db.engine == "duckdb":
        db.run("SET threads = 1")
    want = db.kept()
    if os.fork() == 0:
        errors = []
        for attempt in (db.kept, lambda: db.rows("SELECT * FROM spanner_edges(3, 1)"), lambda: Database("sqlite")):
            try:
                attempt()
            except Exception as error:
                errors.append(str(error))
        db.con.close() if db.engine == "sqlite" else None  # DuckDB itself cannot close after a fork
        print(json.dumps(errors), flush=True)
        os._exit(0)
    assert os.wait()[1] == 0 and db.kept() == want
    """
    errors = json.loads(output(python(code, engine), timeout=60))
    assert ["after fork()" in error for error in errors] == [True] * 3
