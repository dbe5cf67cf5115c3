"""Datasette and sqlite-utils, which find the plugins by themselves."""

import asyncio
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from urllib.parse import quote

import pytest
import sqlite_utils
from datasette.app import Datasette

QUERY = "SELECT count(*) AS kept FROM edges WHERE in_spanner3(src, dst, 42)"


@pytest.fixture
def clique(tmp_path):
    with closing(sqlite3.connect(tmp_path / "graph.db")) as con, con:
        con.execute("CREATE TABLE edges (src, dst)")
        con.executemany("INSERT INTO edges VALUES (?, ?)", [(u, v) for u in range(100) for v in range(u)])
    return tmp_path / "graph.db"


def run(*arguments):
    return subprocess.run([sys.executable, "-m", *arguments], capture_output=True, text=True)


def ask_datasette(path, sql, *options):
    return json.loads(run("datasette", *options, path, "--get", f"/graph.json?_shape=array&sql={quote(sql)}").stdout)


@pytest.mark.parametrize("tool", ["datasette", "sqlite_utils"])
def test_the_plugin_is_listed(tool):
    plugins = {plugin["name"]: plugin["hooks"] for plugin in json.loads(run(tool, "plugins").stdout)}
    assert "prepare_connection" in plugins["sqlspanner"]


@pytest.mark.parametrize("options", [[], ["--immutable"]])
def test_datasette(clique, options):
    assert ask_datasette(clique, QUERY, *options) == [{"kept": 99}]
    assert ask_datasette(clique, "SELECT count(*) AS kept FROM spanner_edges(3, 42)", *options) == [{"kept": 99}]
    by_parameter = quote("SELECT count(*) AS kept FROM spanner_edges(3, 42, :table)") + "&table=edges"
    assert (
        '"kept": 99'
        in run("datasette", *options, clique, "--get", f"/graph.json?_shape=array&sql={by_parameter}").stdout
    )


def test_datasette_lets_a_query_neither_load_nor_write(clique):
    before = clique.read_bytes()
    assert "not authorized" in ask_datasette(clique, "SELECT load_extension('nothing')")["error"]
    assert "spanner_index" in ask_datasette(clique, "SELECT spanner_index()")["error"]
    assert clique.read_bytes() == before


def test_datasette_shows_nothing_of_a_closed_table(tmp_path):
    path = tmp_path / "g.db"
    with closing(sqlite_utils.Database(path)) as db:
        db.executescript("""CREATE TABLE secret (src, dst); INSERT INTO secret VALUES ('zq1', 'zq2'), ('zq2', 'zq3');
            SELECT spanner_index('secret'); CREATE TABLE pub AS SELECT 1 AS src, 2 AS dst;
            CREATE TABLE old AS SELECT * FROM secret; SELECT spanner_index('old'); DROP TABLE old""")
    queries = {
        "options": "SELECT * FROM spanner_edges(3, 1, 'pub', :options)",
        "table": "SELECT * FROM spanner_edges(3, 1, :secret)",
        "meant": "SELECT spanner_distance(:u, 'zq3', 1, 0, 'secret') AS hops",
    }
    rules = {"allow_sql": False, "tables": {"secret": {"allow": False}}, "queries": queries}

    async def get(*pages):
        site = Datasette([path], metadata={"databases": {"g": rules}})
        await site.invoke_startup()
        return [await site.client.get("/g" + page) for page in pages]

    closed = ["/sqlspanner~3Asecret~3Adegrees.json", "/sqlspanner~3Aold~3Adegrees.csv", ".json"]
    closed += ["/options.json?options=pairs%3DSecret", "/table.json?secret=main.%22secret%22"]
    assert [answer.url for answer in asyncio.run(get(*closed)) if "zq1" in answer.text] == []
    served = ["/options.json?options=pairs%3Dpub&_shape=array", "/meant.json?u=zq1&_shape=array"]
    assert [answer.json() for answer in asyncio.run(get(*served))] == [
        [{"src": 1, "dst": 2, "weight": None}],
        [{"hops": 2}],
    ]


def test_the_time_limit_of_datasette(clique):
    with closing(sqlite3.connect(clique)) as con, con:
        con.execute("""CREATE TABLE slow AS WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n LIMIT 400000)
            SELECT i % 20011 AS src, i * i % 20021 AS dst, 1 + i * 7919 % 1009 AS weight FROM n""")
    sql = "SELECT count(*) FROM spanner_edges(3, 42, 'slow', 'weighted=true, method=layered')"
    assert "interrupted" in str(ask_datasette(clique, sql, "--setting", "sql_time_limit_ms", "50")).lower()


def test_sqlite_utils(clique):
    assert json.loads(run("sqlite_utils", clique, QUERY).stdout) == [{"kept": 99}]
    assert run("sqlite_utils", clique, "SELECT spanner_index()").returncode == 0
    with closing(sqlite_utils.Database(clique)) as db:
        assert list(db.query(QUERY)) == [{"kept": 99}]
        assert db["sqlspanner:edges:degrees"].count == 100


def test_sqlite_utils_reads_a_file(tmp_path):
    (tmp_path / "edges.csv").write_text("src,dst\n1,2\n2,3\n1,3\n")
    assert json.loads(run("sqlite_utils", "memory", tmp_path / "edges.csv", QUERY).stdout) == [{"kept": 2}]


def test_the_plugin_leaves_loading_as_it_was():
    for allowed, error in [(True, "nothing.*No such file"), (False, "not authorized")]:
        with closing(sqlite3.connect(":memory:")) as con:
            con.enable_load_extension(allowed)
            sqlite_utils.Database(con)
            with pytest.raises(sqlite3.OperationalError, match=error):
                con.load_extension("nothing")


def test_a_tool_still_works_where_extensions_cannot_load():
    class Refusing(sqlite3.Connection):
        def load_extension(self, path):
            raise sqlite3.OperationalError("not authorized")

    with pytest.warns(RuntimeWarning, match="the spanner functions are not available"):
        db = sqlite_utils.Database(sqlite3.connect(":memory:", factory=Refusing))
    assert list(db.query("SELECT 1 AS one")) == [{"one": 1}]
