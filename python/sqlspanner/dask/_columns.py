"""Columns of a pandas frame, as the library reads them."""

from __future__ import annotations

from typing import Any

import pandas as pd
import pyarrow as pa

from sqlspanner import _arrow, _native


def encode(column: pd.Series, nan_is_null: bool) -> list[Any]:
    """Return what _native.encode does for the column's values, faster."""
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        # Arrow would give mixed values one type.
        return _native.encode(column.where(column.notna(), None))
    try:
        values = pa.array(column, from_pandas=nan_is_null)
    except (pa.ArrowException, UnicodeError):
        return _native.encode(column.astype(object).where(column.notna(), None))
    return _arrow.encode(values)
