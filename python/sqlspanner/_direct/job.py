"""What a call asks for, whatever kind of graph it is about."""

from __future__ import annotations

import itertools
import math
import numbers
import reprlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sqlspanner._direct.ends import Ends, ends_of
from sqlspanner._native import Call, Plan, options_text
from sqlspanner._progress import Display, is_seen

Encoder = Callable[[str, Any], list[Any]]
"""Encodes one endpoint column of keep or pairs, given which of the two it is of."""

_watchers = itertools.count(1)


_KEYWORDS = {
    "weighted=true": "weight='weight'",
    "weighted=false": "weight=None",
    "similarity=weight": "similarity='weight'",
    "directed=true": "directed=True",
    "directed=false": "directed=False",
    "absent=ignore": "absent='ignore'",
}


@contextmanager
def in_keywords() -> Iterator[None]:
    """Have the library's errors advise keywords, where they would advise options that are spelt otherwise."""
    try:
        yield
    except ValueError as error:
        message = str(error)
        for option, keyword in _KEYWORDS.items():
            message = message.replace(f"add the option '{option}'", f"pass {keyword}")
        if message != str(error):
            error.args = (message,)
        raise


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
    weight_is_said: bool
    """Whether the call has the keyword weight, if only as None."""


@dataclass(frozen=True)
class Job:
    function: str
    reading: Reading
    options: Mapping[str, object]
    """Those that do not depend on the kind of graph."""
    progress: bool | None
    stretch: float = 1
    seed: int = 0
    entry: str = "in_spanner"
    """The SQL function that gives the answers."""
    others: Mapping[str, Any] = field(default_factory=dict)
    """The arguments keep and pairs."""

    def __post_init__(self) -> None:
        for name, value in (("directed", self.reading.directed), ("progress", self.progress)):
            if value is not None and not is_flag(value):
                raise TypeError(f"{self.function}: {name} must be True or False, got {reprlib.repr(value)}")

    def error(self, message: str) -> ValueError:
        return ValueError(f"{self.function}: {message}")

    def refuse(self, kind: str, *keywords: str) -> None:
        for keyword in keywords:
            if getattr(self.reading, keyword) is not None:
                raise TypeError(f"{self.function}: {keyword} has no meaning for {kind}; leave it out")

    def measure(self, noun: str) -> tuple[str, Hashable | None]:
        """Return weight or similarity, and the name of the column or attribute that it gives, if any."""
        given = {"weight": self.reading.weight, "similarity": self.reading.similarity}
        named = {key: name for key, name in given.items() if name is not None and (not is_flag(name) or name)}
        for key, name in named.items():
            if is_flag(name) or not isinstance(name, Hashable):
                got = reprlib.repr(name)
                raise TypeError(f"{self.function}: {key} must name {noun}, as in {key}='value', got {got}")
        if len(named) > 1:
            raise self.error("weight and similarity each say what the lengths are; give one of them")
        return next(iter(named.items()), ("weight", None))

    @property
    def passes_over_absent(self) -> bool:
        return str(self.options.get("absent")).lower() == "ignore"

    def need_whole_stretch(self, remedy: str) -> None:
        """Refuse a stretch that shows the caller to have lengths in mind, for a graph that is read without any."""
        stretch = self.stretch
        if (
            isinstance(stretch, numbers.Real)
            and 1 < stretch < math.inf
            and stretch % 1
            and self.others["pairs"] is None
        ):
            raise self.error(f"without lengths the stretch must be a whole number, got {stretch}; {remedy}")

    def plan(
        self, table: str, columns: Sequence[str], options: Mapping[str, object], shape: tuple[int, ...] | None = None
    ) -> Planned:
        """Check the options. A graph whose vertices are positions has the shape of its matrix, or an empty one."""
        arcs = bool(options.get("directed"))
        given = {role: ends for role, ends in self.others.items() if ends is not None}
        others = {role: ends_of(self.function, role, ends, shape, arcs) for role, ends in given.items()}
        text = options_text({**self.options, **options, **{role: role for role in others}})
        names = {role: ends.names for role, ends in others.items()}
        both_ways = [role for role, ends in others.items() if ends.both_ways]
        numbered = shape is not None
        call = Call(
            self.function, self.stretch, self.seed, text, table, columns, self.entry, numbered, names, both_ways, True
        )
        return Planned(call, Plan.of(call), others, is_seen() if self.progress is None else self.progress)


@dataclass(frozen=True)
class Planned:
    call: Call
    plan: Plan
    others: Mapping[str, Ends]
    shows_progress: bool

    def run(self, step: str, messages: dict[str, list[Any]], encode: Encoder) -> list[bytes]:
        for role, ends in self.others.items():
            for end, position in zip(("src", "dst"), self.plan.others[role], strict=True):
                messages[f"{role}.{end}"] = encode(role, ends.column(position))
        watcher = next(_watchers)
        if not self.shows_progress:
            return self.call.run_aside(step, messages, watcher=watcher)
        with closing(Display(watcher)) as display:
            return self.call.run_aside(step, messages, display.update, watcher=watcher)

    def answer_rows(self, columns: Sequence[list[Any]], encode: Encoder) -> NDArray[Any]:
        """Given src, dst and perhaps weight, return whether each row is kept, or its score or NaN."""
        answers: NDArray[Any] = np.zeros(len(columns[0][0]), np.bool_ if self.plan.filters else np.float64)
        self.run("rows", dict(zip(("src", "dst", "weight"), columns, strict=False), answers=[answers]), encode)
        return answers
