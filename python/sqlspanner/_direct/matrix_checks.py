"""Refuses a matrix whose cells are no lengths or similarities, or that could be meant in two ways."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from sqlspanner._direct import kinds
from sqlspanner._direct.cells import Array, Cells, each_block, is_plain
from sqlspanner._direct.job import Job, Planned


@dataclass
class Survey:
    """What the checks need to know of all the cells. A text describes the first of its kind."""

    other_than_one: str | None = None
    negative: str | None = None
    too_long: str | None = None
    largest: float = -np.inf
    typical: float = 0

    @classmethod
    def of(cls, job: Job, planned: Planned, matrix: Any) -> Survey:
        survey, count, similarity, sample = cls(), 0, job.reading.similarity, []
        for cells in each_block(matrix, not similarity):
            count += len(values := cells.values)
            planned.refuse_beyond_budget(count if job.reading.directed else count // 2)
            with np.errstate(all="ignore"):
                lengths = 1 / values.astype(np.float64) if similarity else values.astype(np.float64)
            survey.other_than_one = survey.other_than_one or cells.describe_first(values != 1)
            survey.negative = survey.negative or cells.describe_first(values < 0)
            survey.too_long = survey.too_long or cells.describe_first(np.isinf(lengths))
            if len(values):
                survey.largest = max(survey.largest, values.max())
                sample += values[:: len(values) // 64 + 1].tolist()
        survey.typical = float(np.median(sample)) if sample else 0
        return survey


def _rounding(values: Array) -> float:
    """A value is allowed an error in its last few digits."""
    return 32 * float(np.finfo(values.dtype).eps) if values.dtype.kind == "f" else 0


def check_values(job: Job, matrix: Any, survey: Survey) -> None:
    similarity = job.reading.similarity
    # Where all edges are 1, the matrix only says which exist.
    if not similarity and survey.other_than_one:
        if similarity is None:
            _refuse_diagonal_of_ones(job, matrix, survey)
        if is_plain(matrix):
            _refuse_coincident_points(job, np.asarray(matrix))
    if survey.negative:
        if not similarity:
            advice = "set them to 0, as with numpy.maximum(matrix, 0)" if is_plain(matrix) else "set them to NaN"
            raise job.error(f"{survey.negative}, but a length cannot be negative; for no edge, {advice}")
        how = "set matrix.data = numpy.exp(matrix.data)" if kinds.is_sparse(matrix) else "pass numpy.exp(matrix)"
        raise job.error(
            f"{survey.negative}, but a similarity cannot be negative. "
            f"For signed correlations, {how}, which keeps every pair and their order"
        )
    if survey.too_long:
        raise job.error(f"{survey.too_long}, whose length is beyond the largest double; set it to NaN for no edge")


def _refuse_diagonal_of_ones(job: Job, matrix: Any, survey: Survey) -> None:
    diagonal = np.ma.masked_invalid(np.ma.ravel(matrix.diagonal())).compressed()
    tolerance = max(_rounding(diagonal), 1e-6)
    # In a sparse matrix, ones beside larger cells are self-loops.
    may_be_similar = not kinds.is_sparse(matrix) or survey.largest <= 1 + tolerance
    if len(diagonal) and may_be_similar and np.allclose(diagonal, 1, rtol=tolerance, atol=0):
        raise job.error(
            f"the diagonal is all ones, as in a matrix of correlations, and {survey.other_than_one}. "
            "If larger means closer, pass similarity=True; if the cells are lengths, pass similarity=False"
        )


def _refuse_coincident_points(job: Job, matrix: Array) -> None:
    """Fail if there are zeros beside the diagonal, and each is between two vertices that are alike to all others."""
    twins = None
    for i in range(len(matrix)):
        is_zero = (matrix[i] == 0) & (matrix[:, i] == 0)
        is_zero[i] = False
        if not is_zero.any():
            continue
        j = int(is_zero.argmax())
        twins = twins or (i, j)
        lines = np.array([[matrix[i], matrix[:, i]], [matrix[j], matrix[:, j]]], np.float64)
        if not job.reading.directed:
            lines = lines.max(axis=1, keepdims=True)  # one triangle may be empty
        lines[:, :, [i, j]] = 0
        # Distances that are worked out from dot products have only half their digits.
        error = max(_rounding(matrix) ** 0.5 / 8, 1e-8) * np.abs(lines[np.isfinite(lines)]).max()
        if not np.allclose(lines[0], lines[1], rtol=0, atol=error, equal_nan=True):
            return
    if twins:
        raise job.error(
            f"the cell [{twins[0]}, {twins[1]}] is 0, and those two rows are equal, as for points in one place; "
            "but in a plain array, 0 means no edge. If the zeros are distances, pass numpy.ma.masked_invalid(matrix), "
            "which makes them edges; if they are no edges, pass numpy.where(matrix == 0, numpy.inf, matrix)"
        )


def check_symmetry(job: Job, matrix: Any, cells: Cells, mirrored: Array, has_mirror: Array, typical: float) -> None:
    values = cells.values
    differ = np.flatnonzero((values != mirrored) | ~has_mirror)
    if len(differ) and (rounding := _rounding(values)):
        # A tiny value is allowed the error of a typical one, also against a 0 that is no edge.
        allowed = np.maximum(max(rounding, 1e-8) * values[differ], rounding * typical)
        zero_is_no_edge = is_plain(matrix) or job.reading.similarity
        other = np.where(has_mirror[differ], mirrored[differ], 0 if zero_is_no_edge else np.inf)
        differ = differ[np.abs(values[differ] - other) > allowed]
    for at in differ[:1]:
        raise job.error(
            f"the matrix is not symmetric: {cells.describe(at)}, but [{cells.columns[at]}, {cells.rows[at]}] is "
            f"{mirrored[at] if has_mirror[at] else 'no edge'}. Pass directed=True if its cells are arcs. "
            "Pass directed=False if it is a triangle or has nearest neighbours, "
            "and an edge then has the closer of its two cells"
        )
