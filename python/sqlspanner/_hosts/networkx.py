"""The backend for NetworkX: ``nx.spanner(G, 3, weight="km", backend="sqlspanner")``. It uses no database."""

from __future__ import annotations

import inspect
import math
import numbers
import os
import random
import reprlib
import uuid
from array import array
from collections.abc import Hashable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import chain
from operator import itemgetter, methodcaller
from typing import Any

import networkx as nx

from sqlspanner import LoadError
from sqlspanner._native import Call, encode

_NAME = "sqlspanner"
_FUNCTION = "nx.spanner"
Lists = Mapping[Hashable, Mapping[Hashable, Mapping[Hashable, Any]]]


def convert_from_nx(G: nx.Graph, *_: Any, **__: Any) -> nx.Graph:
    """Convert nothing. NetworkX would cache a copy, and miss a later ``G[u][v]["km"] = 2``."""
    return G


def convert_to_nx(obj: Any, **_: Any) -> Any:
    return obj


def should_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
    """Leave a call that names no backend to NetworkX, if it would be refused here.

    This is not can_run, which would also keep a call that names this backend from the error that names the cause.
    """
    try:
        given = inspect.signature(spanner).bind(*args, **kwargs).arguments
        if given.get("method") or given.get("memory") or given.get("effort") is not None:
            return True  # NetworkX has no such arguments
        weight = given.get("weight")
        _call(given["stretch"], weight, 0).run("plan", {}, bytes)
        if weight is not None:
            lists = dict(given["G"].adjacency())
            lengths = _lengths(lists, weight)
            if not (min(lengths, default=0) >= 0 and math.isfinite(sum(lengths))):
                _check_lengths(lists, weight)
    except (KeyError, TypeError, ValueError, OverflowError, OSError, LoadError) as error:
        return f"{type(error).__name__}: {error}"
    return True


def spanner(
    G: nx.Graph,
    stretch: float,
    weight: Hashable | None = None,
    seed: random.Random | None = None,
    *,
    method: str | None = None,
    effort: int | None = None,
    memory: str | int | None = None,
) -> nx.Graph:
    """Return a new graph with all of G's nodes, the spanner's edges, and copies of the attribute dictionaries.

    NetworkX has already refused directed graphs and multigraphs, and made a generator of the seed.
    """
    # Left in the cache, G would refer to itself, and the next call would warn of a stale copy.
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop(_NAME, None)
    call = _call(stretch, weight, int((seed or random).random() * 2**53), method, effort, memory)
    lists = dict(G.adjacency())
    try:
        ends = _run(call, _messages(lists, weight))
    except (KeyError, TypeError, ValueError, OverflowError):
        if weight is not None:
            _check_lengths(lists, weight)
        raise
    result = nx.Graph()
    result.graph.update(G.graph)
    result.add_nodes_from(G.nodes.items())
    kept = map(list(lists).__getitem__, ends)
    result.add_edges_from((u, v, lists[u][v]) for u, v in zip(kept, kept, strict=True))
    return result


def _call(
    stretch: float,
    weight: Hashable | None,
    seed: int,
    method: str | None = None,
    effort: int | None = None,
    memory: str | int | None = None,
) -> Call:
    config = nx.config.backends[_NAME]
    options = {"method": method or config.method, "memory": memory or config.memory, "ids": "exact"}
    if effort is None and options["method"] == "best":
        effort = config.effort
    if effort is not None:
        options["effort"] = str(effort)
    if weight is not None:
        options["weight"] = "weight"
    elif isinstance(stretch, numbers.Real) and 1 <= float(stretch) < math.inf:
        stretch = math.floor(stretch)  # a path has a whole number of edges
    text = ", ".join(key + '="' + str(value).replace('"', '""') + '"' for key, value in options.items() if value)
    return Call(_FUNCTION, stretch, seed, text, "G", ["src", "dst", "weight"])


def _lengths(lists: Lists, weight: Hashable) -> array[float]:
    attributes = chain.from_iterable(map(methodcaller("values"), lists.values()))
    return array("d", list(map(itemgetter(weight), attributes)))


def _messages(lists: Lists, weight: Hashable | None) -> dict[str, list[Any]]:
    """Return the input of the step lists. No loop over the edges is written in Python, for speed."""
    position = {node: i for i, node in enumerate(lists)}
    messages: dict[str, list[Any]] = {
        "degrees": [array("i", map(len, lists.values()))],
        "neighbors": [array("i", list(map(position.__getitem__, chain.from_iterable(lists.values()))))],
    }
    if all(issubclass(kind, numbers.Real | str | bytes | uuid.UUID) for kind in set(map(type, lists))):
        messages["ids"] = encode(lists)
    if weight is not None:
        messages["lengths"] = [_lengths(lists, weight)]
    return messages


def _run(call: Call, messages: dict[str, list[Any]]) -> memoryview:
    """Run the step in another thread, so that Ctrl-C reaches this one."""
    stop = array("i", [0])
    threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with ThreadPoolExecutor(1) as pool:
        try:
            job = pool.submit(call.run, "lists", {**messages, "stop": [stop]}, bytes, threads=threads)
            while not wait([job], 0.1).done:  # Windows does not interrupt a wait without an end
                pass
        finally:
            stop[0] = 1
    return memoryview(job.result()[0]).cast("i")


def _check_lengths(lists: Lists, weight: Hashable) -> None:
    """Name the first edge whose length is missing or unfit, if there is one."""
    short = reprlib.repr
    for u, neighbors in lists.items():
        for v, attributes in neighbors.items():
            if weight not in attributes:
                problem = f"has no attribute {short(weight)}; give every edge one, or leave weight out to count hops"
            elif not _is_length(attributes[weight]):
                length = short(attributes[weight])
                problem = f"has {short(weight)} = {length}; a length must be a finite number of at least 0"
            else:
                continue
            raise ValueError(f"{_FUNCTION}: the edge ({short(u)}, {short(v)}) {problem}") from None


def _is_length(value: Any) -> bool:
    try:
        return bool(0 <= array("d", [value])[0] < math.inf)
    except (TypeError, ValueError, OverflowError):
        return False
