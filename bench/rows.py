"""The function spanner: beside the filters, with groups, and for one vertex."""

import resource
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from bench.data import CACHE, LARGE, ROOT, Graph, cached, open_duckdb
from bench.measure import ENGINES, Result, run
from bench.report import duration, heading, megabytes, ratio, row


def of_spanner(engine: str, select: str, stretch: float, options: str, rest: str = "") -> str:
    if engine == "duckdb":
        return f"{select} FROM spanner('edges', {stretch}, '{options}') {rest}"
    return f"CREATE VIRTUAL TABLE temp.kept USING spanner(edges, {stretch}, {options}); {select} FROM kept {rest}"


def typical(results: list[Result]) -> tuple[float, float]:
    return median(result.seconds[0] for result in results), median(result.peak for result in results)


def beside_filters() -> None:
    """Memory is the peak above that of an idle connection."""
    columns = ["Filter", "spanner", "Time", "Filter's memory", "Memory"]
    heading("spanner beside the filter", "Graph", "Method", "Engine", *columns)
    plain, lengths = Graph("communities", 1), Graph("communities", 1, weighted=True)
    cases = [(plain, "best", 3), (lengths, "greedy", 7), (plain, "greedy", 9), (plain, "local", 9)]
    for graph, method, rounds in [*cases, (Graph("communities", 1, text=True), "local", 9)]:
        options = f"method={method}, weighted={graph.weighted}"
        select = "SELECT count(src) + count(dst)"
        for engine, name in ENGINES.items():
            path = graph.file(engine)
            queries = [
                f"{select} FROM edges WHERE in_spanner(src, dst, 3, 0, 'edges', '{options}')",
                of_spanner(engine, select, 3, options),
            ]
            runs = [[run(engine, path, [query]) for query in queries] for _ in range(rounds)]
            (before, room), (after, more) = (typical([pair[side] for pair in runs]) for side in range(2))
            idle = run(engine, path, ["SELECT 1"]).peak
            times = [duration(before), duration(after), ratio(after / before)]
            row([graph.name, f"`{method}`", name, *times, megabytes(room - idle), ratio((more - idle) / (room - idle))])


def grouped_rows(groups: int, size: int) -> pd.DataFrame:
    """Each group has random edges among points in the plane, about 20 for a vertex if it is large."""
    random, order = np.random.default_rng(1), max(6, size // 10)
    points, day = random.random((groups, order, 2)), np.repeat(np.arange(groups), size)
    src = random.integers(order, size=len(day))
    dst = (src + random.integers(1, min(order, 50), size=len(day))) % order
    weight = np.linalg.norm(points[day, src] - points[day, dst], axis=1)
    return pd.DataFrame({"src": src, "dst": dst, "weight": weight, "day": day})


def stored(engine: str, name: str, frame: pd.DataFrame) -> Path:
    def write(path: Path) -> None:
        if engine == "duckdb":
            with open_duckdb(path) as duck:
                duck.from_df(frame).create("edges")
        else:
            with closing(sqlite3.connect(path)) as con:
                frame.to_sql("edges", con, index=False)

    return cached(f"{name}.{engine}", write)


def in_go(frame: pd.DataFrame, method: str, size: int) -> float:
    """Return the processor time."""
    data = b"".join(frame[name].to_numpy().tobytes() for name in ("src", "dst", "weight"))
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([CACHE / "groups", method, str(size)], input=data, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def groups() -> None:
    columns = ["Processor time in Go", "Engine", "Processor time", "Against Go", "Cores used", "Memory"]
    heading("The option per", "Groups", "Rows in each", "Method", *columns)
    subprocess.run(["go", "build", "-o", CACHE / "groups", "./bench/groups"], cwd=ROOT, check=True)
    for count, size in [(100_000, 10), (30, 30_000)]:
        frame = grouped_rows(count, size)
        for method, rounds in [("greedy", 5), ("best", 1)]:
            alone = median(in_go(frame, method, size) for _ in range(rounds))
            for engine, name in ENGINES.items():
                path = stored(engine, f"groups-{count}", frame)
                query = of_spanner(engine, "SELECT count(src)", 1.5, f"method={method}, weighted=true, per=day")
                results = [run(engine, path, [query]) for _ in range(rounds)]
                (seconds, peak), processor = typical(results), median(result.processor for result in results)
                memory = megabytes(peak - run(engine, path, ["SELECT 1"]).peak)
                cells = [duration(processor), ratio(processor / alone), f"{processor / seconds:.1f}", memory]
                row([f"{count:,}", f"{size:,}", f"`{method}`", duration(alone), name, *cells])


def one_vertex() -> None:
    """Each vertex is asked about on a new connection, for its rows at both ends."""
    heading("One vertex in SQLite", "Graph", "Vertices asked", "spanner_neighbors", "spanner", "Time")
    vertices, path, options = [u for u, _ in LARGE.sample(40)], LARGE.indexed_sqlite(), "method=local, seed=42"
    neighbors = run("sqlite", path, [f"SELECT count(*) FROM spanner_neighbors({u}, 3, 42)" for u in vertices])
    select = "SELECT count(DISTINCT src + dst)"
    rows = run(
        "sqlite", path, [of_spanner("sqlite", select, 3, options, f"WHERE src = {u} OR dst = {u}") for u in vertices]
    )
    if neighbors.values != rows.values:
        raise AssertionError("the two give other neighbours")
    before, after = median(neighbors.seconds), median(rows.seconds)
    row([LARGE.name, len(vertices), duration(before), duration(after), ratio(after / before)])
