"""Files of rows, which every worker reads its share of."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from sqlspanner._reader import elsewhere, inspect

NAME = "sqlspanner.dask.spanner"
BATCH_ROWS = 1 << 18


class Source:
    """Rows at positions, which the shares divide."""

    format: str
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

    def inspect(self, files: Sequence[str]) -> Iterable[tuple[str | None, bytes]]:
        return elsewhere(inspect, files)

    def digest(self) -> str:
        """Digest the files, which must be of the format. Only then may this process open a Parquet file."""
        digest, files = hashlib.sha256(), self.files()
        for name, (found, part) in zip(files, self.inspect(files), strict=True):
            if found != self.format and name != self.path + "-wal":
                raise ValueError(
                    f"{NAME}: {name} is neither a single SQLite file nor Parquet; "
                    "for any other format, pass a dataframe, such as that of dask.dataframe.read_csv"
                )
            digest.update(part)
        return digest.hexdigest()

    def check_unchanged(self) -> None:
        if self.digest() != self.fingerprint:
            raise RuntimeError(
                f"{NAME}: {self.path} has changed, or differs between machines; "
                "all workers must read the same data until the job ends"
            )


def pandas_type(kind: pa.DataType, has_nulls: bool) -> Any:
    """NumPy's types have no NULL, and none for text, decimals or dates."""
    plain = pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind)
    if pa.types.is_timestamp(kind) or (plain and not has_nulls):
        return kind.to_pandas_dtype()
    return pd.ArrowDtype(kind)


def frame_of(columns: Sequence[pd.Series], names: Sequence[str]) -> pd.DataFrame:
    frame = pd.DataFrame(dict(enumerate(columns)), copy=False)
    frame.columns = pd.Index(names)
    return frame
