"""The released libraries, run in each host."""

import hashlib
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hosts import HOSTS, LAYOUTS, Host, artefact, windows_programs, wine_environment

import packages
from support import ROOT, Database, banded, output

GOLDEN = re.compile(r"(.+) (\w+) stretch=(\S+) k=(\d+) r=(\d+) weighted=(\w+)((?: \w+=\d+)*): (\d+ \w+)")
pytestmark = pytest.mark.timeout(1800)


@pytest.fixture(scope="session")
def wine(tmp_path_factory):
    environment = wine_environment(tmp_path_factory.mktemp("wine"))
    yield environment
    subprocess.run(["wineserver", "-k"], env=environment, check=False)


@pytest.fixture(params=HOSTS)
def host(request, tmp_path):
    environment = request.getfixturevalue("wine") if request.param.startswith("windows") else None
    return Host(*request.param.split(), tmp_path, environment)


def identifier(literal):
    return bytes.fromhex(literal[2:-1]) if literal[0] == "x" else literal[1:-1] if literal[0] == "'" else int(literal)


@pytest.fixture(scope="session")
def graphs(tmp_path_factory):
    """A folder with the golden graphs for both engines, and for each table the lines that its digests are made of."""
    folder, lines = tmp_path_factory.mktemp("golden"), {}
    output(["go", "test", "./lca", "-count=1", "-run", "Golden", "-golden-graphs", folder], cwd=ROOT)
    with closing(sqlite3.connect(folder / "all.db")) as con, con:
        for path in folder.glob("*.csv"):
            name, fields = path.stem.replace(" ", "_"), [line.split(",") for line in path.read_text().splitlines()]
            lines[name] = [f"{u} {v}\n" for u, v, _ in fields]
            rows = [(i, identifier(u), identifier(v), float(w)) for i, (u, v, w) in enumerate(fields)]
            con.execute(f"CREATE TABLE {name} (i, src, dst, weight)")
            con.executemany(f"INSERT INTO {name} VALUES (?, ?, ?, ?)", rows)
            table = pa.table(list(zip(*rows, strict=True)), ["i", "src", "dst", "weight"])
            pq.write_table(table, folder / f"{name}.parquet")
    return folder, lines


def test_golden_edges(host, graphs):
    folder, lines = graphs
    place = os.path.relpath(folder, host.folder)
    statements, cases = [f"CREATE TABLE {name} AS FROM '{place}/{name}.parquet'" for name in lines], []
    if host.engine == "sqlite":
        statements = [f"ATTACH '{place}/all.db' AS golden"]
    for line in (ROOT / "lca" / "testdata" / "golden.txt").read_text().splitlines():
        graph, method, stretch, k, r, weighted, more, want = GOLDEN.fullmatch(line).groups()
        table = f"{graph} {weighted}".replace(" ", "_")
        options = f"method={method}, weighted={weighted}, directed={graph.endswith('arcs')}"
        options += f", r={r}" * (r != "0") + "".join(f", {o}" for o in more.split() if not o.endswith("=0"))
        call = f"in_spanner(src, dst, {stretch}" if k == "0" else f"in_spanner_k2(src, dst, {k}"
        statements.append(f"SELECT group_concat(i) FROM {table} WHERE {call}, 42, '{table}', '{options}')")
        cases.append((line, table, want))
    for (line, table, want), printed in zip(cases, host.run(statements), strict=True):
        kept = sorted(map(int, printed.split(",")))
        digest = hashlib.sha256("".join(lines[table][i] for i in kept).encode()).hexdigest()
        assert f"{len(kept)} {digest[:16]}" == want, line


def test_files_indexes_and_distances(host):
    """What depends on the operating system gives what this machine's SQLite gives, from the table alone."""
    rows = f"SELECT src, dst, 1 + (src * 7 + dst) % 5 AS km FROM ({banded(20_000, 15)})"
    questions = [
        "SELECT CAST(in_spanner3(100, 107, 42, '{}', 'ids=exact{}') AS INTEGER)",
        "SELECT spanner_path(100, 115, 3, 42, '{}', 'method=layered{}')",
        "SELECT spanner_route(100, 160, 3, 42, '{}', 'method=layered{}')",
        "SELECT CAST(spanner_distance(100, 160, 3, 42, '{}', 'method=layered{}') AS INTEGER)",
    ]
    whole = [
        "CREATE TABLE kept AS SELECT * FROM spanner_edges(1.5, 42, 't', 'weight=km, method=greedy')",
        "SELECT spanner_check('kept', 1.5, 't', 'weight=km')",
    ]
    with Database("sqlite") as db:
        db.run(f"CREATE TABLE t AS {rows}", whole[0])
        report, *answers = [str(db.value(sql.format("t", ""))) for sql in [whole[1], *questions]]
    statements = [f"CREATE TABLE t AS {rows}", *whole]
    if host.engine == "sqlite":
        statements.append("SELECT spanner_index('t')")
        tables, want = [("t", "")], [report, "indexes and stored degrees"]
    else:
        statements += [
            "ATTACH 'stored.duckdb' AS g",
            "CREATE TABLE g.t AS FROM t",
            "SET temp_directory = 'spill'",
            "CREATE TABLE g.lists AS FROM spanner_adjacency('t', 'memory=1MB')",
            "COPY g.lists TO 'lists.parquet'",
            "DETACH g",
            "ATTACH 'stored.duckdb' AS g (READ_ONLY)",
        ]
        tables, want = [(name, ", probe=true") for name in ("g.main.t", "g.main.lists", "lists.parquet")], [report]
    statements += [sql.format(*table) for table in tables for sql in questions]
    assert host.run(statements) == want + answers * len(tables)
    assert list(host.folder.glob("spill/*")) == []


def test_an_error_reaches_the_host(host):
    with pytest.raises(AssertionError, match='in_spanner3: unknown option "colour"'):
        host.run(["CREATE TABLE edges AS SELECT 1 src, 2 dst", "SELECT in_spanner3(1, 2, 42, 'edges', 'colour=red')"])


def test_the_windows_wheel(wine, tmp_path):
    """The backend's tests also load the library into DuckDB's Python package."""
    with zipfile.ZipFile(artefact("-py3-none-win_amd64.whl")) as wheel:
        wheel.extractall(tmp_path)
    others = packages.foreign_wheels("win_amd64", "colorama", "duckdb==2.0.1", "networkx", "pytest")
    environment = {**wine, "PYTHONPATH": f"Z:{tmp_path};Z:{others}"}
    shutil.copy(ROOT / "tests" / "installed" / "test_networkx.py", tmp_path)
    command = ["wine", windows_programs() / "python.exe", "-m", "pytest", "-q", "test_networkx.py"]
    assert re.search(r"\d passed in", output(command, cwd=tmp_path, env=environment, input=""))


@pytest.mark.parametrize("version", LAYOUTS[1::2])
def test_interrupts_probing_and_macros_in_each_layout(version):
    files = [f"tests/test_{name}.py" for name in ("host", "probe_duckdb", "macros", "python")]
    environment = {**os.environ, "PYTHONPATH": f"{packages.duckdb_of(version)}:{ROOT / 'python'}"}
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "-k", "duckdb or macros", *files]
    assert " passed" in output(command, cwd=ROOT, env=environment)


def test_an_older_duckdb_is_refused(tmp_path):
    with pytest.raises(AssertionError, match=r"does not know the interface of DuckDB v1\.3\.2; use a release from"):
        Host("linux-amd64", "python", "1.3.2", tmp_path).run([])
