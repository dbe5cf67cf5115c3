"""The options edge_faults and vertex_faults: sizes and times, and the added length beside NetworkX's."""

import math
import random
from collections.abc import Iterator
from statistics import geometric_mean, median
from typing import Any

import networkx as nx
import pandas as pd

import sqlspanner
from bench.best import table
from bench.data import NETWORKS, REAL, SMALL, SMALL_LENGTHS, Graph, open_duckdb
from bench.distances import clock
from bench.report import duration, heading, ratio, row

FAULTS: list[dict[str, Any]] = [{kind: count} for count in (1, 2) for kind in ("edge_faults", "vertex_faults")]
TITLES = ["One edge", "One vertex", "Two edges", "Two vertices"]


def frame_of(graph: Graph) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return one row for each edge, and the keyword that says what the lengths are."""
    simple = f"least(src, dst) AS src, greatest(src, dst) AS dst{', min(weight) AS weight' * graph.weighted}"
    with open_duckdb(graph.duckdb(), read_only=True) as con:
        frame = con.execute(f"SELECT {simple} FROM edges WHERE src <> dst GROUP BY ALL").df()
    return frame, {"weight": "weight" if graph.weighted else None, "ids": "exact", "progress": False}


def real_cases() -> list[tuple[Graph, float]]:
    if not (REAL.is_dir() and NETWORKS.is_dir()):
        print("The real graphs are absent; set SQLSPANNER_GRAPHS and SQLSPANNER_NETWORKS to their folders.")
        return [(table("US-flights"), 1.5)]
    return [
        (table(name), t)
        for name, t in {"US-flights": 1.5, "routes": 1.5, "brain": 1.5, "pr1002": 1.3, "email": 3}.items()
    ]


def sizes() -> None:
    heading("Edges kept by best, and by greedy", "Graph", "Stretch", "No fault", *TITLES, "Length with one edge")
    for graph, stretch in real_cases():
        frame, keywords = frame_of(graph)
        kept = [
            [sqlspanner.spanner(frame, stretch, method=method, **keywords, **faults) for method in ("best", "greedy")]
            for faults in [{}, *FAULTS]
        ]
        length = f"{kept[1][0].weight.sum():,.0f}" if graph.weighted else ""
        row([graph.shape, stretch, *(f"{len(best):,} ({len(greedy):,})" for best, greedy in kept), length])


def against_no_fault(call: Any, *arguments: Any, **keywords: Any) -> list[str]:
    """Return the time of a call, and how many times as long it takes with each of the faults."""

    def once(faults: dict[str, Any]) -> float:
        return clock(lambda: call(*arguments, **keywords, **faults))[0]

    turns = [[once(faults) for faults in [{}, *FAULTS]]]
    while len(turns) < 5 and sum(map(sum, turns)) < 10:
        turns.append([once(faults) for faults in [{}, *FAULTS]])
    plain, *others = map(median, zip(*turns, strict=True))
    return [duration(plain), *(ratio(other / plain) for other in others)]


def times() -> None:
    heading("Time against no fault", "Graph", "Stretch", "Call", "No fault", *TITLES)
    for graph, stretch in [*real_cases(), (SMALL, 3), (SMALL_LENGTHS, 3), (Graph("nearest", 1, weighted=True), 1.5)]:
        frame, keywords = frame_of(graph)
        for name, t, method in [("greedy", stretch, "greedy"), ("best", stretch, "best"), ("best", math.inf, "best")]:
            row([graph.name, t, name, *against_no_fault(sqlspanner.spanner, frame, t, method=method, **keywords)])
        kept = sqlspanner.spanner(frame, stretch, method="greedy", vertex_faults=1, **keywords)
        row([graph.name, stretch, "check", *against_no_fault(sqlspanner.check, kept, frame, stretch, **keywords)])


def augmentation_cases() -> Iterator[tuple[str, nx.Graph, nx.Graph]]:
    """Yield graphs that no edge splits, each with the part that is to stay."""
    sizes = (8, 15, 30, 60, 120, 240)
    for n, seed in [(size, seed) for size in sizes for seed in range(8 if size < 100 else 2)]:
        r = random.Random(seed)
        near = nx.random_geometric_graph(n, math.sqrt(10 / n), seed=seed)
        at = nx.get_node_attributes(near, "pos")
        graphs = {"points": near, "random lengths": nx.gnm_random_graph(n, 6 * n, seed)}
        graphs |= {"no lengths": nx.gnm_random_graph(n, 6 * n, seed), "clique": nx.complete_graph(n)}
        for name, graph in graphs.items():
            for u, v, attributes in graph.edges(data=True):
                lengths = {"points": math.dist(at[u], at[v]), "random lengths": r.uniform(1, 100)}
                attributes.update(weight=lengths.get(name, 1), chance=r.random())
            if nx.is_k_edge_connected(graph, 2):
                shortest = nx.minimum_spanning_tree(graph)
                yield f"{name}, shortest tree", graph, shortest
                yield f"{name}, random tree", graph, nx.minimum_spanning_tree(graph, "chance")
                yield f"{name}, forest", graph, nx.restricted_view(shortest, [], r.sample(list(shortest.edges), n // 4))


def added_lengths(name: str, graph: nx.Graph, keep: nx.Graph) -> list[float]:
    """On a clique without lengths, NetworkX's answer for a tree is the optimum."""
    offers = {(u, v): length for u, v, length in graph.edges(data="weight") if not keep.has_edge(u, v)}
    theirs = nx.k_edge_augmentation(nx.Graph(keep), 2, avail=None if name.startswith("clique") else offers)
    ours = sqlspanner.spanner(graph, math.inf, weight="weight", keep=nx.Graph(keep), edge_faults=1)
    if not nx.is_k_edge_connected(ours, 2):
        raise AssertionError(f"an edge splits the network of {name}")
    return [sum(graph.edges[e]["weight"] for e in edges if not keep.has_edge(*e)) for edges in (ours.edges, theirs)]


def augmentation() -> None:
    heading("Added length against k_edge_augmentation's", "Graph, and what stays", "Cases", "Geometric mean", "Worst")
    ratios: dict[str, list[float]] = {}
    for name, graph, keep in augmentation_cases():
        ours, theirs = added_lengths(name, graph, keep)
        ratios.setdefault(name, []).append(ours / theirs)
    for name, values in [*ratios.items(), ("All", [value for own in ratios.values() for value in own])]:
        row([name, len(values), f"{geometric_mean(values):.3f}", f"{max(values):.3f}"])
