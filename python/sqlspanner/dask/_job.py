"""A job's tasks, and the graph that connects them. sqlfunc/internal/shares says what each of the library's steps does."""

from __future__ import annotations

import json
import operator
import os
import pickle
import uuid
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import distributed
import numpy as np
import pandas as pd
import pyarrow as pa

from sqlspanner._native import Call
from sqlspanner.dask._columns import encode
from sqlspanner.dask._pieces import Piece, mapped
from sqlspanner.dask._sources import Source, SQLite

Key = tuple[str, int]
_MERGED_AT_ONCE = 4


@dataclass(frozen=True)
class Plan:
    columns: list[int]
    """The positions of src, dst and, if it is read, the weight."""
    rounds: bool
    rows: int
    """How many fit in the budget."""

    @classmethod
    def of(cls, call: Call) -> Plan:
        return cls(**json.loads(call.run("plan", {}, bytes)[0]))


@dataclass(frozen=True)
class _TooLarge:
    """Takes the place of all later results, once a step is over the budget and SQLite may yet manage by probes."""

    message: str

    def __getitem__(self, _: int) -> _TooLarge:
        return self


def _changed() -> RuntimeError:
    return RuntimeError(
        "sqlspanner.dask.spanner: some rows came out differently, or in another order, when they were read again; "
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

    Each piece has the checksums of the shares that it comes from, or one for them all, so that two runs are never mixed.
    """

    call: Call
    plan: Plan
    count: int
    source: Source | None
    """None for a dataframe."""

    def run(self, step: str, number: int, messages: dict[str, Any], origin: tuple[int, ...]) -> Any:
        try:
            keep = partial(Piece, origin=origin)
            return self.call.run(step, messages, keep, number=number, count=self.count, threads=_threads())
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
            return [Piece(np.concatenate(messages["parts"]), origin)]
        results = self.run(step, number, messages, origin)
        if step == "whole" and not isinstance(results, _TooLarge):
            for piece, checksum in zip(results, origin, strict=True):
                piece.origin = (checksum,)
        return results

    def share(self, number: int) -> range:
        assert self.source
        first, size = self.source.positions.start, self.source.positions.stop - self.source.positions.start
        return range(first + size * number // self.count, first + size * (number + 1) // self.count)

    def read(self, number: int, frame: pd.DataFrame | None = None) -> Any:
        """Return what the step read gives and, for a dataframe, its rows."""
        batches: Iterable[pd.DataFrame]
        if self.source:
            self.source.check_unchanged()
            batches = self.source.batches(self.share(number), self.plan.columns)
        else:
            assert frame is not None
            batches = [frame.iloc[:, self.plan.columns]]
        messages: dict[str, list[Any]] = {name: [] for name in ("src", "dst", "weight")[: len(self.plan.columns)]}
        checksum = rows = 0
        for batch in batches:
            for i, column in enumerate(messages.values()):
                column += encode(batch.iloc[:, i])
                checksum = _checksum(column[-3:], checksum)
            if (rows := rows + len(batch)) > self.plan.rows:
                break  # the step refuses so many
        results = self.run("read", number, messages, (checksum,))
        del messages
        pa.default_memory_pool().release_unused()
        return results if self.source else [*results, Piece(pickle.dumps(frame, 5), (checksum,))]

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
            for i in self.plan.columns:
                checksum = _checksum(encode(batch.iloc[:, i]), checksum)
            yield batch[mask[: len(batch)]]
            mask = mask[len(batch) :]
        if len(mask) or (checksum,) != kept.origin:
            raise _changed()

    def probed(self, number: int, refusal: _TooLarge) -> Iterator[pd.DataFrame]:
        assert isinstance(self.source, SQLite)
        try:
            yield from self.source.probed(self.share(number), self.call, self.plan.columns)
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


class Graph:
    """The tasks of a job, by their keys. Those of one step are named after it."""

    def __init__(self, job: Job, frames: Sequence[Any] | None) -> None:
        self.job, self.token = job, uuid.uuid4().hex
        self.tasks: dict[Key, Any] = {}
        self.counts: dict[str, int] = {}
        # As a task of its own, the job goes to each worker once.
        self.key = self.add("job", partial(operator.getitem, [job], 0))
        self.shares = range(job.count)
        reads = [self.add("read", Job.read, self.key, i, *([frames[i]] if frames else [])) for i in self.shares]
        names, ends = ([self.pick(read, j) for read in reads] for j in range(2))
        if job.plan.rounds:
            kept = self.rounds(names, ends)
        else:
            kept = self.step("whole", 0, job.count, names=names, ends=ends, lengths=[self.pick(r, 2) for r in reads])
        rows = [[self.pick(read, 3)] if frames else [] for read in reads]
        self.results = [self.add("rows", Job.finish, self.key, i, kept[i], *rows[i]) for i in self.shares]

    def add(self, name: str, function: Callable[..., Any], *arguments: Any) -> Key:
        self.counts[name] = self.counts.get(name, -1) + 1
        key = f"sqlspanner_{name}-{self.token}", self.counts[name]
        self.tasks[key] = (function, *arguments)
        return key

    def pick(self, results: Key, index: int) -> Key:
        return self.add("pick", operator.getitem, results, index)

    def step(self, step: str, number: int, results: int, **inputs: Key | list[Key]) -> list[Key]:
        key = self.add(step, partial(_step, step, number, tuple(inputs)), self.key, *inputs.values())
        return [self.pick(key, i) for i in range(results)]

    def rounds(self, names: list[Key], ends: list[Key]) -> list[Key]:
        def join(parts: Iterable[Key]) -> Key:
            return self.step("join", 0, 1, parts=list(parts))[0]

        def each_part(step: str, **inputs: Key | list[Key]) -> list[Key]:
            return [self.step(step, i, 1, bounds=bounds, lists=lists[i], degrees=degrees, **inputs)[0] for i in parts]

        merged, parts = names, self.shares
        while len(merged) > 1:
            groups = [merged[i : i + _MERGED_AT_ONCE] for i in range(0, len(merged), _MERGED_AT_ONCE)]
            merged = [self.step("merge", 0, 1, names=group)[0] for group in groups]
        bounds, keys = self.step("divide", 0, 2, names=merged[0])
        known = {"bounds": bounds, "all": merged[0]}
        scattered = [
            self.step("scatter", i, 1 + len(parts), names=names[i], ends=ends[i], **known) for i in self.shares
        ]
        routes, *pieces = map(list, zip(*scattered, strict=True))
        gathered = [self.step("gather", i, 3, bounds=bounds, keys=keys, pieces=pieces[i]) for i in parts]
        lists, degrees, ranks = [g[0] for g in gathered], join(g[1] for g in gathered), join(g[2] for g in gathered)
        lent = each_part("lend", wanted=each_part("scouts", ranks=ranks))
        places = join(each_part("places", ranks=ranks, lent=lent))
        led = each_part("leaders", ranks=ranks, places=places)
        found = {"bounds": bounds, "degrees": degrees, "keys": keys, "ranks": ranks, "places": places}
        verdicts = [
            self.step("owners", i, 1, lists=lists[i], pieces=pieces[i], lent=lent, led=led, **found)[0] for i in parts
        ]
        return [self.step("select", i, 1, all=merged[0], routes=routes[i], verdicts=verdicts)[0] for i in self.shares]


def _step(step: str, number: int, names: Sequence[str], job: Job, *inputs: Any) -> Any:
    return job.step(step, number, names, *inputs)
