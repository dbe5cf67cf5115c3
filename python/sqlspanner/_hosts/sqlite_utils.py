"""The plugin for sqlite-utils."""

from typing import Any

from sqlite_utils import hookimpl

from sqlspanner._hosts import offer


@hookimpl
def prepare_connection(conn: Any) -> None:
    offer(conn)
