"""A SQLite table or view as a source of rows."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import pandas as pd
import pyarrow as pa

import sqlspanner
from sqlspanner._native import Call
from sqlspanner.dask._sources import BATCH_ROWS, Source, frame_of, pandas_type


def _quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class SQLite(Source):
    def __init__(self, path: str, table: str) -> None:
        self.path, self.table, self.name = path, table, _quote(table)
        self.fingerprint = self.digest()
        with self.open() as con:
            names = [column[0] for column in con.execute(f"SELECT * FROM {self.name} LIMIT 0").description]
            self.empty = frame_of([pd.Series(dtype=object)] * len(names), names)
            self.rowids = self.find_rowids(con)

    def survey(self) -> None:
        """Count the rows and find the columns' types. That takes a scan, since any value can have any type."""
        kinds = {"null": 1, "integer": 2, "real": 4, "text": 8, "blob": 16}
        cases = " ".join(f"WHEN '{name}' THEN {bit}" for name, bit in kinds.items())
        inexact = "({0} > 9007199254740992 OR {0} < -9007199254740992)"
        kind = f"sum(DISTINCT CASE typeof({{0}}) {cases} END), max(typeof({{0}}) = 'integer' AND {inexact})"
        selection = ", ".join(kind.format(_quote(name)) for name in self.empty.columns)
        with self.open() as con:
            self.count, *found = con.execute(f"SELECT count(*), {selection} FROM {self.name}").fetchone()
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

    def open(self) -> closing[sqlite3.Connection]:
        return closing(sqlite3.connect(Path(self.path).as_uri() + "?mode=ro", uri=True))

    def find_rowids(self, con: sqlite3.Connection) -> range | None:
        """Return the range of the table's rowids, unless it has none to seek by."""
        listed = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE"
        hidden = "SELECT 1 FROM pragma_table_xinfo(?) WHERE name = '_rowid_' COLLATE NOCASE"
        if not con.execute(listed, [self.table]).fetchall() or con.execute(hidden, [self.table]).fetchall():
            return None
        try:
            low, high = (con.execute(f"SELECT {end}(_rowid_) FROM {self.name}").fetchone()[0] for end in ("min", "max"))
        except sqlite3.OperationalError:  # WITHOUT ROWID
            return None
        return range(0) if low is None else range(low, high + 1)

    def select(
        self, con: sqlite3.Connection, share: range, columns: Sequence[int], condition: str = "1", *parameters: object
    ) -> Iterator[pd.DataFrame]:
        if not share:
            return
        # With fewer columns, SQLite might go by an index, and so in another order.
        rows, bounds = f"{self.name} NOT INDEXED WHERE _rowid_ BETWEEN ? AND ? AND", [share.start, share.stop - 1]
        if self.rowids is None:
            rows, bounds = f"(SELECT * FROM {self.name} LIMIT ? OFFSET ?) WHERE", [len(share), share.start]
        cursor = con.execute(f"SELECT * FROM {rows} {condition}", [*bounds, *parameters])
        while batch := cursor.fetchmany(BATCH_ROWS // 4):
            series = [pd.Series([row[i] for row in batch], dtype=self.empty.dtypes.iloc[i]) for i in columns]
            yield frame_of(series, [self.empty.columns[i] for i in columns])

    def batches(self, share: range, columns: Sequence[int]) -> Iterator[pd.DataFrame]:
        with self.open() as con:
            yield from self.select(con, share, columns)

    def probed(self, share: range, call: Call, ends: Sequence[int]) -> Iterator[pd.DataFrame]:
        """Have SQLite filter a share, which it can do within any budget if the table is indexed."""
        src, dst = (_quote(self.empty.columns[i]) for i in ends[:2])
        arguments = [call.stretch, call.seed, self.name, call.options]
        with self.open() as con:
            sqlspanner.load(con)
            everything = range(len(self.empty.columns))
            yield from self.select(con, share, everything, f"in_spanner({src}, {dst}, ?, ?, ?, ?)", *arguments)
