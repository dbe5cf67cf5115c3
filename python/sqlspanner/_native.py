"""Calls the library's functions without a database. sqlfunc/python is the other end."""

from __future__ import annotations

import ctypes
import decimal
import functools
import json
import mmap
import numbers
import os
import reprlib
import struct
import uuid
from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any, TypeVar

import sqlspanner

NULL, INTEGER, FLOAT, TEXT, BLOB, OTHER, DECIMAL, COARSE = range(8)
_OVER_BUDGET = 2
_THREAD_BYTES = 12 << 20
_TICK = 0.1
"""The seconds between two looks at a step that runs aside."""
_Result = TypeVar("_Result")
_Emitter = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int64)


class _Message(ctypes.Structure):
    _fields_ = (("name", ctypes.c_char_p), ("data", ctypes.c_void_p), ("size", ctypes.c_int64))


_Fetcher = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_char_p, ctypes.POINTER(ctypes.POINTER(_Message)))
Messages = Mapping[str, Sequence[Any]]
Streams = Mapping[str, Iterator[Messages]]
"""The library asks for one block of a stream at a time, and is done with it when it asks for the next."""


@functools.cache
def _entry() -> Any:
    function = ctypes.CDLL(sqlspanner.loadable_path()).sqlspanner_step
    function.argtypes = [ctypes.c_char_p, ctypes.POINTER(_Message), ctypes.c_int, _Emitter, _Fetcher]
    return function


def _locate(buffer: Any) -> tuple[int | None, int]:
    """Return the address and the size of bytes, or of an array, Python's or NumPy's."""
    if isinstance(buffer, array):
        return buffer.buffer_info()[0], len(buffer) * buffer.itemsize
    if isinstance(buffer, bytes):
        return ctypes.cast(ctypes.c_char_p(buffer), ctypes.c_void_p).value, len(buffer)
    return buffer.ctypes.data, buffer.nbytes


def _listed(messages: Messages) -> Any:
    listed = [_Message(name.encode(), *_locate(buffer)) for name, buffers in messages.items() for buffer in buffers]
    return (_Message * len(listed))(*listed)


def size_of(messages: Messages) -> int:
    return sum(_locate(buffer)[1] for buffers in messages.values() for buffer in buffers)


def _value(value: object) -> tuple[int, int | bytes]:
    """Return a value's kind, and its word or its text. They are what the engines would make of it."""
    if value is None:
        return NULL, 0
    if type(value) is int and -(2**63) <= value < 2**63:  # the usual cases, before the slow tests
        return INTEGER, value
    if isinstance(value, str | uuid.UUID):
        return TEXT, str(value).encode(errors="surrogatepass")
    if isinstance(value, decimal.Decimal) and value.is_finite():
        if not -(2**63) <= value < 2**64 or value != value.to_integral_value():
            return DECIMAL, str(value).encode()
        value = int(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return (INTEGER, int(value)) if -(2**63) <= int(value) < 2**63 else (TEXT, str(value).encode())
    if isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool):
        return FLOAT, struct.unpack("q", struct.pack("d", float(value)))[0]
    if isinstance(value, bytes | bytearray | memoryview):
        return BLOB, bytes(value)
    return OTHER, repr(value).encode(errors="replace")


def encode(values: Iterable[object]) -> list[Any]:
    """Return a batch of a column, as three messages."""
    kinds, words, text = bytearray(), array("q"), bytearray()
    for kind, content in map(_value, values):
        if isinstance(content, bytes):
            text += content
        kinds.append(kind)
        words.append(len(text) if isinstance(content, bytes) else content)
    return [bytes(kinds), words.tobytes(), bytes(text)]


def mark_coarse(kinds: Any, numbers: Any, bits: int) -> None:
    """In the kinds of a column of floats of so many bits, mark those at whose size not all whole numbers exist."""
    if bits < 64:
        kinds[abs(numbers) >= 2 ** {16: 11, 32: 24}[bits]] = COARSE


def options_text(options: Mapping[str, object]) -> str:
    """Write the options that are not None as SQL takes them."""

    def quoted(value: object) -> str:
        return "+".join(map(quoted, value)) if isinstance(value, list) else '"' + str(value).replace('"', '""') + '"'

    return ", ".join(f"{key}={quoted(value)}" for key, value in options.items() if value is not None)


