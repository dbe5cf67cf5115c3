"""spanner_adjacency, and one cold edge through its table beside loading."""

import sys
import tempfile
from pathlib import Path
from statistics import median

from bench.data import HUGE, LARGE, STRETCHES, Graph, cached, open_duckdb
from bench.measure import run
from bench.report import duration, heading, megabytes, ratio, row

EDGES, LOADS = 31, 3


def stored(graph: Graph) -> Path:
    def write(path: Path) -> None:
        with open_duckdb(path) as con:
            con.execute(f"ATTACH '{graph.duckdb()}' AS g (READ_ONLY)")
            con.execute("CREATE TABLE adjacency AS FROM spanner_adjacency('g.main.edges')")
            con.execute("CREATE UNIQUE INDEX by_vertex ON adjacency(vertex)")

    return cached(graph.name + "-adjacency.duckdb", write)


def parquet(graph: Graph) -> Path:
    def write(path: Path) -> None:
        with open_duckdb(stored(graph), read_only=True) as con:
            con.execute(f"COPY adjacency TO '{path}' (FORMAT parquet, ROW_GROUP_SIZE 2048)")

    return cached(graph.name + "-adjacency.parquet", write)


def making() -> None:
    heading("Making the table, with a memory_limit of 500MB", "Graph", "Time", "Peak memory", "Bytes an edge")
    for graph in (LARGE, HUGE):
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "made.duckdb")
            statements = f"""SET memory_limit = '500MB'; SET temp_directory = '{scratch}'; ATTACH '{path}' AS made;
                CREATE TABLE made.adjacency AS FROM spanner_adjacency()"""
            result = run("duckdb", graph.duckdb(), [statements])
            size = path.stat().st_size / (graph.millions * 1e6)
            row([graph.name, duration(result.seconds[0]), megabytes(result.peak), f"{size:.1f}"])


def cold(path: Path, table: str, stretch: int, edges: list[tuple[int, int]]) -> tuple[list[float], list[bool], int]:
    """Ask about each edge in a process of its own. Return the seconds, the answers and the highest peak."""
    results = [run("duckdb", path, [f"SELECT in_spanner{stretch}({u}, {v}, 42, {table})"]) for u, v in edges]
    return [r.seconds[0] for r in results], [r.values[0] for r in results], max(r.peak for r in results)


def edge() -> None:
    columns = ["Loading", "Its peak", "By key", "Slowest", "Faster", "At 10M", "Growth", "Peak"]
    heading("One cold edge of communities-100M in DuckDB", "Stretch", *columns, "Parquet", "Its peak")
    by_key, edges = "'g.main.adjacency', 'probe=true'", HUGE.sample(EDGES)
    for stretch in STRETCHES:
        loading, wanted, loading_peak = cold(HUGE.duckdb(), "'edges'", stretch, edges[:LOADS])
        seconds, answers, peak = cold(stored(HUGE), by_key, stretch, edges)
        smaller = median(cold(stored(LARGE), by_key, stretch, LARGE.sample(EDGES))[0])
        from_file, again, file_peak = cold(stored(HUGE), f"'{parquet(HUGE)}', 'probe=true'", stretch, edges[:9])
        if answers[:LOADS] != wanted or answers[:9] != again:
            sys.exit("probing changed an answer")
        gain, growth = median(loading) / median(seconds), median(seconds) / smaller
        cells = [duration(median(loading)), megabytes(loading_peak), duration(median(seconds)), duration(max(seconds))]
        cells += [ratio(gain), duration(smaller), ratio(growth), megabytes(peak)]
        row([stretch, *cells, duration(median(from_file)), megabytes(file_peak)])
