"""Arrow's columns, as the library reads them, and what Arrow lacks for filtering them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sqlspanner import _native

_TEXT = (pa.string(), pa.large_string(), pa.string_view())
_BYTES = (pa.binary(), pa.large_binary(), pa.binary_view())
FAILURES = (pa.ArrowException, UnicodeError, OverflowError)
"""What converting a column to Arrow may raise."""


def widen(values: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    """Give a dictionary of text the type in which any amount of it can be written out."""
    if pa.types.is_dictionary(values.type) and values.type.value_type in _TEXT:
        return values.cast(pa.dictionary(values.type.index_type, pa.large_string()))
    return values


def encode(values: pa.Array | pa.ChunkedArray) -> list[Any]:
    """Return what _native.encode does for the values, faster."""
    if pa.types.is_dictionary(values.type) and values.type.value_type in _TEXT:
        values = widen(values).cast(pa.large_string())
    elif values.type in _TEXT or values.type in _BYTES:
        values = values.cast(pa.large_string() if values.type in _TEXT else pa.large_binary())
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    return _encode_buffers(values) or _native.encode(values.to_pylist())


def _encode_buffers(values: pa.Array) -> list[Any] | None:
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
    elif values.type in _TEXT or values.type in _BYTES:
        kind = _native.TEXT if values.type in _TEXT else _native.BLOB
        filled = values.cast(pa.large_binary()).fill_null(b"")
        _, offsets, data = filled.buffers()
        ends = np.frombuffer(offsets, np.int64, len(filled) + 1, 8 * filled.offset) if len(filled) else np.zeros(1, int)
        words, text = ends[1:] - ends[0], np.frombuffer(data or b"", np.uint8)[ends[0] : ends[-1]]
    else:
        return None
    kinds = np.full(len(values), kind, np.uint8)
    if kind == _native.FLOAT:
        _native.mark_coarse(kinds, words, values.type.bit_width)
    if values.null_count:
        kinds[pc.is_null(values).to_numpy(zero_copy_only=False)] = _native.NULL
    return [kinds, np.ascontiguousarray(words), text]


def take(table: pa.Table, rows: NDArray[np.intp]) -> pa.Table:
    """Do what Table.take does, also for the views of text that Polars gives."""
    return pa.Table.from_arrays([_take(column, rows) for column in table.columns], schema=table.schema)


def _take(column: pa.ChunkedArray, rows: NDArray[np.intp]) -> pa.ChunkedArray:
    plain = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}.get(column.type, column.type)
    try:
        return column.cast(plain).take(rows).cast(column.type)
    except pa.ArrowNotImplementedError:  # the views are inside another type
        pieces = [chunk for row in rows.tolist() for chunk in column.slice(row, 1).chunks]
        return pa.chunked_array([pa.concat_arrays(pieces)] if pieces else [], column.type)
