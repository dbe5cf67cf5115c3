"""The edges that each method keeps."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import geometric_mean, median

import duckdb

import sqlspanner
from bench import compare, streets
from bench.data import LARGE, NETWORKS, PR1002, REAL, SMALL, SMALL_LENGTHS, Graph, open_duckdb, read, real_graphs
from bench.report import heading, row

PLAIN, WEIGHTED = (3, 5), (1.1, 1.5, 3)


@dataclass(frozen=True)
class Case:
    name: str
    query: str
    options: str = ""

    @property
    def stretches(self) -> tuple[float, ...]:
        return WEIGHTED if "weight" in self.options or "similarity" in self.options else PLAIN

    @property
    def kind(self) -> str:
        return ("directed, " if "directed" in self.options else "") + (
            "plain" if self.stretches == PLAIN else "weighted"
        )


def real_cases() -> list[Case]:
    cases = [Case(graph.name, read(REAL, graph.name)) for graph in real_graphs()]
    if not cases or not NETWORKS.is_dir():
        print("The networks are absent; set SQLSPANNER_NETWORKS to their folder.")
        return cases
    roads = [
        Case("routes", read(NETWORKS, "routes"), "src=origin, dst=destination, weight=km"),
        Case("bay", read(NETWORKS, "bay"), "src=from_sensor, dst=to_sensor, weight=metres"),
    ]
    return [
        *cases,
        Case("pr1002", PR1002, "weighted=true"),
        Case("brain", read(NETWORKS, "brain"), "src=region1, dst=region2, similarity=correlation"),
        Case("marvel", read(REAL, "marvel"), "weighted=true"),
        *roads,
        Case("wikivote", read(NETWORKS, "wikivote"), "src=voter, dst=candidate, directed=true"),
        *(Case(name, read(REAL, name), "directed=true") for name in ("email", "flights")),
        *(Case(case.name, case.query, case.options + ", directed=true") for case in roads),
    ]


def size(con: duckdb.DuckDBPyConnection, stretch: float, options: str, method: str, seed: int = 0) -> int:
    hops = "" if "weight" in options or "similarity" in options else "weighted=false"
    return compare.size(con, stretch, ", ".join(filter(None, [options, hops, f"method={method}"])), seed)


def layered(con: duckdb.DuckDBPyConnection, stretch: float, options: str) -> int:
    return int(median(size(con, stretch, options, "layered", seed) for seed in range(compare.SEEDS)))


def real() -> None:
    heading("Real graphs", "Graph", "Kind", "Stretch", "`local`", "`layered`", "`greedy`", "`layered` over `greedy`")
    ratios = defaultdict(list)
    for case in real_cases():
        with sqlspanner.connect() as con:
            con.execute(f"SET enable_progress_bar = false; CREATE TABLE edges AS {case.query}")
            columns = []
            for t in case.stretches:
                local = "" if "directed" in case.kind else f"{size(con, t, case.options, 'local'):,}"
                ours, greedy = layered(con, t, case.options), size(con, t, case.options, "greedy")
                columns.append([f"{t:g}", local, f"{ours:,}", f"{greedy:,}", f"{ours / greedy:.2f}"])
                ratios[case.kind, t].append(ours / greedy)
        row([case.name, case.kind, *(" / ".join(filter(None, cells)) for cells in zip(*columns, strict=True))])
    heading("Over all real graphs", "Kind", "Stretch", "Geometric mean", "Largest")
    for (kind, t), values in ratios.items():
        row([kind, f"{t:g}", f"{geometric_mean(values):.2f}", f"{max(values):.2f}"])


def roads() -> None:
    heading("Road networks, in percent", "Network", "Edges", "Stretch", "`local`", "`layered`", "`greedy`")
    for name, path in streets.networks().items():
        with sqlspanner.connect() as con:
            con.execute("CREATE TABLE edges AS FROM read_parquet(?)", [str(path)])
            ((rows,),) = con.execute("SELECT count(*) FROM edges").fetchall()
            cells = [
                " / ".join(f"{100 * size(con, t, 'weighted=true', method) / rows:.0f}" for t in WEIGHTED)
                for method in ("local", "layered", "greedy")
            ]
        row([name, f"{rows:,}", " / ".join(map(str, WEIGHTED)), *cells])


def clique(n: int, weight: str = "1", where: str = "true") -> str:
    return f"SELECT src, dst, {weight} AS weight FROM range({n}) a(src), range({n}) b(dst) WHERE src < dst AND {where}"


def hard() -> None:
    leaves = "SELECT -1 - leaf, leaf // 128, 1 FROM range(128000) l(leaf)"
    cases = [
        Case("band, 2,000 vertices, width 300", clique(2000, where="dst - src <= 300")),
        Case("K₁₀₀₀ with 128 leaves each", f"{clique(1000)} UNION ALL {leaves}"),
        Case("K₆₀₀, 1 within halves, 10 across", clique(600, "if(src // 300 = dst // 300, 1, 10)"), "weighted=true"),
        Case("K₆₀₀, weight the difference of IDs", clique(600, "dst - src"), "weighted=true"),
    ]
    heading("Hard for `local`, at stretch 3", "Graph", "IDs", "`local`", "`layered`", "`greedy`", "Ratio")
    for case in cases:
        for ids, number in {"in order": "{}", "shuffled": "hash({}) // 2"}.items():
            with sqlspanner.connect() as con:
                ends = ", ".join(f"({number.format(end)})::BIGINT AS {end}" for end in ("src", "dst"))
                con.execute(f"CREATE TABLE edges AS SELECT {ends}, weight FROM ({case.query})")
                ours, greedy = layered(con, 3, case.options), size(con, 3, case.options, "greedy")
                local = size(con, 3, case.options, "local")
                row([case.name, ids, f"{local:,}", f"{ours:,}", f"{greedy:,}", f"{ours / greedy:.2f}"])


def large() -> None:
    heading("Generated graphs", "Graph", "Stretch", "`local`", "`layered`", "`greedy`", "`layered` over `greedy`")
    for graph in (SMALL, LARGE, Graph("nearest", 1, weighted=True), SMALL_LENGTHS):
        with open_duckdb(graph.duckdb(), read_only=True) as con:
            for t in WEIGHTED if graph.weighted else PLAIN:
                counts = [size(con, t, f"weighted={graph.weighted}", name) for name in ("local", "layered", "greedy")]
                row([graph.name, f"{t:g}", *(f"{count:,}" for count in counts), f"{counts[1] / counts[2]:.2f}"])
