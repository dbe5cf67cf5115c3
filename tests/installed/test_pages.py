"""The manual's examples that need an installed wheel."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "python.md").read_text()


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_first_example(page):
    code = re.search(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[1]
    assert python("-c", code) == "".join(re.findall(r"  # (.*\n)", code)) != ""


def test_the_backend_by_name_and_by_priority():
    code = re.search(r"```python\n(import networkx.*?)```", PAGE, re.DOTALL)[1]
    code += re.search(r"`(nx.config.backend_priority.*?)`", PAGE)[1]
    code += "\nprint(len(H), H.edges == nx.spanner(G, 3, 'weight').edges)"
    assert python("-c", code) == f"{len(nx.les_miserables_graph())} True\n"


def test_sqlite_utils():
    arguments = shlex.split(re.search(r"sqlite-utils (memory .*?\")\n", PAGE, re.DOTALL)[1].replace("\\\n", ""))
    assert python("-m", "sqlite_utils", *arguments, "--raw") == "643"
