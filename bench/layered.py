"""The speed and memory of method=layered against its targets. Each is a ratio of medians from this one run.

usage: python -m bench.layered [whole] [edge]
"""

import json
from collections import defaultdict
from statistics import median

from bench import measure
from bench.data import Graph
from bench.report import duration, heading, judged, row, run_parts
from bench.speed import LARGE, run, sample

ROUNDS = 3
RANDOM, NEAREST = (Graph(shape, 10, weighted=True) for shape in ("communities", "nearest"))


def options(graph: Graph, method: str) -> str:
    return f"'edges', 'method={method}, weighted={graph.weighted}'"


def whole_table(graph: Graph, stretch: float, engine: str, threads_too: bool) -> None:
    path = graph.sqlite() if engine == "sqlite" else graph.duckdb()
    conditions = {
        method: f"in_spanner(src, dst, {stretch}, 42, {options(graph, method)})" for method in ("local", "layered")
    }
    # DuckDB must not be able to answer the plain scan from its statistics.
    conditions["scan"] = "(src + dst) % 1000 > " + ("weight" if graph.weighted else "0")
    runs: dict[tuple[str, int], list[measure.Result]] = defaultdict(list)
    # Taking turns spreads the machine's noise evenly.
    for _ in range(ROUNDS):
        for name, threads in [(name, 2) for name in conditions] + [("layered", 1)] * threads_too:
            runs[name, threads].append(
                run(engine, path, [f"SELECT count(*) FROM edges WHERE {conditions[name]}"], threads)
            )
    if len({result.values[0] for (name, _), results in runs.items() if name == "layered" for result in results}) != 1:
        raise AssertionError(f"the runs disagree on {graph.name}")
    seconds = {key: median(result.seconds[0] for result in results) for key, results in runs.items()}
    peaks = {key: median(result.peak for result in results) for key, results in runs.items()}
    ratio, memory = seconds["layered", 2] / seconds["local", 2], (peaks["layered", 2] - peaks["scan", 2]) / 1e7
    gain = seconds.get(("layered", 1), 0) / seconds["layered", 2]
    row(
        [
            graph.name,
            stretch,
            {"sqlite": "SQLite", "duckdb": "DuckDB"}[engine],
            duration(seconds["local", 2]),
            duration(seconds["layered", 2]),
            judged(ratio, ratio <= (2 if graph.weighted else 4), "×"),
            judged(gain, gain >= 1.6, "×") if threads_too else "",
            judged(memory, memory <= 64, " B"),
        ]
    )


def whole() -> None:
    targets = ["Ratio (≤ 4, with lengths ≤ 2)", "2 threads against 1 (≥ 1.6)", "Memory an edge (≤ 64)"]
    heading("Whole tables", "Graph", "Stretch", "Host", "`local`", "`layered`", *targets)
    whole_table(LARGE, 3, "duckdb", threads_too=True)
    whole_table(LARGE, 5, "duckdb", threads_too=False)
    whole_table(LARGE, 3, "sqlite", threads_too=False)
    whole_table(NEAREST, 1.5, "duckdb", threads_too=True)
    whole_table(RANDOM, 1.5, "duckdb", threads_too=False)


def edge() -> None:
    times = ["Median time", "99th percentile"]
    heading("One cold edge in SQLite", "Graph", "Stretch", "Edges", "Median rows (≤ 1%)", "99th percentile", *times)
    small_random = Graph("communities", 1, weighted=True)
    for graph, stretch, count in [
        (LARGE, 3, 400),
        (LARGE, 5, 400),
        (NEAREST, 1.1, 400),
        (NEAREST, 3, 400),
        (small_random, 3, 41),
        (RANDOM, 3, 11),
    ]:
        call = f"{stretch}, 42, {options(graph, 'layered')}"
        result = run(
            "sqlite",
            graph.indexed_sqlite(),
            [f"SELECT spanner_explain({u}, {v}, {call})" for u, v in sample(graph, count)],
        )
        rows, seconds = sorted(json.loads(value)["rows_read"] for value in result.values), sorted(result.seconds)
        share, high = median(rows) / graph.millions / 1e4, count * 99 // 100
        has_target = graph in (LARGE, NEAREST)
        typical = f"{median(rows):,.0f}, {judged(share, share <= 1 or not has_target, '%')}"
        row(
            [graph.name, stretch, count, typical, f"{rows[high]:,}", duration(median(seconds)), duration(seconds[high])]
        )


if __name__ == "__main__":
    run_parts(whole=whole, edge=edge)
