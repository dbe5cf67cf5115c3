"""The results of a job's tasks, which stay on disk.

Dask decides where a piece goes and how long it lives, as for any result. But its bytes are in a file that has no
name, so they take no memory between tasks, and nothing is left when the piece is dropped or the worker is killed.
"""

from __future__ import annotations

import asyncio
import contextlib
import mmap
import pickle
import tempfile
import threading
import weakref
from collections.abc import Iterable
from typing import Any, SupportsIndex

import dask
import distributed
import numpy as np

_SMALL = 4096
_FILE_BYTES = 256 << 20
_lock = threading.Lock()


class _File:
    """Holds many pieces, since a process may have only so many files open."""

    newest: weakref.ref[_File] | None = None
    folder: str | None = None

    def __init__(self) -> None:
        # A piece that arrives from another worker does so outside any task, and goes where the last task's did.
        with contextlib.suppress(ValueError):
            _File.folder = distributed.get_worker().local_directory
        try:
            self.file = tempfile.TemporaryFile(dir=self.folder or dask.config.get("temporary-directory", None))  # noqa: SIM115
        except FileNotFoundError:
            self.file = tempfile.TemporaryFile()  # noqa: SIM115
        self.size = 0
        weakref.finalize(self, self.file.close)

    @classmethod
    def store(cls, data: memoryview) -> tuple[_File, int]:
        with _lock:
            file = cls.newest and cls.newest()
            if not file or file.size >= _FILE_BYTES:
                file = cls()
                cls.newest = weakref.ref(file)
            start = file.size + -file.size % 8
            file.file.seek(start)
            file.file.write(data)
            file.file.flush()
            file.size = start + data.nbytes
            return file, start

    def mapped(self) -> mmap.mmap:
        with _lock:
            return mmap.mmap(self.file.fileno(), self.size, access=mmap.ACCESS_READ)


class Piece:
    """Some bytes, and the checksums of the rows that they come from."""

    def __init__(self, data: Any, origin: tuple[int, ...] = ()) -> None:
        view = memoryview(data).cast("B")
        self.size, self.origin = view.nbytes, origin
        self.small = bytes(view) if self.size <= _SMALL else b""
        self.file: _File | None
        self.file, self.start = _File.store(view) if self.size > _SMALL else (None, 0)

    def __sizeof__(self) -> int:
        return self.size  # what it costs to move, by which Dask places tasks

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        if self.file:
            _note_sent(self)
        data = mapped([self])[0].tobytes()  # a map would keep the file for as long as anything keeps the message
        return Piece, (pickle.PickleBuffer(data) if int(protocol) >= 5 else data, self.origin)


class Pieces(list[Piece]):
    """The results of a step."""


def mapped(pieces: Iterable[Piece]) -> list[Any]:
    """Return the bytes of each piece, as an array. Only the pages that are read take memory, until the arrays go."""
    maps: dict[_File, mmap.mmap] = {}
    arrays = []
    for piece in pieces:
        if piece.file and piece.file not in maps:
            maps[piece.file] = piece.file.mapped()
        arrays.append(np.frombuffer(maps[piece.file] if piece.file else piece.small, np.uint8, piece.size, piece.start))
    return arrays


_sent: weakref.WeakSet[Piece] = weakref.WeakSet()
_sweeping: weakref.WeakSet[distributed.Worker] = weakref.WeakSet()


def _note_sent(piece: Piece) -> None:
    """If a transfer breaks, the sender's log keeps the traceback for good, and through it the piece and its file."""
    with _lock:
        for worker in _workers():
            _sent.add(piece)
            if worker not in _sweeping:
                _sweeping.add(worker)
                worker.loop.add_callback(_sweep, worker)


async def _sweep(worker: distributed.Worker) -> None:
    """Wait until this process's workers have no more use for any piece, and take the files from those that are left."""
    await asyncio.sleep(1)
    while _sent and worker in _workers() and any(map(_may_use_pieces, _workers())):
        await asyncio.sleep(1)
    with _lock:
        _sweeping.discard(worker)
        if worker in _workers():
            for piece in list(_sent):
                piece.file = None
            _sent.clear()


def _workers() -> list[distributed.Worker]:
    return [worker for worker in distributed.Worker._instances if worker.status.name in ("running", "paused")]


def _may_use_pieces(worker: distributed.Worker) -> bool:
    held = (task.type for task in worker.state.tasks.values() if task.state == "memory")
    return bool(worker.state.executing) or any(kind in (Piece, Pieces) for kind in held)
