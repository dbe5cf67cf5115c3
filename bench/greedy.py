"""method=greedy and spanner_check against the last release and the graph libraries. Each ratio is from this one run.

usage: ./build.sh bench-greedy [lengths] [points] [hops] [threads] [check]
"""

import json
import math
import os
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from bench import peers
from bench.data import Graph, network, open_duckdb
from bench.report import duration, heading, judged, row, run_parts
from bench.speed import LARGE, run

ROUNDS = 3
PEER_LIMIT = 120  # seconds
SMALL_LENGTHS, LARGE_LENGTHS = (Graph("communities", millions, weighted=True) for millions in (1, 10))


def timed(path: Path, query: str, threads: int = 2, rounds: int = ROUNDS) -> tuple[float, Any]:
    results = [run("duckdb", path, [query], threads) for _ in range(rounds)]
    return median(result.seconds[0] for result in results), results[0].values[0]


def released(path: Path, query: str) -> tuple[float, Any]:
    result = run("duckdb", path, [query], package=Path(os.environ["SQLSPANNER_RELEASED"]))
    return result.seconds[0], result.values[0]


def kept(graph: Graph, stretch: float) -> str:
    """Return a query for the number of kept rows, and a digest of them."""
    call = f"in_spanner(src, dst, {stretch}, 0, 'edges', 'method=greedy, weighted={graph.weighted}')"
    return f"SELECT [count(*), bit_xor(hash(src, dst))] FROM edges WHERE {call}"


def against_release(graph: Graph, stretch: float, target: float) -> tuple[float, list[object]]:
    """Return the seconds that greedy takes, and the cells that compare it with the release."""
    (before, wanted), (now, got) = (way(graph.duckdb(), kept(graph, stretch)) for way in (released, timed))
    if got != wanted:
        raise AssertionError(f"greedy keeps other edges of {graph.name} than the release does")
    gain = judged(before / now, before / now >= target, "×") + f" (≥ {target})"
    return now, [graph.name, stretch, f"{got[0]:,}", duration(before), duration(now), gain]


COLUMNS = ("Graph", "Stretch", "Kept", "Release", "Now", "Faster")


def lengths() -> None:
    heading("Greedy with lengths", *COLUMNS, "10M edges", "Against 1M (≤ 25)")
    for stretch in (1.5, 3):
        small, cells = against_release(SMALL_LENGTHS, stretch, 8)
        large, _ = timed(LARGE_LENGTHS.duckdb(), kept(LARGE_LENGTHS, stretch))
        row([*cells, duration(large), judged(large / small, large / small <= 25, "×")])


def peer(spanner: Callable[[], peers.Timing]) -> str:
    try:
        seconds, count = spanner()
    except subprocess.TimeoutExpired:
        return f"stopped after {PEER_LIMIT} s"
    return f"{duration(seconds)}, {count:,} edges"


def points() -> None:
    if not (graph := network("pr1002")):
        return
    heading("Greedy on all pairs of points", *COLUMNS, "OGDF", "JGraphT")
    for stretch, target in ((1.1, 30), (3, 1)):
        _, cells = against_release(graph, stretch, target)
        path, jgrapht = graph.simple(True), "has no such stretch"
        if stretch % 2 == 1:
            jgrapht = peer(partial(peers.jgrapht, path, int(stretch), True, 1, PEER_LIMIT))
        row([*cells, peer(partial(peers.ogdf, path, stretch, True, 1, PEER_LIMIT)), jgrapht])


def hops() -> None:
    heading("Greedy without lengths", *COLUMNS)
    for stretch, target in ((3, 4), (5, 10)):
        row(against_release(LARGE, stretch, target)[1])


def threads() -> None:
    heading("Greedy's threads", "Graph", "Stretch", "One thread", "Two", "Faster (≥ 1.5)")
    for stretch in (3, 5):
        # The two take turns, so that a change in the machine's speed affects both.
        runs = [[timed(LARGE.duckdb(), kept(LARGE, stretch), count, 1)[0] for count in (1, 2)] for _ in range(ROUNDS)]
        one, two = map(median, zip(*runs, strict=True))
        row([LARGE.name, stretch, duration(one), duration(two), judged(one / two, one / two >= 1.5, "×")])


def check() -> None:
    heading("spanner_check with lengths", "Graph", "Spanner", "Release", "Now", "Faster (≥ 5)")
    for graph, method, stretch in ((SMALL_LENGTHS, "local", 3), (SMALL_LENGTHS, "greedy", 1.5)):
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "check.duckdb")
            with open_duckdb(path) as con:
                con.execute(f"ATTACH '{graph.duckdb()}' AS g (READ_ONLY); CREATE TABLE edges AS FROM g.edges")
                spanner = f"spanner_edges({stretch}, 42, 'edges', 'weighted=true, method={method}')"
                con.execute(f"CREATE TABLE kept AS FROM {spanner}")
            query = f"SELECT spanner_check('kept', {stretch}, 'edges', 'weighted=true')"
            (before, wanted), (now, got) = released(path, query), timed(path, query)
        if not all(
            math.isclose(value, json.loads(got)[key], rel_tol=1e-12) for key, value in json.loads(wanted).items()
        ):
            raise AssertionError(f"the reports differ: {wanted} and {got}")
        gain = judged(before / now, before / now >= 5, "×")
        row([graph.name, f"`{method}` at {stretch}", duration(before), duration(now), gain])


if __name__ == "__main__":
    run_parts(lengths=lengths, points=points, hops=hops, threads=threads, check=check)
