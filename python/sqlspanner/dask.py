"""Filter an edge table on a Dask cluster.

An answer depends on the edge set, the seed and the options alone, so workers need no coordination:
each opens the same read-only data and filters its share of the rows.
"""

from __future__ import annotations

import glob
import hashlib
import os
import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sqlspanner

try:
    import dask
    import dask.dataframe as dd
    import distributed
    import pandas as pd
    from dask.diagnostics.progress import ProgressBar
except ImportError as error:
    raise ImportError("sqlspanner.dask needs the extra: pip install '.[dask]' in a clone of sqlspanner") from error

__all__ = ["collect", "spanner"]

_ENDPOINTS = [("src", "dst"), ("source", "target"), ("u", "v"), ("from", "to")]
_OPTION = re.compile(r'(\w+)\s*=\s*(?:"((?:[^"]|"")*)"|([^,]*))')


def spanner(
    path: str | os.PathLike[str],
    stretch: float,
    seed: int,
    *,
    table: str = "edges",
    options: str = "",
    partitions: int | None = None,
) -> dd.DataFrame:
    """Return, lazily, the rows for which ``in_spanner(src, dst, stretch, seed, table, options)`` is true.

    ``path`` is a SQLite file, of which ``table`` names a table or view, or else a Parquet file, folder or
    glob. Every worker must find the same data there. By default there is a partition for each worker.
    """
    if partitions is None:
        client = _client()
        partitions = max(len(client.nthreads()), 1) if client else 1
    if partitions < 1:
        raise ValueError(f"sqlspanner.dask.spanner: partitions must be at least 1, got {partitions}")
    location = os.path.abspath(path)
    kind = _SQLite if _is_sqlite(location) else _Parquet
    job = kind(location, table, stretch, seed, options)
    fingerprint = job.fingerprint()
    sample, first, end = job.survey()
    bounds = [first + (end - first) * i // partitions for i in range(partitions + 1)]
    # Dask would otherwise turn a column of mixed IDs, or of blobs, into strings.
    with dask.config.set({"dataframe.convert-string": False}):
        frame: dd.DataFrame = dd.from_map(
            _Share(job, fingerprint, sample[:0]), bounds[:-1], bounds[1:], meta=sample[:0], enforce_metadata=False
        )
    return frame


def collect(frame: dd.DataFrame, progress: bool = True) -> pd.DataFrame:
    """Compute a frame, with Dask's progress bar, on the current cluster or else in this process."""
    client = _client()
    if progress and client:
        frame = client.persist(frame)
        distributed.progress(frame)
    elif progress:
        with ProgressBar():
            frame = frame.persist()
    return frame.compute().reset_index(drop=True)


def _client() -> distributed.Client | None:
    try:
        client: distributed.Client = distributed.default_client()
    except ValueError:
        return None
    return client


def _is_sqlite(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def _quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@dataclass(frozen=True)
class _Job:
    path: str
    table: str
    stretch: float
    seed: int
    options: str

    def files(self) -> list[str]:
        raise NotImplementedError

    def survey(self) -> tuple[pd.DataFrame, int, int]:
        """Return a few rows, and the range of positions that the shares divide."""
        raise NotImplementedError

    def filter(self, columns: list[str], first: int, end: int) -> pd.DataFrame:
        raise NotImplementedError

    def fingerprint(self) -> str:
        """Digest each file's size and both its ends, which is where SQLite and Parquet record changes."""
        digest = hashlib.sha256()
        for name in self.files():
            with open(name, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                digest.update(str(size).encode() + file.read(4096))
                file.seek(max(size - 65536, 0))
                digest.update(file.read())
        return digest.hexdigest()

    def condition(self, columns: list[str]) -> str:
        names = {name.lstrip("\ufeff").lower(): name for name in reversed(columns)}
        named = {
            key.lower(): (quoted.replace('""', '"') or bare.strip()).lower()
            for key, quoted, bare in _OPTION.findall(self.options)
        }
        endpoints = [(named["src"], named["dst"])] if {"src", "dst"} <= named.keys() else _ENDPOINTS
        for src, dst in endpoints:
            if src in names and dst in names:
                return f"in_spanner({_quote(names[src])}, {_quote(names[dst])}, ?, ?, ?, ?)"
        raise ValueError(
            f"sqlspanner.dask.spanner: the columns of {self.path} are {', '.join(columns)}; "
            "unless the options src and dst name others, "
            f"the endpoints must be named {' or '.join(','.join(pair) for pair in endpoints)}"
        )


class _SQLite(_Job):
    def files(self) -> list[str]:
        log = self.path + "-wal"
        return [self.path] + ([log] if os.path.exists(log) and os.path.getsize(log) else [])

    def open(self) -> closing[sqlite3.Connection]:
        return closing(sqlite3.connect(Path(self.path).as_uri() + "?mode=ro", uri=True))

    def rowids(self, con: sqlite3.Connection) -> range | None:
        """Return the range of the table's rowids, unless it has none to seek by."""
        listed = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE"
        hidden = "SELECT 1 FROM pragma_table_xinfo(?) WHERE name = '_rowid_' COLLATE NOCASE"
        if not con.execute(listed, [self.table]).fetchall() or con.execute(hidden, [self.table]).fetchall():
            return None
        try:
            low, high = (
                con.execute(f"SELECT {end}(_rowid_) FROM {_quote(self.table)}").fetchone()[0] for end in ("min", "max")
            )
        except sqlite3.OperationalError:  # WITHOUT ROWID
            return None
        return range(0) if low is None else range(low, high + 1)

    def survey(self) -> tuple[pd.DataFrame, int, int]:
        with self.open() as con:
            sample = pd.read_sql_query(f"SELECT * FROM {_quote(self.table)} LIMIT 1000", con)
            self.condition(list(sample.columns))
            if (rowids := self.rowids(con)) is not None:
                return sample, rowids.start, rowids.stop
            return sample, 0, con.execute(f"SELECT count(*) FROM {_quote(self.table)}").fetchone()[0]

    def filter(self, columns: list[str], first: int, end: int) -> pd.DataFrame:
        with self.open() as con:
            sqlspanner.load(con)
            rows, share = f"{_quote(self.table)} WHERE _rowid_ BETWEEN ? AND ? AND", [first, end - 1]
            if self.rowids(con) is None:
                rows, share = f"(SELECT * FROM {_quote(self.table)} LIMIT ? OFFSET ?) WHERE", [end - first, first]
            parameters = [*share, self.stretch, self.seed, _quote(self.table), self.options]
            kept = con.execute(f"SELECT * FROM {rows} {self.condition(columns)}", parameters).fetchall()
            return pd.DataFrame.from_records(kept, columns=columns)


class _Parquet(_Job):
    def files(self) -> list[str]:
        if os.path.isfile(self.path):
            return [self.path]
        pattern = os.path.join(glob.escape(self.path), "**", "*.parquet") if os.path.isdir(self.path) else self.path
        if found := sorted(glob.glob(pattern, recursive=True)):
            return found
        raise FileNotFoundError(f"sqlspanner.dask.spanner: there is no SQLite file or Parquet data at {self.path}")

    def query(self, sql: str, parameters: list[Any]) -> pd.DataFrame:
        with sqlspanner.connect(config={"preserve_insertion_order": "true"}) as con:
            con.execute("SET enable_progress_bar = false")
            con.read_parquet([glob.escape(name) for name in self.files()]).create_view("edges")
            return con.execute(sql, parameters).df()

    def survey(self) -> tuple[pd.DataFrame, int, int]:
        sample = self.query("FROM edges LIMIT 0", [])
        self.condition(list(sample.columns))
        return sample, 0, int(self.query("SELECT count(*) AS n FROM edges", [])["n"][0])

    def filter(self, columns: list[str], first: int, end: int) -> pd.DataFrame:
        sql = f"FROM (FROM edges LIMIT ? OFFSET ?) WHERE {self.condition(columns)}"
        return self.query(sql, [end - first, first, self.stretch, self.seed, "edges", self.options])


@dataclass(frozen=True)
class _Share:
    """The task of one partition. It changes nothing, so Dask may run it again if a worker dies."""

    job: _Job
    fingerprint: str
    empty: pd.DataFrame

    def __call__(self, first: int, end: int) -> pd.DataFrame:
        kept = self.job.filter(list(self.empty.columns), first, end)
        if self.job.fingerprint() != self.fingerprint:
            raise RuntimeError(
                f"sqlspanner.dask.spanner: {self.job.path} has changed, or differs between machines; "
                "all workers must read the same data until the job ends"
            )
        return kept if len(kept) else self.empty
