"""Tells the kinds of graph apart, without importing a library that the caller has not."""

from __future__ import annotations

import sys
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from narwhals.exceptions import DuplicateError


def is_graph(thing: object) -> bool:
    return isinstance(thing, getattr(sys.modules.get("networkx"), "Graph", ()))


def is_sparse(thing: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(thing))


def is_matrix(thing: object) -> bool:
    return isinstance(thing, np.ndarray) or is_sparse(thing)


def is_dask(thing: object) -> bool:
    return isinstance(thing, getattr(sys.modules.get("dask.dataframe"), "DataFrame", ()))


def is_geographic(thing: object) -> bool:
    """Whether it is a GeoDataFrame or a GeoSeries."""
    return any(
        isinstance(thing, getattr(sys.modules.get("geopandas"), kind, ())) for kind in ("GeoDataFrame", "GeoSeries")
    )


def _is_pandas(thing: object, kind: str) -> bool:
    return isinstance(thing, getattr(sys.modules.get("pandas"), kind, ()))


def is_square(thing: Any) -> bool:
    """Whether it is a dataframe whose index is its columns, in any order. A file turns only the columns into text."""
    if not _is_pandas(thing, "DataFrame") or not 0 < len(thing) == len(thing.columns):
        return False
    labels = set(map(str, thing.index))
    return len(labels) == len(thing) and labels == set(map(str, thing.columns))


def is_edge_series(thing: Any) -> bool:
    """Whether it is a series of pandas whose index could have the endpoints."""
    return _is_pandas(thing, "Series") and thing.index.nlevels > 1


def as_table(function: str, argument: str, thing: Any) -> nw.DataFrame[Any] | None:
    """Return a table in Narwhals' wrapper, which is the same for all libraries, and None for anything else."""
    if is_edge_series(thing):
        thing = thing.to_frame()
    if is_dask(thing):
        raise TypeError(f"{function}: {argument} is a Dask dataframe, and must be in memory here; use .compute()")
    try:
        frame = nw.from_native(thing, pass_through=True)
    except DuplicateError as error:
        raise ValueError(f"{function}: {argument} has two columns of one name; rename or drop one. {error}") from None
    if isinstance(frame, nw.DataFrame):
        return frame
    if isinstance(frame, nw.LazyFrame):
        advice = "read its rows first, as with .collect() or .df()"
    elif hasattr(thing, "__arrow_c_stream__") and not isinstance(frame, nw.Series):
        advice = "make a table of it, as with pyarrow.table(...)"
    else:
        return None
    raise TypeError(f"{function}: {argument} is a {type(thing).__name__}, and not a table in memory; {advice}")
