"""The backend for NetworkX: ``nx.spanner(G, 3, weight="km", backend="sqlspanner")``. It uses no database."""

from __future__ import annotations

import inspect
import math
import numbers
import random
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import networkx as nx

from sqlspanner import LoadError, _lists
from sqlspanner._native import Call, options_text

_NAME = "sqlspanner"
_FUNCTION = "nx.spanner"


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
            lengths = _lists.lengths(lists, weight)
            if not (min(lengths, default=0) >= 0 and math.isfinite(sum(lengths))):
                _lists.check_lengths(_FUNCTION, lists, weight)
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
    with _lists.naming_edges(_FUNCTION, lists, weight):
        ends, _ = call.run_aside("lists", _lists.messages(lists, weight))
    return _lists.subgraph(nx.Graph(), G, lists, ends)


def _call(
    stretch: float,
    weight: Hashable | None,
    seed: int,
    method: str | None = None,
    effort: int | None = None,
    memory: str | int | None = None,
) -> Call:
    config = nx.config.backends[_NAME]
    method = method or config.method or None
    if effort is None and method == "best":
        effort = config.effort
    options = {"method": method, "effort": effort, "memory": memory or config.memory or None, "ids": "exact"}
    options["weighted"] = str(weight is not None)
    if weight is None and isinstance(stretch, numbers.Real) and 1 <= float(stretch) < math.inf:
        stretch = math.floor(stretch)  # a path has a whole number of edges
    return Call(_FUNCTION, stretch, seed, options_text(options), "G", ["src", "dst", "weight"])
