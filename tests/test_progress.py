"""Long work shows how far it is, and Ctrl-C ends it. Each test waits for what it wants to see, and then interrupts."""

import os
import re
import signal
import subprocess

import nbformat
import pytest
from nbclient import NotebookClient

import sqlspanner
from support import ROOT, output, python

pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")

ENDLESS = """
import pandas as pd
rows = skewed(3000, 150_000)
table, call = pd.DataFrame(rows, columns=["src", "dst"]), "in_best_spanner(src, dst, 3, 'edges', 'effort=1000')"
"""
UNDER_WAY = rb"sqlspanner, best: +\d+%\|.*\| 00:\d\d"
# With no delay, a bar shows whenever it is looked at during a task, which is then all the time.
HASTY = "import sqlspanner._native\nsqlspanner._progress._DELAY = sqlspanner._native._TICK = 0\n"


def until_shown(code, terminal):
    """Return what code prints once it has been interrupted, which is when it shows a bar."""
    ours, theirs = pty.openpty() if terminal else os.pipe()
    if terminal:
        termios.tcsetwinsize(theirs, (24, 80))
    with subprocess.Popen(python(ENDLESS + code), stdout=subprocess.PIPE, stderr=theirs, text=True) as process:
        os.close(theirs)
        try:
            shown = b""
            while not re.search(UNDER_WAY, shown):
                more = os.read(ours, 4096)
                assert more, shown
                shown += more
            process.send_signal(signal.SIGINT)
            return process.communicate()[0]
        finally:
            process.kill()
            os.close(ours)


@pytest.mark.parametrize(
    ("graph", "keywords", "terminal"),
    [("table", "", True), ("graph_of(rows)", "weight=None, progress=True", False), ("table", "vertex_faults=1", True)],
)
def test_a_bar_and_ctrl_c(graph, keywords, terminal):
    code = f"""
import threading
try:
    sqlspanner.spanner({graph}, 3, effort=1000, {keywords})
except KeyboardInterrupt:
    working = [thread for thread in threading.enumerate() if thread.name.startswith("ThreadPool")]
    print(working, sqlspanner.spanner(nx.complete_graph(5), 3).size())
"""
    assert until_shown(code, terminal) == "[] 4\n"


def test_a_bar_and_ctrl_c_for_points():
    code = """
import numpy as np
try:
    sqlspanner.points(np.random.default_rng(0).random((20_000, 2)), 1.5, effort=1000)
except KeyboardInterrupt:
    print("stopped")
"""
    assert until_shown(code, terminal=True) == "stopped\n"


def test_a_bar_for_sql(engine):
    code = f"""
import signal, threading
db = Database({engine!r}).table(rows)
def query():
    with sqlspanner.progress(), sqlspanner.progress():
        try:
            db.rows(f"SELECT count(*) FROM edges WHERE {{call}}")
        except Error as error:
            print("interrupt" in str(error).lower())
signal.signal(signal.SIGINT, lambda *_: db.con.interrupt())
(thread := threading.Thread(target=query)).start()
while thread.is_alive():
    thread.join(0.05)
print([thread.name for thread in threading.enumerate() if "sqlspanner" in thread.name])
"""
    assert until_shown(code, terminal=False) == "True\n[]\n"


@pytest.mark.parametrize(("keywords", "terminal"), [("", False), ("progress=False", True), ("progress=True", False)])
def test_when_there_is_a_bar(keywords, terminal):
    code = f"""
import io
sys.stderr = io.StringIO()
sys.stderr.isatty = lambda: {terminal}
sqlspanner.spanner(table, 3, {keywords})
sqlspanner.importance(table, {keywords})
print(*sorted(set(re.findall("best|importance", sys.stderr.getvalue()))), end="")
"""
    assert output(python(ENDLESS + HASTY + code)) == ("best importance" if keywords == "progress=True" else "")


def test_short_work_shows_nothing(capfd, monkeypatch, db):
    monkeypatch.setattr(sqlspanner._progress, "_DELAY", 1000)
    with sqlspanner.progress():
        db.table([(u, v) for u in range(300) for v in range(u)]).kept("in_best_spanner(src, dst, 2)")
    assert capfd.readouterr() == ("", "")


def test_a_bar_in_a_notebook(tmp_path):
    start = f"import sys; sys.path.insert(0, {str(ROOT / 'tests')!r})\nfrom support import *\n" + ENDLESS + HASTY
    cells = [start, "sqlspanner.spanner(table, 3);"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    shown = "".join(item.get("text") or item.data["text/plain"] for item in notebook.cells[1].outputs)
    assert "sqlspanner, " in shown and "Warning" not in shown
