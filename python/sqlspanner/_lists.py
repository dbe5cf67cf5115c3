"""NetworkX's neighbour lists, to and from the step lists. No loop that reads the edges is in Python, for speed."""

from __future__ import annotations

import math
import numbers
import reprlib
import uuid
from array import array
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from operator import itemgetter, methodcaller
from typing import Any

from sqlspanner._native import encode

Lists = Mapping[Hashable, Mapping[Hashable, Mapping[Hashable, Any]]]


def attributes(lists: Lists) -> Iterator[Mapping[Hashable, Any]]:
    return chain.from_iterable(map(methodcaller("values"), lists.values()))


def lengths(lists: Lists, weight: Hashable) -> array[float]:
    return array("d", list(map(itemgetter(weight), attributes(lists))))


def messages(lists: Lists, weight: Hashable | None) -> dict[str, list[Any]]:
    """Return the input of the step lists."""
    position = {node: i for i, node in enumerate(lists)}
    named: dict[str, list[Any]] = {
        "degrees": [array("i", map(len, lists.values()))],
        "neighbors": [array("i", list(map(position.__getitem__, chain.from_iterable(lists.values()))))],
    }
    if all(issubclass(kind, numbers.Real | str | bytes | uuid.UUID) for kind in set(map(type, lists))):
        named["ids"] = encode(lists)
    if weight is not None:
        named["lengths"] = [lengths(lists, weight)]
    return named


def edges(lists: Lists, ends: bytes) -> Iterator[tuple[Hashable, Hashable]]:
    """Return the edges that the step has given."""
    nodes = map(list(lists).__getitem__, memoryview(ends).cast("i"))
    return zip(nodes, nodes, strict=True)


def subgraph(empty: Any, graph: Any, lists: Lists, ends: bytes) -> Any:
    """Fill a graph with all of another's nodes, some of its edges, and copies of the attribute dictionaries."""
    empty.graph.update(graph.graph)
    empty.add_nodes_from(graph.nodes.items())
    empty.add_edges_from((u, v, lists[u][v]) for u, v in edges(lists, ends))
    return empty


@contextmanager
def naming_edges(function: str, lists: Lists, weight: Hashable | None) -> Iterator[None]:
    """Replace an error that a length has caused by one that names its edge."""
    try:
        yield
    except (KeyError, TypeError, ValueError, OverflowError):
        if weight is not None:
            check_lengths(function, lists, weight)
        raise


def check_lengths(function: str, lists: Lists, weight: Hashable) -> None:
    """Name the first edge whose length is missing or unfit, if there is one."""
    short = reprlib.repr
    for u, neighbors in lists.items():
        for v, given in neighbors.items():
            if weight not in given:
                problem = f"has no attribute {short(weight)}; give every edge one, or pass weight=None to count hops"
            elif not _is_length(given[weight]):
                length = short(given[weight])
                problem = f"has {short(weight)} = {length}; a length must be a finite number of at least 0"
            else:
                continue
            raise ValueError(f"{function}: the edge ({short(u)}, {short(v)}) {problem}") from None


def _is_length(value: Any) -> bool:
    try:
        return bool(0 <= array("d", [value])[0] < math.inf)
    except (TypeError, ValueError, OverflowError):
        return False
