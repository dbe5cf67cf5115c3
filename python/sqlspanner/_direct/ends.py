"""Reads a table of edges or of places, in whatever form it comes."""

from __future__ import annotations

import functools
import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

from sqlspanner._direct import kinds
from sqlspanner._direct.cells import Cells, each_block

STANDARD_ENDPOINTS = ({"src", "dst"}, {"source", "target"}, {"u", "v"}, {"from", "to"})


@dataclass(frozen=True)
class Ends:
    """A table, some of whose columns are vertices."""

    names: Sequence[str]
    column: Callable[[int], Any]
    """Returns a list, an array or a series of Narwhals."""
    both_ways: bool = False
    """Whether the pairs are an undirected graph's, and so have been listed in both orders."""


@dataclass(frozen=True)
class Wanted:
    """What a call's other tables must go with."""

    function: str
    shape: tuple[int, ...] | None
    """A matrix counts as one only if it has this, the graph's."""
    arcs: bool
    named: Sequence[str]
    """The columns that the keywords name."""
    lengths: str | None
    """The column in which the kept edges may have lengths of their own."""
    attribute: Hashable | None
    """The same for a graph of NetworkX."""


def ends_of_table(frame: nw.DataFrame[Any], named: Sequence[str], needs_endpoints: bool = True) -> Ends:
    """The levels of pandas' index follow the columns: all, unless those have the endpoints, and else the named ones."""
    columns = {str(name).lower() for name in frame.columns}
    wanted = {name.lower() for name in named}
    needs_all = needs_endpoints and not any(pair <= columns for pair in STANDARD_ENDPOINTS)
    names, index, levels = [str(name) for name in frame.columns], nw.maybe_get_index(frame), []
    for level, given in enumerate([] if index is None else index.names):
        name = f"level_{level}" if given is None else str(given)
        is_unnamed = given is None and index.nlevels == 1  # type: ignore[union-attr]
        if name.lower() not in columns and (name.lower() in wanted or (needs_all and not is_unnamed)):
            names.append(name)
            levels.append(level)

    def column(at: int) -> Any:
        if at < len(frame.columns):
            return frame.get_column(frame.columns[at])
        values = index.get_level_values(levels[at - len(frame.columns)])  # type: ignore[union-attr]
        return nw.from_native(values.to_series(index=range(len(values))), series_only=True)

    return Ends(names, column)


def ends_of(wanted: Wanted, role: str, given: Any) -> Ends:
    function, shape = wanted.function, wanted.shape
    if role == "places":
        return _places(wanted, given)
    if (frame := kinds.as_table(function, role, given)) is not None:
        return ends_of_table(frame, wanted.named)
    both_ways = wanted.arcs and kinds.is_graph(given) and not given.is_directed()
    names = ["src", "dst"] + ([wanted.lengths] if role == "kept" and wanted.lengths is not None else [])
    if kinds.is_graph(given):
        edges = list((given.to_directed(as_view=True) if both_ways else given).edges(data=True))
        lengths = functools.partial(_lengths, edges, wanted.lengths if wanted.attribute is None else wanted.attribute)
        return Ends(names, lambda i: [edge[i] for edge in edges] if i < 2 else lengths(), both_ways)
    if kinds.is_matrix(given) and given.shape == shape:
        marked = Cells.joined(each_block(given), given.dtype)
        columns = (marked.rows, marked.columns, marked.values)
        return Ends(names[:2] if given.dtype.kind == "b" else names, columns.__getitem__)
    if _is_two_columns(given):
        given = _zipped(function, role, *(column.tolist() for column in given))
    elif kinds.is_sparse(given) or (isinstance(given, np.ndarray) and given.size and given.shape[1:] != (2,)):
        form = "two columns, a pair in each row" + (f", or the graph's shape {shape}" if shape else "")
        raise ValueError(f"{function}: {role} is a matrix of the shape {given.shape}; give a dense one {form}")
    elif isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        got = reprlib.repr(given)
        raise TypeError(f"{function}: {role} must be a table, a graph or a list of pairs such as [(1, 2)], got {got}")
    pairs = [_pair(function, role, number, item) for number, item in enumerate(given)]
    return Ends(names[:2], lambda i: [pair[i] for pair in pairs])


def _lengths(edges: list[tuple[Any, Any, Mapping[Hashable, Any]]], attribute: Hashable) -> list[Any]:
    return [attributes.get(attribute) for _, _, attributes in edges]


def _places(wanted: Wanted, given: Any) -> Ends:
    series = nw.from_native(given, allow_series=True, pass_through=True)
    if isinstance(series, nw.Series):
        return Ends(["id"], lambda _: series)
    if (frame := kinds.as_table(wanted.function, "places", given)) is not None:
        return ends_of_table(frame, [*wanted.named, "id"], needs_endpoints=False)
    if isinstance(given, str | bytes) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        got = reprlib.repr(given)
        raise TypeError(f"{wanted.function}: places must be a list of vertices such as ['SEA', 'MIA'], got {got}")
    places = given.to_pylist() if hasattr(given, "to_pylist") else given.tolist() if hasattr(given, "tolist") else given
    listed = list(places)
    return Ends(["id"], lambda _: listed)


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
    # Nobody pairs a vertex with itself, so that rules a reading out.
    if len(pairs) == 2 and first[1] != second[0] and first[0] != first[1] and second[0] != second[1]:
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
            "for all the pairs of some vertices, pass those as places"
        )
    return pair
