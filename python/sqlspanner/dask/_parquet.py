"""Parquet files as a source of rows. DuckDB reads them, so that they are the rows that SQL gets."""

from __future__ import annotations

import contextlib
import functools
import glob
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sqlspanner import _literal
from sqlspanner._reader import inspect, quote
from sqlspanner.dask._sources import BATCH_ROWS, NAME, Source, frame_of, pandas_type

# pandas and Dask store an index that has no name under the last two, and do not count it as a column.
_NO_COLUMN = re.compile(r"sqlspanner_file|__index_level_\d+__|__null_dask_index__")


@functools.cache
def _database(process: int) -> duckdb.DuckDBPyConnection:
    """Return an empty one, which a process's tasks share."""
    settings = {"threads": 1, "enable_external_file_cache": False, "autoinstall_known_extensions": False}
    return duckdb.connect(config={**settings, "temp_directory": ""})


def _listed(files: Sequence[str]) -> str:
    """DuckDB takes each name for a pattern."""
    return "[" + ", ".join(_literal(glob.escape(file)) for file in files) + "]"


def _without_folders(files: Sequence[str]) -> str:
    return f"read_parquet({_listed(files)}, hive_partitioning = false)"


def _keys(folders: Sequence[str]) -> set[str]:
    return {unquote(folder.partition("=")[0]).lower() for folder in folders if "=" in folder}


def _types(con: duckdb.DuckDBPyConnection, rows: str) -> dict[str, str]:
    described = con.execute(f"DESCRIBE FROM {rows}").fetchall()
    return {name: kind for name, kind, *_ in described if not _NO_COLUMN.fullmatch(name)}


def _labelled(read: pa.DataType, written: pa.DataType) -> pa.DataType:
    """Give the type that DuckDB returns what it has left out of the one that was written, such as a time zone."""
    if pa.types.is_timestamp(read) and pa.types.is_timestamp(written) and read.tz:
        return pa.timestamp(read.unit, written.tz or read.tz)
    wider = (read, written) in [(pa.string(), pa.large_string()), (pa.binary(), pa.large_binary())]
    return written if wider or (read == pa.int64() and pa.types.is_duration(written)) else read


