"""How time grows with the table, for every operation on graphs of many shapes.

$SQLSPANNER_SHAPES is a regular expression that picks cases by their names, such as 'wheel.*arcs.*greedy'.
"""

import itertools
import multiprocessing
import os
import re
import sqlite3
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from statistics import median
from typing import Any

import duckdb

import sqlspanner
from bench.change import build_of
from bench.data import generated, generator, open_duckdb
from bench.measure import ENGINES, run
from bench.report import duration, heading, ratio, row

SIZES = (100_000, 1_000_000)
STRETCHES = (1, 1.5, 3, 10, 100, 1000)
MOST_GROWTH, MOST_BACKBONE, LEAST_GAIN = 25, 3, 10
LIMIT = 30  # seconds, after which a query is stopped
PAIRS = 200

columns = lru_cache(maxsize=len(SIZES))(generated)


@dataclass(frozen=True)
class Shape:
    family: str
    lengths: str  # "no" for a graph without
    directed: bool

    def __str__(self) -> str:
        return f"{self.family}, {self.lengths} lengths, {'arcs' if self.directed else 'edges'}"

    def arguments(self, method: str = "") -> str:
        options = f"weighted={self.lengths != 'no'}, directed={self.directed}" + f", method={method}" * bool(method)
        return f"'edges', '{options}'"

    def backbone(self) -> str:
        length = "1" if self.lengths == "no" else "weight"
        return f"SELECT count(*) FROM edges WHERE spanner_distance(src, dst, 1, 0, {self.arguments()}) >= {length}"

    def queries(self, stretch: float) -> dict[str, str]:
        """Return each operation's query. The check is of greedy's spanner, and distances are between random pairs."""
        t = stretch if self.lengths != "no" else round(stretch)
        methods = {"greedy": t, "layered": t, "best": t}
        if not self.directed:
            methods |= {"local": t} | ({"paper": 3 if t <= 3 else 5} if self.lengths == "no" else {})
        count = "SELECT count(*) FROM edges WHERE in_spanner(src, dst, {}, 1, {})".format
        filters = {f"{method} at {at}": count(at, self.arguments(method)) for method, at in methods.items()}
        fault = ("edge" if (self.lengths in ("no", "zero")) == self.directed else "vertex") + "_faults=1"
        filters |= {f"{m}+fault at {t}": count(t, self.arguments(f"{m}, {fault}")) for m in ("greedy", "best")}
        return filters | {
            "infinite best": count("'inf'", self.arguments("best")),
            "importance": f"SELECT count(spanner_importance(src, dst, {self.arguments()})) FROM edges",
            f"check at {t}": f"SELECT spanner_check('kept', {t}, {self.arguments()}) ->> 'ok'",
            "backbone": self.backbone(),
            "distances": f"SELECT count(spanner_distance(u, v, 1, 0, {self.arguments()})) FROM pairs",
        }

    def write(self, con: duckdb.DuckDBPyConnection, size: int) -> None:
        con.register("generated", columns(self.family, str(size), self.lengths))
        con.execute(f"""CREATE TABLE edges AS FROM generated;
            CREATE TABLE pairs AS SELECT a.src AS u, b.dst AS v
            FROM (FROM edges ORDER BY hash(rowid) LIMIT {PAIRS}) a
            POSITIONAL JOIN (FROM edges ORDER BY hash(-rowid) LIMIT {PAIRS}) b""")


def shapes() -> Iterator[Shape]:
    families, kinds = (line.split() for line in generator().decode().splitlines())
    return itertools.starmap(Shape, itertools.product(families, ["no", *kinds], (False, True)))


def is_picked(name: str) -> bool:
    return re.search(os.environ.get("SQLSPANNER_SHAPES", ""), name) is not None


def processor_time(con: Any, query: str) -> float:
    """Return the seconds that a query takes, or infinity if it has been stopped."""
    timer, start = threading.Timer(LIMIT, con.interrupt), time.process_time()
    timer.start()
    try:
        if con.execute(query).fetchall() == [("false",)]:
            raise AssertionError(f"the spanner fails {query}")
        return time.process_time() - start
    except (duckdb.Error, sqlite3.Error):
        if timer.is_alive() and not timer.finished.is_set():
            raise
        return float("inf")
    finally:
        timer.cancel()


def cold(path: Path, query: str) -> float:
    """Time a query on one thread of a new DuckDB, which has nothing to reuse."""
    with open_duckdb(path) as con:
        con.execute("SET threads = 1")
        return processor_time(con, query)


def shown(seconds: float) -> str:
    return duration(seconds) if seconds < float("inf") else f"over {LIMIT} s"


def beside_release(path: Path, query: str, seconds: float) -> str:
    """Return how many times as fast this build is as the last release, which could take hours on the large table."""
    if seconds > LIMIT or "method=best" in query or "importance" in query or "_faults" in query:
        return ""
    package = build_of(os.environ["SQLSPANNER_RELEASE"])
    try:
        theirs = run("duckdb", path, [query], threads=1, timeout=LEAST_GAIN * seconds + 1, package=package)
    except TimeoutError:
        return f"over {LEAST_GAIN}×"
    return ratio(theirs.seconds[0] / seconds)


@dataclass(frozen=True)
class Growth:
    shape: Shape
    operation: str
    small: float
    large: float
    gain: str  # against the last release on the small table, where the time grows too fast

    @property
    def factor(self) -> float:
        return self.large / min(self.small, LIMIT)


