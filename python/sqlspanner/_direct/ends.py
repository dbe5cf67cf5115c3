"""Reads the arguments keep and pairs, in whatever form they come."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sqlspanner._direct import kinds


@dataclass(frozen=True)
class Ends:
    """A table, two of whose columns are endpoints."""

    names: Sequence[str]
    column: Callable[[int], Any]
    """Returns a list, an array or a series of Narwhals."""


def ends_of(function: str, role: str, given: Any, shape: tuple[int, ...] | None) -> Ends:
    """A matrix counts as one only if it has the graph's shape."""
    if (frame := kinds.as_table(function, role, given)) is not None:
        return Ends([str(name) for name in frame.columns], lambda i: frame.get_column(frame.columns[i]))
    if kinds.is_graph(given):
        given = given.edges()
    elif kinds.is_matrix(given) and given.shape == shape:
        return Ends(["src", "dst"], _marked_cells(given).__getitem__)
    elif kinds.is_sparse(given) or (isinstance(given, np.ndarray) and given.size and given.shape[1:] != (2,)):
        wanted = "two columns, a pair in each row" + (f", or the graph's shape {shape}" if shape else "")
        raise ValueError(f"{function}: {role} is a matrix of the shape {given.shape}; give a dense one {wanted}")
    elif isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        got = reprlib.repr(given)
        raise TypeError(f"{function}: {role} must be a table, a graph or a list of pairs such as [(1, 2)], got {got}")
    pairs = [_pair(function, role, number, item) for number, item in enumerate(given)]
    return Ends(["src", "dst"], lambda i: [pair[i] for pair in pairs])


def _marked_cells(matrix: Any) -> tuple[Any, Any]:
    """Return the rows and the columns of the cells that are neither 0 nor NaN."""
    cells = matrix.tocsr() if kinds.is_sparse(matrix) else np.asarray(np.ma.filled(matrix, 0))
    rows, columns = cells.nonzero()
    if not len(rows):
        return rows, columns
    values = np.asarray(cells[rows, columns]).ravel()
    return rows[values == values], columns[values == values]


def _pair(function: str, role: str, number: int, item: Any) -> tuple[Any, ...]:
    pair = tuple(item) if isinstance(item, Iterable) and not isinstance(item, str | bytes | Mapping) else ()
    if len(pair) != 2:
        raise ValueError(
            f"{function}: item {number} of {role} is {reprlib.repr(item)}, and not a pair of vertices; "
            "for all the pairs of some vertices, pass itertools.combinations(vertices, 2)"
        )
    return pair
