"""A square matrix, dense or sparse, whose cells are lengths or similarities."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqlspanner import _native
from sqlspanner._direct import kinds
from sqlspanner._direct.columns import encode_numbers, values_of
from sqlspanner._direct.job import Job, is_flag

_Array = NDArray[Any]


@dataclass(frozen=True)
class _Cells:
    rows: _Array
    columns: _Array
    values: _Array

    def where(self, chosen: _Array) -> _Cells:
        return _Cells(self.rows[chosen], self.columns[chosen], self.values[chosen])

    def describe(self, at: int) -> str:
        return f"the cell [{self.rows[at]}, {self.columns[at]}] is {self.values[at]}"


def solve(job: Job, matrix: Any) -> Any:
    job.refuse("a matrix", "src", "dst", "weight", "ids")
    similarity, directed = job.reading.similarity, job.reading.directed
    if similarity is not None and not is_flag(similarity):
        raise TypeError(f"{job.function}: for a matrix, similarity must be True or False, got {similarity!r}")
    plain = _plain(job, matrix)
    options = {"directed": "true" if directed else None, "ids": "exact"}
    if has_lengths := plain.dtype.kind != "b":
        options["similarity" if similarity else "weight"] = "weight"
    else:
        job.need_whole_stretch("a matrix of booleans has none")
    planned = job.plan("the matrix", ["src", "dst", "weight"], options, matrix.shape)

    edges = asked = _edges(job, plain)
    if not directed:
        asked, has_mirror = _one_for_each_edge(job, plain, edges)
    columns = [asked.rows, asked.columns] + [asked.values.astype(np.float64)] * has_lengths
    answers = planned.answer_rows(list(map(encode_numbers, columns)), partial(_encode_positions, job, plain.shape[0]))

    chosen = ~np.isnan(answers) if job.scores else answers
    rows, columns_, scores = asked.rows[chosen], asked.columns[chosen], answers[chosen]
    if not directed:
        twice = has_mirror[chosen]
        rows, columns_ = np.append(rows, columns_[twice]), np.append(columns_, rows[twice])
        scores = np.append(scores, scores[twice])
    return _like(matrix, _Cells(rows, columns_, scores if job.scores else _at(plain, rows, columns_)))


def _plain(job: Job, matrix: Any) -> Any:
    """Return an array, or a sparse matrix by rows that has each cell once."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise job.error(f"a matrix must be square, got the shape {matrix.shape}; pass a list of edges as a dataframe")
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"{job.function}: a matrix must hold real numbers, got {matrix.dtype}; use .astype(float)")
    if not kinds.is_sparse(matrix):
        return np.asarray(np.ma.filled(matrix, 0))
    plain = matrix.tocsr(copy=True)
    plain.sum_duplicates()
    return plain


def _at(plain: Any, rows: _Array, columns: _Array) -> _Array:
    return np.asarray(plain[rows, columns]).ravel() if len(rows) else np.zeros(0, plain.dtype)


def _edges(job: Job, plain: Any) -> _Cells:
    rows, columns = plain.nonzero()
    cells = _Cells(rows, columns, _at(plain, rows, columns))
    cells = cells.where((rows != columns) & (cells.values != np.inf) & ~np.isnan(cells.values))
    noun = "a similarity" if job.reading.similarity else "a length"
    for at in np.flatnonzero(cells.values < 0)[:1]:
        advice = "to make such cells no edge, set them to 0, as with numpy.maximum(matrix, 0)"
        raise job.error(f"{cells.describe(at)}, but {noun} cannot be negative; {advice}")
    with np.errstate(all="ignore"):
        lengths = 1 / cells.values.astype(np.float64) if job.reading.similarity else cells.values.astype(np.float64)
    for at in np.flatnonzero(np.isinf(lengths))[:1]:
        raise job.error(f"{cells.describe(at)}, whose length is beyond the largest double; set it to 0 for no edge")
    return cells


def _one_for_each_edge(job: Job, plain: Any, edges: _Cells) -> tuple[_Cells, _Array]:
    """Return one cell of each edge, with the closer of its two values, and whether its mirror image is an edge too."""
    values, given = edges.values, _at(plain, edges.columns, edges.rows)
    mirrored = np.where(np.isfinite(given), given, given.dtype.type(0))
    differ = np.flatnonzero(values != mirrored)
    if len(differ) and values.dtype.kind == "f":
        # A value is allowed an error in its last few digits, and a tiny one the error of a typical value.
        rounding = 32 * float(np.finfo(values.dtype).eps)
        allowed = np.maximum(max(rounding, 1e-8) * values[differ], rounding * np.median(values))
        differ = differ[np.abs(values[differ] - mirrored[differ]) > allowed]
    for at in differ[:1]:
        raise job.error(
            f"the matrix is not symmetric: {edges.describe(at)}, but [{edges.columns[at]}, {edges.rows[at]}] is "
            f"{given[at]}. Pass directed=True if its cells are arcs, or else make it symmetric"
        )
    has_mirror = mirrored != 0
    closer = np.maximum if job.reading.similarity else np.minimum
    merged = _Cells(edges.rows, edges.columns, np.where(has_mirror, closer(values, mirrored), values))
    first = (edges.rows < edges.columns) | ~has_mirror
    return merged.where(first), has_mirror[first]


def _encode_positions(job: Job, order: int, role: str, column: Any) -> list[Any]:
    if isinstance(column, np.ndarray):  # the cells of a matrix
        return encode_numbers(column)
    positions = values_of(column)
    for number, at in enumerate(positions):
        is_vertex = isinstance(at, numbers.Real) and not is_flag(at) and not at < 0 and at < order and not at % 1
        if at is not None and not is_vertex:
            raise job.error(f"item {number} of {role} has {at!r}, but the matrix has the vertices 0 to {order - 1}")
    return _native.encode(positions)


def _like(matrix: Any, cells: _Cells) -> Any:
    """Return a matrix of another's class, format and shape."""
    if kinds.is_sparse(matrix):
        by_cells = type(matrix.tocoo(copy=False))
        return by_cells((cells.values, (cells.rows, cells.columns)), shape=matrix.shape).asformat(matrix.format)
    result = np.zeros_like(matrix, dtype=cells.values.dtype)
    result[cells.rows, cells.columns] = cells.values
    return result
