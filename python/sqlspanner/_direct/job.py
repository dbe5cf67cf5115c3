"""What a call asks for, whatever kind of graph it is about."""

from __future__ import annotations

import functools
import itertools
import math
import numbers
import reprlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sqlspanner._direct import UNSAID
from sqlspanner._direct.blocks import blocks_of
from sqlspanner._direct.ends import Ends, Wanted, ends_of
from sqlspanner._native import Call, Messages, Plan, Streams, options_text
from sqlspanner._progress import Display, is_seen

Encoder = Callable[[str, Any, int], list[Any]]
"""Encodes a part of a column of vertices, given the role of its table, such as keep, and the part's first row."""

_SPARE_EDGES = 1 << 18
"""Up to so many beyond the budget are left to the library, which knows those that do not count."""
_watchers = itertools.count(1)
_ENTRIES = {
    "spanner": "spanner",
    "importance": "spanner_importance",
    "check": "spanner_check",
    "points": "spanner_points",
    "bundle": "spanner_check",
    "draw": "spanner_check",
}


def with_vertices(report: dict[str, Any], vertices: Sequence[Any]) -> dict[str, Any]:
    """Return a check's report with these in place of their positions."""
    if worst := report.get("worst_failure"):
        worst["edges"] = [[vertices[u], vertices[v]] for u, v in worst["edges"]]
        worst["vertices"] = [vertices[v] for v in worst["vertices"]]
        worst["src"], worst["dst"] = vertices[worst["src"]], vertices[worst["dst"]]
    return report


