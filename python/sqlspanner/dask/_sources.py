"""Files of rows, which every worker reads its share of."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

BATCH_ROWS = 1 << 18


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
