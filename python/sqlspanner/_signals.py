"""Lets Ctrl-C end a DuckDB query that waits for a build. sqlfunc/duckdb/ctrlc.go says how."""

from __future__ import annotations

import ctypes
import functools
import importlib
import signal
import threading

_ROUTINES = ("PyThread_get_thread_ident", "PyGILState_Ensure", "PyGILState_Release", "PyObject_CallNoArgs", "Py_DecRef")
# signal.getsignal is written in Python, and so could itself be interrupted.
_get_handler = functools.partial(importlib.import_module("_signal").getsignal, int(signal.SIGINT))


class _CPython(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_void_p) for name in (*_ROUTINES, "get_handler", "default_handler")),
        ("main_thread", ctypes.c_ulong),
    )


@functools.cache
def listen(library: str) -> None:
    routines = (ctypes.cast(ctypes.pythonapi[name], ctypes.c_void_p) for name in _ROUTINES)
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(_get_handler))  # it must outlast this module
    given = _CPython(*routines, id(_get_handler), id(signal.default_int_handler), threading.main_thread().ident)
    ctypes.CDLL(library).sqlspanner_python(ctypes.byref(given))
