"""Points: a table of them, an array, or the geometries of GeoPandas."""

from __future__ import annotations

import itertools
import json
from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from sqlspanner._direct import kinds
from sqlspanner._direct.blocks import blocks_of
from sqlspanner._direct.columns import encode
from sqlspanner._direct.ends import STANDARD_ENDPOINTS, Ends, ends_of_table
from sqlspanner._direct.job import Encoder, Job, Planned
from sqlspanner._direct.matrices import encode_positions
from sqlspanner._direct.tables import in_terms_of

PAIRS_OF_COORDINATES = [("x", "y"), *itertools.product(("lon", "lng", "longitude"), ("lat", "latitude"))]


def are_points(job: Job, given: Any) -> bool:
    """Whether what a check is given is points and not a graph."""
    if any(column is not None for column in job.columns.values()):
        return True
    if isinstance(given, np.ndarray):
        is_narrow = given.shape[1:] in ((2,), (3,))
        is_square = given.shape[:1] == given.shape[1:]
        return is_narrow and not (
            is_square and (job.reading.directed is not None or np.allclose(given, given.T, equal_nan=True))
        )
    if kinds.is_geographic(given) and given.geom_type.eq("Point").all():
        return True
    if (frame := kinds.as_table(job.function, "graph", given)) is None or kinds.is_square(given):
        return False
    names = {name.lower() for name in ends_of_table(frame, job.reading.names()).names}
    named = [{str(job.reading.src).lower()}, {str(job.reading.dst).lower()}]
    has_ends = any(pair <= names for pair in (STANDARD_ENDPOINTS if job.reading.src is None else named))
    return not has_ends and any(names.issuperset(pair) for pair in PAIRS_OF_COORDINATES)


def solve(job: Job, given: Any) -> Any:
    if isinstance(given, np.ndarray):
        return _of_array(job, given)
    if kinds.is_geographic(given):
        return _of_geometries(job, given)
    if (frame := kinds.as_table(job.function, "points", given)) is None:
        raise TypeError(
            f"{job.function}: expected a pandas, Polars or Arrow table, a NumPy array, or a GeoDataFrame of points, "
            f"got {type(given).__name__}; convert it to one of those, as with numpy.array"
        )
    return _of_table(job, frame, job.columns)[0]


def _plan(job: Job, table: Ends, columns: Mapping[str, object], shape: tuple[int, int] | None = None) -> Planned:
    options = {key: getattr(job.reading, key) for key in ("src", "dst", "directed", "ids", "per")}
    measure, lengths = job.measure("a column")
    return job.plan(
        "the table" if shape is None else "the array", table.names, {**options, measure: lengths, **columns}, shape
    )


def _run(job: Job, planned: Planned, table: Ends, vertices: Encoder) -> Any:
    """Return the check's report, or the rows at the two ends of each link and the lengths."""
    results = planned.run(
        "rows", {}, {"edges": blocks_of(table, planned.plan.edges, lambda ids, _: encode(ids))}, vertices
    )
    if job.name == "check":
        return json.loads(results[0])
    return np.frombuffer(results[0], np.int64).reshape(-1, 2), np.frombuffer(results[1]).copy()


def table_of_array(job: Job, ids: Any, axes: NDArray[np.float64]) -> tuple[Ends, Mapping[str, Hashable | None]]:
    """Return an array's columns as a table with IDs, and the keywords that name its coordinates."""
    named = {key: column for key, column in job.columns.items() if column is not None}
    table = Ends(["id", *map(str, range(len(axes)))], [ids, *axes].__getitem__)
    return table, named or dict(zip("xyz", range(len(axes)), strict=False))


def _of_array(job: Job, array: NDArray[Any]) -> Any:
    job.refuse("an array", "src", "dst", "ids")
    if array.shape[1:] not in ((2,), (3,)):
        raise job.error(
            f"an array of points must have two or three columns, got the shape {array.shape}; "
            "in more dimensions, pass their distances to sqlspanner.spanner"
        )
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{job.function}: an array must hold real numbers, got {array.dtype}; use .astype(float)")
    count, axes = len(array), np.asarray(np.ma.filled(array.astype(np.float64), np.nan)).T
    table, named = table_of_array(job, np.arange(count), axes)
    planned = _plan(job, table, named, (count, count))
    found = _run(job, planned, table, partial(encode_positions, job, count, None))
    if job.name == "check":
        return found
    from scipy.sparse import csr_array

    ends, lengths = found
    return csr_array((np.repeat(lengths, 2), (ends.ravel(), ends[:, ::-1].ravel())), shape=(count, count))


