"""Files of rows, which every worker reads its share of."""

from __future__ import annotations

import glob
import hashlib
import os
import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds

import sqlspanner
from sqlspanner._native import Call

_BATCH_ROWS = 1 << 18


def open_source(path: str, table: str) -> Source:
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if file.read(16) == b"SQLite format 3\0":
                return SQLite(path, table)
    try:
        return Parquet(path)
    except pa.ArrowInvalid as error:
        raise ValueError(
            f"sqlspanner.dask.spanner: {path} is neither SQLite nor Parquet ({error}); "
            "for any other format, pass a dataframe, such as that of dask.dataframe.read_csv"
        ) from error


class Source:
    """Rows at positions, which the shares divide."""

    path: str
    name: str
    """What errors call the rows."""
    empty: pd.DataFrame
    """The columns, with types that hold every value exactly."""
    positions: range
    count: int
    fingerprint: str

    def files(self) -> list[str]:
        raise NotImplementedError

    def batches(self, share: range, columns: Sequence[int]) -> Iterator[pd.DataFrame]:
        raise NotImplementedError

    def digest(self) -> str:
        """Digest each file's size and both its ends, which is where SQLite and Parquet record changes."""
        digest = hashlib.sha256()
        for name in self.files():
            with open(name, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                digest.update(str(size).encode() + file.read(4096))
                file.seek(max(size - 65536, 0))
                digest.update(file.read())
        return digest.hexdigest()

    def check_unchanged(self) -> None:
        if self.digest() != self.fingerprint:
            raise RuntimeError(
                f"sqlspanner.dask.spanner: {self.path} has changed, or differs between machines; "
                "all workers must read the same data until the job ends"
            )


def _quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _pandas_type(kind: pa.DataType, has_nulls: bool) -> Any:
    """NumPy's types have no NULL, and none for text, decimals or dates."""
    plain = pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind)
    if pa.types.is_timestamp(kind) or (plain and not has_nulls):
        return kind.to_pandas_dtype()
    return pd.ArrowDtype(kind)


def _series(values: pa.Array, dtype: Any) -> pd.Series:
    if isinstance(dtype, pd.ArrowDtype):
        return pd.Series(pd.arrays.ArrowExtensionArray(values.cast(dtype.pyarrow_dtype)))
    return values.to_pandas().astype(dtype)


def _frame(columns: Sequence[pd.Series], names: Sequence[str]) -> pd.DataFrame:
    frame = pd.DataFrame(dict(enumerate(columns)), copy=False)
    frame.columns = pd.Index(names)
    return frame


class SQLite(Source):
    def __init__(self, path: str, table: str) -> None:
        self.path, self.table, self.name = path, table, _quote(table)
        self.fingerprint = self.digest()
        with self.open() as con:
            names = [column[0] for column in con.execute(f"SELECT * FROM {self.name} LIMIT 0").description]
            self.empty = _frame([pd.Series(dtype=object)] * len(names), names)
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
                columns.append(pd.Series(dtype=_pandas_type(types[present], has_nulls and not present & 4)))
        self.empty = _frame(columns, list(self.empty.columns))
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
        while batch := cursor.fetchmany(_BATCH_ROWS // 4):
            series = [pd.Series([row[i] for row in batch], dtype=self.empty.dtypes.iloc[i]) for i in columns]
            yield _frame(series, [self.empty.columns[i] for i in columns])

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


class Parquet(Source):
    def __init__(self, path: str) -> None:
        self.path = self.name = path
        self.fingerprint = self.digest()
        files = self.files()
        # Without this a UUID would come as a blob, which is another ID than DuckDB reads.
        parquet = ds.ParquetFileFormat(arrow_extensions_enabled=True)
        dataset = ds.dataset(files, format=parquet, partitioning="hive", partition_base_dir=self.base(files))
        self.groups: list[tuple[ds.ParquetFileFragment, int, int]] = []
        """Each row group's file, number and rows."""
        whole = set(dataset.schema.names)
        for fragment in dataset.get_fragments():
            keys = {
                name
                for name, value in ds.get_partition_keys(fragment.partition_expression).items()
                if value is not None
            }
            for number in range(fragment.metadata.num_row_groups):
                group = fragment.metadata.row_group(number)
                chunks = [
                    (chunk.path_in_schema, chunk.statistics) for chunk in map(group.column, range(group.num_columns))
                ]
                if group.num_rows:
                    self.groups.append((fragment, number, group.num_rows))
                    whole &= keys | {
                        name for name, stats in chunks if stats and stats.has_null_count and not stats.null_count
                    }
        self.schema = dataset.schema
        # pandas and Dask store an index that has no name under these, and do not count it as a column.
        fields = [f for f in self.schema if not re.fullmatch(r"__index_level_\d+__|__null_dask_index__", f.name)]
        kinds = [f.type.value_type if pa.types.is_dictionary(f.type) else f.type for f in fields]
        types = [_pandas_type(kind, f.name not in whole) for f, kind in zip(fields, kinds, strict=True)]
        self.empty = _frame([pd.Series(dtype=dtype) for dtype in types], [f.name for f in fields])
        self.count = sum(rows for _, _, rows in self.groups)
        self.positions = range(self.count)

    def base(self, files: list[str]) -> str:
        """Return the folder below which the names of folders, such as day=1, are columns."""
        if os.path.isdir(self.path):
            return self.path
        return os.path.dirname(files[0] if os.path.isfile(self.path) else re.split(r"[*?\[]", self.path)[0])

    def files(self) -> list[str]:
        if os.path.isfile(self.path):
            return [self.path]
        found = []
        for match in [self.path] if os.path.isdir(self.path) else glob.glob(self.path, recursive=True):
            found += _parquet_files(match) if os.path.isdir(match) else [match]
        if not found:
            raise FileNotFoundError(f"sqlspanner.dask.spanner: there is no SQLite file or Parquet data at {self.path}")
        return sorted(set(found))

    def batches(self, share: range, columns: Sequence[int]) -> Iterator[pd.DataFrame]:
        names, start = [self.empty.columns[i] for i in columns], 0
        for fragment, number, rows in self.groups:
            if start < share.stop and share.start < start + rows:
                at = start
                for batch in fragment.subset(row_group_ids=[number]).to_batches(
                    self.schema, columns=names, batch_size=_BATCH_ROWS, batch_readahead=0, use_threads=False
                ):
                    first, end = max(share.start - at, 0), min(share.stop - at, batch.num_rows)
                    if first < end:
                        series = [_series(batch[name][first:end], self.empty.dtypes[name]) for name in names]
                        yield _frame(series, names)
                    if (at := at + batch.num_rows) >= share.stop:
                        break
            start += rows


def _parquet_files(folder: str) -> Iterator[str]:
    """Find the files that Dask would. Spark and others keep their notes under names that start with _ or a dot."""
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = [name for name in folders if "=" in name or not name.startswith(("_", "."))]
        for name in names:
            if name.endswith((".parquet", ".parq", ".pq")) and not name.startswith(("_", ".")):
                yield os.path.join(parent, name)
