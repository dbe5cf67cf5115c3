"""Edges kept beside the graph libraries, and what a spanner does to all-pairs distances."""

import math
import subprocess
import time
from statistics import geometric_mean, median

import duckdb
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from bench import peers
from bench.data import Graph, open_duckdb, real_graphs
from bench.report import duration, heading, row

SEEDS = 5
PEER_LIMIT = 60  # seconds


def size(con: duckdb.DuckDBPyConnection, stretch: float, options: str, seed: int = 0) -> int:
    query = "SELECT count(*) FROM spanner_edges(?, ?, 'edges', ?)"
    return int(con.execute(query, [stretch, seed, options]).fetchall()[0][0])


def sizes(graphs: list[Graph]) -> None:
    heading("Edges kept", "Graph", "Edges", "Stretch", "`local`", "`greedy`", "`paper`", *peers.PEERS)
    means = []
    for stretch in (3, 5):
        ratios = []
        for graph in graphs:
            with open_duckdb(graph.duckdb(), read_only=True) as con:
                for weighted in [False] + [True] * ("weight" in con.table("edges").columns):
                    edges, options = size(con, 1, "weighted=false"), f"weighted={weighted}, method="
                    local = median(size(con, stretch, options + "local", seed) for seed in range(SEEDS))
                    greedy = size(con, stretch, options + "greedy")
                    kept = [local, greedy, math.nan if weighted else size(con, stretch, options + "paper")]
                    path = graph.simple(weighted)
                    kept += [peer(path, stretch, weighted, SEEDS)[1] for peer in (peers.networkx, peers.igraph)]
                    try:
                        kept.append(peers.jgrapht(path, stretch, weighted, 1, PEER_LIMIT)[1])
                    except subprocess.TimeoutExpired:
                        kept.append(math.nan)
                    if greedy > kept[-1]:
                        print(f"<!-- {graph.name}: greedy keeps {greedy} edges, and JGraphT {kept[-1]} -->")
                    shares = ["" if math.isnan(count) else f"{100 * count / edges:.2f}" for count in kept]
                    row([graph.name + ", weighted" * weighted, f"{edges:,}", stretch, *shares])
                    ratios += [] if weighted else [local / greedy]
        means.append(f"{geometric_mean(ratios):.3f} at stretch {stretch}")
    print(f"\n`local` over `greedy`, as a geometric mean: {' and '.join(means)}.")


def all_pairs(edges: NDArray[np.int64], n: int) -> tuple[NDArray[np.float64], float]:
    matrix = coo_array((np.ones(len(edges)), edges.T.astype(np.int32)), shape=(n, n)).tocsr()
    start = time.perf_counter()
    return shortest_path(matrix, "D", directed=False, unweighted=True), time.perf_counter() - start


def distances(graphs: list[Graph]) -> None:
    heading(
        "All-pairs distances", "Graph", "On the graph", "Finding the spanner", "On the spanner", "Mean ratio", "Largest"
    )
    for graph in graphs:
        edges = np.loadtxt(graph.simple(), dtype=np.int64)[:, :2]
        with open_duckdb(graph.duckdb(), read_only=True) as con:
            con.register("numbered", {"src": edges[:, 0].copy(), "dst": edges[:, 1].copy()})
            start = time.perf_counter()
            kept = con.execute("SELECT src, dst FROM spanner_edges(3, 42, 'numbered')").fetchnumpy()
            finding = time.perf_counter() - start
        n = int(edges.max()) + 1
        (exact, slow), (rough, fast) = all_pairs(edges, n), all_pairs(np.column_stack(list(kept.values())), n)
        connected = np.isfinite(exact) & (exact > 0)
        ratios = rough[connected] / exact[connected]
        row(
            [graph.name, duration(slow), duration(finding), duration(fast), f"{ratios.mean():.2f}", f"{ratios.max():g}"]
        )


def main() -> None:
    if real := real_graphs():
        sizes(real)
        distances(real)
