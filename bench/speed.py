"""Speed and memory against the targets. Each target is a ratio of medians from this one run.

usage: python -m bench.speed [whole] [ids] [peers] [edge] [huge]
"""

import json
import random
from collections import defaultdict
from pathlib import Path
from statistics import median

from bench import measure, peers
from bench.data import Graph, open_duckdb, real_graphs
from bench.report import duration, heading, judged, row, run_parts

STRETCHES = (3, 5)
ROUNDS = 5
PEER_LIMIT = 45  # seconds
SMALL, LARGE, HUGE = (Graph("communities", millions) for millions in (1, 10, 100))
TEXT = Graph("communities", 10, text=True)
# Each host's engine and threads.
HOSTS = {"SQLite": ("sqlite", 2), "DuckDB": ("duckdb", 2), "DuckDB, 1 thread": ("duckdb", 1)}

targets: list[list[str]] = []


def target(what: str, values: list[float], relation: str, bound: float, unit: str = "×") -> None:
    """Record a target, with its value at each stretch."""
    met = [value <= bound if relation == "≤" else value >= bound for value in values]
    cells = [judged(value, ok, unit) for value, ok in zip(values, met, strict=True)]
    targets.append([what, f"{relation} {bound:g}{unit}", *cells])


def run(engine: str, path: Path, queries: list[str], threads: int = 2, package: Path | None = None) -> measure.Result:
    result = measure.run(engine, path, queries, threads, package=package)
    if result is None:
        raise TimeoutError(queries[0])
    return result


class WholeTable:
    """The filter on a graph, in each host. Stretch 0 stands for a plain scan."""

    def __init__(self, graph: Graph, hosts: list[str]) -> None:
        self.runs: dict[tuple[str, int], list[measure.Result]] = defaultdict(list)
        scan = "src + dst > 0" if graph.millions and not graph.text else "src > dst"
        # Taking turns spreads the machine's noise evenly.
        for _ in range(ROUNDS if graph in (SMALL, LARGE) else 3):
            for host in hosts:
                engine, threads = HOSTS[host]
                path = graph.sqlite() if engine == "sqlite" else graph.duckdb()
                for stretch in (0, *STRETCHES):
                    condition = f"in_spanner{stretch}(src, dst, 42)" if stretch else scan
                    query = f"SELECT count(*) FROM edges WHERE {condition}"
                    self.runs[host, stretch].append(run(engine, path, [query], threads))
        for stretch in STRETCHES:
            if len({result.values[0] for host in hosts for result in self.runs[host, stretch]}) != 1:
                raise AssertionError(f"the hosts disagree on {graph.name}")

    def seconds(self, host: str, stretch: int) -> float:
        return median(result.seconds[0] for result in self.runs[host, stretch])

    def memory(self, host: str, stretch: int) -> float:
        """Return the peak beyond that of the plain scan."""
        return median(r.peak for r in self.runs[host, stretch]) - median(r.peak for r in self.runs[host, 0])


measured: dict[Graph, WholeTable] = {}


def whole_table(graph: Graph) -> WholeTable:
    if graph not in measured:
        measured[graph] = WholeTable(graph, list(HOSTS)[: 3 if graph == LARGE else 2])
    return measured[graph]


