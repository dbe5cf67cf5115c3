"""The manual's examples that need an installed wheel."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import networkx as nx

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "python.md").read_text()


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def networkx_example(text):
    return re.search(r"```python\n(import networkx.*?)```", text, re.DOTALL)[1]


def test_the_readme():
    code = networkx_example((ROOT / "README.md").read_text())
    assert python("-c", code) == code.split("# ")[-1]


def test_the_backend_by_name_and_by_priority():
    code = networkx_example(PAGE) + re.search(r"`(nx.config.backend_priority.*?)`", PAGE)[1]
    code += "\nprint(len(H), H.edges == nx.spanner(G, 3, 'weight').edges)"
    assert python("-c", code) == f"{len(nx.les_miserables_graph())} True\n"


def test_sqlite_utils():
    arguments = shlex.split(re.search(r"sqlite-utils (memory .*?\")\n", PAGE, re.DOTALL)[1].replace("\\\n", ""))
    assert python("-m", "sqlite_utils", *arguments, "--raw") == "654"
