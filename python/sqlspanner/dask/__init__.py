"""Filter an edge table on a Dask cluster.

Each task reads a share of the rows. The default method is then run in rounds, in which a task holds one part of the
graph. Any other is run by one task, which holds all of it. The answer is the one that a single process gives.
"""

from __future__ import annotations

import os
from urllib.request import url2pathname

from sqlspanner._native import Call, Plan
from sqlspanner._reader import elsewhere, inspect

try:
    import dask
    import dask.dataframe as dd
    import distributed
    import pandas as pd
    from dask.delayed import Delayed
    from dask.diagnostics.progress import ProgressBar

    from sqlspanner.dask._graph import Graph
    from sqlspanner.dask._job import Job
    from sqlspanner.dask._parquet import Parquet
    from sqlspanner.dask._sources import NAME, Source
    from sqlspanner.dask._sqlite import SQLite
except ImportError as error:
    raise ImportError("sqlspanner.dask needs the extra: pip install '.[dask]' in a clone of sqlspanner") from error

__all__ = ["collect", "spanner"]

_MOST_PARTITIONS = 65_000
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
    files get one for each worker, or more if they are large.
    """
    if partitions is not None and not 1 <= partitions <= _MOST_PARTITIONS:
        raise ValueError(f"{NAME}: partitions must be at least 1 and at most {_MOST_PARTITIONS:,}, got {partitions}")
    if isinstance(path, dd.DataFrame):
        frame = path if partitions in (None, path.npartitions) else path.repartition(npartitions=partitions)
        call = Call(NAME, stretch, seed, options, "the dataframe", [str(name) for name in frame.columns])
        plan, inputs = Plan.of(call), frame.to_delayed()
        return _result(Job(call, plan, len(inputs), None, frame.columns), frame._meta, inputs)
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{NAME}: expected a path or a Dask dataframe, got {type(path).__name__}; see dd.from_pandas")
    source = _open(os.fspath(path), table)
    call = Call(NAME, stretch, seed, options, source.name, list(source.empty.columns))
    plan = Plan.of(call)
    if isinstance(source, SQLite):
        source.survey()
    if partitions is None:
        client, share = _client(), min(max(plan.rows // 2, _FEWEST_ROWS), _MOST_ROWS)
        partitions = max(len(client.nthreads()) if client else 1, -(-source.count // share), 1)
    return _result(Job(call, plan, partitions, source, source.empty.columns), source.empty, [])


def _open(path: str, table: str) -> Source:
    if path.startswith(("file:///", "file://localhost/")):
        path = url2pathname(path[path.index("/", len("file://")) :])
    elif "://" in path:
        raise ValueError(f"{NAME}: {path} is not a local path; pass a dataframe, as of dask.dataframe.read_parquet")
    path = os.path.abspath(path)
    if os.path.isfile(path) and [found for found, _ in elsewhere(inspect, [path])] == [SQLite.format]:
        return SQLite(path, table)
    return Parquet(path)


def _result(job: Job, empty: pd.DataFrame, inputs: list[Delayed]) -> dd.DataFrame:
    graph = Graph(job, [part.key for part in inputs])
    tasks = {**(inputs[0].dask if inputs else {}), **graph.tasks}
    # Dask would otherwise turn a column of mixed IDs, or of blobs, into strings.
    with dask.config.set({"dataframe.convert-string": False}):
        result: dd.DataFrame = dd.from_delayed([Delayed(key, tasks) for key in graph.results], empty, verify_meta=False)
    return result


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