def whole() -> None:
    heading("Whole tables", "Graph", "Host", "Plain scan", "Stretch 3", "Stretch 5", "Memory at 3", "Kept at 3, 5")
    for graph in (SMALL, LARGE, TEXT, Graph("dense", 10), Graph("grid", 10)):
        table = whole_table(graph)
        for host in dict.fromkeys(host for host, _ in table.runs):
            kept = ", ".join(f"{table.runs[host, t][0].values[0] / graph.millions / 1e4:.3g}%" for t in STRETCHES)
            times = [duration(table.seconds(host, stretch)) for stretch in (0, *STRETCHES)]
            row([graph.name, host, *times, f"{table.memory(host, 3) / 1e6:.0f} MB", kept])

    small, large, text = map(whole_table, (SMALL, LARGE, TEXT))

    def ratio(a: str, b: str) -> list[float]:
        return [large.seconds(a, t) / large.seconds(b, t) for t in STRETCHES]

    against_scan = [large.seconds("SQLite", t) / large.seconds("SQLite", 0) for t in STRETCHES]
    target("SQLite, 10M edges, against a plain scan", against_scan, "≤", 8)
    target("DuckDB faster than SQLite, 10M edges", ratio("SQLite", "DuckDB"), "≥", 3)
    target("DuckDB, 2 threads faster than 1", ratio("DuckDB, 1 thread", "DuckDB"), "≥", 1.5)
    for host in ("SQLite", "DuckDB"):
        for what, one, other, size, bound in [
            ("time from 1M to 10M edges", large, small, WholeTable.seconds, 13),
            ("memory from 1M to 10M edges", large, small, WholeTable.memory, 11),
            ("text IDs against integers", text, large, WholeTable.seconds, 2),
        ]:
            target(f"{host}, {what}", [size(one, host, t) / size(other, host, t) for t in STRETCHES], "≤", bound)
        target(f"{host}, peak memory an edge", [large.memory(host, t) / 1e7 for t in STRETCHES], "≤", 32, " B")


def untidy_ids() -> None:
    """Looking for IDs that are written twice, which ids=exact leaves out."""
    for host in ("SQLite", "DuckDB"):
        engine, _ = HOSTS[host]
        path = TEXT.sqlite() if engine == "sqlite" else TEXT.duckdb()
        ratios = []
        for stretch in STRETCHES:
            query = f"SELECT count(*) FROM edges WHERE in_spanner{stretch}(src, dst, 42, 'edges', '{{}}')"
            seconds = run(engine, path, [query.format(options) for options in ("", "ids=exact")] * ROUNDS).seconds
            ratios.append(median(seconds[::2]) / median(seconds[1::2]))
        target(f"{host}, text IDs against ids=exact", ratios, "≤", 1.05)


def against_peers() -> None:
    peers.igraph_library()
    peers.jgrapht_classpath()
    heading("Against the graph libraries", "Graph", "Stretch", "SQLite", "DuckDB", *peers.PEERS)
    for graph in [*real_graphs(), SMALL]:
        ours, theirs = whole_table(graph), {}
        for t in STRETCHES:
            cells = [duration(ours.seconds(host, t)) for host in ("SQLite", "DuckDB")]
            for peer in peers.PEERS:
                result = measure.run(
                    peer,
                    graph.simple(),
                    [str(t), "1" if graph.millions or peer == "JGraphT" else "3"],
                    timeout=PEER_LIMIT,
                )
                theirs[peer, t] = result.seconds[0] if result else PEER_LIMIT
                cells.append(f"{duration(theirs[peer, t])}, {result.peak / 1e6:.0f} MB" if result else "stopped")
            row([graph.name, t, *cells])
        for host, peer, bound in {
            "blogcatalog": [("DuckDB", "igraph", 1), ("DuckDB", "NetworkX", 50), ("SQLite", "NetworkX", 50)],
            SMALL.name: [("DuckDB", "igraph", 10)],
        }.get(graph.name, []):
            gains = [theirs[peer, t] / ours.seconds(host, t) for t in STRETCHES]
            target(f"{host} faster than {peer}, {graph.name}", gains, "≥", bound)


def sample(graph: Graph, count: int) -> list[tuple[int, int]]:
    with open_duckdb(graph.duckdb(), read_only=True) as con:
        rows = random.Random(1).sample(range(con.execute("SELECT max(rowid) FROM edges").fetchall()[0][0]), count)
        return [con.execute(f"SELECT src, dst FROM edges WHERE rowid = {row}").fetchall()[0] for row in rows]


