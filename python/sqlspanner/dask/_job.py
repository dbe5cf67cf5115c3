"""A job's tasks. sqlfunc/python/internal/dask says what each of the library's steps does."""

from __future__ import annotations

import contextlib
import os
import pickle
import reprlib
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import distributed
import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
import pyarrow as pa

from sqlspanner._direct.blocks import group_messages
from sqlspanner._direct.ends import ends_of_table
from sqlspanner._direct.wording import in_python
from sqlspanner._native import Call, Messages, Plan, Streams
from sqlspanner.dask._columns import encode
from sqlspanner.dask._origins import Checksum, changed, origin_of
from sqlspanner.dask._parquet import Parquet
from sqlspanner.dask._pieces import Piece, Pieces, mapped
from sqlspanner.dask._sources import BATCH_ROWS, Source
from sqlspanner.dask._sqlite import SQLite


@dataclass(frozen=True)
class _TooLarge:
    """Takes the place of all later results, once a step is over the budget and SQLite may yet manage by probes."""

    message: str

    def __getitem__(self, _: int) -> _TooLarge:
        return self


@dataclass(frozen=True)
class Step:
    """One of the library's, as a task runs it."""

    name: str
    inputs: tuple[str, ...]
    number: int
    """That of its share or part."""
    count: int
    """How many parts there are."""
    results: int
    """If there is one, the task gives it as it is."""
    fractions: tuple[float, ...] = ()

    def __call__(self, job: Job, *inputs: Any) -> Any:
        results = job.step(self, *inputs)
        return results[0] if self.results == 1 else results


def _column(frame: pd.DataFrame, at: int, named: Sequence[str]) -> pd.Series:
    """The levels of the index follow the columns."""
    if at < len(frame.columns):
        return frame.iloc[:, at]
    return ends_of_table(nw.from_native(frame, eager_only=True), named).column(at).to_native()


def _threads() -> int:
    try:
        return int(distributed.get_worker().state.nthreads)
    except ValueError:
        return os.cpu_count() or 1


@dataclass(frozen=True)
class Job:
    """A task changes nothing, so Dask may run it again if a worker dies."""

    call: Call
    plan: Plan
    count: int
    source: Source | None
    """None for a dataframe."""
    columns: pd.Index
    named: Sequence[str] = ()
    """The names that the call gives columns, by which a dataframe's index may count as one."""
    others: Mapping[str, Sequence[Messages]] = field(default_factory=dict)
    """The blocks of the tables keep, pairs and places."""

    def run(self, step: str, messages: Messages, streams: Streams, **details: int) -> Any:
        try:
            with in_python() if self.call.keywords else contextlib.nullcontext():
                return Pieces(self.call.run(step, messages, Piece, streams, threads=_threads(), **details))
        except MemoryError as error:
            if isinstance(self.source, SQLite) and self.plan.probes:
                return _TooLarge(str(error))
            raise

    def step(self, step: Step, *inputs: Any) -> Any:
        groups = {
            name: given if isinstance(given, list) else [given] for name, given in zip(step.inputs, inputs, strict=True)
        }
        pieces = [piece for group in groups.values() for piece in group]
        if refusal := next((piece for piece in pieces if isinstance(piece, _TooLarge)), None):
            return refusal
        origin = origin_of(self.call.function, step.name, step.number, groups)
        arrays = iter(mapped(pieces))
        messages = {name: [next(arrays) for _ in group] for name, group in groups.items()}
        if step.name == "join":
            return Pieces([Piece(np.concatenate(messages["parts"]), origin)])
        streams = {role: iter(blocks) for role, blocks in self.others.items()}
        messages["fractions"] = [np.array(step.fractions, np.float64)]
        results = self.run(step.name, messages, streams, number=step.number, count=step.count)
        for i, piece in enumerate(results if isinstance(results, Pieces) else ()):
            piece.origin = origin[i : i + 1] if step.name == "whole" else origin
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
            f"{self.call.function}: a partition has the columns {reprlib.repr(list(frame.columns))}, and the dataframe "
            f"{reprlib.repr(list(self.columns))}; give all partitions the same ones"
        )

    def block(self, columns: Sequence[pd.Series]) -> Messages:
        """Encode some rows, given the columns that the plan reads."""
        ends, per = columns[: len(self.plan.edges.columns)], columns[len(self.plan.edges.columns) :]
        nan_is_null = not isinstance(self.source, Parquet)
        block = {
            name: encode(column, nan_is_null) for name, column in zip(("src", "dst", "weight"), ends, strict=False)
        }
        return block | group_messages([nw.from_native(column, series_only=True) for column in per])

    @property
    def positions(self) -> list[int]:
        return self.plan.edges.columns + self.plan.edges.per

    def batches(self, number: int, frame: pd.DataFrame | None) -> Generator[list[pd.Series], None, None]:
        """Yield the columns that the plan reads, of some rows at a time."""
        if self.source:
            self.source.check_unchanged()
            distinct = sorted(set(self.positions))
            for batch in self.source.batches(self.share(number), distinct):
                yield [batch.iloc[:, distinct.index(i)] for i in self.positions]
            return
        assert frame is not None
        columns = [_column(frame, i, self.named) for i in self.positions]
        for first in range(0, len(frame), BATCH_ROWS):
            yield [column.iloc[first : first + BATCH_ROWS] for column in columns]

    def read(self, number: int, frame: pd.DataFrame | None = None) -> Any:
        """Return what the step read gives and, for a dataframe, its rows."""
        frame, checksum = None if frame is None else self.lined_up(frame), Checksum()
        with contextlib.closing(self.batches(number, frame)) as batches:
            blocks = (checksum.add(self.block(batch)) for batch in batches if len(batch[0]))
            results = self.run("read", {}, {"edges": blocks})
        pa.default_memory_pool().release_unused()
        if not self.source:
            results.append(Piece(pickle.dumps(frame, 5)))
        for piece in results if isinstance(results, Pieces) else ():
            piece.origin = checksum.origin
        return results

    def finish(self, number: int, kept: Piece | _TooLarge, rows: Piece | None = None) -> pd.DataFrame:
        if rows:
            assert isinstance(kept, Piece)
            if rows.origin != kept.origin:
                raise changed(self.call.function)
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
        mask, checksum = mapped([kept])[0].view(bool), Checksum()
        for batch in self.source.batches(self.share(number), range(len(self.source.empty.columns))):
            if len(batch) > len(mask):
                raise changed(self.call.function)
            if len(batch):
                checksum.add(self.block([batch.iloc[:, i] for i in self.positions]))
            yield batch[mask[: len(batch)]]
            mask = mask[len(batch) :]
        if len(mask) or checksum.origin != kept.origin:
            raise changed(self.call.function)

    def probed(self, number: int, refusal: _TooLarge) -> Iterator[pd.DataFrame]:
        assert isinstance(self.source, SQLite)
        try:
            yield from self.source.probed(self.share(number), self.call, self.plan.edges.columns)
        except Exception as error:
            if "memory budget" not in str(error):
                raise
            advice = "; or run spanner_index on the table, so that it can be probed" * ("spanner_index" in str(error))
            raise MemoryError(refusal.message + advice) from error
