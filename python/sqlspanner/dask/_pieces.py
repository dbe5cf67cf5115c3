"""The results of a job's tasks, which stay on disk.

Dask decides where a piece goes and how long it lives, as for any result. But its bytes are in a file that has no
name, so they take no memory between tasks, and nothing is left when the piece is dropped or the worker is killed.
"""

from __future__ import annotations

import asyncio
import contextlib
import gc
import logging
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
        (data,) = mapped([self])
        return Piece, (pickle.PickleBuffer(data) if int(protocol) >= 5 else data.tobytes(), self.origin)


def mapped(pieces: Iterable[Piece]) -> list[Any]:
    """Return the bytes of each piece, as an array. Only the pages that are read take memory, until the arrays go."""
    maps: dict[_File, mmap.mmap] = {}
    arrays = []
    for piece in pieces:
        if piece.file and piece.file not in maps:
            maps[piece.file] = piece.file.mapped()
        arrays.append(np.frombuffer(maps[piece.file] if piece.file else piece.small, np.uint8, piece.size, piece.start))
    return arrays


def _release_after_transfer(record: logging.LogRecord) -> bool:
    """A worker keeps its log records, and that of a broken transfer has the pieces among its traceback's variables.

    So once the transfer's task has ended, the record keeps only the traceback's text.
    """

    def release(_: object) -> None:
        if record.exc_info:
            record.exc_text = record.exc_text or logging.Formatter().formatException(record.exc_info)
            error, record.exc_info = record.exc_info[1], None
            # The first cause also stays with the broken connection, which Dask never frees.
            while error:
                error = error.with_traceback(None).__cause__
            gc.collect()  # the frames are in cycles, and an idle worker may never collect those

    if record.exc_info and record.funcName in ("get_data", "gather_dep"):
        with contextlib.suppress(RuntimeError):  # outside an event loop
            if task := asyncio.current_task():
                task.add_done_callback(release)
    return True


logging.getLogger("distributed.worker").addFilter(_release_after_transfer)
