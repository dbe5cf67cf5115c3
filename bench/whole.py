"""Filters of whole tables."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import median

from bench import measure, peers
from bench.data import LARGE, LARGE_LENGTHS, NEAREST, SMALL, STRETCHES, TEXT, Graph, real_graphs
from bench.measure import ENGINES, Result, run
from bench.report import duration, heading, megabytes, ratio, row

ROUNDS = 3
PEER_LIMIT = 45  # seconds


@dataclass(frozen=True)
class Filter:
    graph: Graph
    engine: str
    stretch: float = 3
    method: str = "local"
    """Empty for a plain scan."""
    threads: int = 2

    def query(self) -> str:
        options = f"'edges', 'method={self.method}, weighted={self.graph.weighted}'"
        # DuckDB must not be able to answer the plain scan from its statistics.
        scan = "src > dst" if self.graph.text or not self.graph.millions else "(src + dst) % 1000 > 0"
        scan += " AND weight % 1 >= 0" * self.graph.weighted
        condition = f"in_spanner(src, dst, {self.stretch}, 42, {options})" if self.method else scan
        return f"SELECT count(*) FROM edges WHERE {condition}"

    def scan(self) -> "Filter":
        return Filter(self.graph, self.engine, method="", threads=self.threads)


def measured(filters: list[Filter], again: bool = False) -> dict[Filter, list[Result]]:
    """With again, DuckDB's results have the time of the same filter once more, on the same connection."""
    runs = defaultdict(list)
    # Taking turns spreads the machine's noise evenly.
    for _ in range(ROUNDS):
        for f in dict.fromkeys(filters):
            repeats = 2 if again and f.engine == "duckdb" and f.method else 1
            runs[f].append(run(f.engine, f.graph.file(f.engine), [f.query()], f.threads, repeats=repeats))
    counts: dict[tuple[Graph, float, str], set[int]] = defaultdict(set)
    for f, results in runs.items():
        counts[f.graph, f.stretch, f.method] |= {value for result in results for value in result.values}
    if any(len(found) > 1 for found in counts.values()):
        raise AssertionError(f"the runs disagree: {counts}")
    return runs


def seconds(results: list[Result], statement: int = 0) -> float:
    return median(result.seconds[statement] for result in results)


def tables() -> None:
    filters = [Filter(SMALL, engine) for engine in ENGINES]
    filters += [Filter(LARGE, engine, t) for t in STRETCHES for engine in ENGINES] + [
        Filter(LARGE, "duckdb", threads=1)
    ]
    filters += [Filter(graph, engine) for graph in (TEXT, Graph("dense", 10), Graph("grid", 10)) for engine in ENGINES]
    filters += [Filter(LARGE, engine, t, "layered") for engine, t in [("sqlite", 3), ("duckdb", 3), ("duckdb", 5)]]
    filters += [Filter(g, "duckdb", 1.5, method) for g in (NEAREST, LARGE_LENGTHS) for method in ("local", "layered")]
    runs = measured([*filters, *(f.scan() for f in filters)], again=True)
    columns = ["Time", "Against a plain scan", "Again", "Bytes an edge", "Edges kept"]
    heading("Whole tables", "Graph", "Method", "Stretch", "Engine", *columns)
    for f in filters:
        results, scans, edges = runs[f], runs[f.scan()], f.graph.millions * 1e6
        memory = median(r.first_peak for r in results) - median(r.first_peak for r in scans)
        cells = [duration(seconds(results)), ratio(seconds(results) / seconds(scans))]
        cells += [duration(seconds(results, 1)) if f.engine == "duckdb" else "", f"{memory / edges:.0f}"]
        engine = ENGINES[f.engine] + ", one thread" * (f.threads == 1)
        row([f.graph.name, f"`{f.method}`", f.stretch, engine, *cells, f"{100 * results[0].values[0] / edges:.3g}%"])


def untidy_ids() -> None:
    heading("Looking for IDs that are written twice", "Engine", "Time against ids=exact")
    query = "SELECT count(*) FROM edges WHERE in_spanner3(src, dst, 42, 'edges', '{}')"
    for engine, name in ENGINES.items():
        times = run(engine, TEXT.file(engine), [query.format(options) for options in ("", "ids=exact")] * 5).seconds
        row([name, ratio(median(times[::2]) / median(times[1::2]))])


def beside_peers() -> None:
    peers.igraph_library()
    peers.jgrapht_classpath()
    heading("Beside the graph libraries", "Graph", "Stretch", *ENGINES.values(), *peers.PEERS)
    for graph in [*real_graphs(), SMALL]:
        ours = measured([Filter(graph, engine, t) for t in STRETCHES for engine in ENGINES])
        for t in STRETCHES:
            cells = [duration(seconds(ours[Filter(graph, engine, t)])) for engine in ENGINES]
            for peer in peers.PEERS:
                arguments = [str(t), "1" if graph.millions or peer == "JGraphT" else "3"]
                try:
                    result = measure.run(peer, graph.simple(), arguments, timeout=PEER_LIMIT)
                    cells.append(f"{duration(result.seconds[0])}, {megabytes(result.peak)}")
                except TimeoutError:
                    cells.append("stopped")
            row([graph.name, t, *cells])
