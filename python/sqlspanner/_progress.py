"""Shows how far the library's long work is. internal/helpers/progress collects that."""

from __future__ import annotations

import json
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

_SQL = 0
"""The watcher of all work that an engine starts."""
_DELAY = 1.5
"""Work that ends within so many seconds shows nothing."""
_PAUSE = 0.5
"""A shorter gap between two tasks does not start the delay anew."""
_KNOWN = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
_UNKNOWN = "{desc}: {elapsed}{postfix}"

_watching_sql = threading.Lock()


def is_seen() -> bool:
    """Return whether stderr goes to a terminal or a notebook."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    try:
        return hasattr(shell, "kernel") or sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is none, or it is closed
        return False


class Display:
    """One bar, which follows the oldest of a watcher's tasks."""

    def __init__(self, watcher: int) -> None:
        from sqlspanner._native import Call

        self._call, self._watcher = Call("sqlspanner.progress", 1, 0, "", "", []), watcher
        self._bar: Any = None
        self._task = 0
        self._busy_since = self._task_since = self._last_busy = time.time()

    def update(self) -> None:
        tasks = json.loads(self._call.run("progress", {}, bytes, watcher=self._watcher)[0])
        now = time.time()
        if not tasks:
            if now - self._last_busy > _PAUSE:
                self._busy_since = now
                self.close()
            return
        self._last_busy = now
        if tasks[0]["id"] != self._task:
            self._task, self._task_since = tasks[0]["id"], now
        if now - self._busy_since >= _DELAY and sys.stderr is not None:
            self._show(tasks[0])

    def _show(self, task: dict[str, Any]) -> None:
        name = f"sqlspanner, {task['name']}"
        look = _KNOWN if task["done"] or not task["rows"] else _UNKNOWN
        if self._bar is None:
            self._bar = _tqdm()(desc=name, total=1, bar_format=look, leave=False, dynamic_ncols=True)
        bar = self._bar
        bar.n, bar.start_t, bar.bar_format = task["done"], self._task_since, look
        bar.set_postfix_str(f"{task['rows']:,} rows", refresh=False)
        bar.set_description_str(name)

    def close(self) -> None:
        bar, self._bar = self._bar, None
        if bar is not None:
            bar.n = bar.total  # a notebook would keep an unfinished one, in red
            bar.close()


def _tqdm() -> Any:
    from tqdm import TqdmWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TqdmWarning)  # a notebook without ipywidgets gets a bar of text
        from tqdm.auto import tqdm
    return tqdm


@contextmanager
def progress() -> Iterator[None]:
    """Show a bar on stderr, or in a notebook, whenever SQL in this process works on a graph for over a second or two.

    >>> with sqlspanner.progress():
    ...     kept = con.execute("SELECT * FROM edges WHERE in_best_spanner(src, dst, 3)").fetchall()
    """
    display, ended = Display(_SQL), threading.Event()
    display.update()  # a library that cannot run says so here

    def watch() -> None:
        with closing(display):
            while not ended.wait(0.1):
                # Of several blocks at a time, one has the bar.
                if _watching_sql.acquire(blocking=False):
                    try:
                        while not ended.wait(0.1):
                            display.update()
                    finally:
                        _watching_sql.release()

    thread = threading.Thread(target=watch, name="sqlspanner.progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
