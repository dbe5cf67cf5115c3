"""Which cells of a matrix are edges, and how to write some back. Both are as in SciPy's csgraph."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqlspanner._direct import kinds

Array = NDArray[Any]
_BLOCK_CELLS = 1 << 16
"""So many are read at a time, so that a matrix is never copied, and the work stays in the cache."""


@dataclass(frozen=True)
class Cells:
    rows: Array
    columns: Array
    values: Array

    def where(self, chosen: Array) -> Cells:
        return Cells(self.rows[chosen], self.columns[chosen], self.values[chosen])

    def describe(self, at: int) -> str:
        return f"the cell [{self.rows[at]}, {self.columns[at]}] is {self.values[at]}"

    def describe_first(self, chosen: Array) -> str | None:
        return self.describe(int(chosen.argmax())) if chosen.any() else None

    def counterparts(self, others: Cells, order: int) -> tuple[Array, Array]:
        """Return whether others have each cell, and their value there or else its own. Both come by rows."""
        if np.array_equal(self.columns, others.columns) and np.array_equal(self.rows, others.rows):
            return np.ones(len(self.rows), bool), others.values
        wanted, places = (cells.rows.astype(np.int64) * order + cells.columns for cells in (self, others))
        at = np.searchsorted(places, wanted)
        found, values = np.append(places, -1)[at] == wanted, self.values.copy()
        values[found] = others.values[at[found]]
        return found, values

    @classmethod
    def joined(cls, blocks: Iterable[Cells], dtype: Any) -> Cells:
        parts = [Cells(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, dtype)), *blocks]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("rows", "columns", "values")))


def is_plain(matrix: Any) -> bool:
    """Whether the matrix has no way but a value to say that a cell is no edge."""
    return not kinds.is_sparse(matrix) and not np.ma.isMaskedArray(matrix)


def by_rows(matrix: Any) -> Any:
    """Return a matrix of which cells_in can read some rows. It is the same one unless that is sparse in another way."""
    if not kinds.is_sparse(matrix) or (matrix.format == "csr" and matrix.has_canonical_format):
        return matrix
    converted = matrix.tocsr(copy=matrix.format == "csr")
    converted.sum_duplicates()
    return converted


def bands(*matrices: Any) -> Iterator[slice]:
    """Cut the rows of some matrices into runs that have few cells."""
    order = matrices[0].shape[0]
    ends = np.zeros(order + 1, np.int64)
    for matrix in matrices:
        ends += matrix.indptr if kinds.is_sparse(matrix) else np.arange(order + 1) * order
    first = 0
    while first < order:
        last = int(np.searchsorted(ends, ends[first] + _BLOCK_CELLS, "right")) - 1
        yield slice(first, first := max(last, first + 1))


def cells_in(matrix: Any, band: slice, zeros: bool = True) -> Cells:
    """Return the cells of some rows that are edges. With zeros, those include a 0 that is stored or unmasked."""
    numbers = np.arange(band.start, band.stop, dtype=np.int32 if matrix.shape[0] < 2**31 else np.int64)
    is_edge: Any
    if kinds.is_sparse(matrix):
        ends = matrix.indptr[band.start : band.stop + 1]
        stored = slice(ends[0], ends[-1])
        cells, is_edge = Cells(np.repeat(numbers, np.diff(ends)), matrix.indices[stored], matrix.data[stored]), True
    else:
        values, columns = np.asarray(np.ma.getdata(matrix))[band], np.arange(matrix.shape[1], dtype=numbers.dtype)
        cells = Cells(np.repeat(numbers, len(columns)), np.tile(columns, len(numbers)), values.ravel())
        mask = np.ma.getmask(matrix)
        is_edge = True if mask is np.ma.nomask else ~np.asarray(mask)[band].ravel()
    is_edge &= (cells.rows != cells.columns) & (cells.values != np.inf) & (cells.values == cells.values)
    if not zeros or is_plain(matrix) or matrix.dtype.kind == "b":
        is_edge &= cells.values != 0
    return cells.where(is_edge)


def each_block(matrix: Any, zeros: bool = True) -> Iterator[Cells]:
    """Yield the cells that are edges, by rows."""
    readable = by_rows(matrix)
    return (cells_in(readable, band, zeros) for band in bands(readable))


class Result:
    """A matrix of another's class, format and shape, in which just the cells that are added are edges."""

    def __init__(self, matrix: Any, dtype: Any) -> None:
        self._like, self._dtype = matrix, dtype
        self._blocks: list[Cells] = []
        self._values: Any = None

    def add(self, cells: Cells) -> None:
        if kinds.is_sparse(self._like):
            self._blocks.append(cells)
            return
        self._dense()[cells.rows, cells.columns] = cells.values

    def _dense(self) -> Any:
        if self._values is None:
            data = np.ma.getdata(self._like)
            self._values = np.zeros(data.shape, self._dtype, "F" if np.isfortran(data) else "C").view(type(data))
            if not is_plain(self._like):
                fill = self._like.fill_value if self._dtype == self._like.dtype else None
                self._values = np.ma.masked_array(self._values, np.ones(data.shape, bool), fill_value=fill)
        return self._values

    def matrix(self) -> Any:
        like = self._like
        if not kinds.is_sparse(like):
            return self._dense()
        import scipy.sparse

        cells = Cells.joined(self._blocks, self._dtype)
        self._blocks.clear()
        kind = scipy.sparse.coo_matrix if scipy.sparse.isspmatrix(like) else scipy.sparse.coo_array
        by_cells = kind((cells.values, (cells.rows, cells.columns)), shape=like.shape)
        # Larger blocks would store zeros.
        return by_cells.tobsr(blocksize=(1, 1)) if like.format == "bsr" else by_cells.asformat(like.format)
