"""The Python package, with the lowest version that pyproject.toml allows of each dependency."""

import os
import re
import sys
from itertools import chain

import pytest
import tomllib

from packages import PIP, fetched
from support import ROOT, output

pytestmark = pytest.mark.more
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
# The tests' own tools, of the same age.
OLD_TOOLS = ["scipy==1.11.4", "polars==1.33.1"]
TESTS = [
    "direct_tables",
    "direct_graphs",
    "defaults_python",
    "dask_rows",
    "dask_ways",
    "pictures",
    "progress.py::test_when_there_is_a_bar",
]


def lowest(requirement):
    return re.sub(r">=([\d.]+)", r"==\1", requirement)


def test_the_lowest_versions():
    if sys.version_info >= (3, 12):
        pytest.skip("the lowest NumPy has no wheels for this Python")
    wanted = sorted({*map(lowest, chain(PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()))})
    folder = fetched(re.sub(r"\W+", "-", " ".join(wanted)), *PIP, "--only-binary", ":all:", *wanted, *OLD_TOOLS)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(folder), str(ROOT / "python")])}
    versions = "import narwhals, numpy; print(narwhals.__file__, numpy.__file__)"
    assert output([sys.executable, "-c", versions], env=environment).count(str(folder)) == 2
    files = [f"tests/test_{name}" + ".py" * ("::" not in name) for name in TESTS]
    # The old pyarrow does not read the UUIDs that the old DuckDB writes as such, so that test has nothing to compare.
    output(
        [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "-k", "not UUID", *files], cwd=ROOT, env=environment
    )
