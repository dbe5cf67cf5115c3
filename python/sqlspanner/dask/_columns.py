"""Columns of a pandas frame, as the library reads them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sqlspanner import _native


def encode(column: pd.Series, nan_is_null: bool) -> list[Any]:
    """Return what _native.encode does for the column's values, faster."""
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        # Arrow would give mixed values one type.
        return _native.encode(column.where(column.notna(), None))
    try:
        values = pa.array(column, from_pandas=nan_is_null)
    except (pa.ArrowException, UnicodeError):
        return _native.encode(column.astype(object).where(column.notna(), None))
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    return _encode_arrow(values) or _native.encode(values.to_pylist())


def _encode_arrow(values: pa.Array) -> list[Any] | None:
    types, text = pa.types, np.empty(0, np.uint8)
    if values.type == pa.uint64() or types.is_decimal(values.type):
        try:
            values = values.cast(pa.int64())
        except pa.ArrowException:
            return None
    if types.is_integer(values.type):
        kind, words = _native.INTEGER, values.cast(pa.int64()).fill_null(0).to_numpy()
    elif types.is_floating(values.type):
        kind, words = _native.FLOAT, values.cast(pa.float64()).fill_null(0).to_numpy()
    elif values.type in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary()):
        kind = _native.TEXT if values.type in (pa.string(), pa.large_string()) else _native.BLOB
        filled = values.cast(pa.large_binary()).fill_null(b"")
        _, offsets, data = filled.buffers()
        ends = np.frombuffer(offsets, np.int64, len(filled) + 1, 8 * filled.offset) if len(filled) else np.zeros(1, int)
        words, text = ends[1:] - ends[0], np.frombuffer(data or b"", np.uint8)[ends[0] : ends[-1]]
    else:
        return None
    kinds = np.full(len(values), kind, np.uint8)
    if values.null_count:
        kinds[pc.is_null(values).to_numpy(zero_copy_only=False)] = _native.NULL
    return [kinds, np.ascontiguousarray(words), text]
