"""spanner_adjacency, and one cold edge through its table against loading. Each ratio is from this one run.

usage: ./build.sh bench-adjacency [making] [edge]
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

from bench.data import Graph, cached, open_duckdb
from bench.report import duration, heading, judged, row, run_parts
from bench.speed import HUGE, LARGE, STRETCHES, run, sample

EDGES, LOADS = 31, 3


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"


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
    columns = ["Loading", "Its peak", "By key", "Slowest", "Faster (≥ 30)", "At 10M", "Growth (≤ 2)", "Peak (≤ 300 MB)"]
    heading("One cold edge of communities-100M in DuckDB", "Stretch", *columns, "Parquet", "Its peak")
    by_key, edges = "'g.main.adjacency', 'probe=true'", sample(HUGE, EDGES)
    for stretch in STRETCHES:
        loading, wanted, loading_peak = cold(HUGE.duckdb(), "'edges'", stretch, edges[:LOADS])
        seconds, answers, peak = cold(stored(HUGE), by_key, stretch, edges)
        smaller = median(cold(stored(LARGE), by_key, stretch, sample(LARGE, EDGES))[0])
        from_file, again, file_peak = cold(stored(HUGE), f"'{parquet(HUGE)}', 'probe=true'", stretch, edges[:9])
        if answers[:LOADS] != wanted or answers[:9] != again:
            sys.exit("probing changed an answer")
        gain, growth = median(loading) / median(seconds), median(seconds) / smaller
        cells = [duration(median(loading)), megabytes(loading_peak), duration(median(seconds)), duration(max(seconds))]
        cells += [judged(gain, gain >= 30, "×"), duration(smaller), judged(growth, growth <= 2, "×")]
        row(
            [
                stretch,
                *cells,
                judged(peak / 1e6, peak <= 300e6, " MB"),
                duration(median(from_file)),
                megabytes(file_peak),
            ]
        )


if __name__ == "__main__":
    run_parts(making=making, edge=edge)
