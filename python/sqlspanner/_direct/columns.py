"""Columns of any library, as ours reads them. Each way gives what _native.encode does for the values."""

from __future__ import annotations

import contextlib
import datetime
import functools
import importlib.util
from dataclasses import dataclass
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from sqlspanner import _native


@dataclass(frozen=True)
class _Categories:
    """A categorical series, and the same in Arrow. Converting each slice would take all the categories each time."""

    series: nw.Series[Any]
    arrow: Any

    def __len__(self) -> int:
        return len(self.series)

    def __getitem__(self, rows: slice) -> _Categories:
        return _Categories(self.series[rows], self.arrow[rows])


def for_slices(column: Any) -> Any:
    """Return the column, or one whose slices are quicker to encode."""
    if isinstance(column, nw.Series) and column.dtype in (nw.Categorical, nw.Enum) and _has_arrow():
        from sqlspanner import _arrow

        with contextlib.suppress(*_arrow.FAILURES):
            return _Categories(column, _arrow.widen(column.to_arrow()))
    return column


def values_of(column: Any) -> list[Any]:
    """Return the values of a list, an array or a series, with None for those that are missing."""
    if isinstance(column, _Categories):
        return values_of(column.series)
    if not isinstance(column, nw.Series):
        return column.tolist() if isinstance(column, np.ndarray) else list(column)
    values = column.to_list()
    for row in np.flatnonzero(column.is_null().to_numpy()):
        values[row] = None
    return values


def encode(column: Any) -> list[Any]:
    if isinstance(column, np.ndarray) and column.dtype.kind in "iuf":  # the cells of a matrix
        return encode_numbers(column.astype(np.float64))
    if isinstance(column, _Categories):
        from sqlspanner import _arrow

        return _arrow.encode(column.arrow)
    if isinstance(column, nw.Series) and (encoded := _encode_series(column)):
        return encoded
    values = values_of(column)
    return _encode_texts(values) or _native.encode(values)


def encode_groups(column: Any) -> tuple[NDArray[np.int32], list[Any]]:
    """Return the position of each row's value among the distinct ones, and those."""
    if isinstance(column, nw.Series) and (column.dtype.is_numeric() or column.dtype.is_temporal()):
        numbers = column.to_numpy()
        if numbers.dtype.kind in "iufMm" and not column.null_count():
            _, firsts, codes = np.unique(numbers, return_index=True, return_inverse=True)
            return codes.astype(np.int32), _native.encode(map(_as_group, values_of(column[firsts])))
    values = values_of(column)
    try:
        positions = {value: at for at, value in enumerate(dict.fromkeys(values))}
    except TypeError:  # the library says what is wrong with such a value
        return np.arange(len(values), dtype=np.int32), _native.encode(map(_as_group, values))
    found = np.fromiter(map(positions.__getitem__, values), np.int32, len(values))
    return found, _native.encode(map(_as_group, positions))


def _as_group(value: Any) -> Any:
    """What is no ID can still name a group by its text, as it does in DuckDB."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, datetime.datetime):
        return str(value.astimezone(datetime.timezone.utc) if value.tzinfo else value).removesuffix(" 00:00:00")
    is_pandas = type(value).__name__ in ("Period", "Interval")
    return str(value) if is_pandas or isinstance(value, datetime.date | datetime.time | datetime.timedelta) else value


def encode_numbers(numbers: NDArray[Any]) -> list[Any]:
    """The type must be one of floats, or of integers that fit in int64."""
    kind, word = (_native.FLOAT, np.float64) if numbers.dtype.kind == "f" else (_native.INTEGER, np.int64)
    kinds, words = np.full(len(numbers), kind, np.uint8), np.require(numbers, word, ["C", "A"])
    if kind == _native.FLOAT:
        _native.mark_coarse(kinds, words, 8 * numbers.itemsize)
    return [kinds, words, b""]


def _encode_series(column: nw.Series[Any]) -> list[Any] | None:
    dtype = column.dtype
    is_small = dtype.is_integer() and dtype not in (nw.UInt64, nw.Int128, nw.UInt128)
    if (is_small or dtype.is_float()) and not column.null_count():
        numbers = column.to_numpy()
        if numbers.dtype.kind in "iuf":
            return encode_numbers(numbers)
    if dtype == nw.Float32 and not _has_arrow():
        encoded = encode_numbers(column.fill_null(0).to_numpy().astype(np.float32))
        encoded[0][column.is_null().to_numpy()] = _native.NULL
        return encoded
    if not _has_arrow() or dtype in (nw.Object, nw.Unknown, nw.Int128, nw.UInt128):
        return None
    import pyarrow as pa

    from sqlspanner import _arrow

    try:
        values = column.to_arrow()
        # Narwhals judges a column of pandas' objects by the first few, and Arrow would make bytes of text among bytes.
        return None if dtype == nw.String and pa.types.is_binary(values.type) else _arrow.encode(values)
    except _arrow.FAILURES:
        return None


def _encode_texts(values: list[Any]) -> list[Any] | None:
    try:
        texts = list(map(str.encode, values))
    except (TypeError, UnicodeError):
        return None
    ends = np.fromiter(map(len, texts), np.int64, len(texts)).cumsum()
    return [np.full(len(texts), _native.TEXT, np.uint8), ends, b"".join(texts)]


@functools.cache
def _has_arrow() -> bool:
    return importlib.util.find_spec("pyarrow") is not None
