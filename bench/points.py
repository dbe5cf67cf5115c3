"""spanner_points: its lengths and times, beside other graphs of points and beside SciPy."""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree
from scipy.spatial.distance import cdist

import sqlspanner
from bench.data import NETWORKS, generator, open_duckdb
from bench.distances import clock
from bench.measure import run
from bench.report import duration, heading, megabytes, ratio, row

ON_EARTH = ("sphere", "cities", "continents")


def layout(name: str, count: int) -> pd.DataFrame:
    if name == "usa13509":
        return pd.read_csv(NETWORKS / "usa13509.csv.gz")
    columns = np.frombuffer(generator("points", str(count), name)).reshape(3, -1)
    names = ("lon", "lat") if name in ON_EARTH else "xyz" if name == "space" else "xy"
    return pd.DataFrame({"id": np.arange(count), **dict(zip(names, columns, strict=False))})


def real() -> list[tuple[str, int]]:
    return [("usa13509", 13_509)] * NETWORKS.is_dir()


def timed(call: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    """Return the median of up to five times within about a second, and the result."""
    turns: list[tuple[float, Any]] = []
    while len(turns) < 5 and sum(seconds for seconds, _ in turns) < 1:
        turns.append(clock(lambda: call(*arguments, **keywords)))
    return median(seconds for seconds, _ in turns), turns[0][1]


def network(at: np.ndarray, pairs: np.ndarray) -> Any:
    u, v = np.divmod(np.unique(pairs.min(axis=1).astype(np.int64) * len(at) + pairs.max(axis=1)), len(at))
    return coo_array((np.linalg.norm(at[u] - at[v], axis=1), (u, v)), shape=(len(at), len(at)))


def delaunay(at: np.ndarray) -> Any:
    starts, neighbors = Delaunay(at).vertex_neighbor_vertices
    u = np.repeat(np.arange(len(at)), np.diff(starts))
    u, v = u[u < neighbors], neighbors[u < neighbors]
    return coo_array((np.linalg.norm(at[u] - at[v], axis=1), (u, v)), shape=(len(at), len(at)))


def peers() -> None:
    heading("Graphs of 5,000 points", "Graph", "Edges", "Length", "Greatest stretch", "Mean stretch")
    at = (layout(*real()[0]).sample(5000, random_state=1) if real() else layout("clustered", 5000))[
        ["x", "y"]
    ].to_numpy()
    tree, sides, straight = KDTree(at), delaunay(at), cdist(at, at) + np.eye(len(at))
    is_gabriel = tree.query((at[sides.row] + at[sides.col]) / 2)[0] >= sides.data / 2 * (1 - 1e-9)
    graphs = {"Delaunay": sides, "Gabriel": network(at, np.c_[sides.row, sides.col][is_gabriel])}
    for k in (5, 10):
        graphs[f"{k} nearest"] = network(
            at, np.c_[np.arange(len(at)).repeat(k), tree.query(at, k + 1)[1][:, 1:].ravel()]
        )
    for stretch in (1.1, 1.5, 2):
        graphs[f"best at {stretch}"] = network(at, np.transpose(sqlspanner.points(at, stretch).nonzero()))
    least = sqlspanner.points(at, math.inf).sum() / 2
    for name, graph in graphs.items():
        stretches = (dijkstra(graph, directed=False) / straight)[np.triu_indices(len(at), 1)]
        row([name, f"{graph.nnz:,}", ratio(graph.sum() / least), f"{stretches.max():.2f}", f"{stretches.mean():.3f}"])


def lengths() -> None:
    heading(
        "Best and the check against greedy", "Points", "Count", "Stretch", "Greedy", "Best's length", "Time", "Check"
    )
    for name, count in [(name, n) for name in ("uniform", "clustered", "sphere") for n in (1000, 100_000)] + real():
        points = layout(name, count)
        for stretch in (1.1, 1.5):
            seconds, greedy = timed(sqlspanner.points, points, stretch, method="greedy")
            slower, best = timed(sqlspanner.points, points, stretch)
            checking, report = timed(sqlspanner.check, best, points, stretch)
            if not report["ok"]:
                raise AssertionError(f"{name} fails at {stretch}")
            gain = f"{best['length'].sum() / greedy['length'].sum():.3f}"
            row(
                [
                    name,
                    f"{count:,}",
                    stretch,
                    duration(seconds),
                    gain,
                    ratio(slower / seconds),
                    ratio(checking / seconds),
                ]
            )


def in_duckdb(points: pd.DataFrame, query: str, threads: int = 2) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        with open_duckdb(path := Path(folder, "points.duckdb")) as con:
            con.register("given", points)
            con.execute("CREATE TABLE points AS FROM given")
        return run("duckdb", path, [query], threads)


def shortcuts() -> None:
    heading("Against the long way", "Job", "Time", "The long way", "Gain")
    points = layout("uniform", 5000)
    pairs = """SELECT a.id AS src, b.id AS dst, sqrt((a.x - b.x) ^ 2 + (a.y - b.y) ^ 2) AS km
        FROM points a, points b WHERE a.id < b.id"""
    ours = in_duckdb(points, "SELECT count(*) FROM spanner_points('points', 1.5, method := 'greedy')")
    theirs = in_duckdb(
        points, f"WITH e AS ({pairs}) SELECT count(*) FROM spanner('e', 1.5, weight := 'km', method := 'greedy')"
    )
    if ours.values != theirs.values:
        raise AssertionError("the table of all pairs has other edges")
    times = {"greedy on 5,000, and on their cross join": (ours.seconds[0], theirs.seconds[0])}
    for name, count in [("uniform", 1000), ("clustered", 100_000), ("uniform", 1_000_000)]:
        at = layout(name, count)[["x", "y"]].to_numpy()
        seconds, tree = timed(sqlspanner.points, at, math.inf)
        scipy_seconds, want = timed(lambda at: minimum_spanning_tree(delaunay(at)), at)
        if not math.isclose(tree.sum() / 2, want.sum(), rel_tol=1e-9):
            raise AssertionError("SciPy's tree has another length")
        times[f"the tree of {count:,} {name}, and SciPy's"] = seconds, scipy_seconds
    for job, (short, long) in times.items():
        row([job, duration(short), duration(long), ratio(long / short)])


def growth() -> None:
    heading("A million points at 1.5", "Points", "Method", "Time", "Against 100,000", "Peak", "One thread, on 100,000")
    for name, method in [(name, "greedy") for name in ("uniform", "clustered", "sphere", "cities")] + [
        ("uniform", "best")
    ]:
        query, few = f"SELECT count(*) FROM spanner_points('points', 1.5, method := '{method}')", layout(name, 100_000)
        small, alone = (in_duckdb(few, query, threads).seconds[0] for threads in (2, 1))
        large = in_duckdb(layout(name, 1_000_000), query)
        row(
            [
                name,
                method,
                duration(large.seconds[0]),
                ratio(large.seconds[0] / small),
                megabytes(large.peak),
                ratio(alone / small),
            ]
        )


def shapes() -> None:
    heading("Other shapes, by best at 1.5", "Points", "50,000", "Against 5,000", "Length against greedy's, on 1,000")
    for name in ("circle", "coast", "parallel", "grid", "far-apart", "continents"):
        small, large = (timed(sqlspanner.points, layout(name, count), 1.5)[0] for count in (5000, 50_000))
        best, greedy = (
            sqlspanner.points(layout(name, 1000), 1.5, method=m)["length"].sum() for m in ("best", "greedy")
        )
        row([name, duration(large), ratio(large / small), f"{best / greedy:.3f}"])
