"""How the steps depend on each other, in each way to divide a job. Each returns which rows of the shares stay."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph

from sqlspanner.dask._graph import Graph, Key, workers
from sqlspanner.dask._job import Job

MOST_PARTITIONS = 65_000
_SMALL_PART = 1_000_000
_PARTS_OF_A_WORKER = 4
"""Groups of equal sizes can take unequal times, which Dask evens out if it has enough tasks."""
_FIRST_ROUND, _GROWTH = 1 / 64, 2**0.25
"""Greedy's first round has that share of the edges, and each further one lets what has been decided grow so much."""
_LAG = 2
"""A round is sifted by the spanner of so many rounds before, so that the workers need not wait for the last one."""


def result(
    job: Job, empty: pd.DataFrame, inputs: Sequence[Delayed] = (), divisions: tuple[Any, ...] | None = None
) -> dd.DataFrame:
    """Return the kept rows, lazily. A job without a source needs the partitions of its dataframe."""
    g = Graph(job, _parts(job), [part.key for part in inputs])
    stays = {"whole": _whole, "groups": _groups, "greedy": _greedy, "local": _local}[job.plan.way](g, job)
    rows = [g.share(i, "rows").values() if inputs else () for i in g.shares]
    keys = [g.add("rows", Job.finish, next(g.jobs), i, stays[i], *rows[i]) for i in g.shares]
    layer: dict[Any, Any] = {**(inputs[0].dask if inputs else {}), **g.tasks}
    # With a layer that they all share, Dask goes through the tasks once, and not for each partition.
    tasks = HighLevelGraph({g.token: layer}, {g.token: set()})
    # Dask would otherwise turn a column of mixed IDs, or of blobs, into strings.
    with dask.config.set({"dataframe.convert-string": False}):
        parts = [Delayed(key, tasks, layer=g.token) for key in keys]
        frame: dd.DataFrame = dd.from_delayed(parts, empty, divisions, verify_meta=False)
    return frame


def _parts(job: Job) -> int:
    """Return into how many the graph is cut. A shuffle has a task for each share and part, so tiny parts cost time."""
    parts = job.count
    if job.source:
        needed = -(-job.source.count // max(min(job.plan.rows // 2, _SMALL_PART), 1))
        parts = min(max(needed, 2 * workers()), parts)
    return min(max(parts, _PARTS_OF_A_WORKER * workers()), MOST_PARTITIONS) if job.plan.way == "groups" else parts


def _whole(g: Graph, _: Job) -> list[Key]:
    return g.step("whole", 0, len(g.shares), **{name: g.of_all(name) for name in ("names", "ends", "lengths")})


def _groups(g: Graph, _: Job) -> list[Key]:
    every = g.reduce("merge", "names", g.of_all("labels"))
    bounds, keys = g.step("deal", 0, 2, names=every)
    known = {"all": every, "bounds": bounds}
    routes, pieces = g.shuffle("route", known, "names", "ends", "lengths", "labels", "groups")
    verdicts = [g.one("groups", i, bounds=bounds, keys=keys, pieces=pieces[i]) for i in g.parts]
    return g.back("collect", every, routes, verdicts)


def rounds_of_greedy(parts: int, workers: int) -> list[list[float]]:
    """Return for each round the fractions of all edges at which its ranges end. None has more than a part."""
    count = round(math.log(max(1 / _FIRST_ROUND, parts), _GROWTH))
    rounds = []
    for start, end in itertools.pairwise([0, *(_GROWTH**-left for left in range(count, -1, -1))]):
        ranges = max(math.ceil((end - start) * parts), math.ceil(min(workers, parts) / _LAG))
        rounds.append([start + (end - start) * (i + 1) / ranges for i in range(ranges)])
    return rounds


def _greedy(g: Graph, job: Job) -> list[Key]:
    every = g.reduce("merge", "names", g.of_all("names"))
    bounds, _, size = g.step("divide", 0, 3, names=every)
    known = {"all": every, "bounds": bounds}
    pieces = g.shuffle("send", known, "names", "ends", "lengths")[1]
    united = [g.step("unite", i, 3, bounds=bounds, size=size, pieces=pieces[i]) for i in g.parts]
    edges, degrees, samples = map(list, zip(*united, strict=True))
    rounds = rounds_of_greedy(len(g.parts), workers())
    ends, summed = [end for ranges in rounds for end in ranges], g.reduce("add", "degrees", degrees)
    positions, lasts = g.step("order", 0, 2, ends[:-1], bounds=bounds, degrees=summed, samples=samples)
    cuts = [g.step("cut", i, len(ends), edges=edges[i], positions=positions, lasts=lasts) for i in g.parts]
    ranges = map(list, zip(*cuts, strict=True))
    kept: list[Key] = []
    for own in rounds:
        earlier = kept[: max(len(kept) - _LAG + 1, 0)]
        left = [g.one("sift", bounds=bounds, pieces=next(ranges), kept=earlier) for _ in own]
        kept = [*kept, g.one("extend", bounds=bounds, left=left, kept=kept)]
    found = {"positions": positions, "index": g.one("index", bounds=bounds, kept=kept)}
    stays = [g.one("mark", i, **known, **found, **g.share(i, "names", "ends")) for i in g.shares]
    return _without_rivals(g, known, stays) if job.plan.picks else stays


def _local(g: Graph, job: Job) -> list[Key]:
    def join(parts: Iterable[Key]) -> Key:
        return g.one("join", parts=list(parts))

    def each_part(step: str, **inputs: Key | list[Key]) -> list[Key]:
        return [g.one(step, i, bounds=bounds, lists=lists[i], degrees=degrees, **inputs) for i in g.parts]

    every = g.reduce("merge", "names", g.of_all("names"))
    bounds, keys = g.step("divide", 0, 2, names=every)
    known = {"all": every, "bounds": bounds}
    routes, pieces = g.shuffle("scatter", known, "names", "ends")
    gathered = [g.step("gather", i, 3, bounds=bounds, keys=keys, pieces=pieces[i]) for i in g.parts]
    lists, degrees, ranks = [own[0] for own in gathered], *(join(own[i] for own in gathered) for i in (1, 2))
    lent = each_part("lend", wanted=each_part("scouts", ranks=ranks))
    places = join(each_part("places", ranks=ranks, lent=lent))
    led = each_part("leaders", ranks=ranks, places=places)
    found = {"bounds": bounds, "degrees": degrees, "keys": keys, "ranks": ranks, "places": places}
    verdicts = [g.one("owners", i, lists=lists[i], pieces=pieces[i], lent=lent, led=led, **found) for i in g.parts]
    stays = g.back("select", every, routes, verdicts)
    return _without_rivals(g, known, stays) if job.plan.picks else stays


def _without_rivals(g: Graph, known: dict[str, Key], stays: list[Key]) -> list[Key]:
    """Leave of parallel rows the shortest."""
    routes, pieces = g.shuffle("send", known, "names", "ends", "lengths", stays=stays)
    return g.back("collect", known["all"], routes, [g.one("rivals", i, pieces=pieces[i]) for i in g.parts])
