"""method=greedy, alone and beside the graph libraries, and spanner_check."""

import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from bench import peers
from bench.data import LARGE, LARGE_LENGTHS, SMALL_LENGTHS, STRETCHES, network, open_duckdb
from bench.measure import run
from bench.report import duration, heading, row
from bench.whole import ROUNDS, Filter, measured, seconds

PEER_LIMIT = 120  # seconds


def tables() -> None:
    cases = [[Filter(LARGE, "duckdb", t, "greedy", threads) for threads in (2, 1)] for t in STRETCHES]
    cases += [[Filter(graph, "duckdb", t, "greedy")] for graph in (SMALL_LENGTHS, LARGE_LENGTHS) for t in (1.5, 3)]
    runs = measured([f for case in cases for f in case])
    heading("Greedy", "Graph", "Stretch", "Two threads", "One thread")
    for case in cases:
        row([case[0].graph.name, case[0].stretch, *(duration(seconds(runs[f])) for f in case), *[""] * (2 - len(case))])


def peer(spanner: Callable[[], peers.Timing]) -> str:
    try:
        seconds, count = spanner()
    except subprocess.TimeoutExpired:
        return f"stopped after {PEER_LIMIT} s"
    return f"{duration(seconds)}, {count:,} edges"


def points() -> None:
    if not (graph := network("pr1002")):
        return
    heading("Greedy on all pairs of points", "Graph", "Stretch", "sqlspanner", "OGDF", "JGraphT")
    for stretch in (1.1, 3):
        (results,) = measured([Filter(graph, "duckdb", stretch, "greedy")]).values()
        path, jgrapht = graph.simple(True), ""
        if stretch % 2 == 1:
            jgrapht = peer(partial(peers.jgrapht, path, int(stretch), True, 1, PEER_LIMIT))
        ours = f"{duration(seconds(results))}, {results[0].values[0]:,} edges"
        row([graph.name, stretch, ours, peer(partial(peers.ogdf, path, stretch, True, 1, PEER_LIMIT)), jgrapht])


def check() -> None:
    heading("spanner_check with lengths", "Graph", "Spanner", "Time")
    for graph, method, stretch in ((SMALL_LENGTHS, "local", 3), (SMALL_LENGTHS, "greedy", 1.5)):
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "check.duckdb")
            with open_duckdb(path) as con:
                con.execute(f"ATTACH '{graph.duckdb()}' AS g (READ_ONLY); CREATE TABLE edges AS FROM g.edges")
                spanner = f"spanner_edges({stretch}, 42, 'edges', 'weighted=true, method={method}')"
                con.execute(f"CREATE TABLE kept AS FROM {spanner}")
            query = f"SELECT spanner_check('kept', {stretch}, 'edges', 'weighted=true') ->> 'ok'"
            results = [run("duckdb", path, [query]) for _ in range(ROUNDS)]
        if results[0].values != ["true"]:
            raise AssertionError(f"the check refuses the spanner of {method}")
        row([graph.name, f"`{method}` at {stretch}", duration(median(result.seconds[0] for result in results))])
