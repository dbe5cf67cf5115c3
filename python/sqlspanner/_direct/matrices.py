"""A square matrix, dense or sparse, whose cells are lengths or similarities."""

from __future__ import annotations

import json
import numbers
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from sqlspanner import _native
from sqlspanner._direct import kinds
from sqlspanner._direct.cells import Cells, Result, bands, by_rows, cells_in, each_block
from sqlspanner._direct.columns import encode_numbers, values_of
from sqlspanner._direct.job import Job, Planned, is_flag
from sqlspanner._direct.matrix_checks import Survey, check_symmetry, check_values
from sqlspanner._native import Messages


def plan(job: Job, matrix: Any) -> tuple[Planned, Iterator[Messages]]:
    """Check the matrix. Also return the blocks of its edges."""
    job.refuse("a matrix", "src", "dst", "weight", "ids")
    similarity, directed = job.reading.similarity, job.reading.directed
    if similarity is not None and not is_flag(similarity):
        raise TypeError(f"{job.function}: for a matrix, similarity must be True or False, got {similarity!r}")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise job.error(f"a matrix must be square, got the shape {matrix.shape}; {_how_to_square(matrix.shape)}")
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"{job.function}: a matrix must hold real numbers, got {matrix.dtype}; use .astype(float)")
    options: dict[str, object] = {"directed": bool(directed), "ids": "exact"}
    if matrix.dtype.kind != "b":
        options["similarity" if similarity else "weight"] = "weight"
    else:
        options["weighted"] = False
        job.need_whole_stretch("a matrix of booleans has none")
    planned = job.plan("the matrix", ["src", "dst", "weight"], options, matrix.shape)

    if kinds.is_sparse(matrix) and matrix.format != "csr":  # it is converted
        planned.refuse_beyond_budget((matrix.nnz - matrix.shape[0]) // 2)
    survey = Survey.of(job, planned, matrix)
    check_values(job, matrix, survey)
    return planned, _edges(job, matrix, survey)


def solve(job: Job, matrix: Any, labels: list[Any] | None = None) -> Any:
    planned, edges = plan(job, matrix)
    result = Result(matrix, matrix.dtype if job.name == "spanner" else np.dtype(np.float64))
    streams = {"edges": edges, "asked": _asked(job, matrix, result)}
    position = None if labels is None else {str(label): at for at, label in enumerate(labels)}
    reports = planned.run("rows", {}, streams, partial(encode_positions, job, matrix.shape[0], position))
    return json.loads(reports[0]) if job.name == "check" else result.matrix()


def _messages(cells: Cells, **more: list[Any]) -> Messages:
    return {"src": encode_numbers(cells.rows), "dst": encode_numbers(cells.columns), **more}


def _edges(job: Job, matrix: Any, survey: Survey) -> Iterator[Messages]:
    zeros = not job.reading.similarity
    for cells in each_block(matrix, zeros) if job.reading.directed else _one_for_each_edge(job, matrix, survey):
        lengths = [] if matrix.dtype.kind == "b" else encode_numbers(cells.values.astype(np.float64))
        yield _messages(cells, weight=lengths)


def _asked(job: Job, matrix: Any, result: Result) -> Iterator[Messages]:
    for cells in each_block(matrix, not job.reading.similarity):
        answers = job.no_answers(len(cells.rows))
        yield _messages(cells, answers=[answers])
        result.add(cells.where(answers) if job.name == "spanner" else Cells(cells.rows, cells.columns, answers))


def _how_to_square(shape: tuple[int, ...]) -> str:
    if len(shape) == 1:
        return "if it comes from scipy.spatial.distance.pdist, pass squareform(matrix)"
    return (
        "if its rows are edges, pass them as a dataframe with the columns src and dst; "
        "if they are points, use sqlspanner.points, or in more than three dimensions pass cdist(points, points)"
    )


def _one_for_each_edge(job: Job, matrix: Any, survey: Survey) -> Iterator[Cells]:
    """Yield one cell of each edge, with the closer of its two values."""
    sides, zeros = (by_rows(matrix), by_rows(matrix.T)), not job.reading.similarity
    closer = np.maximum if job.reading.similarity else np.minimum
    for band in bands(*sides):
        cells, mirrors = (cells_in(side, band, zeros) for side in sides)
        has_mirror, mirrored = cells.counterparts(mirrors, matrix.shape[0])
        if job.reading.directed is None:
            check_symmetry(job, matrix, cells, mirrored, has_mirror, survey.typical)
        edges = Cells(cells.rows, cells.columns, closer(cells.values, mirrored))
        yield edges.where((cells.rows < cells.columns) | ~has_mirror)


def encode_positions(
    job: Job, order: int, position: Mapping[str, int] | None, role: str, column: Any, first: int
) -> list[Any]:
    if isinstance(column, np.ndarray):  # the cells of a matrix
        return encode_numbers(column)
    positions = values_of(column)
    if position is not None:
        for number, label in enumerate(positions, first):
            if label is not None and str(label) not in position:
                raise job.error(f"item {number} of {role} has {label!r}, which is no label of the dataframe")
        return _native.encode(None if label is None else position[str(label)] for label in positions)
    for number, at in enumerate(positions, first):
        is_vertex = isinstance(at, numbers.Real) and not is_flag(at) and not at < 0 and at < order and not at % 1
        if at is not None and not is_vertex:
            raise job.error(f"item {number} of {role} has {at!r}, but the matrix has the vertices 0 to {order - 1}")
    return _native.encode(positions)
