"""Single edges, each on a new connection."""

import json
from statistics import median

from bench.data import HUGE, LARGE, LARGE_LENGTHS, NEAREST, SMALL, SMALL_LENGTHS, STRETCHES, Graph
from bench.measure import run
from bench.report import duration, heading, megabytes, ratio, row


def idle(graph: Graph) -> int:
    return run("sqlite", graph.indexed_sqlite(), ["SELECT 1"]).peak


def cold(cases: list[tuple[Graph, str, float, int]]) -> None:
    columns = ["Edges asked", "Median time", "99th percentile", "Median rows read", "99th percentile", "Peak"]
    heading("Single edges in SQLite", "Graph", "Method", "Stretch", *columns)
    for graph, method, stretch, count in cases:
        call = f"{stretch}, 42, 'edges', 'method={method}, weighted={graph.weighted}'"
        queries = [f"SELECT spanner_explain({u}, {v}, {call})" for u, v in graph.sample(count)]
        result, high = run("sqlite", graph.indexed_sqlite(), queries), count * 99 // 100
        rows, seconds = sorted(json.loads(value)["rows_read"] for value in result.values), sorted(result.seconds)
        cells = [duration(median(seconds)), duration(seconds[high]), f"{median(rows):,.0f}", f"{rows[high]:,}"]
        row([graph.name, f"`{method}`", stretch, count, *cells, megabytes(result.peak - idle(graph))])


def slowest(cases: list[tuple[Graph, str, float, int]]) -> None:
    """Distances are between the ends of different edges."""
    columns = ["Asked", "Filter", "Slowest edge", "Against the filter", "Slowest distance", "Against the filter"]
    heading("The slowest call in SQLite", "Graph", "Method", "Stretch", *columns)
    for graph, method, stretch, count in cases:
        call, edges = f"{stretch}, 42, 'edges', 'method={method}, weighted={graph.weighted}'", graph.sample(count)
        path, pairs = graph.indexed_sqlite(), [(u, edges[i - 1][1]) for i, (u, _) in enumerate(edges)]
        filters = [f"SELECT count(*) FROM edges WHERE in_spanner(src, dst, {call})"] * 3
        whole = median(run("sqlite", path, filters).seconds)
        cells = [duration(whole)]
        for function, asked in (("in_spanner", edges), ("spanner_distance", pairs)):
            most = max(run("sqlite", path, [f"SELECT {function}({u}, {v}, {call})" for u, v in asked]).seconds)
            cells += [duration(most), ratio(most / whole)]
        row([graph.name, f"`{method}`", stretch, count, *cells])


def budgeted(graph: Graph) -> None:
    heading("1,000 edges in one statement, with memory=64MB", "Graph", "Stretch", "Peak")
    path, values = graph.indexed_sqlite(), ", ".join(map(str, graph.sample(1000)))
    for t in STRETCHES:
        query = f"SELECT group_concat(in_spanner{t}(column1, column2, 42, 'edges', '{{}}')) FROM (VALUES {values})"
        bounded, free = (run("sqlite", path, [query.format(options)]) for options in ("memory=64MB", ""))
        if bounded.values != free.values:
            raise AssertionError("the budget changed an answer")
        row([graph.name, t, megabytes(bounded.peak - idle(graph))])


def in_sqlite() -> None:
    cases = [(graph, "local", t, 400) for graph in (SMALL, LARGE) for t in STRETCHES]
    layered = [(LARGE, 3, 400), (LARGE, 5, 400), (NEAREST, 1.1, 400), (NEAREST, 3, 400)]
    cold([*cases, *((graph, "layered", t, count) for graph, t, count in layered)])
    budgeted(LARGE)


def at_worst() -> None:
    cases = [(SMALL, "local", 3, 100), (SMALL, "layered", 3, 100), (LARGE, "local", 3, 20), (LARGE, "layered", 3, 20)]
    cases += [(SMALL_LENGTHS, "local", 3, 41), (SMALL_LENGTHS, "layered", 3, 41), (LARGE_LENGTHS, "layered", 3, 11)]
    slowest([*cases, (NEAREST, "layered", 3, 11)])


def of_huge_table() -> None:
    cold([(HUGE, "local", t, 400) for t in STRETCHES])
    budgeted(HUGE)
    heading("Probing a sorted table of edges in DuckDB", "Stretch", "Time", "Peak")
    for t in STRETCHES:
        ask = f"SELECT in_spanner{t}({{}}, {{}}, 42, 'g.main.edges', 'probe={{}}')".format
        loaded, probed = (
            [run("duckdb", HUGE.sorted_duckdb(), [ask(u, v, probe)]) for u, v in HUGE.sample(3)]
            for probe in (False, True)
        )
        if [result.values for result in loaded] != [result.values for result in probed]:
            raise AssertionError("probing changed an answer")
        row([t, duration(median(r.seconds[0] for r in probed)), megabytes(max(r.peak for r in probed))])
