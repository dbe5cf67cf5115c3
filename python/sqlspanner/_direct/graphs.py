"""A graph of NetworkX."""

from __future__ import annotations

import functools
import reprlib
from collections.abc import Hashable
from typing import Any

from sqlspanner import _lists, _native
from sqlspanner._direct.columns import values_of
from sqlspanner._direct.job import Job


def solve(job: Job, graph: Any) -> Any:
    job.refuse("a NetworkX graph", "src", "dst", "ids")
    name, directed = type(graph).__name__, graph.is_directed()
    if graph.is_multigraph():
        raise TypeError(
            f"{job.function}: a {name} may have several edges between two nodes; "
            "pass them as a table, as from networkx.to_pandas_edgelist(G)"
        )
    if job.reading.directed not in (None, directed):
        change = "to_undirected" if directed else "to_directed"
        raise job.error(f"directed={job.reading.directed} does not fit a {name}; leave it out, or pass G.{change}()")
    measure, attribute = job.measure("an attribute of the edges")
    options = {"directed": "true" if directed else None, "ids": "exact"}
    if attribute is None:
        job.need_whole_stretch("name the attribute of lengths with weight='...'")
    else:
        options[measure] = "weight"
    planned, lists = job.plan("the graph", ["src", "dst", "weight"], options, ()), dict(graph.adjacency())

    @functools.cache
    def positions() -> dict[Hashable, int]:
        return {node: at for at, node in enumerate(lists)}

    def encode(role: str, column: Any) -> list[Any]:
        nodes = values_of(column)
        for number, node in enumerate(nodes if role == "pairs" else []):
            if node is not None and node not in graph:
                shown = reprlib.repr(node)
                raise job.error(f"item {number} of pairs has {shown}, which is no node of the graph; mend or drop it")
        return _native.encode(positions()[node] if node in graph else None for node in nodes)

    with _lists.naming_edges(job.function, lists, attribute):
        ends, scores = planned.run("lists", _lists.messages(lists, attribute), encode)
    if job.scores:
        return dict(zip(_lists.edges(lists, ends), memoryview(scores).cast("d"), strict=True))
    return _lists.subgraph(type(graph)(), graph, lists, ends)
