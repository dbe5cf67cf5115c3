"""A job's tasks. sqlfunc/python/internal/dask says what each of the library's steps does."""

from __future__ import annotations

import os
import pickle
import reprlib
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import distributed
import numpy as np
import pandas as pd
import pyarrow as pa

from sqlspanner._native import Call, Plan
from sqlspanner.dask._columns import encode
from sqlspanner.dask._parquet import Parquet
from sqlspanner.dask._pieces import Piece, Pieces, mapped
from sqlspanner.dask._sources import NAME, Source
from sqlspanner.dask._sqlite import SQLite


@dataclass(frozen=True)
class _TooLarge:
    """Takes the place of all later results, once a step is over the budget and SQLite may yet manage by probes."""

    message: str

    def __getitem__(self, _: int) -> _TooLarge:
        return self


def _changed() -> RuntimeError:
    return RuntimeError(
        f"{NAME}: some rows came out differently, or in another order, when they were read again; "
        "store them first, as with to_parquet"
    )


def _checksum(messages: Iterable[Any], value: int = 0) -> int:
    for message in messages:
        value = zlib.crc32(message, value)
    return value


def _threads() -> int:
    try:
        return int(distributed.get_worker().state.nthreads)
    except ValueError:
        return os.cpu_count() or 1


@dataclass(frozen=True)
class Job:
    """A task changes nothing, so Dask may run it again if a worker dies.

    Each piece has the checksums of the shares that it comes from, or one for them all, so that no two runs mix.
    """

    call: Call
    plan: Plan
    count: int
    source: Source | None
    """None for a dataframe."""
    columns: pd.Index

    def run(self, step: str, number: int, messages: dict[str, Any], origin: tuple[int, ...]) -> Any:
        try:
            keep = partial(Piece, origin=origin)
            return Pieces(self.call.run(step, messages, keep, number=number, count=self.count, threads=_threads()))
        except MemoryError as error:
            if isinstance(self.source, SQLite):
                return _TooLarge(str(error))
            raise

    def step(self, step: str, number: int, names: Sequence[str], *inputs: Any) -> Any:
        groups = [given if isinstance(given, list) else [given] for given in inputs]
        pieces = [piece for group in groups for piece in group]
        if refusal := next((piece for piece in pieces if isinstance(piece, _TooLarge)), None):
            return refusal
        origin = _origin(step, number, dict(zip(names, groups, strict=True)))
        arrays = iter(mapped(pieces))
        messages = {name: [next(arrays) for _ in group] for name, group in zip(names, groups, strict=True)}
        if step == "join":
            return Pieces([Piece(np.concatenate(messages["parts"]), origin)])
        results = self.run(step, number, messages, origin)
        if step == "whole" and not isinstance(results, _TooLarge):
            for piece, checksum in zip(results, origin, strict=True):
                piece.origin = (checksum,)
        return results

    def share(self, number: int) -> range:
        assert self.source
        first, size = self.source.positions.start, self.source.positions.stop - self.source.positions.start
        return range(first + size * number // self.count, first + size * (number + 1) // self.count)

    def lined_up(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Put a partition's columns in the dataframe's order. Dask does not promise that they are."""
        if frame.columns.equals(self.columns):
            return frame
        if len(frame.columns) == len(self.columns) == len(frame.columns.intersection(self.columns)):
            return frame.reindex(columns=self.columns)
        raise ValueError(
            f"{NAME}: a partition has the columns {reprlib.repr(list(frame.columns))}, and the dataframe "
            f"{reprlib.repr(list(self.columns))}; give all partitions the same ones"
        )

    def encode(self, column: pd.Series) -> list[Any]:
        return encode(column, nan_is_null=not isinstance(self.source, Parquet))

    def read(self, number: int, frame: pd.DataFrame | None = None) -> Any:
        """Return what the step read gives and, for a dataframe, its rows."""
        batches: Iterable[pd.DataFrame]
        if self.source:
            self.source.check_unchanged()
            batches = self.source.batches(self.share(number), self.plan.edges.columns)
        else:
            assert frame is not None
            frame = self.lined_up(frame)
            batches = [frame.iloc[:, self.plan.edges.columns]]
        messages: dict[str, list[Any]] = {name: [] for name in ("src", "dst", "weight")[: len(self.plan.edges.columns)]}
        checksum = rows = 0
        for batch in batches:
            for i, column in enumerate(messages.values()):
                column += self.encode(batch.iloc[:, i])
                checksum = _checksum(column[-3:], checksum)
            if (rows := rows + len(batch)) > self.plan.rows:
                break  # the step refuses so many
        results = self.run("read", number, messages, (checksum,))
        del messages
        pa.default_memory_pool().release_unused()
        return results if self.source else Pieces([*results, Piece(pickle.dumps(frame, 5), (checksum,))])

    def finish(self, number: int, kept: Piece | _TooLarge, rows: Piece | None = None) -> pd.DataFrame:
        if rows:
            assert isinstance(kept, Piece)
            if rows.origin != kept.origin:
                raise _changed()
            return pickle.loads(mapped([rows])[0])[mapped([kept])[0].view(bool)]
        assert self.source
        try:
            frames = list(self.filtered(number, kept) if isinstance(kept, Piece) else self.probed(number, kept))
        finally:
            self.source.check_unchanged()
        frame = pd.concat(frames, ignore_index=True) if frames else self.source.empty
        del frames
        pa.default_memory_pool().release_unused()
        return frame

    def filtered(self, number: int, kept: Piece) -> Iterator[pd.DataFrame]:
        assert self.source
        mask, checksum = mapped([kept])[0].view(bool), 0
        for batch in self.source.batches(self.share(number), range(len(self.source.empty.columns))):
            if len(batch) > len(mask):
                raise _changed()
            for i in self.plan.edges.columns:
                checksum = _checksum(self.encode(batch.iloc[:, i]), checksum)
            yield batch[mask[: len(batch)]]
            mask = mask[len(batch) :]
        if len(mask) or (checksum,) != kept.origin:
            raise _changed()

    def probed(self, number: int, refusal: _TooLarge) -> Iterator[pd.DataFrame]:
        assert isinstance(self.source, SQLite)
        try:
            yield from self.source.probed(self.share(number), self.call, self.plan.edges.columns)
        except Exception as error:
            if "memory budget" not in str(error):
                raise
            advice = "; or run spanner_index on the table, so that it can be probed" * ("spanner_index" in str(error))
            raise MemoryError(refusal.message + advice) from error


def _origin(step: str, number: int, groups: dict[str, list[Piece]]) -> tuple[int, ...]:
    """Return the origin of a step's results, or fail if its inputs come from different readings of the rows."""

    def agreed(*origins: tuple[int, ...]) -> tuple[int, ...]:
        if len(set(origins)) > 1:
            raise _changed()
        return origins[0]

    if step in ("merge", "whole"):
        shares = zip(*groups.values(), strict=True)
        return tuple(checksum for share in shares for checksum in agreed(*(piece.origin for piece in share)))
    if step == "divide":
        return (hash(groups["names"][0].origin),)
    if step in ("scatter", "select"):
        every = groups["all"][0].origin
        own = agreed(
            every[number : number + 1], *(p.origin for name in ("names", "ends") for p in groups.get(name, []))
        )
        others = [p.origin for name, group in groups.items() if name not in ("all", "names", "ends") for p in group]
        job = agreed((hash(every),), *others)
        return job if step == "scatter" else own
    return agreed(*(piece.origin for group in groups.values() for piece in group))
