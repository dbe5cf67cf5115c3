"""A graph of NetworkX."""

from __future__ import annotations

import functools
import itertools
import json
import operator
import reprlib
from collections.abc import Hashable, Mapping
from typing import Any

from sqlspanner import _lists, _native
from sqlspanner._direct.columns import values_of
from sqlspanner._direct.ends import Ends
from sqlspanner._direct.job import Job, Planned, with_vertices


def plan(job: Job, graph: Any, lists: _lists.Lists) -> Planned:
    job.refuse("a NetworkX graph", "src", "dst", "ids")
    name, directed = type(graph).__name__, graph.is_directed()
    if job.reading.directed not in (None, directed):
        change = "to_undirected" if directed else "to_directed"
        raise job.error(f"directed={job.reading.directed} does not fit a {name}; leave it out, or pass G.{change}()")
    measure, attribute = job.measure("an attribute of the edges")
    # This checks keep itself, since the library knows the nodes only by their positions.
    options = {"directed": directed, "ids": "exact", "absent": job.options.get("absent") or "ignore"}
    if attribute is None:
        if not job.reading.weight_is_said and graph.is_multigraph():
            for u, v, attributes in graph.edges(data=True):
                _refuse_weights(job, {u: {v: attributes}})
        elif not job.reading.weight_is_said:
            _refuse_weights(job, lists)
        job.need_whole_stretch("name the attribute of lengths with weight='...'")
    options |= {"weighted": False} if attribute is None else {measure: "weight"}
    planned = job.plan("the graph", ["src", "dst", "weight"], options, (), attribute)
    planned.refuse_beyond_budget((sum(map(len, lists.values())) - len(lists)) // (1 if directed else 2))
    return planned


def solve(job: Job, graph: Any) -> Any:
    lists, keys = dict(graph.adjacency()), None
    planned = plan(job, graph, lists)
    measure, attribute = job.measure("an attribute of the edges")
    if graph.is_multigraph():
        keys = {u: {v: _shortest(job, u, v, edges, measure, attribute) for v, edges in lists[u].items()} for u in lists}
        lists = {u: {v: lists[u][v][best[0]] for v, best in keys[u].items()} for u in lists}
    if "keep" in planned.others:
        _check_keep(job, graph, planned.others["keep"], planned.plan.others["keep"].columns)

    @functools.cache
    def positions() -> dict[Hashable, int]:
        return {node: at for at, node in enumerate(lists)}

    def encode(role: str, column: Any, first: int) -> list[Any]:
        nodes = values_of(column)
        for number, node in enumerate(nodes if role in ("pairs", "places") else [], first):
            if node is not None and node not in graph:
                shown = reprlib.repr(node)
                raise job.error(f"item {number} of {role} has {shown}, which is no node of the graph; mend or drop it")
        if role == "kept":  # a node that the graph lacks gets a position beyond its own
            return _native.encode(None if n is None else positions().setdefault(n, len(positions())) for n in nodes)
        return _native.encode(positions()[node] if node in graph else None for node in nodes)

    with _lists.naming_edges(job.function, lists, attribute):
        results = planned.run("lists", _lists.messages(lists, attribute), {}, encode)
    if job.name == "check":
        report = with_vertices(json.loads(results[0]), list(lists))
        report.pop("ignored_column", None)
        return report | {"measure": report["measure"].replace("weight", str(attribute))}
    edges = _lists.edges(lists, results[0])
    if job.name == "importance":
        scores = zip(edges, memoryview(results[1]).cast("d"), strict=True)
        return dict(scores) if keys is None else {(u, v, key): x for (u, v), x in scores for key in graph[u][v]}
    if keys is None:
        return _lists.subgraph(type(graph)(), graph, lists, results[0])
    kept = _lists.subgraph(type(graph)(), graph, lists, b"")
    kept.add_edges_from((u, v, key, graph[u][v][key]) for u, v in edges for key in keys[u][v])
    return kept


def _shortest(job: Job, u: Any, v: Any, edges: Mapping[Any, Any], measure: str, attribute: Any) -> list[Any]:
    """Return the keys of those parallel edges that stay: the shortest, and among equals the first."""
    if attribute is None or len(edges) == 1 or u == v:
        return list(edges)[: job.parallel_rows]
    for attributes in edges.values():
        _lists.check_lengths(job.function, {u: {v: attributes}}, attribute)
    return sorted(edges, key=lambda key: edges[key][attribute], reverse=measure != "weight")[: job.parallel_rows]


def _refuse_weights(job: Job, lists: _lists.Lists) -> None:
    """NetworkX's own functions mostly read the attribute weight unasked, and nx.spanner does not."""
    if any(map(operator.contains, _lists.attributes(lists), itertools.repeat("weight"))):
        u, v = next((u, v) for u in lists for v in lists[u] if "weight" in lists[u][v])
        value = reprlib.repr(lists[u][v]["weight"])
        raise job.error(
            f"the edge {reprlib.repr((u, v))} has the attribute 'weight' = {value}, and the "
            "call does not say what it is. If it is a length, pass weight='weight'; if larger means closer, "
            "pass similarity='weight'; to count hops, pass weight=None"
        )


def _check_keep(job: Job, graph: Any, keep: Ends, columns: list[int]) -> None:
    edges = strangers = 0
    for u, v in zip(*(values_of(keep.column(position)) for position in columns), strict=True):
        if u in graph and v in graph and (graph.has_edge(u, v) or (keep.both_ways and graph.has_edge(v, u))):
            edges += 1
        elif u is None or v is None or u == v or job.passes_over_absent:
            strangers += 1
        else:
            raise job.error(
                f"keep has the pair {reprlib.repr((u, v))}, which is no edge of the graph. Mend it, or add it to the "
                "graph; to pass over such pairs, pass absent='ignore'"
            )
    if strangers and not edges:
        raise job.error("no row of keep is an edge of the graph; compare their nodes, or add those edges")
