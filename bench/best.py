"""method=best beside greedy, in whole queries, and its transitive reduction beside those of the libraries."""

from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import networkx as nx
import rustworkx

from bench.data import LARGE, NETWORKS, REAL, SMALL, SMALL_LENGTHS, Graph, cached, open_duckdb
from bench.distances import clock
from bench.measure import ENGINES, Result, run
from bench.report import duration, heading, megabytes, ratio, row

ROUNDS = 3


def table(name: str) -> Graph:
    return Graph(name, weighted=name in ("brain", "routes", "bay", "pr1002", "US-flights", "coquimbo"))


def real_cases() -> Iterator[tuple[Graph, float, bool]]:
    """Yield tables, stretches and whether the rows are arcs."""
    yield table("US-flights"), 1.5, False
    if not (REAL.is_dir() and NETWORKS.is_dir()):
        print("The real graphs are absent; set SQLSPANNER_GRAPHS and SQLSPANNER_NETWORKS to their folders.")
        return
    for stretch, directed, names in [
        (2, False, "email flights wormnet"),
        (3, False, "email flights wormnet facebook p_hat700 marvel blogcatalog"),
        (3, True, "email flights wikivote debian"),
        (1.3, False, "pr1002"),
        (1.5, False, "brain routes"),
        (3, False, "brain"),
        (1.5, True, "routes bay"),
    ]:
        yield from ((table(name), stretch, directed) for name in names.split())


def filter_query(stretch: float | str, options: str) -> str:
    return f"SELECT count(*) FROM edges WHERE in_spanner(src, dst, {stretch}, 0, 'edges', '{options}')"


def side_by_side(engine: str, path: Path, stretch: float, options: str, threads: int = 2) -> list[Result]:
    """Return greedy's run and best's, each the one of median time."""
    queries = [filter_query(stretch, f"{options}, method={method}") for method in ("greedy", "best")]
    turns = [[run(engine, path, [query], threads) for query in queries] for _ in range(ROUNDS)]
    return [sorted(runs, key=lambda result: result.seconds)[ROUNDS // 2] for runs in zip(*turns, strict=True)]


def real() -> None:
    ratios = [f"Time against greedy's in {host}" for host in ENGINES.values()]
    heading("Edges, or total length", "Graph", "Stretch", "Greedy", "Best", "At effort=10", "Time in DuckDB", *ratios)
    for case, stretch, directed in real_cases():
        options = f"weighted={case.weighted}, directed={directed}"
        with open_duckdb(case.file("duckdb"), read_only=True) as con:
            total = (
                f"SELECT {'sum(weight)' if case.weighted else 'count(*)'} FROM spanner_edges({stretch}, 0, 'edges', ?)"
            )
            sizes = [
                con.execute(total, [f"{options}, method={method}"]).fetchall()[0][0]
                for method in ("greedy", "best", "best, effort=10")
            ]
        times = {
            engine: [result.seconds[0] for result in side_by_side(engine, case.file(engine), stretch, options)]
            for engine in ENGINES
        }
        name = case.shape + ", arcs" * directed
        cells = [*(f"{size:,.0f}" for size in sizes), duration(times["duckdb"][1])]
        row([name, stretch, *cells, *(ratio(best / greedy) for greedy, best in times.values())])


def large() -> None:
    columns = ["Edges against greedy's", "Time", "Against greedy's", "One thread", "Peak memory", "Against greedy's"]
    heading("Large graphs in DuckDB", "Graph", "Stretch", *columns)
    for graph, stretch in ((SMALL, 3), (SMALL_LENGTHS, 3), (LARGE, 3)):
        options = f"weighted={graph.weighted}"
        greedy, best = side_by_side("duckdb", graph.duckdb(), stretch, options)
        alone = run("duckdb", graph.duckdb(), [filter_query(stretch, f"{options}, method=best")], threads=1)
        if alone.values != best.values:
            raise AssertionError(f"the threads change the edges of {graph.name}")
        times = [duration(best.seconds[0]), ratio(best.seconds[0] / greedy.seconds[0]), duration(alone.seconds[0])]
        memory = [megabytes(best.peak), ratio(best.peak / greedy.peak)]
        row([graph.name, stretch, ratio(best.values[0] / greedy.values[0]), *times, *memory])


def timed(count: Callable[[], int], rounds: int) -> tuple[float, int]:
    runs = [clock(count) for _ in range(rounds)]
    return median(seconds for seconds, _ in runs), runs[0][1]


def reduction() -> None:
    """The libraries refuse cycles, so those are condensed. Only their call is timed, on a graph that is ready."""
    if not NETWORKS.is_dir():
        return
    with open_duckdb(table("debian").file("duckdb"), read_only=True) as con:
        dag = nx.condensation(nx.DiGraph(con.execute("FROM edges").fetchall()))

    def write(path: Path) -> None:
        with open_duckdb(path) as con:
            src, dst = zip(*dag.edges, strict=True)
            con.execute("CREATE TABLE edges AS SELECT unnest(?) AS src, unnest(?) AS dst", [src, dst])

    condensed = Graph("debian-condensed")
    cached(f"{condensed.name}.duckdb", write)
    theirs = rustworkx.PyDiGraph[None, None]()
    theirs.extend_from_edge_list(list(dag.edges))
    heading(f"Transitive reduction of debian's {dag.size():,} arcs between cycles", "By", "Time", "Arcs kept")
    results = {}
    for engine, host in ENGINES.items():
        query = filter_query("'inf'", "directed=true, method=best")
        runs = [run(engine, condensed.file(engine), [query]) for _ in range(5)]
        results[f"sqlspanner in {host}"] = median(r.seconds[0] for r in runs), runs[0].values[0]
    results["rustworkx"] = timed(lambda: rustworkx.transitive_reduction(theirs)[0].num_edges(), 5)
    results["NetworkX"] = timed(lambda: nx.transitive_reduction(dag).size(), 1)
    for name, (seconds, kept) in results.items():
        row([name, duration(seconds), f"{kept:,}"])