class Parquet(Source):
    format = "Parquet"

    def __init__(self, path: str) -> None:
        self.path = self.name = path
        self.paths = self.files()
        self.seen: set[tuple[int, ...]] = set()
        """What stat says of the files that have proved to be Parquet."""
        self.fingerprint = self.digest()
        self.listed = _listed(self.paths)
        self.rows = self.with_folders = f"read_parquet({self.listed}, filename = 'sqlspanner_file')"
        self.from_folders: list[str] = []
        """If self.rows leaves out all the folders, the columns that must be read from some of them."""
        with self.connect() as con:
            self.types = _types(con, self.rows)
            self.leave_out_folders_above(con)
            self.check_schemas(con)
            counts = f"SELECT file_name, num_rows FROM parquet_file_metadata({self.listed})"
            self.sizes: list[tuple[str, int]] = sorted(con.execute(counts).fetchall())
            self.count = sum(rows for _, rows in self.sizes)
            self.positions = range(self.count)
            self.kinds = self.arrow_types(con)
            complete = self.without_nulls(con)
        series = [pd.Series(dtype=pandas_type(kind, name not in complete)) for name, kind in self.kinds.items()]
        self.empty = frame_of(series, list(self.kinds))

    def files(self) -> list[str]:
        if os.path.isfile(self.path):
            return [self.path]
        found: list[str] = []
        for match in [self.path] if os.path.isdir(self.path) else glob.glob(self.path, recursive=True):
            found += _parquet_files(match) if os.path.isdir(match) else [match]
        if not found:
            raise FileNotFoundError(f"{NAME}: there is no SQLite file or Parquet data at {self.path}")
        return sorted(set(found))

    def inspect(self, files: Sequence[str]) -> Iterable[tuple[str | None, bytes]]:
        """Starting a process takes longer than reading a small share, so only a new or a changed file needs one."""
        marks = [(stat.st_dev, stat.st_ino, stat.st_size, stat.st_ctime_ns) for stat in map(os.stat, files)]
        if self.seen.issuperset(marks):
            return inspect(files)
        found = list(super().inspect(files))
        self.seen |= {mark for mark, (kind, _) in zip(marks, found, strict=True) if kind == self.format}
        return found

    def leave_out_folders_above(self, con: duckdb.DuckDBPyConnection) -> None:
        """DuckDB takes every folder such as day=1 for a column, however far above the given path it is."""
        given = Path(self.path).parts
        depth = len(given)
        if not os.path.exists(self.path):
            depth = next((i for i, part in enumerate(given) if glob.escape(part) != part), depth)
        folders = Path(self.paths[0]).parts[:-1]
        if not _keys(folders[:depth]):
            return
        stored = _types(con, _without_folders(self.paths[:1]))
        in_files = set(map(str.lower, stored))
        # The given folder itself may be one partition, unless that would replace a column.
        above, below = _keys(folders[: depth - 1]), _keys(folders[depth:])
        below |= _keys(folders[depth - 1 : depth]) - in_files - above
        if twice := _keys(folders[:depth]) & _keys(folders[depth:]):
            raise ValueError(
                f"{NAME}: folders above and below {self.path} both start with {min(twice)}=, and DuckDB would read "
                "the upper one; rename that, or pass a link to the path from elsewhere"
            )
        self.types = {
            name: kind if name.lower() in below else stored[name]
            for name, kind in self.types.items()
            if name.lower() in below or name in stored
        }
        self.from_folders = [name for name in self.types if name.lower() in below]
        self.rows = f"read_parquet({self.listed}, filename = 'sqlspanner_file', hive_partitioning = false)"

    @contextlib.contextmanager
    def connect(self) -> Iterator[duckdb.DuckDBPyConnection]:
        try:
            with _database(os.getpid()).cursor() as con:
                con.execute("SET enable_progress_bar = false")
                yield con
        except (duckdb.Error, pa.ArrowException, OSError) as error:
            cause = str(error).split("\n")[0][:1000]
            raise ValueError(
                f"{NAME}: DuckDB cannot read {self.path} as one table ({cause}); "
                "give all the files the same columns and types, or pass a dataframe"
            ) from error

    def check_schemas(self, con: duckdb.DuckDBPyConnection) -> None:
        """Fail if a file lacks a column, or has a value that DuckDB would change to fit the first file's type."""
        schemas: dict[str, list[Any]] = {}
        for file, *field in con.execute(f"FROM parquet_schema({self.listed})").fetchall():
            schemas.setdefault(file, []).append(field)
        alike: dict[str, list[str]] = {}
        for file, schema in sorted(schemas.items()):
            alike.setdefault(repr(schema), []).append(file)
        first = {name.lower(): kind for name, kind in _types(con, _without_folders(self.paths[:1])).items()}
        for files in list(alike.values())[1:]:
            for name, kind in _types(con, _without_folders(files)).items():
                if (wanted := first.get(name.lower(), kind)) == kind:
                    continue
                changed = f"TRY_CAST(TRY_CAST({quote(name)} AS {wanted}) AS {kind}) IS DISTINCT FROM {quote(name)}"
                if con.execute(f"FROM {_without_folders(files)} WHERE {changed} LIMIT 1").fetchall():
                    raise ValueError(
                        f"{NAME}: the column {quote(name)} is {kind} in {files[0]}, with values that do not fit "
                        f"its type in the first file, {wanted}; write all the files with one type"
                    )
            self.select(con, list(self.types), files[0], files[0], "LIMIT 1").read_all()

    def arrow_types(self, con: duckdb.DuckDBPyConnection) -> dict[str, pa.DataType]:
        read = self.select(con, list(self.types), "", "", "LIMIT 0").schema
        written = {}
        with contextlib.suppress(pa.ArrowException, OSError):
            written = {field.name: field.type for field in pq.read_schema(self.paths[0])}
        return {
            name: pa.uuid() if sql == "UUID" else _labelled(kind, written.get(name, kind))
            for (name, sql), kind in zip(self.types.items(), read.types, strict=True)
        }

    def without_nulls(self, con: duckdb.DuckDBPyConnection) -> set[str]:
        """Return the columns that are known to have no NULL, from the files' statistics or the folders' names."""
        statistics = f"""SELECT lower(path_in_schema) FROM parquet_metadata({self.listed}) WHERE stats_null_count = 0
            GROUP BY 1 HAVING sum(row_group_num_rows) = {self.count}"""
        known = con.execute(statistics).fetchall()

        def is_complete(name: str) -> bool:
            if f"{os.sep}{name}=".lower() not in self.paths[0].lower():
                return (name.lower(),) in known or not self.count
            rows = self.with_folders if name in self.from_folders else self.rows
            query = f"SELECT 1 FROM {rows} WHERE {quote(name)} IS NULL LIMIT 1"
            return not con.execute(query).fetchall()

        return set(filter(is_complete, self.types))

    def select(
        self, con: duckdb.DuckDBPyConnection, names: Sequence[str], first: str, last: str, rest: str
    ) -> pa.RecordBatchReader:
        """Read a range of the files. DuckDB is told of all, since it takes the types from them."""
        columns = ", ".join(quote(name) + "::BLOB" * (self.types[name] == "UUID") for name in names)
        files = f"sqlspanner_file BETWEEN {_literal(first)} AND {_literal(last)}"
        rows = f"{self.rows} WHERE {files} {rest}"
        if keys := [name for name in names if name in self.from_folders]:
            stored = ", ".join(["sqlspanner_file", *(quote(name) for name in names if name not in keys)])
            folders = f"SELECT {', '.join(map(quote, keys))} FROM {self.with_folders} WHERE {files} {rest}"
            rows = f"(SELECT {stored} FROM {rows}) POSITIONAL JOIN ({folders})"
        result: Any = con.sql(f"SELECT {columns} FROM {rows}")
        newest = getattr(type(result), "to_arrow_reader", None)  # DuckDB 1.4 has another name for it
        return newest(result, BATCH_ROWS) if newest else result.fetch_arrow_reader(BATCH_ROWS)

    def ranges(self, share: range) -> Iterator[tuple[str, str, str]]:
        """Yield the last arguments of select, for the parts of files and the run of whole ones that make up a share."""
        whole: list[str] = []
        start = 0
        for file, rows in self.sizes:
            low, high = max(share.start - start, 0), min(share.stop - start, rows)
            start += rows
            if low >= high:
                continue
            if high - low == rows:
                whole.append(file)
                continue
            if whole:
                yield whole[0], whole[-1], ""
                whole = []
            if "file_row_number" in map(str.lower, self.types):  # it hides DuckDB's own, which skips row groups
                yield file, file, f"LIMIT {high - low} OFFSET {low}"
            else:
                yield file, file, f"AND file_row_number BETWEEN {low} AND {high - 1}"
        if whole:
            yield whole[0], whole[-1], ""

    def batches(self, share: range, columns: Sequence[int]) -> Iterator[pd.DataFrame]:
        names, rows = [self.empty.columns[i] for i in columns], 0
        with self.connect() as con:
            for files in self.ranges(share):
                for batch in self.select(con, names, *files):
                    rows += batch.num_rows
                    yield frame_of(list(map(self.series, names, batch.columns)), names)
        if rows != len(share):
            raise RuntimeError(f"{NAME}: the files at {self.path} have other rows than they say; write them again")

    def series(self, name: str, values: pa.Array) -> pd.Series:
        kind, dtype = self.kinds[name], self.empty.dtypes[name]
        values = (values.cast(pa.binary(16)) if kind == pa.uuid() else values).cast(kind)
        if isinstance(dtype, pd.ArrowDtype):
            return pd.Series(pd.arrays.ArrowExtensionArray(values))
        return values.to_pandas().astype(dtype)


def _parquet_files(folder: str) -> Iterator[str]:
    """Find the files that Dask would. Spark and others keep their notes under names that start with _ or a dot."""

    def fail(error: OSError) -> None:
        raise error

    for parent, folders, names in os.walk(folder, onerror=fail, followlinks=True):
        folders[:] = [name for name in folders if "=" in name or not name.startswith(("_", "."))]
        for name in names:
            if name.lower().endswith((".parquet", ".parq", ".pq")) and not name.startswith(("_", ".")):
                yield os.path.join(parent, name)
