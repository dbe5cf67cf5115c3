"""A table with a row for each edge. Narwhals makes those of all libraries alike."""

from __future__ import annotations

import json
import re
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from sqlspanner._direct import kinds
from sqlspanner._direct.blocks import blocks_of
from sqlspanner._direct.columns import encode
from sqlspanner._direct.ends import Ends, ends_of_table
from sqlspanner._direct.job import Job, Planned

_NAME = "the table"


def plan(job: Job, table: Ends) -> Planned:
    measure, column = job.measure("a column")
    if column is None:
        job.need_whole_stretch("name the column of lengths with weight='...', or one of similarities with similarity=")
    options = {key: getattr(job.reading, key) for key in ("src", "dst", "directed", "ids", "per")} | {measure: column}
    if column is None and job.reading.weight_is_said:
        options["weighted"] = False
    planned = job.plan(_NAME, table.names, options)
    _refuse_durations(job, table, planned.plan.edges.columns[2:])
    return planned


def solve(job: Job, given: Any, frame: nw.DataFrame[Any]) -> Any:
    table = ends_of_table(frame, job.reading.names())
    try:
        planned = plan(job, table)
        answers = None if job.name == "check" else job.no_answers(len(frame))
        streams = {
            "edges": blocks_of(table, planned.plan.edges, lambda ends, _: encode(ends)),
            "asked": blocks_of(table, planned.plan.edges, lambda ends, _: encode(ends), answers),
        }
        messages = {} if answers is None else {"answers": [answers]}
        results = planned.run("rows", messages, streams, lambda _, ends, __: encode(ends))
    except ValueError as error:
        raise ValueError(in_terms_of(frame, str(error))) from None
    if answers is None:
        return json.loads(results[0])
    if job.name == "spanner":
        rows = np.flatnonzero(answers)
        return given.iloc[rows] if kinds.is_edge_series(given) else _take(frame, rows)
    scores = nw.new_series("importance", answers, backend=frame.implementation).fill_nan(None).to_native()
    if (index := nw.maybe_get_index(frame)) is not None:
        scores.index = index
    return scores


def _refuse_durations(job: Job, table: Ends, positions: list[int]) -> None:
    for at in positions:
        if table.column(at).dtype == nw.Duration:
            raise job.error(
                f"the column {table.names[at]!r} has durations, and lengths must be numbers; "
                "convert it, as with .dt.total_seconds()"
            )


def _take(frame: nw.DataFrame[Any], rows: NDArray[np.intp]) -> Any:
    try:
        return frame[rows, :].to_native()
    except NotImplementedError:
        if not frame.implementation.is_pyarrow():
            raise
    from sqlspanner import _arrow

    return _arrow.take(frame.to_native(), rows)


def in_terms_of(frame: nw.DataFrame[Any], message: str) -> str:
    """Add to the library's error what it cannot know."""
    index = nw.maybe_get_index(frame)
    if index is not None and (match := re.match(rf"[\w.]+: in row (\d+) of {_NAME}", message)):
        row = int(match[1])
        if (label := index[row : row + 1].tolist()[0]) != row:
            return f"{match[0]}, whose index is {label!r}{message[match.end() :]}"
    if f": {_NAME} has no endpoint columns" not in message:
        return message
    cause = message.partition(". ")[0]
    if shapes := set(getattr(frame.to_native(), "geom_type", ())) - {None}:
        return f"{cause}. {_LINES if shapes <= {'LineString', 'MultiLineString'} else _POINTS}"
    if len(frame) == len(frame.columns):
        return f"{message}. If the table is a square matrix, pass table.to_numpy()"
    return message


_LINES = (
    "If each is one LineString, and they join only where their ends are equal, name those ends: lines.assign("
    "src=shapely.to_wkb(shapely.get_point(lines.geometry, 0)), "
    "dst=shapely.to_wkb(shapely.get_point(lines.geometry, -1))). Split others first, with lines.explode()"
)
_POINTS = "For a network among the shapes, use sqlspanner.points(shapes.representative_point(), stretch)"