def grow(shape: Shape, stretch: float, seen: set[str]) -> Iterator[Growth]:
    """Measure the operations that have not been seen."""
    queries = {name: sql for name, sql in shape.queries(stretch).items() if is_picked(f"{shape}, {name}")}
    queries = {name: sql for name, sql in queries.items() if name not in seen}
    seen.update(queries)
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{size}.duckdb") for size in SIZES]
        for size, path in zip(SIZES * bool(queries), paths, strict=False):
            with open_duckdb(path) as con:
                shape.write(con, size)
                for t in (name.split()[-1] for name in queries if name.startswith("check")):
                    kept = f"CREATE TABLE kept AS FROM spanner_edges({t}, 1, {shape.arguments('greedy')})"
                    if processor_time(con, kept) > LIMIT:
                        con.execute("CREATE TABLE kept AS FROM edges")
        for name, query in queries.items():
            small, large = (cold(path, query) for path in paths)
            within = large <= MOST_GROWTH * min(small, LIMIT)
            yield Growth(shape, name, small, large, "" if within else beside_release(paths[0], query, small))


def grow_at_each(case: tuple[Shape, tuple[float, ...]]) -> list[Growth]:
    (shape, stretches), seen = case, set[str]()
    return [growth for stretch in stretches for growth in grow(shape, stretch, seen)]


def measure(cases: Iterator[tuple[Shape, tuple[float, ...]]]) -> None:
    """Each core has a process, which measures one graph at a time."""
    build_of(os.environ["SQLSPANNER_RELEASE"])
    sizes = [f"{size:,} edges" for size in SIZES]
    heading(f"Growth above {MOST_GROWTH}×", "Graph", "Operation", *sizes, "Growth", "Gain on the small table")
    factors: dict[str, list[float]] = defaultdict(list)
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        for g in itertools.chain.from_iterable(pool.map(grow_at_each, cases)):
            factors[g.operation.split()[0]].append(g.factor)
            if g.factor > MOST_GROWTH:
                times = "" if g.large > LIMIT else ratio(g.factor)
                row([g.shape, g.operation, shown(g.small), shown(g.large), times, g.gain])
    heading("Growth of processor time", "Operation", "Cases", "Median", f"Within {MOST_GROWTH}×")
    for operation, values in sorted(factors.items()):
        row([operation, len(values), ratio(median(values)), sum(r <= MOST_GROWTH for r in values)])


def sample() -> None:
    """The stretches take turns, so that each meets every family, every kind of lengths, edges and arcs."""
    measure((shape, (STRETCHES[(i + i // 30) % len(STRETCHES)],)) for i, shape in enumerate(shapes()))


def whole() -> None:
    measure((shape, STRETCHES) for shape in shapes())


def reductions() -> None:
    heading("Transitive reduction", "Graph", *(f"{size:,} arcs" for size in SIZES), "Growth", "Gain on the release")
    release = build_of(os.environ["SQLSPANNER_RELEASE"])
    for shape in (Shape(f"{kind}-dag", "no", True) for kind in ("random", "layered", "deep")):
        query, times = shape.queries(1)["infinite best"], []
        with tempfile.TemporaryDirectory() as folder:
            for size in SIZES:
                with open_duckdb(path := Path(folder, f"{size}.duckdb")) as con:
                    shape.write(con, size)
                times.append(median(cold(path, query) for _ in range(3)))
            turns = [[run("duckdb", path, [query], threads=1, package=p) for p in (None, release)] for _ in range(3)]
        ours, theirs = (median(result.seconds[0] for result in build) for build in zip(*turns, strict=True))
        row([shape.family, *map(shown, times), ratio(times[1] / times[0]), ratio(theirs / ours)])


def backbone_times(shape: Shape, engine: str) -> list[float]:
    """Return those of the backbone and of the check, each on a new connection."""
    times = []
    for query in (shape.backbone(), f"SELECT spanner_check('edges', 1, {shape.arguments()}) ->> 'ok'"):
        con: Any
        if engine == "duckdb":
            con = sqlspanner.connect(config={"threads": 1})
            shape.write(con, SIZES[0])
        else:
            sqlspanner.load(con := sqlite3.connect(":memory:", check_same_thread=False))
            rows = zip(*(c.tolist() for c in columns(shape.family, str(SIZES[0]), shape.lengths).values()), strict=True)
            con.execute("CREATE TABLE edges (src INTEGER, dst INTEGER, weight REAL)")
            con.executemany("INSERT INTO edges VALUES (?, ?, ?)", rows)
            con.commit()
        with closing(con):
            times.append(processor_time(con, query))
    return times


def backbone() -> None:
    heading(f"Backbones above {MOST_BACKBONE}× the check", "Graph", "Host", "Backbone", "Check", "Ratio")
    ratios: dict[str, list[float]] = defaultdict(list)
    for shape, (engine, host) in itertools.product(shapes(), ENGINES.items()):
        if is_picked(f"{shape}, backbone"):
            ours, check = backbone_times(shape, engine)
            ratios[host].append(ours / min(check, LIMIT))
            if ratios[host][-1] > MOST_BACKBONE:
                row([shape, host, shown(ours), shown(check), "" if ours > LIMIT else ratio(ratios[host][-1])])
    heading(
        f"The backbone of {SIZES[0]:,} edges against the check", "Host", "Cases", "Median", f"Within {MOST_BACKBONE}×"
    )
    for host, values in ratios.items():
        row([host, len(values), ratio(median(values)), sum(r <= MOST_BACKBONE for r in values)])
