"""Makes Dask's tasks of the library's steps."""

from __future__ import annotations

import itertools
import operator
import uuid
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import distributed

from sqlspanner.dask._job import Job, Step

Key = tuple[str, int]
_MERGED_AT_ONCE = 4
_READ = ("names", "ends", "lengths", "labels", "groups", "rows")


def current_client() -> distributed.Client | None:
    try:
        client: distributed.Client = distributed.default_client()
    except ValueError:
        return None
    return client


def workers() -> int:
    client = current_client()
    return max(len(client.nthreads()), 1) if client else 1


class Graph:
    """The tasks of a job, by their keys. Those of one step are named after it."""

    def __init__(self, job: Job, parts: int, frames: Sequence[Any]) -> None:
        self.token = uuid.uuid4().hex
        self.tasks: dict[Key, Any] = {}
        self.counts: dict[str, int] = {}
        self.picks: dict[tuple[Key, int], Key] = {}
        self.shares, self.parts = range(job.count), range(parts)
        # As a task of its own, the job goes to each worker once. Dask starts a task only on a worker that has
        # one of its inputs, so a single copy would leave the others idle at first.
        self.jobs = itertools.cycle([self.add("job", partial(operator.getitem, [job], 0)) for _ in range(workers())])
        self.reads = [self.add("read", Job.read, next(self.jobs), i, *frames[i : i + 1]) for i in self.shares]

    def add(self, name: str, function: Callable[..., Any], *arguments: Any) -> Key:
        self.counts[name] = self.counts.get(name, -1) + 1
        key = f"sqlspanner_{name}-{self.token}", self.counts[name]
        self.tasks[key] = (function, *arguments)
        return key

    def pick(self, results: Key, index: int) -> Key:
        if (results, index) not in self.picks:
            self.picks[results, index] = self.add("pick", operator.getitem, results, index)
        return self.picks[results, index]

    def share(self, number: int, *names: str) -> dict[str, Key]:
        """Return some of what has been read of one."""
        return {name: self.pick(self.reads[number], _READ.index(name)) for name in names}

    def of_all(self, name: str) -> list[Key]:
        return [self.share(i, name)[name] for i in self.shares]

    def step(
        self, name: str, number: int, results: int, fractions: Sequence[float] = (), /, **inputs: Key | list[Key]
    ) -> list[Key]:
        step = Step(name, tuple(inputs), number, len(self.parts), results, tuple(fractions))
        key = self.add(name, step, next(self.jobs), *inputs.values())
        return [key] if results == 1 else [self.pick(key, i) for i in range(results)]

    def one(self, name: str, number: int = 0, /, **inputs: Key | list[Key]) -> Key:
        return self.step(name, number, 1, **inputs)[0]

    def reduce(self, step: str, name: str, keys: list[Key]) -> Key:
        while len(keys) > 1:
            groups = [keys[i : i + _MERGED_AT_ONCE] for i in range(0, len(keys), _MERGED_AT_ONCE)]
            keys = [self.one(step, **{name: group}) for group in groups]
        return keys[0]

    def shuffle(
        self, step: str, known: dict[str, Key], *names: str, stays: Sequence[Key] = ()
    ) -> tuple[list[Key], list[list[Key]]]:
        """Run a step on some of what has been read of each share. Return the shares' routes, and each part's pieces."""
        own = [self.share(i, *names) | ({"stays": stays[i]} if stays else {}) for i in self.shares]
        sent = [self.step(step, i, 1 + len(self.parts), **known, **own[i]) for i in self.shares]
        routes, *pieces = map(list, zip(*sent, strict=True))
        return routes, pieces

    def back(self, step: str, every: Key, routes: list[Key], verdicts: list[Key]) -> list[Key]:
        """Take the parts' verdicts back to the shares."""
        return [self.one(step, i, all=every, routes=routes[i], verdicts=verdicts) for i in self.shares]