def is_flag(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


@dataclass(frozen=True)
class Reading:
    """The keywords that say what the graph is."""

    src: Hashable | None
    dst: Hashable | None
    weight: Hashable | None
    similarity: Hashable | None
    directed: bool | None
    ids: str | None
    per: list[Hashable] | None
    weight_is_said: bool
    """Whether the call has the keyword weight, if only as None."""

    @classmethod
    def of(cls, src: Any, dst: Any, weight: Any, similarity: Any, directed: Any, ids: Any, per: Any) -> Reading:
        names = None if per is None else list(per) if isinstance(per, list | tuple) else [per]
        said = weight is not UNSAID
        return cls(src, dst, weight if said else None, similarity, directed, ids, names or None, said)

    def names(self) -> list[str]:
        """Return those of all the columns that it names."""
        given = (self.src, self.dst, self.weight, self.similarity, *(self.per or ()))
        return [str(name) for name in given if name is not None]


@dataclass(frozen=True)
class Job:
    name: str
    """That of the package's function."""
    reading: Reading
    options: Mapping[str, object]
    """Those that do not depend on the kind of graph."""
    progress: bool | None
    stretch: float = 1
    others: Mapping[str, Any] = field(default_factory=dict)
    """The arguments that are tables besides the graph, by their roles."""
    columns: Mapping[str, Hashable | None] = field(default_factory=dict)
    """The keywords that name those of a table of points."""

    def __post_init__(self) -> None:
        for name, value in (("directed", self.reading.directed), ("progress", self.progress)):
            if value is not None and not is_flag(value):
                raise TypeError(f"{self.function}: {name} must be True or False, got {reprlib.repr(value)}")
        for column in self.reading.per or ():
            if is_flag(column) or not isinstance(column, str | numbers.Number):
                got = reprlib.repr(column)
                raise TypeError(f"{self.function}: per must name columns, as in per=['day', 'airline'], got {got}")

    @property
    def function(self) -> str:
        return f"sqlspanner.{self.name}"

    def error(self, message: str) -> ValueError:
        return ValueError(f"{self.function}: {message}")

    def refuse(self, kind: str, *keywords: str) -> None:
        if self.reading.per is not None:
            raise TypeError(f"{self.function}: per names columns, which {kind} lacks; pass the edges as a dataframe")
        for keyword in keywords:
            if getattr(self.reading, keyword) is not None:
                raise TypeError(f"{self.function}: {keyword} has no meaning for {kind}; leave it out")

    def measure(self, noun: str) -> tuple[str, Hashable | None]:
        """Return weight or similarity, and the name of the column or attribute that it gives, if any."""
        given = {"weight": self.reading.weight, "similarity": self.reading.similarity}
        named = {key: name for key, name in given.items() if name is not None and (not is_flag(name) or name)}
        for key, name in named.items():
            if callable(name):
                raise TypeError(
                    f"{self.function}: {key} cannot be a function; store its values in {noun}, and pass that name"
                )
            if is_flag(name) or not isinstance(name, Hashable):
                got = reprlib.repr(name)
                raise TypeError(f"{self.function}: {key} must name {noun}, as in {key}='value', got {got}")
        if len(named) > 1:
            raise self.error("weight and similarity each say what the lengths are; give one of them")
        return next(iter(named.items()), ("weight", None))

    def no_answers(self, rows: int) -> Any:
        """Return an array for the library to say of each row whether it stays, or its score."""
        return np.zeros(rows, np.bool_) if self.name == "spanner" else np.full(rows, np.nan)

    @property
    def parallel_rows(self) -> int:
        """How many of an edge's rows stay. The library must have accepted the options."""
        return 1 + sum(int(str(self.options.get(key) or 0)) for key in ("edge_faults", "vertex_faults"))

    @property
    def passes_over_absent(self) -> bool:
        return str(self.options.get("absent")).lower() == "ignore"

    def need_whole_stretch(self, remedy: str) -> None:
        """Refuse a stretch that shows the caller to have lengths in mind, for a graph that is read without any."""
        stretch, for_pairs = self.stretch, any(self.others.get(role) is not None for role in ("pairs", "places"))
        is_fraction = isinstance(stretch, numbers.Real) and 1 < stretch < math.inf and stretch % 1
        if is_fraction and self.name == "spanner" and not for_pairs:
            raise self.error(f"without lengths the stretch must be a whole number, got {stretch}; {remedy}")

    def plan(
        self,
        table: str,
        columns: Sequence[str],
        options: Mapping[str, object],
        shape: tuple[int, ...] | None = None,
        attribute: Hashable | None = None,
    ) -> Planned:
        """Check the options. A graph whose vertices are positions has the shape of its matrix, or an empty one."""
        lengths = options.get("weight", options.get("similarity"))
        column = None if lengths is None else str(lengths)
        wanted = Wanted(self.function, shape, bool(options.get("directed")), self.reading.names(), column, attribute)
        others = {role: ends_of(wanted, role, ends) for role, ends in self.others.items() if ends is not None}
        text = options_text({**self.options, **options, **{role: role for role in others if role != "kept"}})
        names = {role: ends.names for role, ends in others.items()}
        both_ways = [role for role, ends in others.items() if ends.both_ways]
        entry, numbered = _ENTRIES[self.name], shape is not None
        call = Call(self.function, self.stretch, 0, text, table, columns, entry, numbered, names, both_ways, True)
        return Planned(call, Plan.of(call), others, is_seen() if self.progress is None else self.progress)


@dataclass(frozen=True)
class Planned:
    call: Call
    plan: Plan
    others: Mapping[str, Ends]
    shows_progress: bool

    def run(self, step: str, messages: Messages, streams: Streams, vertices: Encoder) -> list[bytes]:
        streams = dict(streams)
        for role, table in self.others.items():
            streams[role] = blocks_of(table, self.plan.others[role], functools.partial(vertices, role))
        return self.run_alone(step, messages, streams)

    def run_alone(self, step: str, messages: Messages, streams: Streams) -> list[bytes]:
        """Run a step that reads none of the other tables."""
        watcher = next(_watchers)
        if not self.shows_progress:
            return self.call.run_aside(step, messages, streams, watcher=watcher)
        with closing(Display(watcher)) as display:
            return self.call.run_aside(step, messages, streams, display.update, watcher=watcher)

    def refuse_beyond_budget(self, edges: int) -> None:
        """Raise MemoryError if so many edges cannot fit, before anything is made for them."""
        if edges > self.plan.rows + _SPARE_EDGES:
            self.call.run("refuse", {}, bytes)
