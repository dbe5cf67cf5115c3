"""sqlspanner.spanner against the same filter in DuckDB. Both get a dataframe, and return one of its kind."""

import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import sqlspanner
from bench.data import Graph, open_duckdb
from bench.report import duration, heading, ratio, row

FETCH = {"pandas": "df", "Polars": "pl", "Arrow": "to_arrow_table"}
CASES = [
    (Graph("communities", 1), "local", 9),
    (Graph("communities", 1, text=True), "local", 9),
    (Graph("communities", 1, weighted=True), "greedy", 5),
    (Graph("communities", 1), "best", 3),
]


def timed(work: Callable[[], Any]) -> tuple[float, int]:
    start = time.perf_counter()
    kept = work()
    return time.perf_counter() - start, len(kept)


def in_duckdb(frame: Any, library: str, options: str) -> tuple[float, int]:
    """Opening the connection does not count. It is new each time, so that it remembers no spanner."""
    query = f"FROM edges WHERE in_spanner(src, dst, 3, 42, 'edges', '{options}')"
    with sqlspanner.connect(config={"python_enable_replacements": False}) as con:
        con.execute("SET enable_progress_bar = false")
        return timed(lambda: getattr(con.register("edges", frame).sql(query), FETCH[library])())


def main() -> None:
    heading("A dataframe", "Graph", "Method", "Library", "DuckDB", "sqlspanner.spanner", "Against DuckDB")
    for graph, method, rounds in CASES:
        for library, fetch in FETCH.items():
            with open_duckdb(graph.duckdb(), read_only=True) as con:
                frame = getattr(con.sql("FROM edges"), fetch)()
            weight, options = "weight" if graph.weighted else None, f"method={method}, weighted={graph.weighted}"
            direct = partial(sqlspanner.spanner, frame, 3, weight=weight, method=method, seed=42, progress=False)
            runs = [(in_duckdb(frame, library, options), timed(direct)) for _ in range(rounds)]
            if len({kept for run in runs for _, kept in run}) > 1:
                raise AssertionError(f"the two keep other rows of {graph.name}")
            theirs, ours = (median(run[side][0] for run in runs) for side in range(2))
            row([graph.name, method, library, duration(theirs), duration(ours), ratio(ours / theirs)])
