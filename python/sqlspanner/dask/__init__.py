"""Filter an edge table on a Dask cluster.

Each task reads a share of the rows. The methods greedy, and local without lengths, then go in rounds, in which no task
holds the graph. With per, each group goes to one task. The answer is the one that a single process gives.
"""

from __future__ import annotations

import os
from urllib.request import url2pathname

from sqlspanner._native import Call, Plan
from sqlspanner._reader import elsewhere, inspect

try:
    import dask.dataframe as dd
    import distributed
    import pandas as pd
    from dask.diagnostics.progress import ProgressBar

    from sqlspanner.dask._frames import filtered
    from sqlspanner.dask._graph import current_client, workers
    from sqlspanner.dask._job import Job
    from sqlspanner.dask._parquet import Parquet
    from sqlspanner.dask._sources import NAME, Source
    from sqlspanner.dask._sqlite import SQLite
    from sqlspanner.dask._ways import MOST_PARTITIONS, result
except ImportError as error:
    raise ImportError("sqlspanner.dask needs the extra: pip install '.[dask]' in a clone of sqlspanner") from error

__all__ = ["collect", "spanner"]

# By default a share is half of what the budget allows, within these bounds.
_FEWEST_ROWS, _MOST_ROWS = 100_000, 8_000_000


def spanner(
    path: str | os.PathLike[str] | dd.DataFrame,
    stretch: float,
    seed: int,
    *,
    table: str = "edges",
    options: str = "",
    partitions: int | None = None,
) -> dd.DataFrame:
    """Return, lazily, the rows for which ``in_spanner(src, dst, stretch, seed, table, options)`` is true.

    ``path`` is a Dask dataframe; a SQLite file, of which ``table`` names a table or view; or a Parquet file, folder or
    glob. Every worker must find the same files there. By default a dataframe keeps its partitions, and
    files get one for each worker, or more if they are large. With the option ``per``, the rows are those of the SQL
    function ``spanner``, whose method is ``best`` unless one is named.
    """
    if partitions is not None and not 1 <= partitions <= MOST_PARTITIONS:
        raise ValueError(f"{NAME}: partitions must be at least 1 and at most {MOST_PARTITIONS:,}, got {partitions}")
    if isinstance(path, dd.DataFrame):
        frame = path if partitions in (None, path.npartitions) else path.repartition(npartitions=partitions)
        call = Call(NAME, stretch, seed, options, "the dataframe", [str(name) for name in frame.columns])
        return filtered(frame, call, Plan.of(call))
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{NAME}: expected a path or a Dask dataframe, got {type(path).__name__}; see dd.from_pandas")
    source = _open(os.fspath(path), table)
    call = Call(NAME, stretch, seed, options, source.name, list(source.empty.columns))
    plan = Plan.of(call)
    if isinstance(source, SQLite):
        source.survey()
    if partitions is None:
        partitions = max(workers(), -(-source.count // min(max(plan.rows // 2, _FEWEST_ROWS), _MOST_ROWS)))
    return result(Job(call, plan, partitions, source, source.empty.columns), source.empty)


def _open(path: str, table: str) -> Source:
    if path.startswith(("file:///", "file://localhost/")):
        path = url2pathname(path[path.index("/", len("file://")) :])
    elif "://" in path:
        raise ValueError(f"{NAME}: {path} is not a local path; pass a dataframe, as of dask.dataframe.read_parquet")
    path = os.path.abspath(path)
    if os.path.isfile(path) and [found for found, _ in elsewhere(inspect, [path])] == [SQLite.format]:
        return SQLite(path, table)
    return Parquet(path)


def collect(frame: dd.DataFrame, progress: bool = True) -> pd.DataFrame:
    """Compute a frame, with Dask's progress bar, on the current cluster or else in this process."""
    client = current_client()
    if progress and client:
        frame = client.persist(frame)
        distributed.progress(frame)
    elif progress:
        with ProgressBar():
            frame = frame.persist()
    return frame.compute().reset_index(drop=True)
