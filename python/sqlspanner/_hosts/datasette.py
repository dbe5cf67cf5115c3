"""The plugin for Datasette. It adds the functions, and sees to it that they show nothing of a table that is closed."""

from __future__ import annotations

import importlib
import weakref
from collections.abc import Awaitable, Callable
from typing import Any

from datasette import hookimpl

from sqlspanner._hosts import offer

_OURS = "sqlspanner:"
"""The tables of spanner_index start so. They have all of a table's IDs, and outlast its name."""

_public: weakref.WeakKeyDictionary[Any, dict[str, set[str] | None]] = weakref.WeakKeyDictionary()
"""For each site and database, the tables that anyone may see, or None if anyone may run any SQL."""


@hookimpl  # type: ignore[untyped-decorator]
def prepare_connection(conn: Any, database: str, datasette: Any) -> None:
    known = _public.setdefault(datasette, {})

    def is_public(schema: str, table: str) -> bool:
        tables = known.get(database, set())
        return tables is None or (schema == "main" and table in tables)

    offer(conn)
    # sqlfunc/sqlite/parameters.go asks this about a table that a visitor has named, as in a canned query's parameter.
    conn.create_function("sqlspanner_is_public", 2, is_public)


@hookimpl  # type: ignore[untyped-decorator]
def startup(datasette: Any) -> Callable[[], Awaitable[None]]:
    async def find_public_tables() -> None:
        for name, database in list(datasette.databases.items()):
            tables = None
            if not await _anyone_may(datasette, "execute-sql", name):
                listed = await database.table_names() + await database.view_names()
                tables = {table for table in listed if await _anyone_may(datasette, "view-table", name, table)}
            _public.setdefault(datasette, {})[name] = tables

    return find_public_tables


async def _anyone_may(datasette: Any, action: str, database: str, table: str | None = None) -> bool:
    if hasattr(datasette, "allowed"):  # Datasette 1.0
        kinds = importlib.import_module("datasette.resources")
        resource = kinds.DatabaseResource(database) if table is None else kinds.TableResource(database, table)
        return bool(await datasette.allowed(action=action, resource=resource))
    if table is None:
        return bool(await datasette.permission_allowed(None, action, database, default=True))
    steps = [(action, (database, table)), ("view-database", database), "view-instance"]
    return bool((await datasette.check_visibility(None, permissions=steps))[0])


@hookimpl(optionalhook=True, tryfirst=True)  # type: ignore[untyped-decorator]
def permission_allowed(action: str, resource: Any) -> bool | None:
    """Serve none of our tables, before Datasette 1.0."""
    return False if action == "view-table" and resource and resource[1].lower().startswith(_OURS) else None


@hookimpl(optionalhook=True)  # type: ignore[untyped-decorator]
def permission_resources_sql(action: str) -> Any:
    """Serve none of our tables, from Datasette 1.0 on."""
    if action != "view-table":
        return None
    return importlib.import_module("datasette.permissions").PermissionSQL(
        "SELECT database_name AS parent, table_name AS child, 0 AS allow, 'it belongs to spanner_index' AS reason "
        f"FROM catalog_tables WHERE table_name LIKE '{_OURS}%'"
    )
