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


def as_table(function: str, argument: str, thing: Any) -> nw.DataFrame[Any] | None:
    """Return a table in Narwhals' wrapper, which is the same for all libraries, and None for anything else."""
    try:
        frame = nw.from_native(thing, pass_through=True)
    except DuplicateError as error:
        raise ValueError(f"{function}: {argument} has two columns of one name; rename or drop one. {error}") from None
    if isinstance(frame, nw.DataFrame):
        return frame
    if isinstance(frame, nw.LazyFrame):
        advice = "read its rows first, as with .collect() or .df(); for Dask, use sqlspanner.dask.spanner"
    elif hasattr(thing, "__arrow_c_stream__") and not isinstance(frame, nw.Series):
        advice = "make a table of it, as with pyarrow.table(...)"
    else:
        return None
    raise TypeError(f"{function}: {argument} is a {type(thing).__name__}, and not a table in memory; {advice}")
