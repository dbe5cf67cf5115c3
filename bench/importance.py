"""spanner_importance beside greedy, and beside the scores by which other tools thin a graph."""

import json
from collections.abc import Iterator
from statistics import geometric_mean, median

import duckdb
import networkit
import numpy as np
import pandas as pd

from bench.best import ROUNDS, filter_query, table
from bench.data import LARGE, LARGE_LENGTHS, NEAREST, NETWORKS, SMALL, SMALL_LENGTHS, Graph, open_duckdb, real_graphs
from bench.measure import ENGINES, run
from bench.report import duration, heading, megabytes, ratio, row

# None of these is the stretch of a step.
THRESHOLDS = {True: (1.05, 1.1, 1.2, 1.3, 1.45, 1.6, 1.85, 2.2, 2.7, 3.4, 4.1, 4.9), False: (2.3, 3.4, 4.6)}
BUDGETS = (2, 3, 5)
RIVALS = ("Local degree", "Local similarity", "Shortest")


def real_cases() -> Iterator[tuple[Graph, bool]]:
    """Yield tables, and whether the rows are arcs."""
    yield table("US-flights"), False
    plain = real_graphs()
    yield from ((graph, False) for graph in plain)
    if plain and NETWORKS.is_dir():
        yield from ((table(name), False) for name in ("brain", "pr1002", "routes", "bay", "coquimbo"))
        yield from ((table(name), True) for name in ("email", "flights", "wikivote", "debian", "routes", "bay"))


def options_of(graph: Graph, directed: bool) -> str:
    return f"weighted={graph.weighted}, directed={directed}"


def store_scores(con: duckdb.DuckDBPyConnection, options: str, directed: bool) -> None:
    """Make the table scored, with one row for each edge, between vertices that are numbered from 0."""
    ends = "a.number, b.number" if directed else "least(a.number, b.number), greatest(a.number, b.number)"
    con.execute(f"""CREATE TEMP TABLE scored AS
        WITH proper AS (SELECT *, spanner_importance(src, dst, 'edges', '{options}') AS score
                        FROM edges WHERE src <> dst),
        ids AS (SELECT id, row_number() OVER (ORDER BY id) - 1 AS number
                FROM (SELECT src AS id FROM proper UNION SELECT dst FROM proper))
        FROM (SELECT {ends}, {"min(weight)" if "weighted=True" in options else "1"}, any_value(score)
              FROM proper JOIN ids a ON a.id = src JOIN ids b ON b.id = dst GROUP BY 1, 2 ORDER BY 1, 2
        ) t(src, dst, weight, score)""")


def sizes() -> None:
    heading("Edges above a threshold against greedy's", "Graph", "Least", "Geometric mean", "Most", "At")
    everything: list[float] = []
    for graph, directed in real_cases():
        options, ratios = options_of(graph, directed), {}
        with open_duckdb(graph.duckdb(), read_only=True) as con:
            store_scores(con, options, directed)
            for t in THRESHOLDS[graph.weighted]:
                theirs = f"spanner_edges({t if graph.weighted else int(t)}, 0, 'edges', '{options}, method=greedy')"
                asked = f"SELECT count(*) / (SELECT count(*) FROM {theirs}) FROM scored WHERE score > {t}"
                ratios[t] = con.execute(asked).fetchall()[0][0]
        everything += ratios.values()
        summary = (min(ratios.values()), geometric_mean(ratios.values()), max(ratios.values()))
        row([graph.shape + ", arcs" * directed, *map(ratio, summary), max(ratios, key=ratios.__getitem__)])
    row(["all", *map(ratio, (min(everything), geometric_mean(everything), max(everything))), ""])


def rival_scores(edges: pd.DataFrame) -> list[np.ndarray]:
    """Return the scores of the RIVALS, row by row."""
    ends = list(zip(edges.src.tolist(), edges.dst.tolist(), strict=True))
    graph = networkit.Graph(int(edges.dst.max()) + 1)
    for u, v in ends:
        graph.addEdge(u, v)
    graph.indexEdges()
    ids, tools = [graph.edgeId(u, v) for u, v in ends], networkit.sparsification
    by_id = (tools.LocalDegreeSparsifier().scores(graph), tools.LocalSimilaritySparsifier().scores(graph))
    return [*(np.array(scores)[ids] for scores in by_id), -edges.weight.to_numpy()]


def budgets() -> None:
    """Each rival starts from our minimum spanning forest, which counts towards its budget, and breaks ties by lot."""
    heading("Mean and largest stretch", "Graph", "Edges a vertex", "Importance", *RIVALS)
    for graph, directed in real_cases():
        if directed:
            continue
        with open_duckdb(graph.duckdb(), read_only=True) as con:
            store_scores(con, options := options_of(graph, False), False)
            edges = con.execute("FROM scored ORDER BY hash(src, dst)").df()
            scores = [
                edges.score.to_numpy(),
                *(np.where(np.isinf(edges.score), np.inf, s) for s in rival_scores(edges)),
            ]
            for budget in BUDGETS:
                if (count := budget * (int(edges.dst.max()) + 1)) >= len(edges):
                    continue
                cells = []
                for score in scores:
                    con.register("kept", edges.iloc[np.argsort(-score, kind="stable")[:count]])
                    checked = con.execute(f"SELECT spanner_check('kept', 'inf', 'scored', '{options}')").fetchall()
                    report = json.loads(checked[0][0])
                    cells.append(f"{report['mean_stretch']:.3f}, {report['max_stretch']:.3g}")
                row([graph.shape, budget, *cells])


def queries(graph: Graph, directed: bool) -> list[str]:
    options = options_of(graph, directed)
    ours = f"SELECT count(*) FROM edges WHERE spanner_importance(src, dst, 'edges', '{options}') > 2.5"
    return [ours, filter_query(1.1 if graph.weighted else 3, f"{options}, method=greedy")]


def real_times() -> None:
    heading("Time, and against greedy's at stretch 1.1 or 3", "Graph", *ENGINES.values())
    for graph, directed in real_cases():
        cells = []
        for engine in ENGINES:
            turns = [
                [run(engine, graph.file(engine), [q]).seconds[0] for q in queries(graph, directed)]
                for _ in range(ROUNDS)
            ]
            ours, greedy = map(median, zip(*turns, strict=True))
            cells.append(f"{duration(ours)}, {ratio(ours / greedy)}")
        row([graph.shape + ", arcs" * directed, *cells])


def large_times() -> None:
    heading("Large graphs in DuckDB", "Graph", "Time", "Against greedy's", "Peak memory", "Against greedy's")
    for graph in (SMALL, SMALL_LENGTHS, LARGE, LARGE_LENGTHS, NEAREST):
        ours, greedy = (run("duckdb", graph.duckdb(), [query]) for query in queries(graph, False))
        times = [duration(ours.seconds[0]), ratio(ours.seconds[0] / greedy.seconds[0])]
        row([graph.name, *times, megabytes(ours.peak), ratio(ours.peak / greedy.peak)])
