"""Reads users' files in a process of its own, which needs nothing but the standard library.

A process that closes any descriptor of a file loses all its POSIX locks on that file. The caller may hold some, through
any copy of SQLite or DuckDB, and would then lose commits. So no file that might be a database is opened in its process.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import pickle
import re
import signal
import sqlite3
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import sqlspanner

_Item = TypeVar("_Item")
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_FORMATS = {b"SQLite format 3\0": "SQLite", b"PAR1": "Parquet"}


def elsewhere(function: Callable[..., Iterator[_Item]], *arguments: object) -> Iterator[_Item]:
    """Run one of this module's generators in a new process. What it yields or raises is passed on."""
    command = [sys.executable, "-S", "-c", _START, str(Path(__file__).parents[1]), *filter(None, map(str, sys.path))]
    hidden = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, creationflags=hidden) as child:
        assert child.stdin and child.stdout
        try:
            pickle.dump((function, arguments), child.stdin)
            child.stdin.flush()
            while not isinstance(item := pickle.load(child.stdout), Exception):
                yield item
        except (EOFError, BrokenPipeError, pickle.UnpicklingError) as error:
            raise RuntimeError(
                f"sqlspanner.dask.spanner: the process that reads the file, {sys.executable}, has ended early; "
                "if it cannot be run here, pass a dataframe"
            ) from error
        finally:
            child.kill()
    if not isinstance(item, StopIteration):
        raise item


def serve() -> None:
    """Be the other process. It ends when the caller's does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    function, arguments = pickle.load(sys.stdin.buffer)

    def end_with_the_caller() -> None:
        os.read(0, 1)
        os._exit(0)

    def send(item: object) -> None:
        pickle.dump(item, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    threading.Thread(target=end_with_the_caller, daemon=True).start()
    with contextlib.suppress(BrokenPipeError):
        try:
            for item in function(*arguments):
                send(item)
            send(StopIteration())
        except (sqlite3.Error, OSError) as error:
            send(type(error)(f"sqlspanner.dask.spanner: {error}"))
        except Exception as error:
            send(error)
    os._exit(0)


def inspect(files: Sequence[str]) -> Iterator[tuple[str | None, bytes]]:
    """Yield each file's format, and a digest of its size and both ends, where SQLite and Parquet record changes."""
    for name in files:
        with open(name, "rb") as file:
            size, start = os.fstat(file.fileno()).st_size, file.read(4096)
            file.seek(max(size - 65536, 0))
            digest = hashlib.sha256(str(size).encode() + start + file.read()).digest()
        yield next((kind for mark, kind in _FORMATS.items() if start.startswith(mark)), None), digest


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _open(path: str) -> contextlib.closing[sqlite3.Connection]:
    return contextlib.closing(sqlite3.connect(Path(path).as_uri() + "?mode=ro", uri=True))


def describe(path: str, table: str) -> Iterator[tuple[str, list[str], range | None]]:
    """Yield a SQLite table's quoted name, its columns, and the range of its rowids if it has any to seek by."""
    with _open(path) as con:
        listed = "SELECT type FROM sqlite_master WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE"
        as_in_sql = re.fullmatch(r'(?i)(?:main\.|"main"\.)?(?:"((?:[^"]|"")+)"|([^".]+))', table)
        if as_in_sql and not con.execute(listed, [table]).fetchall():
            table = as_in_sql[2] or as_in_sql[1].replace('""', '"')
        name, rowids = quote(table), None
        columns = [column[0] for column in con.execute(f"SELECT * FROM {name} LIMIT 0").description]
        if con.execute(listed, [table]).fetchall() == [("table",)] and "_rowid_" not in map(str.lower, columns):
            with contextlib.suppress(sqlite3.OperationalError):  # WITHOUT ROWID
                low, high = (con.execute(f"SELECT {end}(_rowid_) FROM {name}").fetchone()[0] for end in ("min", "max"))
                rowids = range(0) if low is None else range(low, high + 1)
        yield name, columns, rowids


def select(
    path: str, query: str, parameters: Sequence[object], columns: Sequence[int], rows: int, load: bool = False
) -> Iterator[list[list[Any]]]:
    """Yield some columns of a SQLite query's result, so many rows at a time. With load, it can call the functions."""
    with _open(path) as con:
        if load:
            sqlspanner.load(con)
        cursor = con.execute(query, parameters)
        while batch := cursor.fetchmany(rows):
            yield [[row[i] for row in batch] for i in columns]
