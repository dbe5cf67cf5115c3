"""Where the vertices are, from whatever says so."""

from __future__ import annotations

import dataclasses
import reprlib
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sqlspanner._direct import coordinates, kinds
from sqlspanner._direct.columns import values_of
from sqlspanner._direct.ends import Ends
from sqlspanner._direct.job import Job
from sqlspanner._native import Call, Plan, Positions, options_text


@dataclass(frozen=True)
class Points:
    table: Ends
    columns: Positions
    """Those of the IDs, and of the groups if each has its own points."""
    at: NDArray[np.float64]
    """Two or three coordinates for each row, which are NaN where they are no numbers."""
    degrees: bool


def points_of(job: Job, pos: Any, labels: Sequence[Any] | None) -> Points:
    """An array goes by the labels of the vertices, unless those are its own positions."""
    if kinds.is_geographic(pos):
        frame, named = coordinates.table_of_geometries(job, pos)
        return _of_table(job, coordinates.with_ids(job, frame, named), named)
    if isinstance(pos, Mapping | pd.Series):
        return _of_array(job, list(pos.keys()), [place for _, place in pos.items()])
    if (table := kinds.as_table(job.function, "pos", pos)) is not None:
        return _of_table(job, coordinates.with_ids(job, table, job.columns), job.columns)
    at = _as_array(job, pos)
    if labels is None or set(labels) <= set(range(len(at))):
        return _of_array(job, np.arange(len(at)), at)
    if len(at) != len(labels):
        raise job.error(f"pos has {len(at)} rows, and the graph {len(labels)} vertices; give one for each, or a dict")
    return _of_array(job, labels, at)


def _as_array(job: Job, places: Any) -> NDArray[np.float64]:
    try:
        at = np.ma.filled(np.ma.asarray(places, np.float64), np.nan) if len(places) else np.empty((0, 2))
    except (TypeError, ValueError):
        at = np.empty(0)
    if at.shape[1:] not in ((2,), (3,)):
        raise job.error(
            "pos must give each vertex two or three numbers, as a dict, an array or a table of points, "
            f"got {reprlib.repr(places)}"
        )
    return np.asarray(at)


def _of_array(job: Job, ids: Any, places: Any) -> Points:
    return _of_table(job, *coordinates.table_of_array(job, ids, _as_array(job, places).T))


def _of_table(job: Job, table: Ends, named: Mapping[str, Hashable | None]) -> Points:
    per = job.reading.per or []
    has_groups = per and {str(name).lower() for name in per} <= set(map(str.lower, table.names))
    options = options_text({**named, "per": per if has_groups else None})
    plan = Plan.of(Call(job.function, 2, 0, options, "pos", table.names, "spanner_points", keywords=True))
    axes = [pd.to_numeric(pd.Series(values_of(table.column(i))), errors="coerce") for i in plan.edges.coordinates]
    at = np.column_stack([axis.to_numpy(np.float64, na_value=np.nan) for axis in axes])
    return Points(table, dataclasses.replace(plan.edges, coordinates=[]), at, plan.degrees)


def of_nodes(job: Job, graph: Any) -> Points | None:
    """Return what the attributes of a NetworkX graph's nodes say, if anything."""
    names = {str(name).lower(): name for _, attributes in graph.nodes.items() for name in attributes}
    named = {key: column for key, column in job.columns.items() if column is not None}
    if not named and "pos" in names:
        return points_of(job, {v: at for v, at in graph.nodes(data=names["pos"]) if at is not None}, None)
    if not named:
        if not (pair := next((pair for pair in coordinates.PAIRS_OF_COORDINATES if names.keys() >= set(pair)), None)):
            return None
        # OSMnx calls its degrees x and y.
        degrees = pair != ("x", "y") or str(graph.graph.get("crs")).lower() == "epsg:4326"
        named = dict(zip(("lon", "lat") if degrees else ("x", "y"), pair, strict=True))

    def column(i: int) -> list[Any]:
        return list(graph) if i == 0 else [value for _, value in graph.nodes(data=list(names.values())[i - 1])]

    return _of_table(job, Ends(["(node)", *names], column), {**named, "id": "(node)"})


def lines_of(table: Any) -> Any:
    """Return the geometries of a GeoDataFrame, if each is a line."""
    is_layer = kinds.is_geographic(table) and table.geom_type.isin(["LineString", "MultiLineString"]).all()
    return table.geometry if is_layer and not table.geometry.is_empty.any() else None


def ends_of_lines(lines: Any, ends: NDArray[np.int64], count: int) -> NDArray[np.float64]:
    """Place so many vertices where most of their lines end. A line need not run from its src to its dst."""
    import shapely

    points, line = shapely.get_coordinates(lines, return_index=True)
    tips = [
        points[np.searchsorted(line, np.arange(len(lines)), side) - (side == "right")] for side in ("left", "right")
    ]
    votes = pd.concat(
        pd.DataFrame(
            {"vertex": ends[:, end], "x": at[:, 0], "y": at[:, 1], "votes": 1 + (end == tip) / (len(lines) + 1)}
        )
        for end in (0, 1)
        for tip, at in enumerate(tips)
    )
    counted = votes.groupby(["vertex", "x", "y"], as_index=False).sum()
    best = counted.sort_values("votes", kind="stable").drop_duplicates("vertex", keep="last")
    places = np.full((count, 2), np.nan)
    places[best.vertex] = best[["x", "y"]]
    return places
