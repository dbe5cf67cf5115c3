"""Reads the arguments keep and pairs, in whatever form they come."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sqlspanner._direct import kinds
from sqlspanner._direct.cells import cells_of


@dataclass(frozen=True)
class Ends:
    """A table, two of whose columns are endpoints."""

    names: Sequence[str]
    column: Callable[[int], Any]
    """Returns a list, an array or a series of Narwhals."""
    both_ways: bool = False
    """Whether the pairs are an undirected graph's, and so have been listed in both orders."""


def ends_of(function: str, role: str, given: Any, shape: tuple[int, ...] | None, arcs: bool) -> Ends:
    """A matrix counts as one only if it has the graph's shape."""
    if (frame := kinds.as_table(function, role, given)) is not None:
        return Ends([str(name) for name in frame.columns], lambda i: frame.get_column(frame.columns[i]))
    both_ways = arcs and kinds.is_graph(given) and not given.is_directed()
    if kinds.is_graph(given):
        given = (given.to_directed(as_view=True) if both_ways else given).edges()
    elif kinds.is_matrix(given) and given.shape == shape:
        marked = cells_of(given)
        return Ends(["src", "dst"], (marked.rows, marked.columns).__getitem__)
    elif _is_two_columns(given):
        given = _zipped(function, role, *(column.tolist() for column in given))
    elif kinds.is_sparse(given) or (isinstance(given, np.ndarray) and given.size and given.shape[1:] != (2,)):
        wanted = "two columns, a pair in each row" + (f", or the graph's shape {shape}" if shape else "")
        raise ValueError(f"{function}: {role} is a matrix of the shape {given.shape}; give a dense one {wanted}")
    elif isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        got = reprlib.repr(given)
        raise TypeError(f"{function}: {role} must be a table, a graph or a list of pairs such as [(1, 2)], got {got}")
    pairs = [_pair(function, role, number, item) for number, item in enumerate(given)]
    return Ends(["src", "dst"], lambda i: [pair[i] for pair in pairs], both_ways)


def _is_two_columns(given: Any) -> bool:
    """Whether it has the form that numpy.nonzero gives."""
    if not isinstance(given, tuple) or len(given) != 2:
        return False
    return all(getattr(part, "ndim", 0) == 1 and hasattr(part, "tolist") for part in given)


def _zipped(function: str, role: str, first: list[Any], second: list[Any]) -> list[tuple[Any, Any]]:
    if len(first) != len(second):
        raise ValueError(
            f"{function}: the two arrays of {role} have {len(first)} and {len(second)} items; give as many"
        )
    pairs = list(zip(first, second, strict=True))
    if len(pairs) == 2 and first[1] != second[0]:
        raise ValueError(
            f"{function}: {role} is two arrays of two items, and so could be the pairs {pairs}, as from numpy.nonzero, "
            f"or {[tuple(first), tuple(second)]}; pass a list of pairs, as from numpy.argwhere, or the matrix itself"
        )
    return pairs


def _pair(function: str, role: str, number: int, item: Any) -> tuple[Any, ...]:
    pair = tuple(item) if isinstance(item, Iterable) and not isinstance(item, str | bytes | Mapping) else ()
    if len(pair) != 2:
        raise ValueError(
            f"{function}: item {number} of {role} is {reprlib.repr(item)}, and not a pair of vertices; "
            "for all the pairs of some vertices, pass itertools.combinations(vertices, 2)"
        )
    return pair
