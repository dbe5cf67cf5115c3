"""Which cells of a matrix are edges, and how to write some back. Both are as in SciPy's csgraph."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqlspanner._direct import kinds

Array = NDArray[Any]


@dataclass(frozen=True)
class Cells:
    rows: Array
    columns: Array
    values: Array

    def where(self, chosen: Array) -> Cells:
        return Cells(self.rows[chosen], self.columns[chosen], self.values[chosen])

    def describe(self, at: int) -> str:
        return f"the cell [{self.rows[at]}, {self.columns[at]}] is {self.values[at]}"

    def mirrors(self, order: int) -> Array:
        """For cells in the order of their rows and columns, return where each one's mirror image is, or -1."""
        places = self.rows.astype(np.int64) * order + self.columns
        wanted = self.columns.astype(np.int64) * order + self.rows
        by_columns = np.argsort(self.columns, kind="stable")
        found = np.empty(len(places), np.intp)
        found[by_columns] = np.searchsorted(places, wanted[by_columns]).clip(max=len(places) - 1)
        found[places[found] != wanted] = -1
        return found


def is_plain(matrix: Any) -> bool:
    """Whether the matrix has no way but a value to say that a cell is no edge."""
    return not kinds.is_sparse(matrix) and not np.ma.isMaskedArray(matrix)


def cells_of(matrix: Any, zeros: bool = True) -> Cells:
    """Return the cells that are edges, by rows. With zeros, those include a 0 that is stored or unmasked."""
    if kinds.is_sparse(matrix):
        by_rows = matrix.tocsr(copy=True)
        by_rows.sum_duplicates()
        rows = np.repeat(np.arange(matrix.shape[0], dtype=by_rows.indices.dtype), np.diff(by_rows.indptr))
        cells = Cells(rows, by_rows.indices, by_rows.data)
    else:
        values = np.asarray(np.ma.getdata(matrix))
        rows, columns = np.nonzero(values if is_plain(matrix) else ~np.asarray(np.ma.getmaskarray(matrix)))
        cells = Cells(rows, columns, values[rows, columns])
    is_edge = (cells.rows != cells.columns) & (cells.values != np.inf) & (cells.values == cells.values)
    return cells.where(is_edge if zeros and matrix.dtype.kind != "b" else is_edge & (cells.values != 0))


def like(matrix: Any, cells: Cells) -> Any:
    """Return a matrix of another's class, format and shape, in which just these cells are edges."""
    if kinds.is_sparse(matrix):
        by_cells = type(matrix.tocoo(copy=False))((cells.values, (cells.rows, cells.columns)), shape=matrix.shape)
        # Larger blocks would store zeros.
        return by_cells.tobsr(blocksize=(1, 1)) if matrix.format == "bsr" else by_cells.asformat(matrix.format)
    result = np.zeros_like(np.ma.getdata(matrix), dtype=cells.values.dtype)
    result[cells.rows, cells.columns] = cells.values
    if is_plain(matrix):
        return result
    dropped = np.ones(matrix.shape, bool)
    dropped[cells.rows, cells.columns] = False
    return np.ma.masked_array(result, dropped, fill_value=matrix.fill_value if result.dtype == matrix.dtype else None)
