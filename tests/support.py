"""Engines, graphs and independent checks for the tests of the built library."""

import csv
import gzip
import itertools
import json
import os
import random
import re
import shutil
import sqlite3
import subprocess
import sys
import textwrap
from fractions import Fraction
from pathlib import Path

import apsw
import duckdb
import networkx as nx
import pyarrow as pa
import pytest

import sqlspanner

ROOT = Path(__file__).resolve().parent.parent
REAL = Path(os.environ.get("SQLSPANNER_GRAPHS", ROOT.parent / "shared" / "graphs"))
NETWORK_FOLDER = Path(os.environ.get("SQLSPANNER_NETWORKS", REAL.parent / "networks"))
REAL_NAMES = ["facebook", "email", "blogcatalog", "wormnet", "flights", "marvel", "p_hat700"]
ENGINES = ["sqlite", "duckdb"]
SQLITES = ["sqlite", "apsw"]  # the system's and the newest
Error = (sqlite3.Error, apsw.Error, duckdb.Error)
_NUMBERS = itertools.count()
SEARCH_PATH = "SET search_path = coalesce(nullif(current_setting('search_path'), ''), 'main') || ',sqlspanner.main';"


def lacking(reason):
    """Skip, except in CI, which installs everything."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


class Database:
    def __init__(self, engine, path=":memory:", read_only=False, con=None):
        self.engine = engine
        if engine == "duckdb":
            self.con = con or sqlspanner.connect(path, read_only)
            self.con.execute("SET enable_progress_bar = false")
            return
        if engine == "apsw":
            self.engine, self.con = "sqlite", apsw.Connection(str(path))
            self.con.enable_load_extension(True)
            self.con.load_extension(sqlspanner.loadable_path())
            return
        if not hasattr(sqlite3.Connection, "enable_load_extension"):
            lacking("this Python's sqlite3 cannot load extensions")
        uri = f"file:{path}?mode=ro" if read_only else str(path)
        self.con = sqlite3.connect(uri, uri=read_only, isolation_level=None, check_same_thread=False, timeout=60)
        sqlspanner.load(self.con)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.con.close()

    def rows(self, sql, *parameters):
        return self.con.execute(sql, parameters).fetchall()

    def value(self, sql, *parameters):
        ((value,),) = self.rows(sql, *parameters)
        return value

    def version(self):
        """SQLite's."""
        return tuple(map(int, self.value("SELECT sqlite_version()").split(".")))

    def json(self, sql, *parameters):
        return json.loads(self.value(sql, *parameters))

    def run(self, *statements):
        for sql in statements:
            self.rows(sql)

    def script(self, sql):
        self.con.executescript(sql) if isinstance(self.con, sqlite3.Connection) else self.con.execute(sql).fetchall()

    def trace(self, see):
        """Show every SQLite statement as it starts, the extension's own too."""
        if isinstance(self.con, sqlite3.Connection):
            self.con.set_trace_callback(see)
        else:
            self.con.trace_v2(apsw.SQLITE_TRACE_STMT, lambda event: see(event["sql"]))

    def insert(self, name, rows):
        rows = list(rows)
        if rows and self.engine == "duckdb":
            self.con.register("incoming", pa.table({f"c{i}": list(c) for i, c in enumerate(zip(*rows, strict=True))}))
            self.run(f"INSERT INTO {name} FROM incoming")
            self.con.unregister("incoming")
        elif rows:
            self.run("SAVEPOINT fill")
            self.con.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * len(rows[0]))})", rows)
            self.run("RELEASE fill")

    def table(self, rows, name="edges", columns=None):
        rows = list(rows)
        if columns is None:
            kind = "TEXT" if rows and isinstance(rows[0][0], str) else "BIGINT"
            columns = f"src {kind}, dst {kind}" + (", weight DOUBLE" if rows and len(rows[0]) == 3 else "")
        self.run(f"CREATE TABLE {name} ({columns})")
        self.insert(name, rows)
        return self

    def kept(self, call="in_spanner3(src, dst, 42)", table="edges"):
        return pairs(self.rows(f"SELECT src, dst FROM {table} WHERE {call}"))

    def spanner(self, table, stretch, options=""):
        """What stands after FROM for a call of that function."""
        arguments = ", ".join("'" + str(argument).replace("'", "''") + "'" for argument in (table, stretch, options))
        if self.engine == "duckdb":
            return f"spanner({arguments})"
        name = f"kept{next(_NUMBERS)}"
        self.run(f"CREATE VIRTUAL TABLE temp.{name} USING spanner({arguments})")
        return name

    def spanner_fails(self, table, stretch, options, *words):
        with pytest.raises(Error) as caught:
            self.rows(f"SELECT * FROM {self.spanner(table, stretch, options)}")
        assert all(word in str(caught.value) for word in words), caught.value

    def fails(self, sql, *words):
        with pytest.raises(Error) as caught:
            self.rows(sql)
        assert all(word in str(caught.value) for word in words), caught.value


WAYS = ["sqlite", "sqlite with own indexes", "sqlite with spanner_index", "duckdb", "duckdb probing"]


