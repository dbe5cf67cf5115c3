"""Parquet files as a source of rows."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds

from sqlspanner.dask._sources import BATCH_ROWS, Source, frame_of, pandas_type


def _series(values: pa.Array, dtype: Any) -> pd.Series:
    if isinstance(dtype, pd.ArrowDtype):
        return pd.Series(pd.arrays.ArrowExtensionArray(values.cast(dtype.pyarrow_dtype)))
    return values.to_pandas().astype(dtype)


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
        types = [pandas_type(kind, f.name not in whole) for f, kind in zip(fields, kinds, strict=True)]
        self.empty = frame_of([pd.Series(dtype=dtype) for dtype in types], [f.name for f in fields])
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
        found: list[str] = []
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
                    self.schema, columns=names, batch_size=BATCH_ROWS, batch_readahead=0, use_threads=False
                ):
                    first, end = max(share.start - at, 0), min(share.stop - at, batch.num_rows)
                    if first < end:
                        series = [_series(batch[name][first:end], self.empty.dtypes[name]) for name in names]
                        yield frame_of(series, names)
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
