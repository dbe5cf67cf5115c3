"""spanner_distance beside SciPy and distanceclosure."""

import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from statistics import median
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

from bench import measure
from bench.data import Graph, network
from bench.report import duration, heading, ratio, row

PAIRS, SOURCES, ROUNDS = 1000, 15, 5


def clock(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def connect(engine: str, graph: Graph) -> closing[Any]:
    return closing(measure.connect(engine, str(graph.file(engine)), "2"))


def ask(con: Any, query: str) -> tuple[float, Any]:
    return clock(lambda: con.execute(query).fetchall())


def matrix_of(graph: Graph, call: str) -> csr_array:
    """Return the spanner with each edge in both directions, which spares SciPy a transposition in every call."""
    with connect("duckdb", graph) as con:
        src, dst, weight = con.execute(f"FROM spanner_edges({call})").fetchnumpy().values()
    ends = np.array([np.r_[src, dst], np.r_[dst, src]], np.int32)
    return coo_array((np.r_[weight, weight], ends)).tocsr()


def compare(graph: Graph, method: str, stretch: float) -> None:
    call = f"{stretch}, 42, 'edges', 'weighted=true, method={method}'"
    matrix, random = matrix_of(graph, call), np.random.default_rng(1)
    vertices = np.flatnonzero(np.diff(matrix.indptr))
    pairs, sources = random.choice(vertices, (PAIRS, 2)).tolist(), random.choice(vertices, SOURCES).tolist()
    their_pairs, wanted = clock(lambda: [dijkstra(matrix, indices=u)[v] for u, v in pairs])
    trees = [clock(partial(dijkstra, matrix, indices=u)) for u in sources]
    their_tree = median(seconds for seconds, _ in trees)
    for engine, host in measure.ENGINES.items():
        with connect(engine, graph) as con:
            con.execute("CREATE TEMP TABLE vertices AS SELECT src AS v FROM edges UNION SELECT dst FROM edges")
            con.execute("CREATE TEMP TABLE pairs (i INTEGER, u INTEGER, v INTEGER)")
            con.executemany("INSERT INTO pairs VALUES (?, ?, ?)", [(i, *pair) for i, pair in enumerate(pairs)])
            con.commit()
            ask(con, f"SELECT count(*) FROM spanner_edges({call})")
            our_pairs, got = ask(con, f"SELECT i, spanner_distance(u, v, {call}) FROM pairs")
            ours = [ask(con, f"SELECT max(spanner_distance({u}, v, {call})) FROM vertices") for u in sources]
        farthest = [tree[np.isfinite(tree)].max() for _, tree in trees]
        if [np.inf if d is None else d for _, d in sorted(got)] != wanted or [r[0][0] for _, r in ours] != farthest:
            raise AssertionError(f"{host} and SciPy disagree on {graph.name}")
        our_tree = median(seconds for seconds, _ in ours)
        cells = [graph.name, f"`{method}` at {stretch}", host]
        for theirs, seconds in ((their_pairs, our_pairs), (their_tree, our_tree)):
            cells += [duration(theirs), duration(seconds), ratio(theirs / seconds)]
        row(cells)


def pairs() -> None:
    columns = ["1,000 pairs: SciPy", "Here", "Faster", "One to all: SciPy", "Here", "Faster"]
    heading("Distances in a spanner that is built", "Graph", "Spanner", "Host", *columns)
    for shape in ("communities", "nearest"):
        for method, stretch in (("local", 3), ("greedy", 1.5)):
            compare(Graph(shape, 1, weighted=True), method, stretch)


def backbone() -> None:
    import distanceclosure

    if not (graph := network("brain")):
        return
    heading("The metric backbone of brain", "Host", "Edges kept", "distanceclosure", "Here", "Faster")
    theirs, kept = clock(partial(distanceclosure.metric_backbone, nx.read_weighted_edgelist(graph.simple(True))))
    query = "SELECT count(*) FROM edges WHERE weight <= spanner_distance(src, dst, 1, 0, 'edges', 'weighted=true')"
    for engine, host in measure.ENGINES.items():
        runs = []
        for _ in range(ROUNDS):
            with connect(engine, graph) as con:
                runs.append(ask(con, query))
        if runs[0][1] != [(kept.size(),)]:
            raise AssertionError(f"{host} and distanceclosure disagree")
        ours = median(seconds for seconds, _ in runs)
        row([host, f"{kept.size():,}", duration(theirs), duration(ours), ratio(theirs / ours)])