def cold_edges(graphs: list[Graph]) -> tuple[dict[tuple[Graph, int], float], dict[tuple[Graph, int], float]]:
    """Return the median seconds and rows read, by graph and stretch."""
    heading("One cold edge in SQLite", "Graph", "Stretch", "Median", "99th percentile", "Median rows", "Peak memory")
    results, seconds, rows = defaultdict(list), {}, {}
    for turn in range(ROUNDS):
        for graph in graphs:
            for t in STRETCHES:
                queries = [f"SELECT spanner_explain({u}, {v}, {t}, 42)" for u, v in sample(graph, 400)[turn::ROUNDS]]
                results[graph, t].append(run("sqlite", graph.indexed_sqlite(), queries))
    for (graph, t), turns in results.items():
        times = sorted(time for result in turns for time in result.seconds)
        seconds[graph, t] = median(times)
        rows[graph, t] = median(json.loads(value)["rows_read"] for result in turns for value in result.values)
        peak = max(result.peak for result in turns) - run("sqlite", graph.indexed_sqlite(), ["SELECT 1"]).peak
        slow = times[len(times) * 99 // 100]
        row([graph.name, t, duration(median(times)), duration(slow), f"{rows[graph, t]:,.0f}", f"{peak / 1e6:.0f} MB"])
    return seconds, rows


def budgeted(graph: Graph) -> None:
    """Ask about a sample of edges under a budget, and without one."""
    path, values, extra = graph.indexed_sqlite(), ", ".join(map(str, sample(graph, 1000))), []
    for t in STRETCHES:
        query = f"SELECT group_concat(in_spanner{t}(column1, column2, 42, 'edges', '{{}}')) FROM (VALUES {values})"
        bounded, free = (run("sqlite", path, [query.format(options)]) for options in ("memory=64MB", ""))
        if bounded.values != free.values:
            raise AssertionError("the budget changed an answer")
        extra.append((bounded.peak - run("sqlite", path, ["SELECT 1"]).peak) / 1e6)
    target(f"SQLite, memory=64MB on {graph.millions}M edges, same answers", extra, "≤", 128, " MB")


def edge() -> None:
    seconds, rows = cold_edges([SMALL, LARGE])
    large = whole_table(LARGE)
    target("Cold edge, share of 10M rows read", [rows[LARGE, t] / 1e5 for t in STRETCHES], "≤", 0.2, "%")
    target(
        "Cold edge faster than the whole table",
        [large.seconds("SQLite", t) / seconds[LARGE, t] for t in STRETCHES],
        "≥",
        100,
    )
    target("Cold edge, time from 1M to 10M edges", [seconds[LARGE, t] / seconds[SMALL, t] for t in STRETCHES], "≤", 2)
    budgeted(LARGE)


def huge() -> None:
    cold_edges([HUGE])
    budgeted(HUGE)
    heading("One cold edge in DuckDB, 100M sorted edges", "Stretch", "Loading", "Its peak", "probe=true", "Its peak")
    gains = []
    for t in STRETCHES:
        loaded, probed = (
            [
                run(
                    "duckdb", HUGE.sorted_duckdb(), [f"SELECT in_spanner{t}({u}, {v}, 42, 'g.main.edges', '{options}')"]
                )
                for u, v in sample(HUGE, 3)
            ]
            for options in ("", "probe=true")
        )
        if [result.values for result in loaded] != [result.values for result in probed]:
            raise AssertionError("probing changed an answer")
        times = [median(result.seconds[0] for result in results) for results in (loaded, probed)]
        peaks = [f"{max(result.peak for result in results) / 1e6:.0f} MB" for results in (loaded, probed)]
        row([t, duration(times[0]), peaks[0], duration(times[1]), peaks[1]])
        gains.append(times[0] / times[1])
    target("DuckDB, probing faster than loading 100M edges", gains, "≥", 5)


if __name__ == "__main__":
    run_parts(whole=whole, ids=untidy_ids, peers=against_peers, edge=edge, huge=huge)
    heading("Targets", "What", "Target", "Stretch 3", "Stretch 5")
    for cells in targets:
        row(cells)
