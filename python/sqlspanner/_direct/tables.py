"""A table with a row for each edge. Narwhals makes those of all libraries alike."""

from __future__ import annotations

import re
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from sqlspanner._direct.columns import encode
from sqlspanner._direct.job import Job

_NAME = "the table"


def solve(job: Job, frame: nw.DataFrame[Any]) -> Any:
    reading, names = job.reading, frame.columns
    measure, column = job.measure("a column")
    if column is None:
        job.need_whole_stretch("name the column of lengths with weight='...', or one of similarities with similarity=")
    options = {
        "src": reading.src,
        "dst": reading.dst,
        measure: column,
        "directed": reading.directed,
        "ids": reading.ids,
    }
    if column is None and reading.weight_is_said:
        options["weighted"] = False
    try:
        planned = job.plan(_NAME, [str(name) for name in names], options)
        columns = [encode(frame.get_column(names[position])) for position in planned.plan.columns]
        answers = planned.answer_rows(columns, lambda _, ends: encode(ends))
    except ValueError as error:
        raise ValueError(_in_terms_of(frame, str(error))) from None
    if planned.plan.filters:
        return _take(frame, np.flatnonzero(answers))
    scores = nw.new_series("importance", answers, backend=frame.implementation).fill_nan(None).to_native()
    if (index := nw.maybe_get_index(frame)) is not None:
        scores.index = index
    return scores


def _take(frame: nw.DataFrame[Any], rows: NDArray[np.intp]) -> Any:
    try:
        return frame[rows, :].to_native()
    except NotImplementedError:
        if not frame.implementation.is_pyarrow():
            raise
    from sqlspanner import _arrow

    return _arrow.take(frame.to_native(), rows)


def _in_terms_of(frame: nw.DataFrame[Any], message: str) -> str:
    """Add to the library's error what it cannot know."""
    index = nw.maybe_get_index(frame)
    if index is not None and (match := re.match(rf"[\w.]+: in row (\d+) of {_NAME}", message)):
        row = int(match[1])
        if (label := index[row : row + 1].tolist()[0]) != row:
            return f"{match[0]}, whose index is {label!r}{message[match.end() :]}"
    if f": {_NAME} has no endpoint columns" in message and len(frame) == len(frame.columns):
        return f"{message}. If the table is a square matrix, pass table.to_numpy()"
    return message
