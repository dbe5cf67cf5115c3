"""A dataframe of pandas whose index is its columns, as from DataFrame.corr. It is a matrix with labels."""

from __future__ import annotations

import dataclasses
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqlspanner._direct import kinds, matrices
from sqlspanner._direct.job import Job, with_vertices


def as_matrices(job: Job, frame: Any) -> tuple[Job, Any]:
    """Return the job and the graph, with every square dataframe as a matrix in the order of the graph's index."""
    others = {role: _aligned(job, role, given, list(frame.index)) for role, given in job.others.items()}
    return dataclasses.replace(job, others=others), _aligned(job, "graph", frame, list(frame.index))


def solve(job: Job, frame: Any) -> Any:
    labels = list(frame.index)
    try:
        result = matrices.solve(*as_matrices(job, frame), labels)
    except ValueError as error:
        raise ValueError(_with_labels(str(error), labels)) from None
    if job.name == "check":
        return with_vertices(result, labels)
    cells = _reordered(result, list(range(len(labels))), _positions(frame.columns, labels))
    return type(frame)(cells, index=frame.index, columns=frame.columns, copy=False)


def _reordered(cells: NDArray[Any], rows: list[int], columns: list[int]) -> NDArray[Any]:
    return cells if rows == columns == list(range(len(cells))) else cells[np.ix_(rows, columns)]


def _positions(wanted: Any, among: Any) -> list[int]:
    position = {str(label): at for at, label in enumerate(among)}
    return [position[str(label)] for label in wanted]


def _aligned(job: Job, role: str, given: Any, labels: list[Any]) -> Any:
    """Return a square dataframe as a matrix in the order of the labels, and anything else as it is."""
    if not kinds.is_square(given):
        return given
    if set(map(str, given.index)) != set(map(str, labels)):
        raise job.error(f"{role} is a square dataframe with other labels than the graph's; reindex it by those")
    cells: NDArray[Any] = given.to_numpy()
    if cells.dtype.kind == "O":
        try:
            cells = given.to_numpy(np.float64, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise TypeError(f"{job.function}: a square dataframe must hold numbers, but {role} has {error}") from None
    return _reordered(cells, _positions(labels, given.index), _positions(labels, given.columns))


def _with_labels(message: str, labels: list[Any]) -> str:
    """The errors of a matrix name its vertices by their positions."""

    def labelled(place: re.Match[str]) -> str:
        return re.sub(r"\d+", lambda number: repr(labels[int(number[0])]), place[0])

    return re.sub(r"(cell|but) \[\d+, \d+\]|(pair |; )\(\d+, \d+\)|from \d+ to \d+", labelled, message)
