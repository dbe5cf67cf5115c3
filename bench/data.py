"""The graphs of the benchmarks, made once and kept as database files under .cache/bench."""

import os
import random
import shutil
import sqlite3
import subprocess
import sys
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import duckdb
import numpy as np

import sqlspanner

ROOT = Path(__file__).resolve().parent.parent
CACHE = ROOT / ".cache" / "bench"
REAL = Path(os.environ.get("SQLSPANNER_GRAPHS", ROOT.parent / "shared" / "graphs"))
NETWORKS = Path(os.environ.get("SQLSPANNER_NETWORKS", REAL.parent / "networks"))


def read(folder: Path, name: str) -> str:
    path = str(folder / f"{name}.csv.gz").replace("'", "''")
    return f"FROM read_csv('{path}')"


PR1002 = f"""WITH p AS ({read(NETWORKS, "pr1002")})
    SELECT a.id AS src, b.id AS dst, sqrt((a.x - b.x) ^ 2 + (a.y - b.y) ^ 2) AS weight
    FROM p a JOIN p b ON a.id < b.id"""
BRAIN = f"""SELECT region1 AS src, region2 AS dst, 1 / correlation AS weight
    {read(NETWORKS, "brain")} WHERE correlation > 0"""
US_FLIGHTS = str(ROOT / "examples" / "flights.csv").replace("'", "''")
# The real graphs that are not in the folder REAL.
QUERIES = {
    "pr1002": PR1002,
    "brain": BRAIN,
    "coquimbo": f"SELECT a_node AS src, b_node AS dst, metres AS weight {read(NETWORKS, 'coquimbo')}",
    "US-flights": f"SELECT src, dst, km AS weight FROM read_csv('{US_FLIGHTS}')",
    **{name: f"{read(NETWORKS, name)} AS t(src, dst, weight)" for name in ("routes", "bay")},
    **{name: f"{read(NETWORKS, name)} AS t(src, dst)" for name in ("wikivote", "debian")},
}


def open_duckdb(path: Path, read_only: bool = False) -> duckdb.DuckDBPyConnection:
    con = sqlspanner.connect(path, read_only)
    con.execute("SET enable_progress_bar = false")
    return con


def cached(name: str, make: Callable[[Path], object]) -> Path:
    """Return a file of the cache, which make writes if it is not there."""
    path = CACHE / name
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        partial = path.with_name("partial-" + name)
        partial.unlink(missing_ok=True)
        make(partial)
        partial.rename(path)
    return path


def download(folder: str, *arguments: str) -> Path:
    """Have pip download one package into an empty folder, and return its file."""
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", *arguments]
    subprocess.run(command, cwd=folder, check=True, stdout=sys.stderr)
    return next(Path(folder).iterdir())


def generator(*arguments: str) -> bytes:
    command = ["go", "run", "./bench/generate", *arguments]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def generated(*arguments: str) -> dict[str, np.ndarray]:
    """Return the columns of a graph of bench/generate."""
    src, dst, weight = np.frombuffer(generator(*arguments), "<i8").reshape(3, -1)
    return {"src": src, "dst": dst, "weight": weight.view("<f8")}


