"""The options pairs and keep, and spanner_violations, in DuckDB."""

import itertools
import json
import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from subprocess import check_output
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import sqlspanner
from bench.best import ROUNDS, table
from bench.change import build_of
from bench.data import NETWORKS, SMALL, SMALL_LENGTHS, Graph, cached, generated, open_duckdb, read, real_graphs
from bench.distances import clock
from bench.measure import run
from bench.report import duration, heading, megabytes, ratio, row

STREETS = f"""WITH roads AS ({read(NETWORKS, "coquimbo")})
    SELECT a_node AS src, b_node AS dst, metres AS weight FROM roads
    UNION ALL SELECT b_node, a_node, metres FROM roads WHERE direction <> 1"""
ALL_PAIRS = "CREATE TABLE trips AS SELECT a.id AS src, b.id AS dst FROM places a, places b WHERE a.id <> b.id"


def database(name: str, fill: Callable[[Any], object]) -> Path:
    def write(path: Path) -> None:
        with open_duckdb(path) as con:
            fill(con)

    return cached(f"{name}.duckdb", write)


def of_script(name: str, script: str) -> Path:
    return database(name, lambda con: con.execute(script))


def seconds(path: Path, query: str) -> float:
    return median(run("duckdb", path, [query]).seconds[0] for _ in range(ROUNDS))


def length_query(stretch: float | str, options: str) -> str:
    return f"SELECT sum(weight) FROM spanner_edges({stretch}, 0, 'edges', '{options}')"


def checked(path: Path, stretch: float | str, options: str) -> dict[str, Any]:
    with open_duckdb(path, read_only=True) as con:
        con.execute(f"CREATE TEMP TABLE kept AS FROM spanner_edges({stretch}, 0, 'edges', '{options}')")
        report: dict[str, Any] = json.loads(
            con.execute(f"SELECT spanner_check('kept', {stretch}, 'edges', '{options}')").fetchall()[0][0]
        )
    if not report["ok"]:
        raise AssertionError(f"the network of {path.name} fails its check")
    return report


def zones() -> None:
    if not NETWORKS.is_dir():
        return
    columns = ["Edges", "Metres", "With every shortest path", "Time", "Against SciPy's Dijkstra from each"]
    heading("Coquimbo at stretch 1.3", "Zones", "One-way streets", *columns)
    for step, directed in ((3, False), (3, True), (1, False), (1, True)):
        places = f"CREATE TABLE places AS FROM range({step}, 134, {step}) t(id)"
        path = of_script(f"coquimbo-zones-{step}", f"CREATE TABLE edges AS {STREETS}; {places}; {ALL_PAIRS}")
        options = f"weighted=true, directed={directed}, pairs=trips"
        with open_duckdb(path, read_only=True) as con:
            arcs = con.execute("SELECT src, dst, min(weight) AS weight FROM edges GROUP BY ALL").df()
        ids, ends = np.unique([arcs.src, arcs.dst], return_inverse=True)
        matrix = csr_array((arcs.weight, tuple(ends.reshape(2, -1))), shape=(len(ids), len(ids)))
        # SciPy is quicker on both directions of each edge than when it must add them itself.
        sources = np.searchsorted(ids, range(step, 134, step))
        search = partial(dijkstra, matrix if directed else matrix.maximum(matrix.T), indices=sources)
        ours, theirs = seconds(path, length_query(1.3, options)), median(clock(search)[0] for _ in range(ROUNDS))
        report, shortest = checked(path, 1.3, options), checked(path, 1, options)
        sizes = [f"{size:,.0f}" for size in (report["kept"], report["kept_length"], shortest["kept_length"])]
        row([len(sources), "yes" if directed else "no", *sizes, duration(ours), ratio(ours / theirs)])


def many_places() -> None:
    def fill(con: Any) -> None:
        con.register("generated", generated("grid", "1000000", "uniform"))
        places = "CREATE TABLE places AS SELECT DISTINCT src AS id FROM edges ORDER BY hash(src) LIMIT 1000"
        con.execute(f"CREATE TABLE edges AS FROM generated; {places}; {ALL_PAIRS}")

    columns = ["Stretch", "Build", "Length", "Time", "Peak memory"]
    heading("All pairs of 1,000 places on a grid of a million edges", *columns)
    builds = {"this": None, "the last release": build_of(os.environ["SQLSPANNER_RELEASE"])}
    for stretch, (name, package) in itertools.product(("1.3", "'inf'"), builds.items()):
        query = length_query(stretch, "weighted=true, pairs=trips")
        result = run("duckdb", database("grid-places", fill), [query], package=package)
        row([stretch, name, f"{result.values[0]:,.0f}", duration(result.seconds[0]), megabytes(result.peak)])


