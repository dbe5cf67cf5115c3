"""Closing any descriptor of a file frees all of a process's POSIX locks on it. Only another process can tell."""

import fcntl
import subprocess
import sys
import threading
from contextlib import suppress

import duckdb
import psutil
import pytest

from sqlspanner.dask import collect, spanner
from support import Database, Error, output, python

PROBE = "SELECT in_spanner3(1, 2, 42, 'g.main.edges', 'probe=true')"


def lock_on(path):
    """What another process finds, anywhere in the file."""
    code = """
import fcntl, sys
with open(sys.argv[1], "r+b") as file:
    for found, kind in [("write", fcntl.LOCK_SH), ("read", fcntl.LOCK_EX)]:
        try:
            fcntl.lockf(file, kind | fcntl.LOCK_NB)
        except OSError:
            sys.exit(print(found))
print("none")
"""
    return output([sys.executable, "-S", "-c", code, path]).strip()


def elsewhere(path, sql):
    code = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1], 0, isolation_level=None); "
    code += "print(c.execute(sys.argv[2]).fetchall()); c.close()"
    done = subprocess.run([sys.executable, "-S", "-c", code, path, sql], capture_output=True, text=True)
    return (done.stdout + done.stderr).strip()


def descriptors(path):
    return sum(file.path == str(path) for file in psutil.Process().open_files())


@pytest.mark.parametrize("options", ["", "memory=1KB"], ids=["read", "probed"])
def test_dask_leaves_a_sqlite_writer_its_lock(driver, tmp_path, options):
    """APSW has its own copy of SQLite, which the sqlite3 module's knows nothing of."""
    path, rows = tmp_path / "g.db", [(u, u + 1) for u in range(100)]
    with Database(driver, path) as db:
        db.table(rows).run("SELECT spanner_index()", "BEGIN IMMEDIATE")
        assert len(collect(spanner(path, 3, 42, options=options), progress=False)) == 100
        assert "locked" in elsewhere(path, "INSERT INTO edges VALUES (8, 80)")


def test_dask_loses_no_commit_in_a_write_ahead_log(driver, tmp_path):
    path = tmp_path / "g.db"
    with Database(driver, path) as db:
        db.run("PRAGMA journal_mode = WAL")
        db.table([(1, 2), (2, 3)])
        assert len(collect(spanner(path, 3, 42), progress=False)) == 2
        elsewhere(path, "SELECT count(*) FROM edges")
        db.insert("edges", [(3, 4)])
        elsewhere(path, "INSERT INTO edges VALUES (8, 9)")
    assert elsewhere(path, "SELECT src FROM edges ORDER BY src") == "[(1,), (2,), (3,), (8,)]"


@pytest.mark.parametrize(("name", "given"), [("g.db", "g.db"), ("g.db", "*"), ("g.parquet", ".")])
def test_dask_opens_no_database_that_it_cannot_read(engine, tmp_path, name, given):
    with Database("duckdb", tmp_path / "made") as db:
        db.table([(1, 2)]).run(f"COPY edges TO '{tmp_path}/a.parquet'")
    (tmp_path / "made").unlink()
    with Database(engine, tmp_path / "new.db") as db:
        db.table([(1, 2)]).run("BEGIN IMMEDIATE" if engine == "sqlite" else "CHECKPOINT")
        (tmp_path / "new.db").rename(tmp_path / name)
        with pytest.raises((ValueError, *Error), match=r"sqlspanner\.dask\.spanner: "):
            spanner(tmp_path / given, 3, 42, table="absent")
        assert lock_on(tmp_path / name) == "write"


@pytest.fixture
def path(tmp_path):
    with Database("duckdb", tmp_path / "g.db") as db:
        db.table([(1, 2)])
    return tmp_path / "g.db"


def probed_and_detached(path):
    db = Database("duckdb")
    db.run(f"ATTACH '{path}' AS g (READ_ONLY)", PROBE, "DETACH g")
    return db


@pytest.mark.parametrize("lock", ["read", "write"])
def test_closing_a_database_that_has_probed(path, lock):
    db = probed_and_detached(path)
    with duckdb.connect(path, read_only=lock == "read"):
        db.con.close()
        assert lock_on(path) == lock
    assert lock_on(path) == "none"
    Database("duckdb").con.close()
    assert descriptors(path) == 0


def test_closing_while_another_thread_opens_the_file(path):
    for _ in range(15):
        closing = threading.Thread(target=probed_and_detached(path).con.close)
        with duckdb.connect() as other:
            closing.start()
            other.execute(f"ATTACH '{path}' AS g (TYPE duckdb)")
            closing.join()
            assert lock_on(path) == "write"


def test_a_forked_child_keeps_no_lease(path):
    code = """
    import signal
    db = Database("duckdb")
    db.run(f"ATTACH '{sys.argv[1]}' AS g (READ_ONLY)", sys.argv[2], "DETACH g")
    hold = "import duckdb, sys; con = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    with subprocess.Popen([sys.executable, "-c", hold, sys.argv[1]], stdin=-1, stdout=-1) as writer:
        writer.stdout.readline()
        db.con.close()  # the writer keeps it from taking a lease, so its descriptor stays
    if (child := os.fork()) == 0:
        signal.pause()
    Database("duckdb").con.close()
    print([line for line in open("/proc/locks") if f":{os.stat(sys.argv[1]).st_ino} " in line])
    os.kill(child, signal.SIGKILL)
    """
    assert output(python(code, path, PROBE), timeout=60) == "[]\n"


def test_instances_that_cannot_be_closed_do_not_pile_up(path):
    with path.open("rb"):
        for _ in range(3):
            probed_and_detached(path).con.close()
            assert descriptors(path) == 2


def test_probing_does_not_weaken_a_write_lock(path, duck):
    duck.run(f"ATTACH '{path}' AS g (READ_ONLY)")
    with path.open("r+b") as file:  # as a second copy of DuckDB would
        fcntl.lockf(file, fcntl.LOCK_EX)
        duck.fails(PROBE, "in_spanner3: ", "open for writing")
        assert lock_on(path) == "write"


def test_probing_a_file_that_cannot_be_opened_again(path, duck):
    duck.run(f"ATTACH '{path}' AS g (READ_ONLY)")
    output(["dd", "if=/dev/zero", f"of={path}", "count=1", "conv=notrunc"])
    duck.fails(PROBE, "in_spanner3: probe=true cannot open")
    assert lock_on(path) == "read"


def test_probing_an_encrypted_file(tmp_path, duck):
    attach = f"ATTACH '{tmp_path}/g.db' AS g (ENCRYPTION_KEY 'made up'"
    with suppress(duckdb.Error):  # older versions need no such setting
        duck.run("SET force_mbedtls_unsafe = 'true'")
    duck.run(attach + ")", "CREATE TABLE g.edges AS SELECT 1 src, 2 dst", "DETACH g", attach + ", READ_ONLY)")
    duck.fails(PROBE, "in_spanner3: ", "not encrypted")
    assert lock_on(tmp_path / "g.db") == "read"