class Graph:
    """A table, and one of the ways in which it can be read."""

    def __init__(self, way, path, connect, rows, columns, options="", ends=("src", "dst")):
        self.name, self.options, self.probeable = "t", options, " " in way
        engine = way.split()[0]
        con = engine == "duckdb" and (duckdb.connect(path) if self.probeable else connect())
        self.db = Database(engine, path, con=con).table(rows, "t", columns)
        if "own" in way:
            self.db.run(*(f"CREATE INDEX i{i} ON t({end})" for i, end in enumerate(ends)))
        if "spanner_index" in way:
            self.db.rows("SELECT spanner_index('t', ?)", options + ", ids=exact")
        if "probing" in way:
            self.db.con.close()
            self.db, self.name, self.options = Database("duckdb", path, True), "g.main.t", options + ", probe=true"

    def ask(self, call, *arguments, options=""):
        return self.db.rows(f"SELECT {call}".replace("...", "?, ?"), *arguments, self.name, self.options + options)


def hops_unless_said(options):
    """The options for a table that has a column weight."""
    return options if "weight" in options else f"{options}, weighted=false".lstrip(", ")


def pairs(rows):
    return {frozenset(row[:2]) for row in rows}


def spanner_of(rows, call="in_spanner3(src, dst, 42)"):
    """The answer on a fresh, plain table."""
    with Database("sqlite") as db:
        return db.table(rows).kept(call)


def skewed(n=120, m=1500, seed=1):
    """Rows with duplicates, reversed pairs and self-loops."""
    r = random.Random(seed)
    return [(int(n * r.random() ** 2), r.randrange(n)) for _ in range(m)]


def banded(n, width):
    return f"""WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < {n - 1}),
        d(j) AS (SELECT 1 UNION ALL SELECT j + 1 FROM d WHERE j < {width})
        SELECT i AS src, (i + j) % {n} AS dst FROM n, d"""


def with_weights(rows, seed=1):
    r = random.Random(seed)
    return [(u, v, r.choice([0.0, 0.1, 1.0, 2.5, 10 * r.random(), 10 * r.random()])) for u, v in rows]


def real_rows(name):
    path = REAL / f"{name}.csv.gz"
    if not path.exists():
        pytest.skip("the real graphs are absent; set SQLSPANNER_GRAPHS to their folder")
    with gzip.open(path, "rt", newline="") as file:
        rows = list(csv.reader(file))[1:]
    kind = int if rows[0][0].isdigit() else str
    return [(kind(row[0]), kind(row[1]), *map(float, row[2:])) for row in rows]


def network_rows(name):
    """The header and the rows of a real network, as text."""
    path = NETWORK_FOLDER / f"{name}.csv.gz"
    if not path.exists():
        pytest.skip("the real networks are absent; set SQLSPANNER_NETWORKS to their folder")
    with gzip.open(path, "rt", newline="") as file:
        return list(csv.reader(file))


def graph_of(rows, directed=False):
    graph = nx.DiGraph() if directed else nx.Graph()
    for u, v, *weight in sorted(rows, key=lambda row: row[2:], reverse=True):
        if u != v:
            graph.add_edge(u, v, weight=weight[0] if weight else 1)
    return graph


def exact_graph(rows, directed):
    return graph_of([(u, v, *map(Fraction, weight)) for u, v, *weight in rows], directed)


def assert_stretch(rows, kept, stretch):
    """Breadth-first search from all vertices at once, with a bit for each."""
    graph = graph_of(rows)
    assert all(graph.has_edge(*edge) for edge in kept)
    bit = {v: 1 << i for i, v in enumerate(graph)}
    near = dict(bit)
    for _ in range(min(stretch, len(bit))):
        before = dict(near)
        for u, v in kept:
            near[u] |= before[v]
            near[v] |= before[u]
    assert [(u, v) for u, v in graph.edges if not near[u] & bit[v]] == []


def shell(engine, script, cwd, database=":memory:"):
    """Run a script in an engine's own shell, after the README's lines for it."""
    if engine == "sqlite":
        if not shutil.which("sqlite3"):
            lacking("the sqlite3 shell is absent")
        command, start = ["sqlite3", "-bail"], f".load '{ROOT}/dist/sqlspanner'\n"
    else:
        command = [sys.executable, "-m", "duckdb_cli", "-unsigned", "-bail", "-list", "-noheader"]
        start = f"LOAD '{ROOT}/dist/sqlspanner.duckdb_extension';\n{SEARCH_PATH}\n"
    return subprocess.run(
        [*command, database], input=start + script, cwd=cwd, capture_output=True, text=True, timeout=120
    )


RECIPES = {
    section.split("\n")[0]: section
    for page in ("data.md", "details/formats.md")
    for section in (ROOT / "docs" / page).read_text().split("\n## ")[1:]
    if "```text\n" in section
}


def recipe(engine, title, folder, content=None):
    """Write the file of a recipe in the manual, or another in its place. Return its script, and what that prints."""
    script = printed = ""
    for kind, name, block in re.findall(r"```(\w+)(?: file=(\S+))?\n(.*?)```", RECIPES[title], re.DOTALL):
        if name:
            (folder / name).write_text(content or block)
        elif kind == "text":
            printed += block
        elif not block.startswith({"sqlite": "-- DuckDB", "duckdb": "-- SQLite"}[engine]):
            script += block
    return script, printed


def python(code, *arguments):
    """The command that runs code in a new process that can use this module."""
    start = f"import sys; sys.path.insert(0, {str(ROOT / 'tests')!r})\nfrom support import *\n"
    return [sys.executable, "-W", "ignore", "-c", start + textwrap.dedent(code), *map(str, arguments)]


def output(command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout
