"""method=best and greedy beside the optimum of small graphs, which HiGHS proves through SciPy."""

import itertools
import math
import random
from collections.abc import Callable, Iterator
from statistics import mean

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

import sqlspanner
from bench.report import heading, row

LIMIT = 60  # seconds, after which a graph is left out as unproved
Edge = tuple[int, int]


def points(count: int, dimensions: int, seed: int) -> nx.Graph:
    at, graph = np.random.default_rng(seed).random((count, dimensions)), nx.complete_graph(count)
    nx.set_edge_attributes(graph, {(u, v): math.dist(at[u], at[v]) for u, v in graph.edges}, "weight")
    return graph


def weighed(graph: nx.Graph, length: Callable[[random.Random], float], seed: int) -> nx.Graph:
    r = random.Random(seed)
    nx.set_edge_attributes(graph, {edge: length(r) for edge in graph.edges}, "weight")
    return graph


def dag(count: int, chance: float, seed: int) -> nx.Graph:
    return nx.DiGraph(sorted(edge) for edge in nx.gnp_random_graph(count, chance, seed).edges)


def cases() -> Iterator[tuple[str, nx.Graph, float]]:
    for stretch in (2, 3):
        yield "karate club", nx.Graph(list(nx.karate_club_graph().edges)), stretch
        yield "Florentine families", nx.florentine_families_graph(), stretch
    yield "grid", nx.grid_2d_graph(6, 6), 3
    yield "triangular grid", nx.triangular_lattice_graph(5, 10), 2
    yield "hypercube", nx.hypercube_graph(4), 3
    for seed in (1, 2):
        yield "random", nx.gnm_random_graph(24, 100, seed), 2
        yield "random", nx.gnm_random_graph(24, 55, seed), 3
        yield "preferential attachment", nx.barabasi_albert_graph(36, 3, seed), 3
        yield "small world", nx.watts_strogatz_graph(40, 6, 0.2, seed), 2
        yield "unit discs", nx.random_geometric_graph(30, 0.27, seed=seed), 2
        yield "communities", nx.planted_partition_graph(4, 6, 0.7, 0.06, seed), 3
        yield "random arcs", nx.gnm_random_graph(18, 65, seed, directed=True), 3
        yield "random arcs", nx.gnm_random_graph(20, 150, seed, directed=True), 2
        yield "DAG", dag(30, 0.3, seed), 3
        yield "points in a square", points(25, 2, seed), 1.2
        yield "points in a square", points(14, 2, seed), 1.5
        yield "points in a cube", points(18, 3, seed), 1.4
        yield "uniform lengths", weighed(nx.gnm_random_graph(28, 80, seed), lambda r: r.uniform(1, 10), seed), 2
        yield "three lengths", weighed(nx.gnm_random_graph(25, 90, seed), lambda r: r.randint(1, 3), seed), 2
        arcs = nx.gnm_random_graph(20, 120, seed, directed=True)
        yield "arcs with lengths", weighed(arcs, lambda r: r.uniform(1, 10), seed), 2


def cases_with_faults() -> Iterator[tuple[str, nx.Graph, float, str]]:
    for seed, faults in enumerate(["edge_faults", "vertex_faults"]):
        uniform = weighed(nx.gnm_random_graph(16, 60, seed), lambda r: r.uniform(1, 10), seed)
        arcs = nx.gnm_random_graph(12, 80, seed, directed=True)
        for name, graph, stretch in [
            ("karate club", nx.Graph(list(nx.karate_club_graph().edges)), 3),
            ("random", nx.gnm_random_graph(14, 60, seed), 2),
            ("random", nx.gnm_random_graph(12, 30, seed), 3),
            ("preferential attachment", nx.barabasi_albert_graph(16, 3, seed), 3),
            ("unit discs", nx.random_geometric_graph(20, 0.4, seed=seed), 2),
            ("random arcs", arcs.copy(), 2),
            ("points in a square", points(18, 2, seed), 1.2),
            ("points in a square", points(12, 2, seed), 1.5),
            ("points in a cube", points(14, 3, seed), 1.4),
            ("uniform lengths", uniform, 2),
            ("three lengths", weighed(nx.gnm_random_graph(14, 50, seed), lambda r: r.randint(1, 3), seed), 2),
            ("arcs with lengths", weighed(arcs, lambda r: r.uniform(1, 10), seed), 2),
            ("uniform lengths", weighed(nx.gnm_random_graph(10, 20, seed), lambda r: r.uniform(1, 10), seed), math.inf),
        ]:
            yield f"{name}, {faults}", graph, stretch, faults


def length_of(graph: nx.Graph, edge: Edge) -> float:
    return float(graph.edges[edge].get("weight", 1))


def detours(graph: nx.Graph, edge: Edge, stretch: float) -> Iterator[list[int]]:
    """Yield every simple path within the stretch of an edge, that edge included."""
    start, end = edge
    to_end = nx.shortest_path_length(graph, target=end, weight="weight")

    def extend(path: list[int], left: float) -> Iterator[list[int]]:
        if path[-1] == end:
            yield path
            return
        for v in graph[path[-1]]:
            rest = left - length_of(graph, (path[-1], v))
            if v not in path and rest >= to_end.get(v, math.inf):
                yield from extend([*path, v], rest)

    return extend([start], stretch * length_of(graph, edge))


def optimum(graph: nx.Graph, stretch: float, faults: str = "") -> float | None:
    """Each demand spreads one unit over its paths, and what it sends along an edge is at most whether that is kept."""
    edges = list(graph.edges)
    number = {edge: i for i, edge in enumerate(edges)}
    if not graph.is_directed():
        number |= {(v, u): i for (u, v), i in number.items()}
    outages = [set[int]()]
    if faults == "edge_faults":
        outages = [{i} for i in range(len(edges))]
    elif faults == "vertex_faults":
        outages = [{i for i, edge in enumerate(edges) if v in edge} for v in graph]
    demands: dict[tuple[frozenset[int], ...], None] = {}
    for i, edge in enumerate(edges):
        paths = [frozenset(number[step] for step in itertools.pairwise(path)) for path in detours(graph, edge, stretch)]
        demands |= {tuple(filter(lost.isdisjoint, paths)): None for lost in outages if i not in lost}
    entries: list[tuple[int, int, int]] = []
    capacities: dict[tuple[int, int], int] = {}
    variables = itertools.count(len(edges))
    for i, demand in enumerate(demands):
        for path, variable in zip(demand, variables, strict=False):
            entries.append((i, variable, 1))
            entries += [
                (capacities.setdefault((i, used), len(demands) + len(capacities)), variable, -1) for used in path
            ]
    entries += [(constraint, used, 1) for (_, used), constraint in capacities.items()]
    rows, columns, values = zip(*entries, strict=True)
    matrix = coo_array((values, (rows, columns)))
    is_edge = np.arange(matrix.shape[1]) < len(edges)
    costs = np.zeros(matrix.shape[1])
    costs[is_edge] = [length_of(graph, edge) for edge in edges]
    served = LinearConstraint(matrix, np.arange(matrix.shape[0]) < len(demands))
    options = {"time_limit": LIMIT, "mip_rel_gap": 0}
    result = milp(costs, constraints=served, integrality=is_edge, bounds=Bounds(0, 1), options=options)
    return float(result.fun) if result.success else None


def ours(graph: nx.Graph, stretch: float, method: str) -> float:
    with sqlspanner.connect() as con:
        con.execute("CREATE TABLE edges (src INTEGER, dst INTEGER, weight DOUBLE)")
        con.executemany("INSERT INTO edges VALUES (?, ?, ?)", [(*e, length_of(graph, e)) for e in graph.edges])
        options = f"weighted=true, directed={graph.is_directed()}, method={method}"
        query = f"SELECT sum(weight) FROM spanner_edges('{stretch}', 0, 'edges', '{options}')"
        return float(con.execute(query).fetchall()[0][0])


def main() -> None:
    compare((*case, "") for case in cases())


def with_faults() -> None:
    compare(cases_with_faults())


def compare(cases: Iterator[tuple[str, nx.Graph, float, str]]) -> None:
    methods = ["greedy", "best", "best, effort=10"]
    heading("Length against the optimum", "Graph", "Edges", "Stretch", "Optimum", *methods)
    ratios = []
    for name, named, stretch, faults in cases:
        graph = nx.convert_node_labels_to_integers(named)
        if (least := optimum(graph, stretch, faults)) is None:
            row([name, graph.size(), stretch, f"not proved in {LIMIT} s", *[""] * len(methods)])
            continue
        # Greedy takes no infinite stretch, but no finite one beyond the number of vertices makes a difference to it.
        stretches = [min(stretch, len(graph)), stretch, stretch]
        options = [method + f", {faults}=1" * bool(faults) for method in methods]
        ratios.append([ours(graph, *call) / least for call in zip(stretches, options, strict=True)])
        if min(ratios[-1]) < 1 - 1e-6:
            raise AssertionError(f"{name} at {stretch} is shorter than the optimum")
        row([name, graph.size(), stretch, f"{least:.4g}", *(f"{r:.3f}" for r in ratios[-1])])
    for name, summary in ((f"Mean of {len(ratios)}", mean), ("Worst", max)):
        row([name, "", "", "", *(f"{summary(column):.4f}" for column in zip(*ratios, strict=True))])
