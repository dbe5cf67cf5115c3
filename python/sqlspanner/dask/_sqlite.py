"""A SQLite table or view as a source of rows."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

import pandas as pd
import pyarrow as pa

from sqlspanner._native import Call
from sqlspanner._reader import describe, elsewhere, quote, select
from sqlspanner.dask._sources import BATCH_ROWS, Source, frame_of, pandas_type


class SQLite(Source):
    """Only other processes open the file. sqlspanner._reader says why."""

    format = "SQLite"

    def __init__(self, path: str, table: str) -> None:
        self.path = path
        self.fingerprint = self.digest()
        ((self.name, names, self.rowids),) = elsewhere(describe, path, table)
        self.empty = frame_of([pd.Series(dtype=object)] * len(names), names)

    def survey(self) -> None:
        """Count the rows and find the columns' types. That takes a scan, since any value can have any type."""
        kinds = {"null": 1, "integer": 2, "real": 4, "text": 8, "blob": 16}
        cases = " ".join(f"WHEN '{name}' THEN {bit}" for name, bit in kinds.items())
        inexact = "({0} > 9007199254740992 OR {0} < -9007199254740992)"
        kind = f"sum(DISTINCT CASE typeof({{0}}) {cases} END), max(typeof({{0}}) = 'integer' AND {inexact})"
        selection = ", ".join(kind.format(quote(name)) for name in self.empty.columns)
        query, results = f"SELECT count(*), {selection} FROM {self.name}", range(1 + 2 * len(self.empty.columns))
        (row,) = elsewhere(select, self.path, query, [], results, 1)
        self.count, *found = (value for (value,) in row)
        types = {2: pa.int64(), 4: pa.float64(), 6: pa.float64(), 8: pa.large_string(), 16: pa.large_binary()}
        types[0] = pa.null()
        columns = []
        for bits, large in zip(found[::2], found[1::2], strict=True):
            present, has_nulls = (bits or 0) & ~1, bool((bits or 0) & 1)
            if present not in types or (present == 6 and large):
                columns.append(pd.Series(dtype=object))
            else:
                # SQLite has no NaN, so that can stand for NULL.
                columns.append(pd.Series(dtype=pandas_type(types[present], has_nulls and not present & 4)))
        self.empty = frame_of(columns, list(self.empty.columns))
        self.positions = range(self.count) if self.rowids is None else self.rowids

    def files(self) -> list[str]:
        log = self.path + "-wal"
        return [self.path] + ([log] if os.path.exists(log) and os.path.getsize(log) else [])

    def batches(
        self, share: range, columns: Sequence[int], call: str = "", *parameters: object
    ) -> Iterator[pd.DataFrame]:
        """Yield the rows of a share, or those for which a call of one of the functions is true."""
        if not share:
            return
        # With fewer columns, SQLite might go by an index, and so in another order.
        rows, bounds = f"{self.name} NOT INDEXED WHERE _rowid_ BETWEEN ? AND ? AND", [share.start, share.stop - 1]
        if self.rowids is None:
            rows, bounds = f"(SELECT * FROM {self.name} LIMIT ? OFFSET ?) WHERE", [len(share), share.start]
        query, names = f"SELECT * FROM {rows} {call or 1}", [self.empty.columns[i] for i in columns]
        for batch in elsewhere(select, self.path, query, [*bounds, *parameters], columns, BATCH_ROWS // 4, bool(call)):
            types = self.empty.dtypes.iloc[list(columns)]
            yield frame_of([pd.Series(values, dtype=kind) for values, kind in zip(batch, types, strict=True)], names)

    def probed(self, share: range, call: Call, ends: Sequence[int]) -> Iterator[pd.DataFrame]:
        """Have SQLite filter a share, which it can do within any budget if the table is indexed."""
        src, dst = (quote(self.empty.columns[i]) for i in ends[:2])
        arguments = [call.stretch, call.seed, self.name, call.options]
        return self.batches(share, range(len(self.empty.columns)), f"in_spanner({src}, {dst}, ?, ?, ?, ?)", *arguments)