@dataclass(frozen=True)
class Call:
    """What all the steps of a job have in common."""

    function: str
    stretch: float
    seed: int
    options: str
    table: str
    columns: Sequence[str]
    entry: str = "in_spanner"
    """The SQL function that gives the answers."""
    numbered: bool = False
    """Whether the vertices are positions."""
    others: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The columns of its other tables, such as keep."""
    bothways: Sequence[str] = ()
    """Those of them that come from an undirected graph."""
    keywords: bool = False
    """Whether the user has given the options as those."""

    def run(
        self,
        step: str,
        messages: Messages,
        keep: Callable[[memoryview], _Result],
        streams: Streams | None = None,
        /,
        **details: int,
    ) -> list[_Result]:
        """Run a step, and return what keep makes of each result. Raise MemoryError if it is over the budget."""
        if not isinstance(self.options, str):
            given = reprlib.repr(self.options)
            raise TypeError(f"{self.function}: options must be text, such as 'weight=km', got {given}")
        shared = ("options", "table", "columns", "entry", "numbered", "others", "bothways", "keywords")
        request = {"step": step, **{name: getattr(self, name) for name in shared}, **details}
        named = {**messages, "stretch": encode([self.stretch]), "seed": encode([self.seed])}
        listed = _listed(named)
        fetched: list[Any] = []
        results: list[_Result] = []
        failures: list[BaseException] = []
        last = b""

        def emit(address: int | None, size: int) -> bool:
            nonlocal last
            try:
                view = memoryview((ctypes.c_ubyte * size).from_address(address) if address and size else b"").cast("B")
                last = bytes(view[:20_000])
                results.append(keep(view))
            except BaseException as error:
                failures.append(error)
            return not failures

        def fetch(stream: bytes, block: Any) -> int:
            try:
                fetched.clear()
                fetched.append(next((streams or {})[stream.decode()], {}))
                fetched.append(_listed(fetched[0]))
                block[0] = ctypes.cast(fetched[1], ctypes.POINTER(_Message))
                return len(fetched[1])
            except BaseException as error:
                failures.append(error)
                return -1

        status = _entry()(json.dumps(request).encode(), listed, len(listed), _Emitter(emit), _Fetcher(fetch))
        if failures:
            raise failures[0]
        if status:
            kind = MemoryError if status == _OVER_BUDGET else ValueError
            raise kind(f"{self.function}: {last.decode(errors='replace')}")
        return results

    def run_aside(
        self,
        step: str,
        messages: Messages,
        streams: Streams | None = None,
        tick: Callable[[], None] = lambda: None,
        **details: int,
    ) -> list[bytes]:
        """Run a step on all cores but off this thread, so that Ctrl-C reaches it. Call tick now and then."""
        try:  # Python waits for ever for a thread that runs out of memory as it starts
            mmap.mmap(-1, _THREAD_BYTES, access=mmap.ACCESS_COPY).close()
        except OSError:
            raise MemoryError(
                f"{self.function}: the process's limit on memory (ulimit -v or -d) leaves next to no room; raise it"
            ) from None
        stop = array("i", [0])
        threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        with ThreadPoolExecutor(1) as pool:
            try:
                job = pool.submit(
                    lambda: self.run(step, {**messages, "stop": [stop]}, bytes, streams, threads=threads, **details)
                )
                while not wait([job], _TICK).done:  # Windows does not interrupt a wait without an end
                    tick()
            finally:
                stop[0] = 1
        return job.result()


@dataclass(frozen=True)
class Positions:
    """Those of the columns to read in a table."""

    columns: list[int]
    """Of src, dst and, if it is read, the weight."""
    per: list[int]
    coordinates: list[int]
    """Those of a table of points, whose IDs are both src and dst."""


@dataclass(frozen=True)
class Plan:
    edges: Positions
    others: dict[str, Positions]
    rows: int
    """How many fit in the budget."""
    way: str
    """How a cluster divides the work."""
    picks: bool
    """Whether only the shortest of parallel rows stays."""
    probes: bool
    """Whether SQLite can answer without loading the graph."""
    degrees: bool
    """Whether the coordinates are longitude and latitude."""

    @classmethod
    def of(cls, call: Call) -> Plan:
        plan = json.loads(call.run("plan", {}, bytes)[0])
        others = {role: Positions(**positions) for role, positions in plan.pop("others").items()}
        return cls(Positions(**plan.pop("edges")), others, **plan)
