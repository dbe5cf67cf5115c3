"""Graph spanners of dataframes, matrices, graphs and points, and as SQL functions for sqlite3 and DuckDB connections.

>>> kept = sqlspanner.spanner(flights, 1.5, weight="km")
>>> con = sqlspanner.connect()
>>> con.sql("FROM spanner('flights', 1.5, weight := 'km')")
"""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sqlspanner._direct import check, importance, points, spanner
from sqlspanner._pictures import bundle, draw
from sqlspanner._progress import progress

if TYPE_CHECKING:
    import sqlite3

    import duckdb

__all__ = [
    "LoadError",
    "__version__",
    "bundle",
    "check",
    "connect",
    "draw",
    "importance",
    "load",
    "loadable_path",
    "points",
    "progress",
    "spanner",
]
__version__ = "0.4.0"

_SCHEMA = "sqlspanner.main"


class LoadError(RuntimeError):
    """The extension cannot be loaded into a connection. The message says what to do."""


def loadable_path() -> str:
    """Return the path of the library. SQLite and DuckDB both load this one file."""
    path = Path(__file__).with_name("sqlspanner.duckdb_extension")
    if not path.exists():
        raise LoadError(f"sqlspanner.loadable_path: {path} is missing; install the package with pip, which builds it")
    return str(path)


def load(con: sqlite3.Connection | duckdb.DuckDBPyConnection) -> None:
    """Make the functions callable on a connection, without a prefix.

    In DuckDB, call it again on each ``con.cursor()``, and after ``USE``. The first time must be outside a transaction.
    """
    # NetworkX imports this package whenever it starts, so neither engine is imported here.
    if "sqlite3" in sys.modules and isinstance(con, sys.modules["sqlite3"].Connection):
        _load_sqlite(con)
    elif any(kind.__name__ == "DuckDBPyConnection" for kind in type(con).__mro__):
        _load_duckdb(con)
    else:
        raise TypeError(
            f"sqlspanner.load: expected a sqlite3 or DuckDB connection, got {type(con).__name__}; "
            "other hosts can load sqlspanner.loadable_path() themselves"
        )


def connect(
    database: str | os.PathLike[str] = ":memory:", read_only: bool = False, config: dict[str, Any] | None = None
) -> duckdb.DuckDBPyConnection:
    """Open a DuckDB connection that has the functions. The arguments are those of ``duckdb.connect``."""
    try:
        import duckdb
    except ImportError as error:
        raise LoadError("sqlspanner.connect: DuckDB is not installed; run: pip install duckdb") from error
    con = duckdb.connect(os.fspath(database), read_only, {**(config or {}), "allow_unsigned_extensions": "true"})
    try:
        _load_duckdb(con)
    except BaseException:
        con.close()
        raise
    return con


def _load_sqlite(con: sqlite3.Connection) -> None:
    if not hasattr(con, "enable_load_extension"):
        raise LoadError(
            "sqlspanner.load: this Python's sqlite3 module was built without support for extensions. "
            "Use a Python that has it (Debian's, Homebrew's, conda's or uv's; with pyenv, build with "
            "PYTHON_CONFIGURE_OPTS=--enable-loadable-sqlite-extensions), or use DuckDB through sqlspanner.connect()"
        )
    try:
        # There is no other way to ask whether the caller has turned loading on, and that must stay as it is.
        con.load_extension(loadable_path())
        return
    except con.OperationalError as error:
        if "not authorized" not in str(error):
            raise LoadError(f"sqlspanner.load: {error}") from error
    con.enable_load_extension(True)
    try:
        con.load_extension(loadable_path())
    except con.OperationalError as error:
        raise LoadError(f"sqlspanner.load: {error}") from error
    finally:
        # Left on, this would let any SQL load any library.
        con.enable_load_extension(False)


def _load_duckdb(con: Any) -> None:
    import duckdb

    from sqlspanner._signals import listen

    # With system., no macro of the user's can hide a function.
    settings = "SELECT system.current_setting('allow_unsigned_extensions'), system.current_setting('search_path')"
    ((unsigned, search_path),) = con.execute(settings).fetchall()
    if not unsigned:
        raise LoadError(
            "sqlspanner.load: this DuckDB connection refuses unsigned extensions. Open it with "
            "sqlspanner.connect(...), or with duckdb.connect(..., config={'allow_unsigned_extensions': 'true'})"
        )
    try:
        if _in_transaction(con) and not _has_functions(con):
            raise LoadError(
                "sqlspanner.load: a transaction is open, and would not see the functions. "
                "It is unharmed: call load before it begins, or after it ends"
            )
        con.execute(f"LOAD {_literal(loadable_path())}")
        listen(loadable_path())
        if _SCHEMA not in search_path.split(","):
            con.execute(f"SET search_path = {_literal((search_path or 'main') + ',' + _SCHEMA)}")
    except duckdb.Error as error:
        raise LoadError(f"sqlspanner.load: {error}") from error


def _in_transaction(con: duckdb.DuckDBPyConnection) -> bool:
    first, second = (con.execute("SELECT system.txid_current()").fetchall() for _ in range(2))
    return first == second


def _has_functions(con: duckdb.DuckDBPyConnection) -> bool:
    """Ask without an error, which would abort a transaction."""
    query = "SELECT 1 FROM system.duckdb_functions() WHERE function_name = 'sqlspanner_hold'"
    return bool(con.execute(query).fetchall())


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