def with_ids(job: Job, frame: nw.DataFrame[Any], columns: Mapping[str, Hashable | None]) -> Ends:
    """Without a column of IDs, those are pandas' index, or the positions."""
    named = [*job.reading.names(), *(str(name) for name in columns.values() if name is not None)]
    table = ends_of_table(frame, [*named, "id"], needs_endpoints=False)
    if columns.get("id") is not None or "id" in map(str.lower, table.names):
        return table
    if (index := nw.maybe_get_index(frame)) is None:
        ids = nw.new_series("id", np.arange(len(frame)), backend=frame.implementation)
    else:
        index = index.droplevel([name for name in index.names if str(name) in named and index.nlevels > 1])
        if index.nlevels > 1:
            raise job.error("the table's index has several levels; name the IDs with id=..., or use .reset_index()")
        ids = nw.from_native(index.to_series(index=range(len(index))), series_only=True)
    return Ends([*table.names, "id"], lambda at: ids if at == len(table.names) else table.column(at))


def _of_table(job: Job, frame: nw.DataFrame[Any], columns: Mapping[str, Hashable | None]) -> tuple[Any, Any]:
    """Return the result, and the rows at the two ends of each link."""
    table = with_ids(job, frame, columns)
    planned = _plan(job, table, columns)
    read = planned.plan.edges
    if taken := {table.names[at].lower() for at in read.per} & {"src", "dst", "length"}:
        raise job.error(f"per names the column {taken.pop()!r}, which the result has too; rename it")
    try:
        found = _run(job, planned, table, lambda _, ids, __: encode(ids))
    except ValueError as error:
        raise ValueError(in_terms_of(frame, str(error))) from None
    if job.name == "check":
        return found, None
    ends, lengths = found
    sources = {table.names[at]: (at, 0) for at in read.per} | {"src": (read.columns[0], 0), "dst": (read.columns[0], 1)}
    result = {name: nw.maybe_reset_index(table.column(at)[ends[:, end]]) for name, (at, end) in sources.items()}
    result["length"] = nw.new_series("length", lengths, backend=frame.implementation)
    return nw.from_dict(result, backend=frame.implementation).to_native(), ends


def table_of_geometries(job: Job, given: Any) -> tuple[nw.DataFrame[Any], dict[str, Hashable | None]]:
    """Return a layer of points as a table with coordinates, and the keywords that name its columns."""
    import pandas as pd
    import shapely

    if named := [key for key, column in job.columns.items() if column is not None and key != "id"]:
        raise TypeError(f"{job.function}: {named[0]} has no meaning beside geometries; pass pandas.DataFrame(points)")
    shapes = given.geometry
    if (bad := np.flatnonzero(shapes.geom_type.ne("Point") | shapes.is_empty)).size:
        shape = shapes.iloc[bad[0]]
        what = "no geometry" if shape is None or shape.is_empty else f"a {shape.geom_type}"
        raise job.error(
            f"row {bad[0]} has {what}, and not a point; leave it out, or for other shapes pass .representative_point()"
        )
    at, keys = shapely.get_coordinates(shapes), ("x", "y")
    if shapes.crs is not None and shapes.crs.is_geographic:
        keys, at = ("lon", "lat"), at * np.round(np.degrees(shapes.crs.axis_info[0].unit_conversion_factor), 12)
    names = {key: f"geometry.{key}" for key in keys}
    others = pd.DataFrame(given).drop(columns=shapes.name) if given.ndim == 2 else pd.DataFrame(index=given.index)
    frame = nw.from_native(others.assign(**dict(zip(names.values(), at.T, strict=True))), eager_only=True)
    return frame, {"id": job.columns["id"], **names}


def _of_geometries(job: Job, given: Any) -> Any:
    import geopandas
    import shapely

    result, ends = _of_table(job, *table_of_geometries(job, given))
    if job.name == "check":
        return result
    lines = shapely.linestrings(shapely.get_coordinates(given.geometry)[ends])
    return geopandas.GeoDataFrame(result, geometry=lines, crs=given.crs)
