"""The option probe."""

import os
import shutil

import psutil
import pytest

from support import Database, banded, hops_unless_said, output, python, skewed, spanner_of, with_weights

ROWS = with_weights(skewed(300, 5000))
PROBE = "'g.main.edges', 'probe=true'"


@pytest.fixture
def path(tmp_path):
    with Database("duckdb", tmp_path / "g.db") as db:
        db.table(ROWS).table([(f"v{u}", f"V{v}") for u, v, _ in ROWS], "named", "src TEXT COLLATE NOCASE, dst TEXT")
        db.run("CREATE VIEW viewed AS FROM edges", "CREATE TABLE mixed AS SELECT src, dst::TEXT AS dst FROM edges")
        db.run(f"CREATE TABLE band AS {banded(20000, 10)}")
    return tmp_path / "g.db"


def descriptors(path):
    return sum(file.path == str(path) for file in psutil.Process().open_files())


@pytest.mark.parametrize(
    "options", ["", "method=paper", "weighted=true", "memory=1KB", "method=layered", "method=layered, weighted=true"]
)
def test_same_answers(path, options):
    with Database("duckdb", path, read_only=True) as db:
        for table in ["edges", "named"][: 1 if "weighted" in options else 2]:
            options = hops_unless_said(options) + ", ids=exact" * (table == "named")
            query = """SELECT in_spanner3(src, dst, 42, {0}), spanner_path(src, dst, 5, 42, {0}),
                (SELECT list(neighbor ORDER BY neighbor::TEXT COLLATE C) FROM spanner_neighbors(src, 3, 42, {0}))
                FROM {1} WHERE rowid < 25 ORDER BY rowid"""
            loaded = db.rows(query.format(f"'{table}', '{options.replace('1KB', '1GB')}'", table))
            assert db.rows(query.format(f"'g.main.{table}', 'probe=true, {options}'", table)) == loaded
        assert db.kept(f"in_spanner3(src, dst, 42, {PROBE})") == spanner_of(ROWS)


def test_few_rows_are_fetched(path):
    with Database("duckdb", path, read_only=True) as db:
        assert (
            0
            < db.json("SELECT spanner_explain(50, 53, 3, 42, 'g.main.band', 'probe=true, memory=1MB')")["rows_read"]
            < 5000
        )
        db.fails("SELECT in_spanner3(50, 53, 42, 'band', 'memory=1MB')", "memory budget", "probe=true")


def test_refused_where_the_data_could_differ(path, tmp_path):
    with Database("duckdb", path) as db:
        db.fails(f"SELECT in_spanner3(1, 2, 42, {PROBE})", "read-only")
    with Database("duckdb", path, read_only=True) as db:
        db.run("CREATE TEMP TABLE t AS FROM edges")
        for table, word in [
            ("edges", "full name"),
            ("temp.main.t", "read-only"),
            ("g.main.viewed", "stored table"),
            ("g.main.mixed", "BIGINT and VARCHAR"),
        ]:
            db.fails(f"SELECT in_spanner3(1, 2, 42, '{table}', 'probe=true')", "in_spanner3: probe=true", word)
        db.fails("FROM spanner_edges(3, 42, 'g.main.band', 'probe=true')", "whole table")
        os.replace(shutil.copy(path, tmp_path / "copy"), path)
        db.fails(f"SELECT in_spanner3(1, 2, 42, {PROBE})", "replaced")


def test_the_file_is_opened_on_request_only_and_closed_with_the_host(path):
    with Database("duckdb", path, read_only=True) as db:
        db.kept()
        assert descriptors(path) == 1
        db.rows(f"SELECT in_spanner3(?, ?, 42, {PROBE})", *ROWS[0][:2])
        assert descriptors(path) == 2
        assert (
            output(python("try: duckdb.connect(sys.argv[1])\nexcept duckdb.IOException: print('locked')", path))
            == "locked\n"
        )
    assert descriptors(path) == 0
    output(python("duckdb.connect(sys.argv[1]).execute('DELETE FROM edges')", path))


def test_a_file_that_was_written_meanwhile(path, duck):
    options = "probe=true, weighted=false, absent=ignore"
    for want in (True, False):
        duck.run(f"ATTACH '{path}' AS g (READ_ONLY)")
        assert duck.value("SELECT in_spanner(?, ?, 1, 42, 'g.main.edges', ?)", *ROWS[0][:2], options) == want
        duck.run("DETACH g", f"ATTACH '{path}' AS g", "DELETE FROM g.edges", "DETACH g")
