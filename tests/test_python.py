"""The Python package."""

import sqlite3

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import sqlspanner
from support import pairs, skewed, spanner_of

ROWS = skewed()
COLUMNS = {"src": [u for u, _ in ROWS], "dst": [v for _, v in ROWS]}


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table])
def test_frames_in_duckdb(make):
    edges = make(COLUMNS)  # noqa: F841 - DuckDB finds it by name
    with sqlspanner.connect() as con:
        assert pairs(con.sql("SELECT * FROM edges WHERE in_spanner3(src, dst, 42)").fetchall()) == spanner_of(ROWS)
        assert pairs(con.execute("FROM spanner_edges(3, 42, 'edges')").fetchall()) == spanner_of(ROWS)


def test_pandas_turns_integers_into_floats_and_categories_for_duckdb(duck):
    frame = pd.DataFrame([*ROWS, (None, 1)], columns=["src", "dst"])
    duck.con.register("floats", frame)
    duck.con.register("categories", frame.dropna().astype(int).astype(str).astype("category"))
    for name in ("floats", "categories"):
        kept = duck.rows(f"SELECT src::INT, dst::INT FROM spanner_edges(3, 42, '{name}')")
        assert pairs(kept) == spanner_of(ROWS)


def test_load_keeps_the_duckdb_search_path(duck):
    duck.run("CREATE SCHEMA s")
    duck.table(ROWS, "s.edges")
    cursor = duck.con.cursor()
    cursor.execute("USE s")
    sqlspanner.load(cursor)
    assert pairs(cursor.execute("FROM edges WHERE in_spanner3(src, dst, 42)").fetchall()) == spanner_of(ROWS)


def test_version(db):
    assert db.value("SELECT spanner_version()") == sqlspanner.__version__


def test_hosts_that_cannot_load_are_told_what_to_do():
    class Unable(sqlite3.Connection):
        @property
        def enable_load_extension(self):
            raise AttributeError

    with pytest.raises(sqlspanner.LoadError, match="built without support"):
        sqlspanner.load(sqlite3.connect(":memory:", factory=Unable))
    with pytest.raises(sqlspanner.LoadError, match="allow_unsigned_extensions"):
        sqlspanner.load(duckdb.connect())
    with pytest.raises(TypeError, match="loadable_path"):
        sqlspanner.load("graph.db")


def test_load_leaves_sql_unable_to_load_libraries(sqlite):
    sqlite.fails("SELECT load_extension('anything')", "not authorized")
