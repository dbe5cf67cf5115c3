"""The README's times, and its shares of edges."""

from statistics import median

from bench import compare, peers
from bench.data import LARGE, open_duckdb, real_graphs
from bench.measure import run
from bench.report import duration, heading, row


def main() -> None:
    heading(f"{LARGE.name} at stretch 3", "Job", "Time")
    for query in ("FROM edges WHERE in_spanner3(src, dst, 42)", "FROM spanner('edges', 3)"):
        runs = [run("duckdb", LARGE.duckdb(), [f"SELECT count(*) {query}"]) for _ in range(3)]
        row([f"`{query}`, in DuckDB", duration(median(result.seconds[0] for result in runs))])
    queries = [f"SELECT in_spanner3({u}, {v}, 42)" for u, v in LARGE.sample(400)]
    row(["one edge in SQLite", duration(median(run("sqlite", LARGE.indexed_sqlite(), queries).seconds))])
    heading("Edges kept at stretch 3", "Graph", "`local`", "NetworkX")
    for graph in real_graphs():
        with open_duckdb(graph.duckdb(), read_only=True) as con:
            edges = compare.size(con, 1, "weighted=false")
            local = median(compare.size(con, 3, "weighted=false", seed) for seed in range(compare.SEEDS))
        theirs = peers.networkx(graph.simple(), 3, False, compare.SEEDS)[1]
        row([graph.name, f"{local / edges:.2%}", f"{theirs / edges:.0%}"])
