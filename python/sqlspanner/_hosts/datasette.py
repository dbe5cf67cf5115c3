"""The plugin for Datasette."""

from typing import Any

from datasette import hookimpl

from sqlspanner._hosts import offer


@hookimpl  # type: ignore[untyped-decorator]
def prepare_connection(conn: Any) -> None:
    offer(conn)