@dataclass(frozen=True)
class Graph:
    """A generated graph of so many millions of edges, or else a real one."""

    shape: str
    millions: int = 0
    text: bool = False
    weighted: bool = False

    @property
    def name(self) -> str:
        size = f"-{self.millions}M" if self.millions else ""
        return self.shape + size + "-text" * self.text + "-lengths" * self.weighted

    def file(self, engine: str) -> Path:
        return self.sqlite() if engine == "sqlite" else self.duckdb()

    def sample(self, count: int) -> list[tuple[int, int]]:
        with open_duckdb(self.duckdb(), read_only=True) as con:
            rows = random.Random(1).sample(range(con.execute("SELECT max(rowid) FROM edges").fetchall()[0][0]), count)
            return [con.execute(f"SELECT src, dst FROM edges WHERE rowid = {row}").fetchall()[0] for row in rows]

    def duckdb(self) -> Path:
        return cached(self.name + ".duckdb", self._write_duckdb)

    def sorted_duckdb(self) -> Path:
        def write(path: Path) -> None:
            with open_duckdb(path) as con:
                con.execute(f"ATTACH '{self.duckdb()}' AS g (READ_ONLY)")
                con.execute("CREATE TABLE edges AS FROM g.edges ORDER BY src, dst")

        return cached(self.name + "-sorted.duckdb", write)

    def sqlite(self) -> Path:
        return cached(self.name + ".sqlite", self._write_sqlite)

    def indexed_sqlite(self) -> Path:
        path = cached(self.name + "-indexed.sqlite", lambda path: shutil.copy(self.sqlite(), path))
        # This does nothing unless the file is new, or its objects are not those of this build.
        with closing(sqlite3.connect(path)) as con:
            sqlspanner.load(con)
            con.execute("SELECT spanner_index('edges', ?)", [f"weighted={self.weighted}"]).fetchall()
        return path

    def simple(self, weighted: bool = False) -> Path:
        """Return the simple graph as lines of 'u v weight', its vertices numbered from 0, in the table's order."""

        def write(path: Path) -> None:
            with open_duckdb(self.duckdb(), read_only=True) as con:
                con.execute(f"""COPY (
                    WITH proper AS (SELECT rowid AS position, * FROM edges WHERE src <> dst),
                    ids AS (SELECT id, row_number() OVER (ORDER BY id) - 1 AS number
                            FROM (SELECT src AS id FROM proper UNION SELECT dst FROM proper))
                    SELECT least(a.number, b.number), greatest(a.number, b.number), {"min(weight)" if weighted else "1"}
                    FROM proper JOIN ids a ON a.id = src JOIN ids b ON b.id = dst GROUP BY 1, 2 ORDER BY min(position)
                ) TO '{path}' (FORMAT csv, HEADER false, DELIMITER ' ')""")

        return cached(self.name + ("-weighted" if weighted else "") + ".txt", write)

    def _write_duckdb(self, path: Path) -> None:
        with open_duckdb(path) as con:
            if not self.millions:
                con.execute(f"CREATE TABLE edges AS {QUERIES.get(self.shape, read(REAL, self.shape))}")
                return
            con.register("generated", generated(self.shape, str(self.millions * 10**6)))
            columns = "'User' || src AS src, 'User' || dst AS dst" if self.text else "src, dst"
            columns += ", weight" * self.weighted
            con.execute(f"CREATE TABLE edges AS SELECT {columns} FROM generated")

    def _write_sqlite(self, path: Path) -> None:
        target = sqlite3.connect(path)
        with open_duckdb(self.duckdb(), read_only=True) as source, target:
            source.execute(f"SELECT src, dst{', weight' * self.weighted} FROM edges")
            kind = "TEXT" if source.description[0][1] == "VARCHAR" else "INTEGER"
            target.execute(f"CREATE TABLE edges (src {kind}, dst {kind}{', weight REAL' * self.weighted})")
            while rows := source.fetchmany(100_000):
                target.executemany(f"INSERT INTO edges VALUES (?, ?{', ?' * self.weighted})", rows)
        target.close()


STRETCHES = (3, 5)
SMALL, LARGE, HUGE = (Graph("communities", millions) for millions in (1, 10, 100))
SMALL_LENGTHS, LARGE_LENGTHS = (Graph("communities", millions, weighted=True) for millions in (1, 10))
TEXT, NEAREST = Graph("communities", 10, text=True), Graph("nearest", 10, weighted=True)


def network(name: str) -> Graph | None:
    """Return pr1002 or brain, with lengths, or None, with a message, if their folder is absent."""
    if NETWORKS.is_dir():
        return Graph(name, weighted=True)
    print("The networks are absent; set SQLSPANNER_NETWORKS to their folder.")
    return None


def real_graphs() -> list[Graph]:
    """Return the real graphs, or none, with a message, if their folder is absent."""
    graphs = [Graph(path.name.removesuffix(".csv.gz")) for path in sorted(REAL.glob("*.csv.gz"))]
    if not graphs:
        print("The real graphs are absent; set SQLSPANNER_GRAPHS to their folder.")
    return graphs
