"""How a job's tasks depend on each other."""

from __future__ import annotations

import operator
import uuid
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from sqlspanner.dask._job import Job

Key = tuple[str, int]
_MERGED_AT_ONCE = 4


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