def steiner() -> None:
    if not NETWORKS.is_dir():
        return
    heading("Steiner trees against the optimum", "Instance", "Ours", "NetworkX's", "Time")
    instances = f"SELECT DISTINCT instance, optimum {read(NETWORKS, 'steiner_terminals')} ORDER BY 1"
    ratios = []
    for name, optimum in sqlspanner.connect().execute(instances).fetchall():
        own = f"WHERE instance = '{name}'"
        path = of_script(
            f"steiner-{name}",
            f"""CREATE TABLE edges AS SELECT src, dst, weight {read(NETWORKS, "steiner")} {own};
            CREATE TABLE places AS SELECT terminal AS id {read(NETWORKS, "steiner_terminals")} {own}; {ALL_PAIRS}""",
        )
        graph, options = nx.Graph(), "weighted=true, pairs=trips"
        with open_duckdb(path, read_only=True) as con:
            graph.add_weighted_edges_from(con.execute("FROM edges").fetchall())
            theirs = nx.approximation.steiner_tree(graph, [v for (v,) in con.execute("FROM places").fetchall()])
        took, report = clock(partial(checked, path, "'inf'", options))
        ratios.append((report["kept_length"] / optimum, theirs.size("weight") / optimum))
        row([name, *(f"{r:.4f}" for r in ratios[-1]), duration(took)])
    row(["geometric mean", *(f"{geometric_mean(column):.4f}" for column in zip(*ratios, strict=True)), ""])


def next_day(graph: Graph, stretch: float) -> Path:
    """A thousandth of the rows get another endpoint. The table old has the spanner from before."""
    return of_script(
        f"{graph.name}-{stretch}-next-day",
        f"""ATTACH '{graph.duckdb()}' AS g (READ_ONLY); CREATE TABLE edges AS FROM g.edges;
        CREATE TABLE old AS FROM spanner_edges({stretch}, 0, 'edges', 'weighted={graph.weighted}, method=best');
        UPDATE edges SET dst = other.dst FROM g.edges other
        WHERE hash(edges.rowid) % 1000 = 0 AND other.rowid = edges.rowid // 2""",
    )


def greedy_adds(path: Path, stretch: float, options: str) -> int:
    """Count the edges that greedy adds to the old ones, by NetworkX's searches."""
    with open_duckdb(path, read_only=True) as con:
        length = "min(e.weight)" if "True" in options else "1"
        rows = con.execute(f"""SELECT e.src, e.dst, {length} FROM edges e SEMI JOIN old o
            ON least(e.src, e.dst) = o.src AND greatest(e.src, e.dst) = o.dst
            GROUP BY ALL ORDER BY 3 DESC""").fetchall()
        broken = (
            f"SELECT src, dst, length FROM spanner_violations('old', {stretch}, 'edges', '{options}') ORDER BY 3, 1, 2"
        )
        graph, added = nx.Graph(), 0
        graph.add_weighted_edges_from(rows)
        for u, v, weight in con.execute(broken).fetchall():
            graph.add_nodes_from((u, v))
            if not nx.has_path(graph, u, v) or nx.bidirectional_dijkstra(graph, u, v)[0] > stretch * weight:
                graph.add_edge(u, v, weight=weight)
                added += 1
    return added


def changes() -> None:
    columns = [
        "New edges",
        "Greedy from the old ones adds",
        "Time",
        "Against a check",
        "spanner_violations against a check",
    ]
    heading("keep with yesterday's spanner", "Graph", "Stretch", *columns)
    cases = [(graph, 3.0) for graph in real_graphs() if graph.shape in ("wormnet", "facebook", "blogcatalog")]
    cases += [(table(name), 1.5) for name in ("routes", "brain") if NETWORKS.is_dir()]
    for graph, stretch in [*cases, (SMALL, 3), (SMALL_LENGTHS, 1.5)]:
        path, options = next_day(graph, stretch), f"weighted={graph.weighted}"
        mend = f"SELECT count(*) FROM spanner_edges({stretch}, 0, 'edges', '{options}, keep=old, absent=ignore')"
        call = f"('old', {stretch}, 'edges', '{options}')"
        queries = [mend, f"SELECT spanner_check{call}", f"SELECT count(*) FROM spanner_violations{call}"]
        ours, check, listing = (seconds(path, query) for query in queries)
        new = run("duckdb", path, [f"{mend} ANTI JOIN old USING (src, dst)"]).values[0]
        times = [duration(ours), ratio(ours / check), ratio(listing / check)]
        row([graph.name, stretch, new, greedy_adds(path, stretch, options), *times])


PLAN = """import sqlspanner, sys, timeit
con = sqlspanner.connect()
con.execute("CREATE TABLE edges AS SELECT 1 AS src, 2 AS dst")
print(min(timeit.repeat(lambda: con.execute("EXPLAIN " + sys.argv[1]).fetchall(), number=1, repeat=60)))"""


def planning() -> None:
    heading("Planning a call without keep and pairs", "Query", "Time", "Against the last release")
    release = os.environ | {"PYTHONPATH": str(build_of(os.environ["SQLSPANNER_RELEASE"]))}
    for query in (
        "FROM edges WHERE in_spanner3(src, dst, 1)",
        "FROM spanner_edges(3, 1)",
        "SELECT spanner_check('edges', 3)",
    ):
        turns = [
            [float(check_output([sys.executable, "-c", PLAN, query], env=env)) for env in (None, release)]
            for _ in range(ROUNDS)
        ]
        ours, theirs = map(min, zip(*turns, strict=True))
        row([f"`{query}`", duration(ours), ratio(ours / theirs)])
